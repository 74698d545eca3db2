"""KML and KMZ: lines and tracks; failing those, polygons; failing those, the points in order."""

import re
from collections.abc import Iterable, Iterator

from ...errors import InputError
from .markup import Element
from .track import Track, number, pairs


def read(root: Element) -> list[Track]:
    """One curve for each line."""
    for tags in (("LineString", "MultiTrack", "Track"), ("outerBoundaryIs", "LinearRing")):
        tracks = [
            _track(shape.find_all("coordinates", "coord"), placemark.text_of("name"))
            for placemark in root.find_all("Placemark")
            for shape in placemark.find_all(*tags)
        ]
        if tracks:
            return tracks
    points = (each for point in root.find_all("Point") for each in point.find_all("coordinates"))
    return [_track(points, "points")]


def _track(elements: Iterable[Element], name: str) -> Track:
    degrees, lines = [], []
    for element in elements:
        for line, (longitude, latitude, *_) in _tuples(element):
            degrees.append(
                (number(latitude, "latitude", line), number(longitude, "longitude", line))
            )
            lines.append(line)
    return Track(pairs(degrees), True, name, lines)


def _tuples(element: Element) -> Iterator[tuple[int, list[str]]]:
    """Longitude, latitude and more, padded so that a missing one can be named."""
    if element.tag == "coord":
        yield element.line, [*element.text.split(), "", ""]
        return
    for line, row in enumerate(element.text.split("\n"), element.line):
        # The standard forbids blanks beside the commas, but Google Earth accepts them.
        for entry in re.sub(" ?, ?", ",", " ".join(row.split())).split():
            values = entry.split(",")
            if any(values[3:]):
                raise InputError(f"line {line}: expected longitude,latitude,altitude and a blank")
            yield line, [*values, ""]
