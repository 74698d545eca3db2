"""Turns a file's curve into checked points in metres, with speeds in m/s."""

import numpy as np
from numpy.typing import NDArray

from ...config.file import FileConfig
from ...errors import InputError
from ...geodesy import Datum, chosen_datum, datum_at, ranges, to_degrees, to_local
from ...numeric import Array
from ..fences import ON_FENCE, length_of, longest_inside
from ..raw import STOPPED, Fence, RawPath
from .motion import are_measured, directions_of, doubt_about, dwells, rests_in, stops_in
from .signals import require_signals
from .track import SPEED_UNITS, Track, check_count, place, remark

MAX_COORDINATE = 1e8  # m; beyond any map projection
MAX_RANGE = 200e3  # m from the datum; there the plane is 0.05 % shorter than the ground
MAX_CORNERS = 100_000  # of all fences
_MEASURED_SPEEDS = 10  # different values; fewer may have been typed


def to_raw_path(track: Track, options: FileConfig) -> RawPath:
    """The curve in the plane of the user's datum, with only what is certain about its motion."""
    check_count(len(track.points))
    require_signals(options.signals, track.signals)
    if track.geographic:
        _drop_missing_fixes(track)
        _drop_missing_speeds(track)
    points, datum = _locate(track, options)
    fences = _fences(track, datum) if options.boundary else ()
    if fences and track.is_guide:
        points = _cut(track, points, fences)
    directions = track.directions
    if directions is None and track.speeds is not None:
        directions = directions_of(track.speeds, points)
    headings = track.yaws
    if headings is not None and (doubt := doubt_about(headings, points)):
        headings = None
        track.notes.append(f"yaw is not used: {doubt}")
    waits, speeds = _waits(track, points, options), _speeds(track, options)
    origin, notes = datum and datum[:2], tuple(track.notes)
    return RawPath(
        points,
        speeds,
        directions,
        headings,
        origin,
        notes,
        waits,
        track.frame,
        fences,
        track.signals,
    )


def _drop_missing_fixes(track: Track) -> None:
    """Receivers report 0, 0 until they have a fix; simulators really do start there."""
    fixed = np.abs(track.points).sum(axis=1) > 0.0
    if fixed.sum() in (0, 1, len(fixed)) or np.abs(track.points).max() < 1.0:
        return
    track.notes.append(f"{np.sum(~fixed)} points at latitude and longitude 0 are left out")
    track.keep(fixed)


def _drop_missing_speeds(track: Track) -> None:
    """Among their measured speeds, phones write -1 where they have none. It is no reversal."""
    if track.speeds is None or len(np.unique(track.speeds)) < _MEASURED_SPEEDS:
        return
    if set(track.speeds[track.speeds < 0.0]) == {-1.0}:
        track.notes.append("a speed of -1 is taken for unknown, not for reverse")
        track.speeds, track.recorded = np.maximum(track.speeds, 0.0), True


def _locate(track: Track, options: FileConfig) -> tuple[Array, Datum | None]:
    datum = chosen_datum(options)
    if track.geographic:
        _require(track, np.abs(track.points[:, 0]) <= 90.0, "latitude must be within ±90 degrees")
        _require(track, np.abs(track.points[:, 1]) <= 360.0, "longitude must be in degrees")
        if datum is None:
            latitude, longitude = map(float, track.points[0])
            datum = datum_at(latitude, longitude, options)
            track.notes.append(
                f"x = y = 0 is the first point, {latitude:.8f}, {longitude:.8f}; set "
                "file.datum_latitude and file.datum_longitude to match your localisation"
            )
        degrees = track.points
    else:
        near = np.abs(track.points).max(axis=1) <= MAX_COORDINATE
        _require(track, near, f"x and y must be within ±{MAX_COORDINATE:g} m")
        if datum is None or track.origin in (None, datum):
            if datum and not track.origin:
                track.notes.append("the datum is not used: the file does not say where it lies")
            return track.points, track.origin
        assert track.origin
        degrees = to_degrees(track.points, track.origin)
    _require(
        track,
        ranges(degrees, datum) <= MAX_RANGE,
        f"more than {MAX_RANGE / 1000:g} km from the datum {datum.latitude:g}, {datum.longitude:g};"
        " check the point, the order of latitude and longitude, and file.datum_latitude",
    )
    return to_local(degrees, datum), datum


