"""AgOpenGPS field files: TrackLines.txt, CurveLines.txt and recorded paths."""

import re
from math import pi

import numpy as np

from ...config.file import FileConfig
from ...geodesy import Datum, from_graticule
from ...numeric import Array
from ..raw import Fence
from .bundle import Directory, naming
from .cursor import Cursor
from .track import Track, pairs

HEADER = re.compile(r"\$(TrackLines|TwolTracks|CurveLines|RecPath)\b")
AB_NOTE = "the AB line is driven from A to B only"

_POINT = ("easting", "northing", "heading")  # m, m, rad clockwise from north
_AB_LINE = 2  # a track's mode
_EXTENSION = 99  # points that AgOpenGPS adds to each end of a curve, at least
_EXACT = 0.005  # m by which their steps may differ from 1 or 2 m straight on
# Fields with other offsets come from old versions, which worked in UTM.
_START_FIX = re.compile(r"\$Offsets\s+0,0\s.*?StartFix\s+(-?\d+\.?\d*),(-?\d+\.?\d*)", re.DOTALL)


def read(text: str, options: FileConfig, folder: Directory) -> list[Track]:
    """One curve for each track. ``folder`` may hold their Field.txt and Boundary.txt."""
    cursor = Cursor(text, ",")
    header = cursor.text("the header")
    tracks = [_recorded_path(cursor)] if header.startswith("$RecPath") else []
    fences = _boundaries(folder) if options.boundary and not tracks else []
    while cursor.peek():
        tracks.append(_curve(cursor) if header.startswith("$CurveLines") else _track(cursor))
        if header.startswith("$TwolTracks"):
            cursor.text("the tool's side")
            cursor.text("the tool's width")
    origin = _field_origin(folder)
    in_degrees = origin if options.datum_latitude is not None else None
    if in_degrees:
        fences = [f._replace(corners=from_graticule(f.corners, in_degrees)) for f in fences]
    for track in tracks:
        track.fences, track.is_guide = fences, not track.recorded
        if in_degrees:
            track.points, track.geographic = from_graticule(track.points, in_degrees), True
        else:
            track.origin = origin
    return tracks


def drop_extensions(track: Track, metres: Array, ends: Array | None = None) -> None:
    """Leave out the straight lines that AgOpenGPS adds to guide a driver onto a curve.

    ``metres`` are the track's points. ``ends``, A and B, settle it where the curve is straight too.
    """
    count = len(metres)
    runs = [_straight_steps(points) for points in (metres, metres[::-1])]
    if min(runs) < _EXTENSION:
        return
    added = runs if sum(runs) < count - 1 else [_EXTENSION] * 2
    first, last = added[0], count - 1 - added[1]
    if ends is not None:
        misses = np.linalg.norm(metres[:, None] - ends, axis=2)
        a, b = sorted(misses.argmin(axis=0).tolist())
        if misses.min(axis=0).max() < _EXACT and a <= runs[0] and b >= count - 1 - runs[1]:
            first, last = a, b
    if 0 < first < last:
        before, after = np.hypot(*(metres[[first, last]] - metres[[0, -1]]).T)
        track.keep((np.arange(count) >= first) & (np.arange(count) <= last))
        track.notes.append(
            f"AgOpenGPS's straight extensions are left out: {before:.0f} m before the curve and "
            f"{after:.0f} m after it"
        )


def _straight_steps(points: Array) -> int:
    """How many steps from the first point on are of 1 or 2 m, and all go the same way."""
    steps = np.diff(points, axis=0) @ np.array([1.0, 1j])
    if len(steps) < _EXTENSION:
        return 0
    ahead = steps * np.exp(-1j * np.angle(steps[:_EXTENSION].sum()))
    exact = np.minimum(np.abs(ahead - 1.0), np.abs(ahead - 2.0) / 2) < _EXACT
    return int(np.append(exact, False).argmin())


def _track(cursor: Cursor) -> Track:
    name = cursor.text("a name")
    cursor.numbers("the heading")
    ends = [cursor.numbers(*_POINT[:2]) for _ in "AB"]
    (nudge,), (mode,) = cursor.numbers("the nudge"), cursor.counts("the mode")
    cursor.text("the visibility")
    track = _points(cursor, name, pairs(ends))
    if mode == _AB_LINE:
        track = Track(pairs(ends), name=name, notes=[AB_NOTE])
    if nudge:
        track.notes.append(f"the track's nudge of {nudge:g} m is not applied")
    return track


def _curve(cursor: Cursor) -> Track:
    name = cursor.text("a name")
    _skip_modes(cursor)
    cursor.numbers("the heading")
    return _points(cursor, name)


def _points(cursor: Cursor, name: str, ends: Array | None = None) -> Track:
    values, lines = cursor.block(cursor.counts("the number of points")[0], _POINT)
    track = Track(values[:, :2], name=name, lines=lines)
    drop_extensions(track, track.points, ends)
    return track


def _recorded_path(cursor: Cursor) -> Track:
    values, lines = cursor.block(cursor.counts("the number of points")[0], (*_POINT, "speed"))
    cursor.finish()
    yaws = pi / 2.0 - values[:, 2]
    track = Track(values[:, :2], lines=lines, yaws=yaws, recorded=True)
    track.speeds, track.speed_unit = values[:, 3], "km/h"
    return track


def _boundaries(folder: Directory) -> list[Fence]:
    """The first is the field's. The others lie within it, and some may be driven through."""
    text = folder.text("Boundary.txt") or ""
    cursor, fences = Cursor(text, ","), list[Fence]()
    if not cursor.peek().startswith("$Boundary"):
        return fences
    with naming("Boundary.txt"):
        cursor.text("the header")
        while cursor.peek():
            passable = cursor.peek().lower() == "true"
            _skip_modes(cursor)
            corners = cursor.block(cursor.counts("the number of points")[0], _POINT[:2])[0]
            if len(corners) and not (fences and passable):
                fences.append(Fence(corners, keeps_in=not fences))
    return fences


def _skip_modes(cursor: Cursor) -> None:
    """Versions differ in how many they write."""
    while cursor.peek().lower() in ("true", "false"):
        cursor.text("a mode")


def _field_origin(folder: Directory) -> Datum | None:
    match = _START_FIX.search(folder.text("Field.txt") or "")
    return Datum(float(match[1]), float(match[2])) if match else None
