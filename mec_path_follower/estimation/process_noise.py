"""What the variance of each state gains in a step: the filter's Q."""

from collections.abc import Sequence
from math import cos, sin

from ..config import Config
from ..numeric import Array
from ..vehicle.steering import actuator_of
from . import state as at
from .model import Actuation
from .noise import SensorNoise, SignalNoise
from .priors import Priors
from .sensors import YAW_RATE
from .state import Estimate

_CRAB_TURN, _BANK_TURN = 0.005, 0.3  # sigma gained per square root of a radian turned
_VEER = 0.5  # rad/s at which a gyro that smoothly disagrees is taken for a steering offset
_GYRO_SCALE = 0.02  # share of its reading by which a gyro's error changes in a second
_SHOVE = 0.55  # wheelbases that a bump moves the body sideways for each radian that it turns it
_BRISK = 0.15  # m/s^2 of cornering from which roll and compliance, not modelled, matter
_SLIPPING = 2.0  # times its wander by which the position may part from the model in a bend
_TIME_DRIFT = 0.02  # wheelbases per second: some things wander even at rest
_DRIVER_RATE = 0.3  # share of the highest steering rate that a driver typically uses
_EFFORT_ERROR = 0.01  # share of the highest steering rate that the actuator is off by in a second
_SETTLING_ERROR, _SPEED_DOUBT = 0.005, 0.01  # share of the angle; m/s, by which the load is off
_RATE_ERROR = 0.03  # share of its present rate, likewise
_SPEED_ERROR = 0.7  # share of a commanded acceleration that the drive is off by in a second
EXCITING = 0.005  # rad from the centre; nearer than this, the actuator's gain does not show
_LARGEST_GAIN_STEP = 0.1  # per sample
_AS_ANGLE, _AS_OFFSET = 0.05, 0.01  # of a change's square: in a second, all of it is allowed for
_AS_POSITION = 10.0  # likewise: a step of the pose is taken in at once, and teaches nothing
_SPEED_PLACE = 0.7  # wheelbases from the rear axle at which the speed may be measured
_CRABBING = 0.1  # rad/s; a wander that is slower than this is taken for a crab
_ROLLING = 0.3  # m/s


def rolling(speed: float) -> float:
    """From 0 to 1, how far the steering's model holds. Many a steering cannot turn at rest."""
    return speed * speed / (speed * speed + _ROLLING**2)


class ProcessNoise:
    """The priors' drifts, and what depends on the driving."""

    def __init__(self, config: Config, priors: Priors, noise: SensorNoise) -> None:
        self._noise, self._wheelbase = noise, config.vehicle.wheelbase
        self._per_metre: Array = priors.drift**2 / self._wheelbase
        self._acceleration = config.speed.max_acceleration
        self._top_rate = min(config.steering.max_rate, 1.0)
        self._by_effort = actuator_of(config).takes_effort

    def before(self, s: Estimate, step: Actuation, learning: bool) -> Array:
        """What each state's variance gains before a step."""
        dt, wheelbase, speed, noise = step.dt, self._wheelbase, abs(s.speed), self._noise
        growth: Array = self._per_metre * ((speed + _TIME_DRIFT * wheelbase) * dt)
        haste = 1.0 + (s.speed * s.yaw_rate / _BRISK) ** 2
        turn, kicks = abs(s.yaw_rate) * dt, noise.roughness * dt
        # However a sensor errs, what it says for long enough is believed.
        wander = noise.wander * min(speed / wheelbase, 1.0) ** 2 * dt
        aside = wander * min(haste, _SLIPPING) + kicks * (_SHOVE * wheelbase) ** 2
        veer = noise.channels[YAW_RATE].smooth * (_VEER * dt * wheelbase / (speed + wheelbase)) ** 2
        crab = wander * (_CRABBING / (speed + wheelbase)) ** 2 * (not noise.degraded)
        growth[at.X] = growth[at.Y] = growth.item(at.X) + aside
        growth[at.YAW] = growth.item(at.YAW) + kicks
        growth[at.YAW_RATE] = growth.item(at.YAW_RATE) * haste
        growth[at.SPEED_BIAS] += (_SPEED_ERROR * step.acceleration) ** 2 * dt
        growth[at.OFFSET] = growth.item(at.OFFSET) * haste + veer
        growth[at.BANK] = growth.item(at.BANK) + _BANK_TURN**2 * turn
        growth[at.CRAB] = growth.item(at.CRAB) + crab + (_CRAB_TURN * noise.quality) ** 2 * turn
        growth[at.GYRO_BIAS] += (_GYRO_SCALE * s.yaw_rate) ** 2 * dt
        if not learning:
            growth[at.LOG_GAIN] = 0.0
        if not step.commanded:
            growth[at.SPEED] += self._acceleration * dt
        return growth

    def after(
        self, covariance: Array, s: Estimate, step: Actuation, memory: float, sensed: bool
    ) -> None:
        """Add the errors of the step itself. The angle keeps ``memory`` of where it started."""
        # In a tight turn the speed depends on where it is measured, which nobody states.
        swing = _SPEED_PLACE * self._wheelbase * s.yaw_rate
        ahead = swing**4 / (s.speed**2 + 1e-6 / step.dt**2) * step.dt
        ahead_x, ahead_y = cos(s.yaw), sin(s.yaw)
        covariance[at.X, at.X] += ahead * ahead_x**2
        covariance[at.Y, at.Y] += ahead * ahead_y**2
        covariance[at.X, at.Y] = covariance[at.Y, at.X] = (
            covariance.item(at.X, at.Y) + ahead * ahead_x * ahead_y
        )
        covariance[at.ANGLE, at.ANGLE] += self._steering_error(s, step, memory, sensed)

    def _steering_error(self, s: Estimate, step: Actuation, memory: float, sensed: bool) -> float:
        if not step.commanded:
            return (_DRIVER_RATE * self._top_rate) ** 2 * step.dt
        rate = abs(step.rate)
        moving = (_EFFORT_ERROR * self._top_rate * self._by_effort + _RATE_ERROR * rate) * memory
        # A stiff steering forgets its past at once, but never settles quite where it should.
        settling = _SETTLING_ERROR**2
        if sensed:  # at a crawl the model is poor, and nothing but a sensor knows better
            moving += (1.0 - rolling(s.speed)) * rate
            settling += _SPEED_DOUBT**2 / (s.speed**2 + _SPEED_DOUBT**2)
        return moving**2 * step.dt + settling * ((1.0 - memory) * s.angle) ** 2

    def reopen(
        self, variances: Array, s: Estimate, signals: Sequence[SignalNoise], sensed: bool
    ) -> None:
        """Where a reading has changed abruptly, raise the variance of what can explain it."""
        along, across, yaw, speed, turning, steering = (signal.change for signal in signals)
        variances[at.X : at.Y + 1] += _AS_POSITION * (along + across)
        variances[at.YAW] += yaw
        variances[at.SPEED] += speed
        variances[at.SPEED_BIAS] += speed
        as_angle = turning * self._wheelbase**2 / (s.speed**2 + 1.0)
        if not sensed:
            steering = as_angle
        elif not steering:
            variances[at.OFFSET] += _AS_OFFSET * as_angle
        variances[at.ANGLE] += _AS_ANGLE * steering
        if self._by_effort:  # the ground changes; a servo does not
            effect = max(abs(s.angle), EXCITING)
            variances[at.LOG_GAIN] += min(2 * steering / effect**2, _LARGEST_GAIN_STEP**2)
