"""Tells a path that is only sent again from another job."""

from cmath import phase, rect
from math import dist, inf

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..numeric import Array
from ..path.path import Path
from ..path.projection import approaches, project
from ..path.raw import RawPath
from .localisation import MAX_TURN

_SAME = 1e-3  # m, m/s, s or rad
_CANDIDATES = 32  # places at which a path passes the same point, or rests on it
_CHECKPOINTS = 16
_LEAD = 2.0  # wheelbases ahead of the vehicle at which a planner may cut its path


def points_added(old: Path, new: Path, station: float, config: Config) -> int | None:
    """How many points ``new`` has beyond ``old``, if it is that without what has been driven.

    The vehicle is at ``station`` of the old path. The first new point need only lie near that
    path, as planners put the vehicle's own pose there.
    """
    if old.source is None or new.source is None or old.closed or new.closed:
        return None
    (ours, stations), theirs, wheelbase = old.source, new.source.raw, config.vehicle.wheelbase
    if not len(theirs.points) or np.array_equal(ours.points, theirs.points):
        return None
    skipped, start = min(1, len(theirs.points) - 1), theirs.points[0]
    matches = (np.abs(ours.points - theirs.points[skipped]) < _SAME).all(axis=1)
    for first in np.flatnonzero(matches)[:_CANDIDATES].tolist():
        exact = not skipped or (first > 0 and dist(start, ours.points[first - 1]) < _SAME)
        dropped = max(first - skipped * exact, 0)
        shortcut = stations[:dropped][-3:].max(initial=0.0) - station > _LEAD * wheelbase
        added = int(len(theirs.points) - skipped - (len(ours.points) - first))
        if added < 0 or shortcut or not _repeats(ours, first, theirs, skipped):
            continue
        if not exact and _distance(old, start) > config.safety.max_offset / 2:
            return None
        if ours.waits is not None and np.isinf(ours.waits).any():
            return 0  # the drive ends before anything that is added
        # One more waypoint makes a corner of the old end, and that begins well before it.
        return None if added and dist(*ours.points[-2:]) > wheelbase else added
    return None


def _distance(path: Path, point: Array) -> float:
    return min(float(np.hypot(*(leg.curve.points - point).T).min()) for leg in path.legs)


def _repeats(old: RawPath, first: int, new: RawPath, skipped: int) -> bool:
    count = len(old.points) - first

    def same(ours: Array | None, theirs: Array | None) -> bool:
        return np.allclose(
            np.nan if ours is None else ours[first:],
            np.nan if theirs is None else theirs[skipped : skipped + count],
            rtol=0.0,
            atol=_SAME,
            equal_nan=True,
        )

    # A few points may not show whether their headings are meant, so lacking them is no change.
    told = old.headings is not None and new.headings is not None
    names = "points", "speeds", "directions", "waits", *(["headings"] if told else [])
    return all(same(getattr(old, name), getattr(new, name)) for name in names)


def same_goal(old: Path, new: Path, tolerance: float) -> bool:
    """Whether both are open and end at one place."""
    return not (old.closed or new.closed) and abs(_goal(old) - _goal(new)) < tolerance


def extent(path: Path) -> float:
    """Its length, also if no curve could be fitted."""
    return path.length if path.legs or path.source is None else path.source.raw.length


def _goal(path: Path) -> complex:
    if path.source is not None and len(path.source.raw.points):
        raw = path.source.raw
        final = np.flatnonzero(np.isinf(0.0 if raw.waits is None else raw.waits))
        return complex(*raw.points[final[0] if len(final) else -1])
    return complex(*path.legs[-1].curve.points[-1]) if path.legs else complex(inf)


def start_on(old: Path, new: Path, vehicle: complex, config: Config) -> float | None:
    """The station of ``old`` at which ``new`` starts, if the two are one course.

    They are if they differ only by a refit, by where a loop begins, or by a rigid correction
    that is small where the vehicle is.
    """
    tolerance = config.safety.max_offset / 4
    if _outline(old) != _outline(new) or not np.allclose(
        _marks(old), _marks(new), rtol=0.0, atol=tolerance
    ):
        return None
    theirs = _checkpoints(new, 0.0)
    start, ours = 0.0, _checkpoints(old, 0.0)
    if old.closed:
        x, y, curve = theirs[0].real, theirs[0].imag, old.legs[0].curve
        for near in approaches(curve, x, y, most=4).tolist():
            station = project(curve, x, y, near)[0]
            rolled = _checkpoints(old, station)
            if np.abs(rolled - theirs).max() < np.abs(ours - theirs).max() / 2:
                start, ours = station, rolled
    here, there = complex(ours.mean()), complex(theirs.mean())
    turn = phase(np.vdot(ours - here, theirs - there))
    misfit = np.abs(theirs - there - rect(1.0, turn) * (ours - here)).max()
    moved = abs(there + rect(1.0, turn) * (vehicle - here) - vehicle)
    small = moved < min(config.safety.max_offset, old.length / 4) and abs(turn) < MAX_TURN
    return start if small and misfit < tolerance else None


def _outline(path: Path) -> tuple[bool, list[tuple[int, int]]]:
    return path.closed, [(leg.direction, len(leg.stops)) for leg in path.legs]


def _marks(path: Path) -> list[float]:
    """The legs' lengths, and on an open path the stations of the stops."""
    stops = [stop.station for leg in path.legs for stop in leg.stops if not path.closed]
    return [leg.curve.length for leg in path.legs] + stops


def _checkpoints(path: Path, start: float) -> NDArray[np.complex128]:
    shares = np.linspace(0.0, 1.0, max(_CHECKPOINTS // len(path.legs), 1) + 1).tolist()
    curves = [leg.curve for leg in path.legs]
    return np.array([complex(*c.at(start + s * c.length)[:2]) for c in curves for s in shares])
