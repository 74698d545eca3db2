"""How little is known at the start, how fast it may change, and what is physically possible."""

from collections.abc import Sequence
from math import inf, log

import numpy as np

from ....config import Config
from ....numeric import Array
from ....safety.gate.limiter import RESISTANCE_RANGE
from .. import belief as at
from ..belief import NAMES, SIZE, Belief
from ..motion import Stride
from .history import LONGEST_LAG
from .jacobian import rolling
from .noise import Channel, SensorNoise
from .trace import Trace

_LAG = (0.06, 5e-4, -0.1, LONGEST_LAG)
_LAGS = slice(at.POSITION_LAG, at.ANGLE_LAG + 1)
_EARLY = 0.02  # s by which a stamp may be early
# name: (sigma at the start, sigma gained per square root of a wheelbase driven, lowest, highest)
TABLE = {
    "x": (0.05, 2e-4, -inf, inf),
    "y": (0.05, 2e-4, -inf, inf),
    "yaw": (0.02, 5e-5, -inf, inf),
    "speed": (0.05, 0.005, -inf, inf),
    "yaw_rate": (0.02, 0.001, -inf, inf),
    "angle": (0.1, 3e-4, -inf, inf),
    "sideways": (0.02, 5e-4, -inf, inf),
    "speed_bias": (0.05, 0.05, -50.0, 50.0),
    "log_gain": (0.6, 2e-3, -log(RESISTANCE_RANGE), log(RESISTANCE_RANGE)),
    "growth": (0.2, 1e-3, -1.0, 1.2),
    "log_quickness": (0.3, 1e-3, -1.4, 1.4),
    "friction": (1.0, 5e-3, 0.0, 10.0),
    "centre": (0.01, 3e-5, -0.1, 0.1),
    "play": (0.003, 1e-5, 0.0, 0.04),
    "offset": (0.015, 7e-5, -0.4, 0.4),
    "ratio": (0.05, 1e-4, 0.5, 1.6),
    "bend": (0.2, 2e-4, -0.2, 0.7),
    "log_front": (0.15, 1e-3, -1.2, 1.0),
    "log_rear": (0.15, 1e-3, -1.2, 1.0),
    "push": (0.3, 0.005, -4.0, 4.0),
    "crab": (0.004, 3e-5, -0.3, 0.3),
    "speed_scale": (0.02, 1e-4, 0.7, 1.3),
    "gyro_bias": (0.005, 1e-5, -0.1, 0.1),
    "position_lag": _LAG,
    "yaw_lag": _LAG,
    "speed_lag": _LAG,
    "yaw_rate_lag": _LAG,
    "angle_lag": _LAG,
    "delay": (0.0, 0.0, -inf, inf),
    "middle": (0.0, 0.0, -inf, inf),
    "contact": (0.0, 0.0, -inf, inf),
}
_KEEPING = 300.0  # s of driving in which the play is forgotten
_DOUBTING = 1.5  # 1/s; at 2, the corrections of mere noise would undo all learning
_DELAY_SIGMA = 0.06  # s by which the stated delay, and so every lag, may be off
_SERVO_GAIN_SIGMA, _SERVO_GAIN_RANGE = 0.15, 2.0
_TYRES_TOGETHER = 0.6  # load and surface change both axles alike: their correlation
_BRISK = 0.15  # m/s^2 of cornering from which roll and compliance, not modelled, matter
_SLIPPING = 5.0  # times its wander by which the position may part from the model in a bend
_TIME_DRIFT = 0.02  # wheelbases per second: some things wander even at rest
_DRIVER_RATE = 0.3  # share of the highest steering rate that a driver typically uses
_EFFORT_ERROR = 0.01  # share of the highest steering rate that the actuator is off by in a second
_SETTLING_ERROR, _SPEED_DOUBT = 0.005, 0.05  # share of the angle; m/s, by which the load is off
_RATE_ERROR = 0.03  # share of its present rate, likewise
_SPEED_ERROR = 0.7  # share of a commanded acceleration that the drive is off by in a second
EXCITING = 0.005  # rad from the centre; nearer than this, the actuator's gain does not show
_LARGEST_GAIN_STEP = 0.1  # per sample
_AS_ANGLE, _AS_OFFSET = 0.05, 0.01  # of a change's square: in a second, all of it is allowed for
_SPEED_PLACE = 0.7  # wheelbases from the rear axle at which the speed may be measured
_CRABBING = 0.1  # rad/s; a wander that is slower than this is taken for a crab


def doubt_of_play(variance: float, correction: float) -> float:
    """What the play's variance gains in a second, up to where it started.

    A small swing cannot tell play from a lag or a weak steering, so it may be learnt wrongly at
    first. It then keeps getting the same ``correction``.
    """
    room = max(TABLE["play"][0] ** 2 - variance, 0.0)
    return min(room / _KEEPING + correction * correction * _DOUBTING, room)


