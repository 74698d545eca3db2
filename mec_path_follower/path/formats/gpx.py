"""GPX 1.0 and 1.1: tracks and routes, or failing those the waypoints in order."""

import numpy as np

from .markup import Element
from .track import Track, number, pairs


def read(root: Element) -> list[Track]:
    """One curve for each track and route."""
    tracks = []
    for element in root.find_all("trk", "rte"):
        points = []
        for point in element.find_all("trkpt", "rtept"):
            points += [point, *point.find_all("rpt")]  # Garmin's: the road to the next route point
        track = _track(points, element.text_of("name"), root)
        if (segments := sum(bool(s.children) for s in element.find_all("trkseg"))) > 1:
            track.notes.append(f"the track's {segments} segments are joined")
        if track.lines:
            tracks.append(track)
    return tracks or [_track(list(root.find_all("wpt")), "waypoints", root)]


def _track(points: list[Element], name: str, root: Element) -> Track:
    degrees = [
        (
            number(point.attributes.get("lat"), "lat", point.line),
            number(point.attributes.get("lon"), "lon", point.line),
        )
        for point in points
    ]
    track = Track(pairs(degrees), True, name, [point.line for point in points])
    speeds = [speed for point in points for speed in point.find_all("speed")]
    if speeds and len(speeds) == len(points):
        # A speed over ground has no sign; phones write -1 where they have none.
        values = [number(speed.text, "speed", speed.line) for speed in speeds]
        track.speeds, track.recorded = np.maximum(values, 0.0), True
        # Only GPX 1.0 and Garmin's extension define it, both in m/s.
        garmin = any(points[0].find_all("TrackPointExtension"))
        track.speed_unit = "m/s" if garmin or root.attributes.get("version") == "1.0" else None
    elif speeds:
        track.notes.append("speeds are not used: only some points have one")
    return track
