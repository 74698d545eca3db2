"""Turns a spline into a curve by arc length."""

from math import ceil

import numpy as np
from scipy.interpolate import BSpline, CubicHermiteSpline

from ...numeric import Array
from ..curve import Curve
from .trace import Points

_FEWEST_STEPS = 12
_BLOCK = 100_000  # rows worked out at once, so that they stay in the cache
_SLOWEST = 1e-3  # |dc/dt|, which is near 1 except where a refused path doubles back


def tabulate(spline: BSpline, bounds: Array, spacing: float, closed: bool) -> tuple[Curve, Array]:
    """The spline between two parameters at even steps of arc length, and its parameter there."""
    start, end = bounds
    nodes = np.linspace(start, end, 2 * max(ceil((end - start) / spacing), _FEWEST_STEPS) + 1)
    speeds = np.concatenate([np.abs(_evaluate(spline, block, 1)) for block in _blocks(nodes)])
    speeds = np.maximum(speeds, _SLOWEST)
    simpson = (speeds[:-2:2] + 4 * speeds[1::2] + speeds[2::2]) * (nodes[1] - start) / 3
    arcs = np.append(0.0, np.cumsum(simpson))
    stations = np.linspace(0.0, arcs[-1], max(ceil(arcs[-1] / spacing), _FEWEST_STEPS) + 1)
    slopes = 1.0 / np.maximum(speeds[::2], 0.4)  # the floor keeps t rising through a hairpin
    t = np.clip(CubicHermiteSpline(arcs, nodes[::2], slopes)(stations), start, end)

    table = np.concatenate([_rows(spline, block) for block in _blocks(t)])
    table[:, 2] = np.unwrap(table[:, 2])
    return Curve(table, arcs[-1], closed), t


def _blocks(t: Array) -> list[Array]:
    return np.array_split(t, ceil(len(t) / _BLOCK))


def _rows(spline: BSpline, t: Array) -> Array:
    place, velocity, acceleration, jerk = (_evaluate(spline, t, order) for order in range(4))
    speed = np.maximum(np.abs(velocity), _SLOWEST)
    acceleration, jerk = (vector * velocity.conj() / speed for vector in (acceleration, jerk))
    curvature = acceleration.imag / speed**2
    rate = (jerk.imag - 3 * curvature * speed * acceleration.real) / speed**3
    return np.column_stack([place.real, place.imag, np.angle(velocity), curvature, rate])


def _evaluate(spline: BSpline, t: Array, derivative: int = 0) -> Points:
    points: Points = spline(t, derivative).view(np.complex128)[:, 0]
    return points
