"""A plant that we did not write: the 29-state multi-body model of commonroad-vehicle-models."""

from functools import cache
from math import cos, sin, sqrt
from typing import Any

import numpy as np
from vehiclemodels.init_mb import init_mb
from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
from vehiclemodels.vehicle_dynamics_mb import vehicle_dynamics_mb

from mec_path_follower.config import Config
from mec_path_follower.numeric import GRAVITY, Array
from mec_path_follower.sim.body import Motion

_X, _Y, _STEERING, _SPEED, _YAW, _YAW_RATE = range(6)
_GAMMA = 1.0 + 1.0 / sqrt(2.0)  # of the two-stage Rosenbrock method ROS2
_STALE_SPEED = 0.1  # relative change after which the Jacobian is taken again
_CRAWL = 0.5  # m/s; the model's slip is singular at rest, so below this the car just rolls


@cache
def parameters() -> Any:
    """Vehicle 2, a BMW 320i."""
    return parameters_vehicle2()


def data_sheet() -> dict[str, object]:
    """What a user could look up about this car, as configuration keys."""
    p = parameters()
    stiffness = -p.tire.p_ky1 * p.m * GRAVITY / (p.a + p.b)  # per metre of the other axle's lever
    return {
        "vehicle.mass": p.m,
        "vehicle.yaw_inertia": p.I_z,
        "vehicle.cg_to_front": p.a,
        "vehicle.cg_to_rear": p.b,
        "vehicle.cornering_front": stiffness * p.b,
        "vehicle.cornering_rear": stiffness * p.a,
    }


class MultiBody:
    """Takes the place of the simulator's body; the steering and the sensors stay ours.

    The model is stiff, so it is integrated with a Rosenbrock method, which is of second order
    even with an old Jacobian.
    """

    def __init__(self, config: Config, start: Motion) -> None:
        self._p, self.motion = parameters(), start
        self._state: Array | None = None
        self._jacobian = self._inverse = np.empty(0)
        self._linearised_at = self._dt = 0.0

    @property
    def cornering(self) -> float:
        """As in a steady turn."""
        return self.motion.speed * self.motion.yaw_rate

    def advance(self, wheel_angle: float, mean_speed: float, speed: float, dt: float) -> None:
        """Move for ``dt`` with this road-wheel angle, accelerating towards ``speed``."""
        if self.motion.speed < _CRAWL:
            self._roll(wheel_angle, mean_speed, speed, dt)
            return
        state = self._state
        if state is None:
            m = self.motion
            slip = self._p.b * m.yaw_rate / m.speed
            core = [*m.point(self._p.b), wheel_angle, m.speed, m.yaw, m.yaw_rate, slip]
            state = np.array(init_mb(core, self._p), dtype=float)
        state[_STEERING], acceleration = wheel_angle, (speed - state[_SPEED]) / dt
        first = self._slope(state, acceleration)
        inverse = self._solver(state, first, acceleration, dt)
        first = inverse @ first
        second = inverse @ (self._slope(state + dt * first, acceleration) - 2 * first)
        self._state = state = state + dt * (1.5 * first + 0.5 * second)
        x, y, _, speed, yaw, yaw_rate = state[:6].tolist()
        self.motion = Motion(
            x - self._p.b * cos(yaw), y - self._p.b * sin(yaw), yaw, speed, yaw_rate
        )

    def _slope(self, state: Array, acceleration: float) -> Array:
        return np.array(vehicle_dynamics_mb(state.tolist(), [0.0, float(acceleration)], self._p))

    def _solver(self, state: Array, slope: Array, acceleration: float, dt: float) -> Array:
        if abs(state[_SPEED] - self._linearised_at) > _STALE_SPEED * self._linearised_at:
            nudges = 1e-6 * np.eye(len(state))
            slopes = np.array([self._slope(state + nudge, acceleration) for nudge in nudges])
            self._jacobian = (slopes - slope).T / 1e-6
            self._jacobian[[_X, _Y]] = 0.0  # these rows turn with the car, and are not stiff
            self._linearised_at, self._dt = state[_SPEED], 0.0
        if abs(dt - self._dt) > 1e-6:
            self._inverse = np.linalg.inv(np.eye(len(state)) - _GAMMA * dt * self._jacobian)
            self._dt = dt
        return self._inverse

    def _roll(self, wheel_angle: float, mean_speed: float, speed: float, dt: float) -> None:
        curvature = float(np.tan(wheel_angle)) / (self._p.a + self._p.b)
        yaw = self.motion.yaw + curvature * mean_speed * dt
        self.motion = Motion(*self.motion.point(mean_speed * dt), yaw, speed, curvature * speed)
        self._state, self._linearised_at = None, 0.0
