"""Turns a path back into points, for a file or a topic."""

from dataclasses import dataclass

import numpy as np

from ..numeric import Array
from .leg import Leg
from .path import Path

_SAME_POSE = 0.02  # of the samples' spacing


@dataclass(frozen=True, slots=True, eq=False)
class PathSamples:
    """Poses along one lap.

    A cusp appears once per leg, a loop repeats its first point, and a stop or a switch of a signal
    has a pose of its own.
    """

    points: Array  # N x 2
    headings: Array  # rad in [-pi, pi], where the nose points
    curvatures: Array  # 1/m, positive with the wheels turned left
    speed_limits: Array  # m/s, negative in reverse; infinite where the source set none; 0 at a stop
    waits: Array  # s at a stop; NaN elsewhere
    signals: dict[str, Array]


def sample_path(path: Path) -> PathSamples:
    """Points so close that fitting them gives the same curve, cusps, closure, limits and stops."""
    starts = np.cumsum([0.0] + [leg.curve.length for leg in path.legs]).tolist()
    rows = map(_rows, path.legs, starts, [path.signals.stations] * len(path.legs))
    table = np.concatenate([np.empty((0, 7)), *rows])
    headings, curvatures, limits, waits, stations = table[:, 2:].T
    signals = path.signals.along(stations)
    return PathSamples(table[:, :2], headings, curvatures, limits, waits, signals)


def _rows(leg: Leg, start: float, switches: Array) -> Array:
    curve = leg.curve
    limits = np.full(len(curve.table), np.inf) if leg.speed_limits is None else leg.speed_limits
    moves, same = np.full(len(limits), np.nan), _SAME_POSE * curve.spacing
    rows = np.column_stack([curve.table[:, :4], limits, moves, curve.stations])
    added = [(*curve.at(station)[:4], 0.0, wait, station) for station, wait in leg.stops]
    for station in switches[(switches > start) & (switches < start + curve.length)] - start:
        row = round(station / curve.spacing)
        posed = curve.stations[row], *(stop.station for stop in leg.stops)
        if min(abs(other - station) for other in posed) > same:
            added.append((*curve.at(station)[:4], limits[row], np.nan, station))
    if added:
        # Never first or last, which on an open path would mean that it starts or ends at rest.
        added.sort(key=lambda row: row[-1])
        places = np.searchsorted(curve.stations, [row[-1] for row in added])
        rows = np.insert(rows, np.clip(places, 1, len(rows) - 1), added, axis=0)
    rows[:, 6] += start + same
    rows[:, 2] = np.angle(leg.direction * np.exp(1j * rows[:, 2]))
    rows[:, 3:5] *= leg.direction
    return rows