class Uncertainty:
    """The table above as vectors, for one vehicle."""

    def __init__(self, config: Config) -> None:
        table, steering = dict(TABLE), config.steering
        if steering.interface == "angle":
            span = log(_SERVO_GAIN_RANGE)
            table["log_gain"] = (_SERVO_GAIN_SIGMA, table["log_gain"][1] / 3, -span, span)
        elif steering.torque_factor and steering.torque_friction:
            table["friction"] = (*table["friction"][:2], -1.0, table["friction"][3])
        start, wander, self._lowest, self._highest = np.array([table[name] for name in NAMES]).T
        self.start: Array = np.diag(start**2)
        shared = _TYRES_TOGETHER * start[at.LOG_FRONT] * start[at.LOG_REAR]
        self.start[at.LOG_FRONT, at.LOG_REAR] = self.start[at.LOG_REAR, at.LOG_FRONT] = shared
        self.start[_LAGS, _LAGS] += _DELAY_SIGMA**2
        self._config, self._wheelbase = config, config.vehicle.wheelbase
        self._per_metre: Array = wander**2 / self._wheelbase
        self._top_rate = min(steering.max_rate, 1.0)
        self._effort_error = _EFFORT_ERROR * self._top_rate * (steering.interface == "effort")

    def bounds(self, delay: float) -> tuple[Array, Array]:
        """What is physically possible. No signal answers a command before it is sent."""
        self._lowest[_LAGS] = max(-delay - _EARLY, _LAG[2])
        return self._lowest, self._highest

    def drift(self, stride: Stride, noise: SensorNoise, learning: bool) -> Array:
        """What each state's variance gains before a step."""
        dt, wheelbase, speed = stride.dt, self._wheelbase, abs(stride.actuation.mean_speed)
        growth: Array = self._per_metre * ((speed + _TIME_DRIFT * wheelbase) * dt)
        haste = 1.0 + (stride.along * stride.turn / (dt * dt * _BRISK)) ** 2
        growth[at.OFFSET] *= haste
        growth[at.YAW_RATE] *= haste
        growth[at.SPEED_BIAS] += (_SPEED_ERROR * stride.acceleration) ** 2 * dt
        # However a sensor errs, what it says for long enough is believed.
        wander = noise.wander * min(speed / wheelbase, 1.0) ** 2 * dt
        growth[at.X : at.Y + 1] += wander * min(haste, _SLIPPING)
        growth[at.CRAB] += wander * (_CRABBING / (speed + wheelbase)) ** 2
        growth[at.OFFSET] += noise.veer * dt * (wheelbase / (speed + wheelbase)) ** 2
        if not learning:
            growth[at.LOG_GAIN] = 0.0
        if not stride.actuation.commanded:
            growth[at.SPEED] += self._config.speed.max_acceleration * dt
        return growth

    def add_speed_error(self, covariance: Array, stride: Stride, trace: Trace) -> None:
        """In a tight turn the speed depends on where it is measured, which nobody states."""
        swing = _SPEED_PLACE * self._wheelbase * stride.turn
        ahead = swing**4 / (stride.along**2 + 1e-6) / stride.dt
        covariance[at.X, at.X] += ahead * trace.ahead_x**2
        covariance[at.Y, at.Y] += ahead * trace.ahead_y**2
        covariance[at.X, at.Y] += ahead * trace.ahead_x * trace.ahead_y
        covariance[at.Y, at.X] = covariance[at.X, at.Y]

    def steering_error(self, stride: Stride, memory: float, sensed: bool) -> float:
        """The variance that the angle gains in a step, of whose start it keeps ``memory``."""
        actuation, rate = stride.actuation, abs(stride.rate)
        if not actuation.commanded:
            return (_DRIVER_RATE * self._top_rate) ** 2 * stride.dt
        moving = (self._effort_error + _RATE_ERROR * rate) * memory
        # A stiff steering forgets its past at once, but never settles quite where it should.
        settling, speed = _SETTLING_ERROR**2, actuation.mean_speed
        if sensed:  # at a crawl the model is poor, and nothing but a sensor knows better
            moving += (1.0 - rolling(speed)) * rate
            settling += _SPEED_DOUBT**2 / (speed * speed + _SPEED_DOUBT**2)
        return moving**2 * stride.dt + settling * ((1.0 - memory) * actuation.mean_angle) ** 2

    def reopen(
        self, covariance: Array, belief: Belief, channels: Sequence[Channel], sensed: bool
    ) -> None:
        """Where a reading has changed beyond all doubt, doubt the one state that can explain it."""
        along, across, yaw, speed, turning, steering = (channel.change for channel in channels)
        diagonal = covariance.ravel()[:: SIZE + 1]
        diagonal[at.X : at.Y + 1] += along + across
        diagonal[at.YAW] += yaw
        diagonal[at.SPEED] += speed
        diagonal[at.SPEED_BIAS] += speed
        as_angle = turning * self._wheelbase**2 / (belief.speed**2 + 1.0)
        if not sensed:
            steering = as_angle
        elif not steering:
            diagonal[at.OFFSET] += _AS_OFFSET * as_angle
        diagonal[at.ANGLE] += _AS_ANGLE * steering
        if self._config.steering.interface == "effort":  # the ground changes; a servo does not
            effect = max(abs(belief.angle), EXCITING)
            diagonal[at.LOG_GAIN] += min(2 * steering / effect**2, _LARGEST_GAIN_STEP**2)
