"""What stands round a steering law: the estimator, the predictor and the actuator's inverse."""

from dataclasses import replace
from math import atan, copysign, degrees, inf
from typing import Any

from ..config import Config
from ..config.schema import tracked_offset
from ..estimation import state as at
from ..estimation.estimator import Estimator
from ..estimation.keeper import CalibrationKeeper
from ..estimation.predictor import Predictor
from ..estimation.state import Estimate
from ..events import Code, Event
from ..numeric import clamp, limit
from ..records import Command, Proposal, State, StopPlan, Terms, Tracking
from ..safety.gate.limiter import allowed_speed, longest_step
from ..vehicle.actuators import REST_SPEED, STILL_SPEED
from ..vehicle.body import body_of
from .backlash import BacklashInverse
from .dither import Dither
from .equivalent_car import EquivalentCar
from .governor import Governor
from .law import Outlook, SteeringLaw, Wish
from .standstill import Standstill
from .stop_plan import steering_ahead

_GRACE = 0.1  # s beyond the longest step after which the law starts afresh
_PERIODS = 10  # over which the usual one is averaged
_WARY = 0.5  # sigmas of the delay that the gains allow for, beyond its estimate
_ASKEW = 0.09  # rad of crab angle, beyond the tyres' slip, that no ordinary slope explains
_STRAIGHT, _LASTING = 0.1, 1.5  # rad/s below which, and s for which, that has to show
_SURE = 2.0  # sigmas of the backlash that are not taken up, as it may not be there


