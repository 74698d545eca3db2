"""A whole drive as arrays. What was not reported is worked out from the motion, with hindsight."""

from collections.abc import Iterable
from math import atan, pi, tan
from typing import NamedTuple

import numpy as np

from ..config.vehicle import VehicleConfig
from ..numeric import Array
from ..records import Measurement

_SPAN = 0.25  # s to each side, over which a velocity is taken
_STEP = 0.1  # wheelbases between the points from which a course is taken, at least
_NEAR = 3  # steps to each side of a start or a cusp, whose course is taken for its heading
_SHARP = 1.7  # rad within three steps, which only a cusp gives
_CLEAR = 6.0  # standard deviations of the position's noise: less than this is no motion


class DriveMotion(NamedTuple):
    """Of the point on the ground and the centre line at ``vehicle.odom_offset``; all finite."""

    time: Array  # strictly rising
    x: Array
    y: Array
    yaw: Array  # unwrapped
    speed: Array
    yaw_rate: Array


def table_of(measurements: Iterable[Measurement]) -> Array:
    """N x 6, in the order of `DriveMotion`, with NaN for what was not reported."""
    rows = [(m.time, m.x, m.y, m.yaw, m.speed, m.yaw_rate) for m in measurements]
    return np.array(rows, dtype=np.float64).reshape(-1, 6)


def motion_of(table: Array, vehicle: VehicleConfig) -> DriveMotion:
    """Leaves out the measurements that have no position, or are not newer than those before."""
    table = table[np.isfinite(table[:, :3]).all(axis=1)]
    table = table[np.diff(np.maximum.accumulate(table[:, 0]), prepend=-np.inf) > 0.0]
    if len(table) < 2:
        return DriveMotion(*np.nan_to_num(table, posinf=0.0, neginf=0.0).T)
    time, x, y, yaw, speed, yaw_rate = table.T
    places, known = x + 1j * y, np.isfinite(yaw)
    noise = _noise(places)
    if known.any():
        yaw = np.interp(time, time[known], np.unwrap(yaw[known]))
    else:
        yaw = _heading(time, places, noise, _bridged(time, speed), vehicle)
    facing = np.exp(1j * yaw)
    places = places - 1j * vehicle.odom_left * facing
    turning = _bridged(time, yaw_rate)
    turning = np.gradient(yaw, time) if turning is None else turning
    stated = _bridged(time, speed)
    if stated is None:
        speed = _speed(time, places, facing, noise)
    else:
        speed = stated + vehicle.odom_left * turning
    return DriveMotion(time, places.real, places.imag, yaw, speed, turning)


def _bridged(time: Array, values: Array) -> Array | None:
    """Linear across the gaps; None if the signal is missing, or is zero throughout."""
    known = np.isfinite(values)
    return np.interp(time, time[known], values[known]) if values[known].any() else None


def _noise(places: Array) -> float:
    """The standard deviation of each coordinate, from third differences, which motion lacks."""
    differences = np.abs(np.diff(places, 3))
    return float(np.median(differences) / np.sqrt(20 * np.log(4))) if len(differences) else 0.0


def _speed(time: Array, places: Array, facing: Array, noise: float) -> Array:
    reach = max(round(_SPAN / float(np.median(np.diff(time)))), 1)
    rows = np.arange(len(time))
    before, after = np.maximum(rows - reach, 0), np.minimum(rows + reach, len(time) - 1)
    travel = ((places[after] - places[before]) / facing).real
    return np.where(np.abs(travel) > _CLEAR * noise, travel / (time[after] - time[before]), 0.0)


def _heading(
    time: Array, places: Array, noise: float, speed: Array | None, vehicle: VehicleConfig
) -> Array:
    """From the course, which turns by half a circle at a cusp where the heading does not.

    Without a speed to tell, most of the drive is taken to be forwards.
    """
    step, kept, points = max(_STEP * vehicle.wheelbase, 3 * _CLEAR * noise), [0], places.tolist()
    for row, point in enumerate(points):
        if abs(point - points[kept[-1]]) >= step:
            kept.append(row)
    if len(kept) < 3:
        return np.full(len(time), np.angle(points[-1] - points[0]))
    steps, middles = np.diff(places[kept]), (time[kept[1:]] + time[kept[:-1]]) / 2
    whole = np.ones(len(steps), dtype=bool)  # a step across a cusp points anywhere
    whole[1:-1] = np.abs(np.angle(steps[2:] / steps[:-2])) < _SHARP
    steps, middles = steps[whole], middles[whole]
    axis = np.unwrap(np.angle(steps), period=pi)
    ahead = (steps / np.exp(1j * axis)).real
    if (ahead * (1.0 if speed is None else np.interp(middles, time, speed))).sum() < 0.0:
        axis, ahead = axis + pi, -ahead
    yaws = _trailing(axis, ahead, vehicle.odom_offset - vehicle.pivot)
    return np.asarray(np.interp(time, middles, yaws))


def _trailing(axis: Array, ahead: Array, offset: float) -> Array:
    """The headings under a point ``offset`` ahead of the rear axle that takes these signed steps.

    d(yaw)/ds = sin(axis - yaw) / offset is stable only while the point pulls the axle. Where it
    pushes, it is solved backwards in time.
    """
    if not offset:
        return axis
    yaw, pulls = axis.copy(), ahead * offset > 0.0
    kept = np.exp(-np.abs(ahead / offset) / 2)  # of tan((yaw - axis) / 2), over half a step
    for stretch in np.split(np.arange(len(axis)), np.flatnonzero(np.diff(pulls)) + 1):
        rows = (stretch if pulls[stretch[0]] else stretch[::-1]).tolist()
        heading = float(axis[max(rows[0] - _NEAR, 0) : rows[0] + _NEAR].mean())
        for row in rows:
            lag = tan((heading - axis[row]) / 2) * kept[row]
            yaw[row], heading = axis[row] + 2 * atan(lag), axis[row] + 2 * atan(lag * kept[row])
    return yaw
