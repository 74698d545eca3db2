"""Works out the heading, speed and yaw rate that a vehicle does not report.

A Kalman filter on a body whose rear axle does not slide. The reported point lies a ahead of that
axle and b to its left; v is the signed speed and kappa the curvature:

    d(x, y)/dt = R(yaw) (v (1 - kappa b), v kappa a)        d(yaw)/dt = v kappa

The heading turns with distance, not with time, so it holds still at rest and carries on through a
cusp. A reported speed or yaw rate takes the place of v or v kappa.
"""

from math import atan2, cos, expm1, hypot, sin, sqrt

import numpy as np

from ..config import Config
from ..events import Code
from ..numeric import limit, wrap
from ..records import Measurement, Sample
from ..vehicle.actuators import UNDER_WAY
from ..vehicle.body import body_of
from .dead_reckoning import lever_of, world_step

_X, _Y, _YAW, _SPEED, _CURVATURE = range(5)
_LEAST_NOISE = 0.005  # m: a smooth pose is not a perfect one
_YAW_NOISE = 0.005  # rad
_NOISE_MEMORY = 40  # samples
_SLIP = 0.01  # share of a second's travel by which the body may slide, or a sensor's scale be off
_GYRO_DRIFT = 0.005  # rad in a second, from its bias
_GYRO_LATENESS = 0.1  # s
_STEERING_USE = 0.12  # share of the steering's top rate that ordinary driving uses
_JERK = 2.0  # m/s^3 sideways, in ordinary driving
_SURPRISE = 3.0  # sigmas beyond which a residual is not believed
_RECENT = 0.7  # s over which the pose is averaged, to tell whether the vehicle stands
_FIRST_SPEED = 30.0  # m/s, one sigma, before anything is known
_SETTLING = 0.15  # s of poses from which a first speed is told
_LEARNING = 1.5  # wheelbases that are driven before a heading is believed
_LEAST_LEARNING = 1.0  # m


