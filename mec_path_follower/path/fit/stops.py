"""Carries planned stops from the points to the legs."""

import numpy as np

from ...numeric import Array, clamp
from ..curve import Curve
from ..leg import Stop
from ..projection import project
from ..raw import RawPath
from .checking import measure_deviations
from .trace import Indices, Trace

_SAME_STOP = 0.005  # m


def until_final_stop(raw: RawPath) -> RawPath:
    """Without the points beyond a stop that never ends."""
    if raw.waits is None or not np.isinf(raw.waits).any():
        return raw
    return raw.first(int(np.isinf(raw.waits).argmax()) + 1)


def stops_by_leg(raw: RawPath, cusps: list[float]) -> list[Indices]:
    """The points with a stop, for each leg. ``cusps`` are the indices at which legs meet."""
    waits = np.empty(0) if raw.waits is None else raw.waits
    marked = np.flatnonzero(np.isfinite(waits))
    moves = np.append(0, np.cumsum(np.diff(raw.points, axis=0).any(axis=1)))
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
    return tuple(stops)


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
