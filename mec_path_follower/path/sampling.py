"""Turns a path back into points, for a file or a topic."""

from dataclasses import dataclass

import numpy as np

from ..numeric import Array
from .leg import Leg
from .path import Path


@dataclass(frozen=True, slots=True, eq=False)
class PathSamples:
    """Poses along one lap.

    A cusp appears once per leg, a loop repeats its first point, and a stop has a pose of its own.
    """

    points: Array  # N x 2
    headings: Array  # rad in [-pi, pi], where the nose points
    curvatures: Array  # 1/m, positive with the wheels turned left
    speed_limits: Array  # m/s, negative in reverse; infinite where the source set none; 0 at a stop
    waits: Array  # s at a stop; NaN elsewhere


def sample_path(path: Path) -> PathSamples:
    """Points so close that fitting them gives the same curve, cusps, closure, limits and stops."""
    table = np.concatenate([np.empty((0, 6)), *map(_rows, path.legs)])
    return PathSamples(table[:, :2], *table[:, 2:].T)


def _rows(leg: Leg) -> Array:
    curve = leg.curve
    limits = np.full(len(curve.table), np.inf) if leg.speed_limits is None else leg.speed_limits
    rows = np.column_stack([curve.table[:, :4], limits, np.full(len(limits), np.nan)])
    if leg.stops:
        # Never first or last, which on an open path would mean that it starts or ends at rest.
        places = np.searchsorted(curve.stations, [stop.station for stop in leg.stops])
        stops = [(*curve.at(station)[:4], 0.0, wait) for station, wait in leg.stops]
        rows = np.insert(rows, np.clip(places, 1, len(rows) - 1), stops, axis=0)
    rows[:, 2] = np.angle(leg.direction * np.exp(1j * rows[:, 2]))
    rows[:, 3:5] *= leg.direction
    return rows