class KinematicFilter:
    """Completes measurements. Give it only those that have passed the validator."""

    def __init__(self, config: Config) -> None:
        vehicle, steering = config.vehicle, config.steering
        self._ahead, self._left = lever_of(config), vehicle.odom_left
        self._body = body_of(config)
        self._tightest = self._body.steer(steering.max_angle) / vehicle.wheelbase
        self._steering_rate = _STEERING_USE * min(steering.max_rate, 4.0) / vehicle.wheelbase
        self._acceleration = min(config.speed.max_acceleration, config.speed.stop_deceleration, 5.0)
        self._learning = max(_LEARNING * vehicle.wheelbase, _LEAST_LEARNING)
        self._state, self._covariance = np.zeros(5), np.zeros((5, 5))
        self._noise, self._residual = (2 * _LEAST_NOISE) ** 2, 0j
        self._last: Measurement | None = None  # None while the filter is not running
        self._origin: Measurement | None = None  # where the search for a first course began
        self._unproven = 0.0  # m to drive before the heading is believed
        self._settled = 0.0  # when the speed is
        self._lately, self._moves = 0j, False
        self._changed, self._slowest_pose = 0.0, 0.6 * config.safety.timeout  # s

    def forget(self) -> None:
        """Start afresh, as after a jump of the pose."""
        self._last = self._origin = None

    def complete(self, m: Measurement, before: Sample | None) -> Sample | Code:
        """The sample, or what is not known yet. ``before`` is the last one, if it still holds."""
        if m.yaw is not None and m.speed is not None and m.yaw_rate is not None:
            self._last = self._origin = None
            return Sample(m.time, m.x, m.y, m.yaw, m.speed, m.yaw_rate, m.steering_angle)
        last = self._last
        if last is None or (m.x, m.y) != (last.x, last.y):
            self._changed = m.time
        if last is None:
            if not self._start(m, before):
                return Code.NO_HEADING
            self._last = m
        elif not 0.0 < m.time - self._changed < self._slowest_pose:  # else it is only sent again
            self._predict(last, m)
            self._correct(m)
            self._watch_for_rest(m, m.time - last.time)
            self._last = m
        if m.yaw is None and self._unproven > 0.0:
            return Code.NO_HEADING
        if m.speed is None and m.time < self._settled:
            return Code.NO_SPEED
        yaw, speed, curvature = self._state[_YAW:].tolist()
        speed *= self._moves
        yaw_rate = speed * curvature if m.yaw_rate is None else m.yaw_rate
        return Sample(
            *(m.time, m.x, m.y, wrap(yaw) if m.yaw is None else m.yaw),
            speed - yaw_rate * self._left if m.speed is None else m.speed,
            *(yaw_rate, m.steering_angle),
            *(m.yaw is not None, m.speed is not None, m.yaw_rate is not None),
        )

    def _start(self, m: Measurement, before: Sample | None) -> bool:
        """Begin from the last sample, the reported heading, or the first course that is plain."""
        self._unproven, self._settled = 0.0, m.time
        if before is not None:
            yaw = before.yaw + before.yaw_rate * min(abs(m.time - before.time), 1.0)
            speed, sigmas = before.speed, (4 * _YAW_NOISE, self._acceleration)
        elif m.yaw is not None:
            yaw, speed, sigmas = m.yaw, 0.0, (_YAW_NOISE, _FIRST_SPEED)
            self._settled += _SETTLING
        else:
            origin = self._origin = self._origin or m
            dx, dy, dt = m.x - origin.x, m.y - origin.y, m.time - origin.time
            chord = self._learning / 3
            if not 0.0 <= dt * UNDER_WAY < chord:
                self._origin = m
            if hypot(dx, dy) < chord or self._origin is m:
                return False
            way = -1.0 if m.speed is not None and m.speed < 0.0 else 1.0
            yaw, speed = atan2(way * dy, way * dx), way * hypot(dx, dy) / dt
            sigmas, self._unproven = (0.3, abs(speed) / 2), self._learning - chord
        self._state = np.array([m.x, m.y, yaw if m.yaw is None else m.yaw, speed, 0.0])
        spread = sqrt(self._noise), sqrt(self._noise), *sigmas, self._tightest / 2
        self._covariance = np.diag(np.square(spread))
        self._lately, self._moves = complex(m.x, m.y), True
        if m.speed is not None:
            self._state[_SPEED] = m.speed
        return True

    def _watch_for_rest(self, m: Measurement, dt: float) -> None:
        """It stands while the pose stays within its noise of where it has lately been."""
        gap = complex(self._state.item(_X), self._state.item(_Y)) - self._lately
        self._lately -= gap * expm1(-dt / _RECENT)
        self._moves = m.speed is not None or abs(gap) > _SURPRISE * sqrt(self._noise)

    def _predict(self, last: Measurement, m: Measurement) -> None:
        dt, a, b = m.time - last.time, self._ahead, self._left
        yaw, speed, curvature = self._state[_YAW:].tolist()
        drive = self._acceleration**2 * dt / 16  # the speed's random walk
        by_speed = dt
        if m.speed is not None:
            reported = (m.speed + (m.speed if last.speed is None else last.speed)) / 2
            rate = reported * curvature if m.yaw_rate is None else m.yaw_rate
            speed, by_speed, drive = reported + rate * b, 0.0, 0.0
            self._state[_SPEED] = m.speed + rate * b
        distance = speed * dt
        rolled = distance * self._moves  # noise at rest must not turn the heading
        bent = 0.0  # an articulated body turns with its joint, even at rest
        if m.steering_angle is not None and last.steering_angle is not None:
            middle = (m.steering_angle + last.steering_angle) / 2
            bent = self._body.swing(middle) * (m.steering_angle - last.steering_angle)
        turn, by_curvature, swing = rolled * curvature + bent, rolled, 0.0
        if m.yaw_rate is not None:
            rate = (m.yaw_rate + (m.yaw_rate if last.yaw_rate is None else last.yaw_rate)) / 2
            turn = bent + limit(rate * dt - bent, 2 * self._tightest * abs(distance))
            by_curvature = 0.0
            swing = (_GYRO_DRIFT**2 + (_GYRO_LATENESS * rate) ** 2) * dt * bool(rolled)

        c, s = cos(yaw + turn / 2), sin(yaw + turn / 2)
        step = world_step(distance, yaw, turn, complex(a, b))
        dx, dy = step.real, step.imag
        self._state[:_SPEED] += dx, dy, turn
        self._unproven -= abs(rolled) * (abs(speed) > UNDER_WAY)

        jacobian = np.eye(5)
        if rolled:
            jacobian[:_YAW, _YAW] = -dy, dx
        jacobian[:_YAW, _SPEED] = c * by_speed, s * by_speed
        by_turn = -dy / 2 - c * b - s * a, dx / 2 - s * b + c * a, 1.0
        jacobian[:_SPEED, _CURVATURE] = np.multiply(by_turn, by_curvature)
        slide = ((_SLIP * speed) ** 2 + _LEAST_NOISE**2) * dt
        steer = min(self._steering_rate, _JERK / (speed * speed + 1e-9)) ** 2 * dt
        steer *= self._covariance.item(_CURVATURE, _CURVATURE) < self._tightest**2
        half = np.diag((slide, slide, swing, drive, steer)) / 2
        self._covariance = jacobian @ (self._covariance + half) @ jacobian.T + half

    def _correct(self, m: Measurement) -> None:
        state = self._state
        if m.yaw is not None:
            self._update(_YAW, wrap(m.yaw - state.item(_YAW)), _YAW_NOISE**2)
            self._unproven = 0.0
        before, self._residual = self._residual, complex(m.x - state[_X], m.y - state[_Y])
        spread = self._covariance.item(_X, _X) + self._covariance.item(_Y, _Y) + 2 * self._noise
        # White noise shows in the change of the residual; the model's own errors are smooth.
        scatter = min(abs(self._residual - before) ** 2 / 4, _SURPRISE**2 * self._noise)
        self._noise = max(self._noise + (scatter - self._noise) / _NOISE_MEMORY, _LEAST_NOISE**2)
        if abs(before) < _SURPRISE * sqrt(spread) < abs(self._residual):  # a correction, not motion
            state[:_YAW] = m.x, m.y
            self._lately += self._residual
            return
        self._update(_X, m.x - state.item(_X), self._noise)
        self._update(_Y, m.y - state.item(_Y), self._noise)
        state[_CURVATURE] = limit(state.item(_CURVATURE), 1.5 * self._tightest)

    def _update(self, index: int, residual: float, noise: float) -> None:
        """Measure one state. An outlier moves that state alone."""
        column = self._covariance[index].copy()
        variance = column.item(index) + noise
        believed = limit(residual, _SURPRISE * sqrt(variance))
        self._state += column * (believed / variance)
        self._state[index] += residual - believed
        self._covariance -= np.outer(column, column / variance)
