"""Guidance lines in the task data of ISO 11783-10 (ISOXML), versions 3 and 4.

Tags have three letters and attributes one. A field (PFD) holds boundaries (PLN) and groups (GGP) of
guidance patterns (GPN). Each of those holds line strings (LSG) of points (PNT).
"""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...geodesy import Datum, circle, to_degrees, to_local
from ...numeric import Array
from ..raw import Fence
from .agopengps import AB_NOTE, drop_extensions
from .bundle import Archive, Directory, naming
from .markup import Element, parse_xml
from .track import Track, check_count, number, pairs

FILE, ROOTS = "TASKDATA.XML", ("ISO11783_TaskData", "XFC")

_EXTERIOR, _INTERIOR, _GUIDANCE = "1", "2", "5"  # types of LSG
_BOUNDARY, _OBSTACLES = "1", ("3", "4", "6")  # of PLN: the field; water, a building, an obstacle
_AB, _A_PLUS, _PIVOT = "1", "2", "4"  # of GPN; the others are curves
_A, _B, _CENTRE = "6", "7", "8"  # of PNT
_CLOCKWISE, _FULL_CIRCLE = "1", "3"  # a pivot's options
_FIELD_FILE = re.compile(r"PFD\d{5}", re.IGNORECASE)


def read(root: Element, beside: Directory | Archive) -> list[Track]:
    """One curve for each guidance line, with the boundary of its field."""
    tracks = list(_tracks(root, []))
    for name in dict.fromkeys(each.attributes.get("A", "") for each in root.find_all("XFR")):
        if _FIELD_FILE.fullmatch(name):
            if (text := beside.text(f"{name}.XML")) is None:
                raise InputError(f"its fields are in {name}.XML, which does not lie beside it")
            with naming(f"{name}.XML"):
                tracks += _tracks(parse_xml(text), [])
    if not tracks:
        raise InputError("ISOXML without a guidance line (GPN, or LSG of type 5)")
    if root.attributes.get("ManagementSoftwareManufacturer") == "AgOpenGPS":
        for track in (track for track in tracks if len(track.points) > 2):
            drop_extensions(track, to_local(track.points, Datum(*track.points[0])))
    return tracks


def _tracks(parent: Element, fences: list[Fence], name: str = "") -> Iterator[Track]:
    """A pattern or a group may have a boundary of its own, in place of the field's."""
    own = [fence for child in parent.children if child.tag == "PLN" for fence in _fences(child)]
    replaced = any(fence.keeps_in for fence in own)
    fences = own + [f for f in fences if not (replaced and f.keeps_in)] if own else fences
    for child in parent.children:
        if child.tag in ("PFD", "GGP", "GPN"):
            yield from _tracks(child, fences, child.attributes.get("B", "").strip() or name)
        elif child.tag == "LSG" and (parent.tag == "GPN" or child.attributes.get("A") == _GUIDANCE):
            track = Track(
                pairs([]), True, child.attributes.get("B", "").strip() or name, fences=fences
            )
            track.is_guide = True
            try:
                _draw(track, child, parent)
            except InputError as error:
                track.flaw = str(error)
            yield track


def _draw(track: Track, line: Element, pattern: Element) -> None:
    kind = pattern.attributes.get("C") if pattern.tag == "GPN" else None
    points = _points(line)
    if kind == _PIVOT and len(points):
        track.points = _pivot(points, line, pattern)
    elif kind == _A_PLUS and len(points) == 1:
        track.points = _across(points[0], track.fences, pattern)
        track.notes.append("the A+ line is driven along its heading, across the field")
    else:
        track.points, track.lines = points, [point.line for point in line.find_all("PNT")]
        track.notes += [AB_NOTE] * (kind in (_AB, None) and len(points) == 2)


def _points(line: Element) -> Array:
    points = list(line.find_all("PNT"))
    check_count(len(points))
    if binary := [point for point in points if "J" in point.attributes]:
        raise InputError(f"line {binary[0].line}: points in a binary file are not read")
    return pairs(
        [
            (_degrees(point, "C", "latitude", 90.0), _degrees(point, "D", "longitude", 180.0))
            for point in points
        ]
    )


def _degrees(point: Element, key: str, what: str, most: float) -> float:
    if abs(value := number(point.attributes.get(key), what, point.line)) > most:
        raise InputError(f"line {point.line}: {what} must be within ±{most:g} degrees")
    return value


def _fences(polygon: Element) -> Iterator[Fence]:
    kind = polygon.attributes.get("A")
    for line in polygon.find_all("LSG"):
        side = line.attributes.get("A")
        if kind == _BOUNDARY and side in (_EXTERIOR, _INTERIOR):
            yield Fence(_points(line), keeps_in=side == _EXTERIOR)
        elif kind in _OBSTACLES and side == _EXTERIOR:
            yield Fence(_points(line), keeps_in=False)


def _across(through: Array, fences: list[Fence], pattern: Element) -> Array:
    """A line with a point and a heading, long enough for the boundary to cut both ends."""
    corners = [fence.corners for fence in fences if fence.keeps_in and len(fence.corners)]
    if not corners:
        raise InputError(f"line {pattern.line}: an A+ line has no ends, and its field no boundary")
    heading = np.radians(number(pattern.attributes.get("G"), "the heading G", pattern.line))
    origin, way = Datum(*through), np.array([np.sin(heading), np.cos(heading)])
    along = to_local(np.vstack(corners), origin) @ way
    return to_degrees(np.outer([along.min(), along.max()], way), origin)


def _pivot(points: Array, line: Element, pattern: Element) -> Array:
    """From A to B about the centre; without those, a whole circle from its northern point."""
    kinds = [point.attributes.get("A") for point in line.find_all("PNT")]
    centre = Datum(*points[kinds.index(_CENTRE) if _CENTRE in kinds else 0])
    spokes = dict(zip(kinds, to_local(points, centre) @ np.array([1j, 1.0]), strict=True))
    if _A in spokes and "H" not in pattern.attributes:
        radius = abs(spokes[_A])
    else:
        radius = number(pattern.attributes.get("H"), "the radius H", pattern.line) / 1000
    option, start = pattern.attributes.get("D", _CLOCKWISE), np.angle(spokes.get(_A, 0j))
    sense, sweep = 1.0 if option in (_CLOCKWISE, _FULL_CIRCLE) else -1.0, 2 * np.pi
    if option != _FULL_CIRCLE and _A in spokes and _B in spokes:
        sweep = (sense * (np.angle(spokes[_B]) - start)) % sweep or sweep
    return circle(centre, radius, float(start), sense * sweep)
