"""Tells a path that is only sent again from another job."""

from cmath import phase, rect
from math import dist, inf

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..config.tolerances import Tolerances
from ..numeric import Array
from ..path.path import Path
from ..path.projection import approaches, project
from ..path.raw import RawPath
from .localisation import MAX_TURN

_SAME = 1e-3  # m/s
_SAME_PLACE = 0.008  # m; under the least nudge that anybody gives a path
_CANDIDATES = 32  # places at which a path passes the same point, or rests on it
_CHECKPOINTS = 16
_LEAD = 2.0  # wheelbases ahead of the vehicle at which a planner may cut its path


class _Line:
    """The points of a source, by the distance along them."""

    def __init__(self, raw: RawPath, skipped: int = 0) -> None:
        self._raw, self._skipped = raw, skipped
        self.points = raw.points[skipped:] @ np.array([1.0, 1j])
        self.steps = np.diff(self.points)
        self.stations = np.append(0.0, np.cumsum(np.abs(self.steps)))
        self.length = float(self.stations[-1])

    def passes(self, point: complex, within: float) -> Array:
        """The stations at which it comes this near to ``point``, the nearest first."""
        offsets, lengths = point - self.points[:-1], np.abs(self.steps)
        shares = np.clip((offsets * self.steps.conj()).real / (lengths**2 + 1e-30), 0.0, 1.0)
        gaps = np.abs(offsets - shares * self.steps)
        near = np.flatnonzero(gaps < within)
        near = near[np.argsort(gaps[near], kind="stable")[:_CANDIDATES]]
        stations: Array = self.stations[near] + shares[near] * lengths[near]
        return stations

    def lies_on(self, other: "_Line", shift: float) -> bool:
        """Whether its points say what ``other`` says, ``shift`` further along, where both are."""
        there = self.stations + shift
        shared = (there > -_SAME_PLACE) & (there < other.length + _SAME_PLACE)
        there = there[shared]
        misses = self.points[shared] - np.interp(there, other.stations, other.points)
        if np.abs(misses).max(initial=0.0) > _SAME_PLACE:
            return False
        # A value may be that of either neighbour, or in between.
        last = len(other.points) - 1
        before = np.clip(np.searchsorted(other.stations, there - _SAME_PLACE) - 1, 0, last)
        after = np.clip(np.searchsorted(other.stations, there + _SAME_PLACE), 0, last)
        around = np.array([before, np.minimum(before + 1, after), (before + after) // 2, after])
        for name in "speeds", "directions":
            ours, theirs = self._column(name)[shared], other._column(name)[around]
            if ((ours < theirs.min(axis=0) - _SAME) | (ours > theirs.max(axis=0) + _SAME)).any():
                return False
        # A few points may not show whether their headings are meant, so lacking them is no change.
        if self._raw.headings is not None and other._raw.headings is not None:
            turns = self._column("headings")[shared] - other._column("headings")[around]
            if (np.cos(turns).max(axis=0) < 0.0).any():
                return False
        stations, waits = other.stops
        return all(
            (np.isclose(waits, wait) & (np.abs(stations - station - shift) < _SAME_PLACE)).any()
            for station, wait in zip(*self.stops, strict=True)
            if -_SAME_PLACE < station + shift < other.length + _SAME_PLACE
        )

    @property
    def stops(self) -> tuple[Array, Array]:
        """Their stations and waits."""
        waits = self._column("waits", np.nan)
        return self.stations[~np.isnan(waits)], waits[~np.isnan(waits)]

    def _column(self, name: str, absent: float = inf) -> Array:
        values: Array | None = getattr(self._raw, name)
        return np.full(len(self.points), absent) if values is None else values[self._skipped :]


def length_added(old: Path, new: Path, station: float, config: Config) -> float | None:
    """How far ``new`` goes on beyond ``old``, if it is that without what has been driven.

    The vehicle is at ``station`` of the old path. The points need not be the same ones. The first
    need only lie near that path, as planners put the vehicle's own pose there.
    """
    if old.source is None or new.source is None or old.closed or new.closed:
        return None
    (raw, fitted), sent, wheelbase = old.source, new.source.raw, config.vehicle.wheelbase
    if raw.signals or sent.signals:  # these may have changed where nothing else has
        return None
    if not len(sent.points) or sent.final_stop == 0 or np.array_equal(raw.points, sent.points):
        return None
    ours, theirs = _Line(raw), _Line(sent, min(1, len(sent.points) - 1))
    start, lead = complex(*sent.points[0]), dist(sent.points[0], sent.points[:2][-1])
    if not len(ours.passes(start, Tolerances.of(config).unmoved)):
        return None
    for shift in ours.passes(theirs.points[0], _SAME_PLACE).tolist():
        added = shift + theirs.length - ours.length
        shortcut = np.interp(shift - lead, ours.stations, fitted) - station > _LEAD * wheelbase
        if added < -_SAME_PLACE or shortcut:
            continue
        if theirs.lies_on(ours, shift) and ours.lies_on(theirs, -shift):
            if added < _SAME_PLACE or raw.final_stop is not None:
                return 0.0
            # One more waypoint makes a corner of the old end, and that begins well before it.
            return None if abs(ours.steps[-1]) > wheelbase else added
    return None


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
    tolerances = Tolerances.of(config)
    on_path, tolerance = tolerances.on_path, tolerances.same_course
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
    small = moved < min(on_path, old.length / 4) and abs(turn) < MAX_TURN
    return start if small and misfit < tolerance else None


def landmarks_of(path: Path) -> tuple[float, ...]:
    """Some lengths and coordinates, in metres, that tell it from another path."""
    points = _checkpoints(path, 0.0) if path.legs else np.empty(0)
    return *_marks(path), *points.real.tolist(), *points.imag.tolist()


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
