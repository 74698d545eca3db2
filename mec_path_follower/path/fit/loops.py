"""Recognises a loop, and closes it."""

from cmath import phase
from dataclasses import replace

import numpy as np

from ...config import Config
from ...errors import InputError
from .envelope import turning_radius
from .trace import Points, Trace, lengths_of, stations_of, turns_of

_NEAR = 0.5  # wheelbases; ends this near meet, however dense the points
_SAME = 0.05  # wheelbases; a last point this near the first repeats it
_SIGMAS = 5.0
_GAP = 2.2  # spacings between the ends of a sampled loop: one, or two if a sample is missing
_WAYPOINT_GAP = 1.5  # the same where closing adds a long stretch that nobody drew
_SIDEWAYS = 0.1  # wheelbases by which the ends of a log may miss each other
_MERGE = 20.0  # metres over which the ends merge, per metre that they miss
_SEAM_ANGLE = 0.15  # rad between the headings at the ends, were both straight
_OPEN_CORNER = np.radians(75.0)  # waypoints that need a sharper turn to close may mean a U
_ROUGHLY = 0.2  # of the segments there: a last waypoint this near the first means it
_POLYGON = np.radians(50.0)  # waypoints with such corners may have any corner at the seam
_SHARPEST_SEAM = np.radians(140.0)
_TAIL = 0.45  # the share of the points' length that may lie past the end of the lap
_PASSED = np.radians(20.0)  # a last segment that points this well at the start goes through it


def close_if_loop(trace: Trace, config: Config) -> Trace:
    """The trace as a closed one if ``path.closed`` or its ends say so, else as it is."""
    wheelbase, chosen = config.vehicle.wheelbase, config.path.closed
    if chosen is False or (chosen is None and not _is_loop(trace, config)):
        return trace
    points, stations = trace.points, stations_of(trace.points)
    tail = int(np.searchsorted(stations, (1 - _TAIL) * stations[-1]))
    # The lap ends near the start, and whatever follows goes the same way as the beginning.
    ahead = np.outer([0.0, 0.5, 1.0], stations[-1] - stations[tail:])
    apart = np.interp(stations[tail:] + ahead, stations, points) - np.interp(
        ahead, stations, points
    )
    last = tail + int(np.abs(apart).sum(axis=0).argmin())
    way_in, way_out = _end_chords(points[: last + 1], wheelbase)
    gap = points[0] - points[last]
    passed = abs(phase(-gap / way_in)) < _PASSED and abs(gap) < abs(way_in)
    gap *= np.exp(-1j * _mean_heading(way_in, way_out))
    passed |= gap.real < 0.0 and abs(gap) < _meeting(way_in, way_out, wheelbase)
    if passed or abs(gap) < _SAME * wheelbase:
        last -= 1  # it repeats the first point, or is past it
    if max(abs(points[1] - points[0]), abs(gap)) < _NEAR * wheelbase:  # leave a gap to bridge
        merge = _MERGE * (abs(gap.imag) - 2 * trace.noise[0])
        last = min(last, max(tail, int(np.searchsorted(stations, stations[last] - merge))))
    if last < 2:
        raise InputError("a loop needs at least three different points; unset path.closed")
    lap = trace[np.append(np.arange(last + 1), 0)]
    lap.source[-1] = lap.source[-2] + 1
    return replace(lap, closed=True)


def _is_loop(trace: Trace, config: Config) -> bool:
    wheelbase, points = config.vehicle.wheelbase, trace.points
    lengths, gap = lengths_of(points), points[0] - points[-1]
    if len(points) < 4 or lengths.sum() < max(3 * abs(gap), 2 * wheelbase):
        return False
    noise = _SIGMAS * max(trace.noise[0], trace.noise[-1])
    spacing = max(lengths[0], lengths[-1])
    way_in, way_out = _end_chords(points, wheelbase)
    bend = abs(phase(way_out / way_in))
    sharpest = np.abs(turns_of(points)).max() + _SEAM_ANGLE
    cornered = sharpest > _POLYGON

    if min(lengths[0], lengths[-1]) > wheelbase:  # waypoints: the seam is a corner like the rest
        if abs(gap) < _meeting(way_in, way_out, wheelbase):
            return bool(bend < (_SHARPEST_SEAM if cornered else sharpest))
        seam = np.abs(turns_of(points[[-2, -1, 0, 1]])).max()
        return bool(abs(gap) < _WAYPOINT_GAP * spacing and seam < min(sharpest, _OPEN_CORNER))
    if cornered and abs(gap) < _WAYPOINT_GAP * spacing and bend > _POLYGON:
        return bool(bend < _SHARPEST_SEAM)  # a polygon with its sides filled in

    gap *= np.exp(-1j * _mean_heading(way_in, way_out))
    chords = [min(abs(way), wheelbase) for way in (way_in, way_out)]
    turnable = (sum(chords) / 2 + abs(gap)) / turning_radius(config) + noise / min(chords) / 2
    return bool(
        abs(gap) < max(_GAP * min(spacing, 2 * wheelbase), _NEAR * wheelbase) + noise
        and abs(gap.imag) < _SIDEWAYS * (wheelbase + abs(gap)) + noise
        and bend < _SEAM_ANGLE + turnable
    )


def _meeting(way_in: complex, way_out: complex, wheelbase: float) -> float:
    """Metres within which the last point means the first."""
    return max(_NEAR * wheelbase, _ROUGHLY * min(abs(way_in), abs(way_out)))


def _end_chords(points: Points, wheelbase: float) -> tuple[complex, complex]:
    """The way into the last point and out of the first, long enough to outweigh noise."""
    stations = stations_of(points)
    span = min(_NEAR * wheelbase, stations[-1] / 4)
    early, late = np.searchsorted(stations, [span, stations[-1] - span])
    return points[-1] - points[late - 1], points[early] - points[0]


def _mean_heading(way_in: complex, way_out: complex) -> float:
    """At the seam, if both chords belong to one circle."""
    return phase(way_in) + phase(way_out / way_in) * abs(way_in) / (abs(way_in) + abs(way_out))