class ModelBasedController:
    """Estimates, predicts, asks the law, and turns its answer into a command."""

    def __init__(self, config: Config, law: SteeringLaw, calibration: Any = None) -> None:
        self._config, self._lever = config, tracked_offset(config)
        self._law = EquivalentCar(config, law) if body_of(config).lead else law
        self._memory = CalibrationKeeper(config, calibration)
        self._estimator = estimator = Estimator(config, self._memory.trusted)
        self._slide = 0.0  # rad, low-passed
        self._dither = Dither(config)
        self._governor, self._saturated = Governor(config), False
        self._model, self._predictor = estimator.model, Predictor(config, estimator)
        self._backlash, self._standstill = (
            BacklashInverse(config.steering.max_rate),
            Standstill(config),
        )
        self._last = Command(0.0, 0.0, 0.0, State.IDLE, time=-inf, active=False)
        self._period, self._time = 1.0 / config.controller.rate, -inf
        self._revision, self._steps, self._longest = -1, 0, longest_step(config)
        self._stamp = -inf  # of the last measurement
        self._asked: float | None = None  # the law's last target, until the gate has answered it
        self._withheld = 0.0  # rad of that target that was not sent

    def calibration(self) -> dict[str, Any] | None:
        """What has been learnt, as plain JSON data."""
        return self._memory.saved(self._estimator)

    def applied(self, command: Command) -> None:
        """Learn what the gate really sent."""
        if self._dither.value:  # which is too quick for the model, and is kept from it
            command = replace(command, steering_angle=command.steering_angle - self._dither.value)
        self._estimator.commands.sent(command)
        if self._memory.undoes(command, self._estimator):
            self._time = -inf
        if self._asked is not None:
            self._withheld = self._asked - command.steering_angle
        self._last = command

    def step(self, tracking: Tracking, now: float) -> Proposal:
        """The command to issue at ``now``."""
        model, steering, measured = self._model, self._config.steering, tracking.measurement
        elapsed = self._elapsed(now)
        sampled, self._stamp = measured.time - self._stamp, measured.time
        turning = measured.speed * tracking.curvature.values[0]
        if self._last.state is not State.TRACKING:
            turning = measured.yaw_rate
        self._estimator.update(self._dither.removed_from(measured), turning)
        outlook = self._outlook(tracking, now)
        s, actuator, errors = outlook.estimate, model.actuator, outlook.estimate.actuator
        last = self._last.steering_angle
        if not self._last.active:
            last = limit(actuator.target_for(s.angle, errors), steering.max_angle)

        wish = self._ask_the_law(outlook, elapsed, last)
        wheel = model.wheel_for(s, wish.steer) - s.offset
        if not outlook.standing:
            backlash = max(s.backlash - _SURE * self._estimator.sigma(at.BACKLASH), 0.0)
            self._backlash.update(backlash, wheel, self._period)
        asked = actuator.target_for(wheel + self._backlash.slack, errors)

        speed, slowed, presteering = tracking.speed, None, False
        if self._config.speed.control != "driver":
            error, saturated = wish.error, self._saturated
            speed, slowed = self._governor.allowed(
                outlook, abs(speed) * wish.pace, saturated, error
            )
            speed = copysign(speed, tracking.speed)
        if outlook.standing:
            reached = actuator.settled(limit(asked, steering.max_angle), errors)
            lack = limit(reached, steering.max_angle) - self._estimator.estimate.angle
            presteering = speed != 0.0 and self._standstill.presteering(lack, now)
            speed, asked = (0.0, asked) if presteering else (speed, last)
        since = now - self._last.time if self._last.active else self._period
        since = max(since, min(sampled, 1.0 / self._config.controller.rate))  # also in a burst
        turn = steering.max_rate * clamp(since, 0.0, self._longest)
        target = last + limit(limit(asked, steering.max_angle) - last, turn)
        self._asked, self._withheld = asked, 0.0

        effort, granted = 0.0, self._granted(speed)
        moving_off = speed != 0.0 and abs(granted + s.speed_bias) > STILL_SPEED
        if actuator.takes_effort and (presteering or moving_off or abs(s.speed) > STILL_SPEED):
            (effort,) = model.effort(*s, last, target, granted, self._period)
        self._saturated = abs(target - asked) > 1e-9 or abs(effort) >= steering.max_effort
        terms = self._terms(outlook, wish, effort, target)
        ahead = steering_ahead(self._config, model, outlook, target, self._backlash.slack)
        plan = StopPlan(ahead, terms.resistance)
        warnings = self._memory.warnings + ((slowed,) if slowed else ())
        if wish.caution:
            warnings += (Event(Code.GAINS_REDUCED),)
        if abs(turning) < _STRAIGHT and self._last.active:  # in a bend, a late pose looks the same
            self._slide += (outlook.slide - self._slide) * self._period / (self._period + _LASTING)
        if abs(self._slide) > _ASKEW:
            warnings += (Event(Code.LARGE_CRAB, (degrees(self._slide),)),)
        driven = self._last.state is State.TRACKING and not outlook.standing
        if self._dither.update(target, measured.steering_angle if driven else None, self._period):
            self._estimator.reset(self._memory.trusted)  # it took the steps for lags
        target += self._dither.value
        return Proposal(measured.time, effort, target, speed, plan, terms, wish.fault, warnings)

    def _elapsed(self, now: float) -> float | None:
        """Seconds since the last step, or None after a break. Learns the usual period."""
        elapsed, self._time = now - self._time, now
        if not 0.0 <= elapsed < self._longest + _GRACE:
            return None
        shortest = 0.5 / self._config.controller.rate
        self._steps = min(self._steps + 1, _PERIODS)
        self._period += (max(elapsed, shortest) - self._period) / self._steps
        return elapsed

    def _outlook(self, tracking: Tracking, now: float) -> Outlook:
        model, period, direction = self._model, self._period, tracking.progress.direction
        s, frenet = self._predictor.predict(tracking, now, period)
        forward, acceleration = direction * s.speed_scale, 0.0
        if self._last.active:  # from the command: differences of the speed would come too late
            told = self._granted(tracking.speed) + s.speed_bias
            acceleration = forward * (model.response.after(s.speed, told, period)[0] - s.speed)
        speed, errors = max(forward * s.speed, 0.0), s.actuator
        return Outlook(
            *(tracking, s, frenet, s.tyres(model.tyres), tracking.curvature, direction, speed),
            max(acceleration / period, -self._config.speed.max_deceleration),  # no twitch at a stop
            s.slide,
            model.steer(s, s.wheel(s.angle)),
            speed * model.actuator.lead(s.speed, period, errors),
            period,
            s.delay + _WARY * self._estimator.delay_sigma + model.actuator.dead_time(errors),
            model.actuator.usable_rate(errors),
            self._estimator.noise.quality,
            self._estimator.noise.shaking,
            self._standstill.stands(s.speed, direction, now),
        )

    def _ask_the_law(self, outlook: Outlook, elapsed: float | None, last: float) -> Wish:
        s, revision = outlook.estimate, outlook.tracking.progress.revision
        revised, self._revision = revision != self._revision, revision
        tracking = self._last.state is State.TRACKING
        if (
            elapsed is None
            or not self._last.active
            or (outlook.standing and (revised or not tracking))
        ):
            self._law.restart(outlook, self._steer_of(s, last))
            self._standstill.begin(outlook.standing, self._time)
        else:  # what a limit withheld was never done
            withheld = 0.0
            if self._withheld:
                withheld = self._steer_of(s, last + self._withheld) - self._steer_of(s, last)
            self._law.advance(outlook, elapsed, revised, withheld)
        return self._law.steer(outlook, tracking)

    def _steer_of(self, s: Estimate, target: float) -> float:
        wheel = self._model.actuator.settled(target, s.actuator) - self._backlash.slack + s.offset
        return self._model.steer(s, limit(wheel, 1.5))

    def _granted(self, speed: float) -> float:
        """The speed command that the gate will let through."""
        if self._last.active and self._last.state is not State.TRACKING:
            return 0.0
        last = self._last.speed if self._last.active else self._estimator.estimate.speed
        return allowed_speed(speed, last, self._config.speed, self._period)

    def _terms(self, outlook: Outlook, wish: Wish, effort: float, target: float) -> Terms:
        s, actuator, errors = outlook.estimate, self._model.actuator, outlook.estimate.actuator
        resistance = actuator.resistance(s.speed, errors)
        angle = self._model.wheel_for(s, wish.feedforward) - s.offset
        total, nominal = effort, resistance * abs(s.speed) * (angle - s.centre)
        if not actuator.takes_effort:
            total, nominal = target, actuator.target_for(angle + self._backlash.slack, errors)
        sideways = s.sideways + self._lever * s.yaw_rate
        return Terms(
            resistance=resistance,
            servo_gain=actuator.gain(errors),
            learning=float(self._estimator.learning),
            steering_offset=s.offset - self._config.steering.offset,
            sideslip=outlook.slide + atan(sideways * s.speed / (s.speed**2 + REST_SPEED**2)),
            model_offset=wish.offset,
            model_heading_error=wish.heading_error,
            model_steering_angle=angle,
            nominal=nominal,
            compensation=total - nominal,
            saturated=float(self._saturated),
            caution=wish.caution,
            nis=self._estimator.nis,
        )
