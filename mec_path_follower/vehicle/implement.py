"""How an implement follows its tractor when no wheel slides. Places are complex numbers.

A rod of length l, dragged by its front end along a course theta, turns to that course:

    d(yaw)/ds = sin(theta - yaw) / l,   so tan((yaw - theta) / 2) decays as exp(-s / l)
"""

from cmath import phase, rect
from math import atan, exp, pi, tan

import numpy as np

from ..config import Config
from ..config.schema import tracked_offset
from ..numeric import Array, limit, wrap


def tracked_name(config: Config) -> str:
    """The point whose errors are given."""
    return "cg" if tracked_offset(config) else config.vehicle.tracked_point.replace("_", " ")


def dragged(yaw: float, step: complex, length: float) -> float:
    """The rod's yaw after its front end has made a straight ``step``."""
    course = phase(step) if step else yaw
    kept = exp(-abs(step) / length) if length else 0.0
    return course + 2 * atan(kept * tan((yaw - course) / 2))


class Implement:
    """Follows the tractor's poses. A towed implement is taken to start in line with it."""

    def __init__(self, config: Config) -> None:
        self._implement = config.implement
        self._hitch: complex | None = None
        self._yaw = 0.0

    def follow(self, axle: complex, yaw: float) -> float:
        """The hitch angle, from the tractor's axis to the implement's, at its next pose."""
        if not self._implement.length:
            return 0.0
        before, self._hitch = self._hitch, axle - rect(self._implement.hitch, yaw)
        step = 0j if before is None else self._hitch - before
        self._yaw = dragged(yaw if before is None else self._yaw, step, self._implement.length)
        angle = limit(wrap(self._yaw - yaw), pi / 2)  # pushed backwards, it folds no further
        self._yaw = yaw + angle
        return angle


def tracked_point(config: Config, axle: complex, yaw: float, hitch_angle: float) -> complex:
    """Where the point is that is kept on the path, whichever that is."""
    if config.vehicle.tracked_point == "implement":
        return working_point(config, axle, yaw, hitch_angle)
    return axle + rect(tracked_offset(config), yaw)


def tracked_trail(config: Config, x: Array, y: Array, yaw: Array) -> Array:
    """Where that point went, N x 2, from the poses of odometry's frame. Nothing slides."""
    facing = np.exp(1j * yaw)
    axles = x + 1j * y - config.vehicle.odom_offset * facing
    points = axles + tracked_point(config, 0j, 0.0, 0.0) * facing
    if config.vehicle.tracked_point == "implement" and config.implement.length:
        implement = Implement(config)
        for row in np.flatnonzero(np.isfinite(axles)).tolist():
            pose = axles.item(row), yaw.item(row)
            points[row] = working_point(config, *pose, implement.follow(*pose))
    return np.column_stack([points.real, points.imag])


def working_point(config: Config, axle: complex, yaw: float, hitch_angle: float) -> complex:
    """Where the implement works, given the pose of the tractor's rear axle."""
    implement = config.implement
    arm = complex(-implement.length, implement.left) * rect(1.0, hitch_angle)
    return axle + (arm - implement.hitch) * rect(1.0, yaw)
