"""Finds the reference point: the foot of the perpendicular from a point to a curve."""

from math import cos, sin

import numpy as np

from ..numeric import Array, limit
from .curve import Curve, CurvePoint

# A step under both is the last, so that one look-up serves a noisy pose. It errs by micrometres.
_LAST_STEP, _LAST_TURN = 0.05, 1e-3  # m, rad
_MAX_STEPS = 12
_MAX_TURN = 0.5  # rad of the curve that one step may pass, so that it cannot skip a bend
NEAREST_CENTRE = 0.2  # the least 1 - kappa z used: the Frenet frame is singular at zero


def project(curve: Curve, x: float, y: float, near: float) -> tuple[float, float, CurvePoint]:
    """The station and offset of (x, y), and the curve there, by Newton's method from ``near``.

    The search slides along the curve, so it cannot reach another branch that crosses or passes
    close by, and its cost does not depend on the curve's length.
    """
    station = near
    for _ in range(_MAX_STEPS):
        px, py, heading, curvature, rate = point = curve.at(station)
        dx, dy, tangent_x, tangent_y = x - px, y - py, cos(heading), sin(heading)
        offset = dy * tangent_x - dx * tangent_y
        along = dx * tangent_x + dy * tangent_y
        step = along / max(1.0 - curvature * offset, NEAREST_CENTRE)
        turn = step * (curvature + step * rate / 2)
        if abs(step) < _LAST_STEP and abs(turn) < _LAST_TURN:
            px, py = px + step * tangent_x, py + step * tangent_y
            point = CurvePoint(px, py, heading + turn, curvature + step * rate, rate)
            return station + step, offset - along * turn / 2, point
        station += limit(step, _MAX_TURN / (abs(curvature) + 1e-3))
    return station, offset, point


def approaches(curve: Curve, x: float, y: float, most: int = 64) -> Array:
    """The stations, in order, at which the curve comes locally closest to (x, y)."""
    squares = (curve.table[:, 0] - x) ** 2 + (curve.table[:, 1] - y) ** 2
    padded = np.concatenate([[np.inf], squares, [np.inf]])
    minima = np.flatnonzero((squares <= padded[:-2]) & (squares < padded[2:]))
    nearest = minima[np.argsort(squares[minima], kind="stable")[:most]]
    stations: Array = curve.stations[np.sort(nearest)]
    return stations
