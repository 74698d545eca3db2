"""What every steering actuator has. One equation serves them all, held to its angle and rate:

    d(angle)/dt = quickness (input + pull - stiffness angle - friction sign(d(angle)/dt))

The methods that take ``errors`` give the stated actuator without them, and the learnt one with.
"""

from abc import ABC, abstractmethod
from math import inf
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...config.steering import SteeringConfig
from ...numeric import Array
from ...symbolic import between, exp, larger, log, sqrt, surrogate, where
from ..actuators import relax
from ..single_track import SingleTrack

RESISTANCE_RANGE = 10.0  # the true load is taken to lie within this factor of the stated one
EFFORT_LAG = 0.04  # s in which the inverse makes up what the steering lacks of its target

_SPEED_RANGE = (0.1, 3.0)  # cruise speeds, between which the load's growth with speed is learnt
_LEAST_HOLD = 0.5  # 1/m: by this a `centre` pulls at a valve, which has no stiffness to do it
_FRICTION_SHARE = 0.05  # of the steering's top rate, which a typical friction takes
_SLIDING = 0.002  # rad/s from which the steering plainly moves one way, so that friction shows
_BREAKAWAY = 0.3  # share of the friction from which a wanted effort gets all of it added
_RISE_TIME = 1.0  # s to full effort, where that is not stated
_REVERSAL = 0.4  # s in which a correction's effort has to be taken back
_RATE_SHARE = 0.6  # of the steering's rate that following the path may use; the rest corrects
_EFFORT_SHARE = 0.8  # of the effort that friction leaves, and of its rate, likewise


class Errors(NamedTuple):
    """How an actuator differs from its description."""

    log_gain: float = 0.0  # ln(angle reached / angle expected): -ln(C / C_M), or a servo's
    growth: float = 0.0  # the power of the speed by which the load outgrows its stated law
    log_quickness: float = 0.0  # ln(rate reached / rate expected)
    log_effort_rate: float = 0.0  # the same for the fastest change of effort
    friction: float = 0.0  # beyond the stated one, in units of a typical friction
    centre: float = 0.0  # rad at which it settles with a zero command


AS_STATED = Errors()


class TyreLoad(NamedTuple):
    """The front tyres' side force, in m/s^2, as a straight line over the steering angle."""

    per_angle: float
    rest: float