def _fences(track: Track, datum: Datum | None) -> tuple[Fence, ...]:
    """In the plane of the points."""
    if sum(len(fence.corners) for fence in track.fences) > MAX_CORNERS:
        raise InputError(f"its boundaries have more than the limit of {MAX_CORNERS:,} corners")
    fences = [fence for fence in track.fences if len(fence.corners) > 2]
    if track.geographic and datum:
        fences = [fence._replace(corners=to_local(fence.corners, datum)) for fence in fences]
    if not all(np.abs(fence.corners).max() <= MAX_COORDINATE for fence in fences):
        raise InputError("a corner of its boundary is not on earth; file.boundary=false ignores it")
    return tuple(fences)


def _cut(track: Track, points: Array, fences: tuple[Fence, ...]) -> Array:
    inside = longest_inside(points, fences)
    if inside is points:
        return points
    if length_of(inside) <= ON_FENCE:
        raise InputError(
            "the line lies outside its field's boundary; file.boundary=false drives it"
        )
    track.notes.append(
        f"only the longest stretch inside the field's boundary is driven, {length_of(inside):.1f} "
        f"of {length_of(points):.1f} m; file.boundary=false drives it all"
    )
    return inside


def _require(track: Track, holds: NDArray[np.bool_], rule: str) -> None:
    if not holds.all():
        bad = int(holds.argmin())
        first, second = track.points[bad]
        hint = f"; {track.way_out}" if track.way_out and track.geographic else ""
        raise InputError(f"{place(track.lines, bad)} ({first:.10g}, {second:.10g}): {rule}{hint}")


def _waits(track: Track, points: Array, options: FileConfig) -> Array | None:
    """The stated waits, and a stop for each speed of zero that was planned."""
    speeds = track.speeds
    if options.stops == "ignore" and track.waits is not None:
        remark(track, ~np.isnan(track.waits), "file.stops is ignore, so stops are passed over")
        track.waits = None
    if speeds is None or options.speed_unit == "ignore":
        return track.waits
    rests = rests_in(speeds)
    if options.stops == "obey":
        paused = np.zeros(len(rests), dtype=bool)
    elif (np.abs(speeds) < STOPPED).all():
        return track.waits  # which has a note of its own
    elif options.stops == "ignore" or track.recorded or are_measured(speeds):
        paused = np.ones(len(rests), dtype=bool)
    else:
        paused = dwells(points, rests, speeds)
    planned = np.where(np.abs(speeds) < STOPPED, 0.0, 1.0)
    for first, end in rests[paused].tolist():
        planned[first:end] = 1.0
    waits = stops_in(planned, track.waits)
    passed = [
        first
        for first, end in rests[paused].tolist()
        if np.isnan(waits[first:end]).all() and 0 < first < len(speeds) - 1
    ]
    if passed:
        why = "" if options.stops == "ignore" else " as pauses of a recorded drive"
        track.notes.append(
            f"speeds of 0 are passed over{why} ({len(passed)}), first at "
            f"{place(track.lines, passed[0])}; file.stops=obey stops there"
        )
    return waits


def _speeds(track: Track, options: FileConfig) -> Array | None:
    if track.speeds is None:
        return None
    unit = track.speed_unit or options.speed_unit
    if options.speed_unit == "ignore":
        why = "file.speed_unit is ignore"
    elif (np.abs(track.speeds) < STOPPED).all():
        why = "all are zero"
    elif unit in SPEED_UNITS:
        return np.abs(track.speeds) * SPEED_UNITS[unit]
    else:
        why = f"the file gives no unit; set file.speed_unit to one of {', '.join(SPEED_UNITS)}"
    track.notes.append(f"speeds are not used: {why}")
    return None
