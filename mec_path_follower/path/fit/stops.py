"""Carries planned stops and signals from the points to the legs."""

import numpy as np

from ...config import Config
from ...errors import InputError
from ...numeric import Array, clamp
from ..curve import Curve
from ..leg import Stop
from ..projection import project
from ..raw import RawPath
from ..signals import PathSignals, switching_points
from .checking import measure_deviations
from .corners import join_waypoints
from .envelope import tolerances, turning_radius
from .smoothing import smooth
from .straights import KINK
from .trace import Indices, Mask, Points, Trace, stations_of, turns_of

_SAME_STOP = 0.005  # m
_REACHED = 0.01  # m between a stop and the curve
_SWING = 6.0  # turning radii before and after a corner over which the path swings out
_ROUNDS = 10


def until_final_stop(raw: RawPath) -> RawPath:
    """Without the points beyond a stop that never ends."""
    if (last := raw.final_stop) is None:
        return raw
    if not np.ptp(raw.points[: last + 1], axis=0).any():
        raise InputError("its speed is 0 from the first point on, so there is nothing to drive")
    return raw.first(last + 1)


def join_through_stops(
    guide: Trace, raw: RawPath, marked: Indices, config: Config
) -> tuple[Trace, float]:
    """`join_waypoints`, with each corner that has a stop moved out until the curve passes there.

    Also returns the largest move. Corners stay as they are if the result could not be driven.
    """
    plain = joined = join_waypoints(guide, config)
    turning = np.pad(np.abs(turns_of(guide.points)) > KINK, 1)
    cut = np.interp(guide.source, plain.source, plain.sparse) > 0.0
    corners = np.flatnonzero(turning & cut & np.isin(guide.source, _first_at(raw, marked)))
    if not len(corners):
        return plain, 0.0
    moves = np.zeros(len(corners), dtype=complex)
    allowed = tolerances(np.ones(len(corners)), guide.noise[corners], config)
    for _ in range(_ROUNDS):
        curve, rows = smooth(joined, config.vehicle.wheelbase)
        misses = np.array([_miss(curve, rows, guide, corner) for corner in corners.tolist()])
        if np.abs(misses).max() < _REACHED:
            sharpest = np.abs(curve.curvatures).max() * turning_radius(config)
            return (joined, float(np.abs(moves).max())) if sharpest < 1.0 else (plain, 0.0)
        moves += misses
        if (np.abs(moves) > allowed).any():
            break
        joined = join_waypoints(_swung_out(guide, corners, moves, turning, config), config)
    return plain, 0.0


def _first_at(raw: RawPath, marked: Indices) -> Indices:
    """A trace holds only the first of several points in one place."""
    if not len(marked):
        return marked
    moves = _moves(raw)
    return np.searchsorted(moves, moves[marked])


def _moves(raw: RawPath) -> Indices:
    return np.append(0, np.cumsum(np.diff(raw.points, axis=0).any(axis=1)))


def _miss(curve: Curve, rows: Trace, guide: Trace, corner: int) -> complex:
    near, point = np.interp(guide.source[corner], rows.source, curve.stations), guide.points[corner]
    foot = project(curve, point.real, point.imag, float(near))[2]
    return complex(point - complex(foot.x, foot.y))


def _swung_out(
    guide: Trace, corners: Indices, moves: Points, turning: Mask, config: Config
) -> Trace:
    """Each corner moved, and joined straight to a point before it and a point after it."""
    stations, reach = stations_of(guide.points), _SWING * turning_radius(config)
    bends = np.concatenate([[0.0], stations[turning], stations[-1:]])
    ranks, here = np.searchsorted(bends, stations[corners]), stations[corners]
    before, after = (
        np.where(np.abs(bend - here) > 2 * reach, here + side * reach, bend)
        for side, bend in ((-1, bends[ranks - 1]), (1, bends[ranks + 1]))
    )
    swinging = np.searchsorted(before, stations, "left") > np.searchsorted(after, stations, "right")
    places = np.unique(np.concatenate([stations[~swinging], before, here, after]))
    points = np.interp(places, stations, guide.points)
    points[np.searchsorted(places, here)] += moves
    return guide.redrawn(points, places, stations)


def stops_by_leg(raw: RawPath, cusps: list[float]) -> list[Indices]:
    """The points with a stop, for each leg. ``cusps`` are the indices at which legs meet."""
    waits = np.empty(0) if raw.waits is None else raw.waits
    marked = np.flatnonzero(np.isfinite(waits))
    if not len(marked):
        return [marked] * (len(cusps) + 1)
    moves = _moves(raw)
    tips = moves[np.array(cusps, dtype=np.intp)]  # a source may repeat the point of a cusp
    return np.split(marked, np.searchsorted(moves[marked], tips, "right"))


def place_stops(curve: Curve, rows: Trace, raw: RawPath, marked: Indices) -> tuple[Stop, ...]:
    """The stops at these points, on a curve that is relative to the first point."""
    if raw.waits is None:
        return ()
    stations = [_station(curve, rows, raw.points[i] - raw.points[0], i) for i in marked.tolist()]
    stops: list[Stop] = []
    for station, wait in sorted(zip(stations, raw.waits[marked].tolist(), strict=True)):
        if stops and station - stops[-1].station < _SAME_STOP:
            wait += stops.pop().wait
        stops.append(Stop(station, wait))
    ends = () if curve.closed else (0.0, curve.length)  # the vehicle stands there anyway
    return tuple(
        stop for stop in stops if stop.wait or all(abs(stop.station - e) > _SAME_STOP for e in ends)
    )


def place_signals(legs: list[tuple[Curve, Trace]], raw: RawPath) -> PathSignals:
    """Each switch at the foot of its point. Those in a loop's second lap are left out."""
    if not raw.signals:
        return PathSignals()
    switches, stations, start = switching_points(raw.signals), [0.0], 0.0
    for count, (curve, rows) in enumerate(legs, 1):
        last = rows.source[-1] if curve.closed or count < len(legs) else np.inf
        own = switches[len(stations) - 1 : switches.searchsorted(last + 0.5)]
        for index, near in zip(own, np.interp(own, rows.source, curve.stations), strict=True):
            station = float(near) + _slide(curve, raw.points[index], float(near))
            stations.append(max(start + clamp(station, 0.0, curve.length), stations[-1]))
        start += curve.length
    values = np.column_stack([*raw.signals.values()])[np.append(0, switches)[: len(stations)]]
    return PathSignals(tuple(raw.signals), np.array(stations), values)


def _station(curve: Curve, rows: Trace, point: Array, index: int) -> float:
    """Near where the index says, since a path may pass one place several times."""
    near = float(np.interp(index, rows.source, curve.stations))
    if curve.closed and index > rows.source[-1] + 0.5:  # the points go on into a second lap
        near = float(measure_deviations(curve, np.array([complex(*point)]))[0][0])
    station = near + _slide(curve, point, near)
    if curve.closed and not -_SAME_STOP < station < curve.length + _SAME_STOP:
        station %= curve.length
    return clamp(station, 0.0, curve.length)


def _slide(curve: Curve, point: Array, near: float) -> float:
    """Metres from ``near`` to the foot of the point."""
    shift = project(curve, float(point[0]), float(point[1]), near)[0] - near
    return (shift + curve.length / 2) % curve.length - curve.length / 2 if curve.closed else shift