class Actuator(ABC):
    """Steered by effort, unless a kind says otherwise. A kind gives its load."""

    takes_effort = True  # else an angle
    lag = 0.0  # s by which the angle trails its target
    friction = 0.0  # rad/s, as stated

    def __init__(self, config: Config) -> None:
        self._steering, self._cruise = steering, _ = config.steering, config.speed.cruise
        self._tyres = SingleTrack.of(config.vehicle)
        self._typical_friction = _FRICTION_SHARE * min(steering.max_rate, 1.0)
        self._effort_rate = steering.max_effort_rate or steering.max_effort / _RISE_TIME

    @staticmethod
    @abstractmethod
    def describes(steering: SteeringConfig) -> bool:
        """Whether the keys ask for this kind."""

    @abstractmethod
    def _stated_resistance(self, speed: float) -> float:
        """The paper's C that takes the same effort in a steady turn at this speed."""

    def stated_load(self, speed: float, tyres: TyreLoad) -> tuple[float, float]:
        """The stiffness and the pull."""
        return self._stated_resistance(speed) * abs(speed), 0.0

    def resistance(self, speed: float, errors: Errors = AS_STATED) -> float:
        """The paper's C at this speed, in 1/m."""
        return self._stated_resistance(speed) * self._heaviness(speed, errors)

    def gain(self, errors: Errors = AS_STATED) -> float:
        """The angle reached per `Command.steering_angle`."""
        return 1.0

    def settled(self, target: float, errors: Errors = AS_STATED) -> float:
        """The angle at which a `Command.steering_angle` settles."""
        return target

    def target_for(self, angle: float, errors: Errors = AS_STATED) -> float:
        """The inverse of `settled`."""
        return (angle - self.settled(0.0, errors)) / self.gain(errors)

    def input(self, effort: float, target: float) -> float:
        """What counts of a command."""
        dead_band = self._steering.dead_band
        return effort - between(effort, -dead_band, dead_band)

    def effort_rate(self, errors: Errors = AS_STATED) -> float:
        """The fastest change of effort, in rad/s^2."""
        return self._effort_rate * exp(errors.log_effort_rate)

    def usable_rate(self, errors: Errors = AS_STATED) -> float:
        """Rad/s at which a correction can turn the wheels, and still be taken back in time."""
        return min(self._steering.max_rate, _REVERSAL * self.effort_rate(errors))

    def dead_time(self, errors: Errors = AS_STATED) -> float:
        """Seconds beyond its delay and lag, as the effort has the friction to cross."""
        return min(2 * self._friction(errors) / self.effort_rate(errors), _REVERSAL)

    def lead(self, speed: float, period: float, errors: Errors) -> float:
        """Seconds by which a target must run ahead of the angle wanted."""
        decay = exp(errors.log_quickness) * self.resistance(speed, errors) * abs(speed)
        return period * (1.0 + exp(-decay * period)) / 2

    def arriving(self, before: float, sent: float, dt: float, errors: Errors) -> float:
        """The input in effect, ``dt`` after it was ``before``."""
        most = self.effort_rate(errors) * dt
        return between(sent, before - most, before + most)

    def step(
        self,
        angle: float,
        drive: float,
        speed: float,
        tyres: TyreLoad,
        dt: float,
        errors: Errors = AS_STATED,
        max_rate: float | None = None,
    ) -> tuple[float, float, float]:
        """The angle after ``dt`` under the input ``drive``, its mean, and the time off limits."""
        stiffness, pull, friction = self._forces(speed, tyres, errors)
        net, quickness = drive + pull - stiffness * angle, exp(errors.log_quickness)
        lost = between(net, -friction, friction)
        sliding = between((net - lost) / _SLIDING, -1.0, 1.0)
        lost = surrogate(lost, (friction, sliding), (net, where(abs(net) < friction, 1.0, 0.0)))
        rate, lock = max_rate or self._steering.max_rate, self._steering.max_angle
        end, mean, free = relax(
            angle, quickness * (drive + pull - lost), quickness * stiffness, rate, dt
        )
        free = where(abs(end) > lock, 0.0, where(abs(net) < friction, 0.0, free))
        return between(end, -lock, lock), between(mean, -lock, lock), free

    def effort_for(
        self,
        angle: float,
        targets: tuple[float, float],
        speed: float,
        tyres: TyreLoad,
        dt: float,
        errors: Errors,
    ) -> float:
        """The inverse of `step`: the effort that turns from the last target to the next."""
        (previous, target), steering = targets, self._steering
        stiffness, pull, friction = self._forces(speed, tyres, errors)
        quickness = exp(errors.log_quickness)
        span = stiffness * quickness * dt + 1e-6
        memory = exp(-span)
        reach = quickness * dt * (1.0 - memory) / span  # rad for each rad/s of net effort
        kept = -larger(-memory, -exp(-dt / EFFORT_LAG))
        # No faster than the effort can be taken back before the angle is reached.
        lack = previous - angle
        fastest = dt * sqrt(
            _EFFORT_SHARE * self.effort_rate(errors) * quickness * abs(lack) + 1e-12
        )
        net = (target - previous + between(lack * (1.0 - kept), -fastest, fastest)) / reach
        most = steering.max_rate / quickness
        rest = stiffness * (target - angle)  # holding the target takes this much more
        effort = stiffness * angle - pull
        effort += between(net, -larger(-rest, 0.0) - most, larger(rest, 0.0) + most)
        effort += between(net / _BREAKAWAY, -friction, friction)
        return (
            effort + where(effort > 0.0, 1.0, where(effort < 0.0, -1.0, 0.0)) * steering.dead_band
        )

    def top_speeds(
        self, speeds: Array, angles: Array, turning: Array, errors: Errors = AS_STATED
    ) -> Array:
        """``speeds``, lowered to what the steering can do with some of it left for corrections.

        ``angles`` are those of a slow drive, and ``turning`` their change per metre, as magnitudes.
        """
        speeds = np.minimum(speeds, _RATE_SHARE * self._steering.max_rate / turning)
        if not self.takes_effort:
            return speeds
        steering, speed = self._steering, float(speeds.max())
        heaviness, friction = self._heaviness(speed, errors), self._friction(errors)
        effort = _EFFORT_SHARE * max(steering.max_effort - steering.dead_band - friction, 1e-3)
        # One effort holds the bend and turns the wheels: a v^2 + b v.
        per_square, per_speed = (heaviness * each for each in self._load_by_speed())
        a = per_square * (angles + self._tyres.yaw_arm * turning)
        b = per_speed * angles + turning / exp(errors.log_quickness)
        speeds = np.minimum(speeds, 2 * effort / (b + np.sqrt(b * b + 4 * a * effort)))
        known = steering.max_effort_rate or errors.log_effort_rate < 0.0
        change = _EFFORT_SHARE * self.effort_rate(errors) / turning if known else inf
        # The holding effort changes at (per_square v^3 + per_speed v^2) turning.
        cubic, square = (
            np.cbrt(change / (per_square + 1e-12)),
            np.sqrt(change / (per_speed + 1e-12)),
        )
        result: Array = np.minimum(speeds, np.minimum(cubic, square))
        return result

    def _load_by_speed(self) -> tuple[float, float]:
        """The effort that holds one radian of a slow drive's angle, per v^2 and per v."""
        return 0.0, self._stated_resistance(self._cruise)

    def _forces(self, speed: float, tyres: TyreLoad, errors: Errors) -> tuple[float, float, float]:
        """Stiffness, pull and friction."""
        stiffness, pull = self.stated_load(speed, tyres)
        heaviness = self._heaviness(speed, errors)
        hold = larger(self._stated_resistance(speed) * heaviness, _LEAST_HOLD) * abs(speed)
        pull = heaviness * pull + hold * errors.centre
        return heaviness * stiffness, pull, self._friction(errors)

    def _friction(self, errors: Errors) -> float:
        friction = self.friction + self._typical_friction * errors.friction
        return where(friction < 0.0, 0.0, friction)

    def _heaviness(self, speed: float, errors: Errors) -> float:
        """The load over the stated one."""
        pace = between(abs(speed) / self._cruise, *_SPEED_RANGE)
        heaviness = exp(errors.growth * log(pace) - errors.log_gain)
        return between(heaviness, 1.0 / RESISTANCE_RANGE, RESISTANCE_RANGE)
