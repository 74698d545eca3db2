"""The adaptive law: estimate, predict, advance the nominal model, compensate the difference."""

from itertools import pairwise
from math import atan, exp, inf

from ...config import Config
from ...config.schema import tracked_offset
from ...events import Code, Event
from ...numeric import clamp, limit
from ...records import Command, Preview, Proposal, State, StopPlan, Terms, Tracking
from ...safety.gate.limiter import allowed_speed, longest_step
from ...vehicle.actuators import REST_SPEED, STILL_SPEED
from . import belief as at
from .actuation import Inverse
from .belief import Belief
from .compensator import Compensator
from .estimation.estimator import Estimator
from .gains import Tempo, bandwidth
from .in_flight import InFlight
from .motion import Motion
from .nominal import Drive, NominalModel, Trim
from .predictor import Prediction, Predictor
from .standstill import Standstill
from .weave import HOPELESS, WeaveGuard

_JOINING = 0.45  # the nominal model's bandwidth, as a share of the compensator's
_START_NOISE = 0.015  # wheelbases, and radians
_PLAN_FADE = 0.5  # s in which a plan lets go of the compensation
_GRACE = 0.1  # s beyond the longest step after which the law starts afresh
_PERIODS = 10  # over which the usual one is averaged
_WARY = 0.5  # sigmas of the delay that the gains allow for, beyond its estimate
_SURE = 2.0  # sigmas of the play that are not taken up, as it may not be there


class AdaptiveController:
    """The paper's structure, u = u_M + u_c, on a model that is kept true to the vehicle."""

    def __init__(self, config: Config) -> None:
        self._config, self._lever = config, tracked_offset(config)
        self._in_flight, self._guard = InFlight(config), WeaveGuard()
        motion = Motion(config, self._in_flight)
        self._estimator, self._predictor = Estimator(config, motion), Predictor(config, motion)
        self._model, self._compensator = NominalModel(config), Compensator(config)
        self._inverse, self._standstill = Inverse(config), Standstill(config)
        self._last = Command(0.0, 0.0, 0.0, State.IDLE, time=-inf, active=False)
        self._period, self._time = 1.0 / config.controller.rate, -inf
        self._revision, self._steps, self._longest = -1, 0, longest_step(config)
        self._curvature = self._feedforward = 0.0  # of the nominal model, in the last step
        self._trim = Trim(0.0, 0.0, 0.0, 0.0)
        self._answered = False  # whether the gate has been heard since the last step
        self._stamp = -inf  # of the last measurement
        self._asked = 0.0  # the last angle that the law wanted, before any limit

    def applied(self, command: Command) -> None:
        """Learn what the gate really sent."""
        self._in_flight.sent(command)
        if self._last.state is State.FAULT and command.state is not State.FAULT:
            # Jammed steering, a driver's hand or a false pose teach the wrong things.
            self._estimator.forget()
            self._time, self._guard = -inf, WeaveGuard()
        self._last, self._answered = command, True

    def step(self, tracking: Tracking, now: float) -> Proposal:
        """The command to issue at ``now``."""
        inverse, steering = self._inverse, self._config.steering
        elapsed = self._elapsed(now)
        sampled, self._stamp = tracking.measurement.time - self._stamp, tracking.measurement.time
        self._estimator.update(tracking.measurement)
        estimate = self._estimator.belief
        vehicle = self._predictor.predict(self._estimator, tracking, now)
        belief, drive = vehicle.belief, self._drive(vehicle, tracking)
        standing = self._standstill.stands(belief.speed, drive.direction, now)
        last = self._last.steering_angle
        if not self._last.active:
            last = limit(inverse.command_for(belief, belief.angle), steering.max_angle)

        tempo = Tempo(
            self._period, belief.delay + _WARY * self._estimator.delay_sigma, self._guard.gentleness
        )
        pace = bandwidth(self._config, max(drive.speed, REST_SPEED), tempo)
        self._trim = trim = self._guide(
            vehicle, drive, tracking.progress.revision, elapsed, standing, last, pace
        )
        self._compensator.update(vehicle, self._model, trim, drive, tempo)
        correction = self._compensator.correction
        if self._last.state is State.TRACKING and not standing:
            authority = (drive.speed**2 + REST_SPEED**2) / drive.model.steering_per_curvature(
                drive.speed
            )
            self._guard.watch(
                correction, self._compensator.difference.offset, authority, pace, self._period
            )
        wheel = belief.wheel_for(self._feedforward + correction)
        play = max(belief.play - _SURE * self._estimator.sigma(at.PLAY), 0.0)
        if not standing:
            inverse.take_up(play, wheel, self._period)
        self._asked, self._answered = inverse.command_for(belief, wheel), False

        wanted, speed = limit(self._asked, steering.max_angle), tracking.speed * self._guard.pace
        waiting = False
        if standing:
            reached = limit(inverse.angle_for(belief, wanted), steering.max_angle)
            waiting = speed != 0.0 and self._standstill.presteering(reached - estimate.angle, now)
            if waiting:
                speed = 0.0
            else:
                wanted = self._asked = last
        since = now - self._last.time if self._last.active else self._period
        since = max(since, min(sampled, 1.0 / self._config.controller.rate))  # also in a burst
        target = last + limit(wanted - last, steering.max_rate * clamp(since, 0.0, self._longest))
        effort = 0.0
        if waiting or abs(belief.speed) > STILL_SPEED or self._is_moving_off(belief, speed):
            effort = inverse.effort(
                belief, drive.model, (last, target), self._granted(speed), self._period
            )

        terms = self._terms(belief, trim, effort, target)
        plan = StopPlan(self._plan(belief, drive, tracking.far_curvature, target), terms.resistance)
        hopeless = self._guard.caution >= HOPELESS and self._last.state is State.TRACKING
        fault = Event(Code.OSCILLATION) if hopeless else None
        warnings = (Event(Code.GAINS_REDUCED),) if self._guard.caution else ()
        return Proposal(self._stamp, effort, target, speed, plan, terms, fault, warnings)

    def _elapsed(self, now: float) -> float | None:
        """Seconds since the last step, or None after a break. Learns the usual period."""
        elapsed, self._time = now - self._time, now
        if not 0.0 <= elapsed < self._longest + _GRACE:
            return None
        shortest = 0.5 / self._config.controller.rate
        self._steps = min(self._steps + 1, _PERIODS)
        self._period += (max(elapsed, shortest) - self._period) / self._steps
        return elapsed

    def _drive(self, vehicle: Prediction, tracking: Tracking) -> Drive:
        belief, direction = vehicle.belief, tracking.progress.direction
        forward, acceleration = direction * belief.speed_scale, 0.0
        if self._last.active:  # from the command: differences of the speed would come too late
            granted = self._granted(tracking.speed)
            reached, _ = self._inverse.speed_after(belief, granted, self._period)
            acceleration = forward * (reached - belief.speed) / self._period
        return Drive(
            vehicle.model,
            tracking.curvature,
            vehicle.frenet.station,
            direction,
            max(forward * belief.speed, 0.0),
            max(acceleration, -self._config.speed.max_deceleration),  # no twitch at a hard stop
            belief.push,
        )

    def _guide(
        self,
        vehicle: Prediction,
        drive: Drive,
        revision: int,
        elapsed: float | None,
        standing: bool,
        last: float,
        pace: float,
    ) -> Trim:
        """Bring the nominal model up to date, and keep the command continuous across changes."""
        belief, model, compensator = vehicle.belief, self._model, self._compensator
        revised, self._revision = revision != self._revision, revision
        afresh = not self._last.active or elapsed is None
        afresh |= standing and (revised or self._last.state is not State.TRACKING)
        if afresh:
            self._restart(vehicle, drive, standing)
        elif revised:  # the model stays where it is in the world, and goes on turning as it was
            offset, heading = compensator.difference[:2]
            heading = vehicle.course_error(self._trim.sideslip) - heading
            model.place(drive, vehicle.frenet.offset - offset, heading, self._curvature)
        else:
            model.advance(drive, elapsed or 0.0, _JOINING * pace)

        lead = drive.speed * self._inverse.lead(belief, self._period)
        previous, self._feedforward = self._feedforward, model.trim(drive, lead).steer
        self._curvature = model.curvature(drive)
        if afresh:
            steer = self._feedforward if standing else self._steer_of(belief, last)
            compensator.correction = steer - self._feedforward
        elif not standing:
            if self._answered and last != self._asked:  # what a limit withheld was never done
                withheld = self._steer_of(belief, self._asked) - self._steer_of(belief, last)
                compensator.correction -= withheld
            if revised:
                compensator.correction += previous - self._feedforward
        return model.trim(drive, 0.0)

    def _restart(self, vehicle: Prediction, drive: Drive, standing: bool) -> None:
        """Put the model where the vehicle is, turning as the vehicle does."""
        belief, model, (_, offset, heading) = vehicle.belief, self._model, vehicle.frenet
        curvature = drive.direction * belief.steer(belief.wheel(belief.angle))
        curvature /= drive.model.steering_per_curvature(drive.direction * drive.speed)
        model.place(drive, offset, heading, None if standing else curvature)
        model.sideslip = atan(self._lever * model.curvature(drive))
        model.course_error = vehicle.course_error(model.trim(drive, 0.0).sideslip)
        if standing:  # so little may be the first sample's noise, which the model must not keep
            model.offset -= limit(model.offset, _START_NOISE * drive.model.wheelbase)
            model.course_error -= limit(model.course_error, _START_NOISE)
        self._standstill.begin(standing, self._time)

    def _steer_of(self, belief: Belief, command: float) -> float:
        return belief.steer(self._inverse.wheel_for(belief, command))

    def _granted(self, speed: float) -> float:
        """The speed command that the gate will let through."""
        if not self._last.active:
            return allowed_speed(
                speed, self._estimator.belief.speed, self._config.speed, self._period
            )
        if self._last.state is not State.TRACKING:
            return 0.0
        return allowed_speed(speed, self._last.speed, self._config.speed, self._period)

    def _is_moving_off(self, belief: Belief, speed: float) -> bool:
        """Whether a standing vehicle will answer ``speed``; one held by its brake will not."""
        return abs(self._granted(speed) + belief.speed_bias) > STILL_SPEED and speed != 0.0

    def _plan(self, belief: Belief, drive: Drive, far: Preview, target: float) -> Preview:
        """Steady steering along the path ahead, blended in from the present command."""
        inverse, (spacing, curvatures) = self._inverse, far
        start = drive.station + drive.speed * inverse.lead(belief, self._period)
        skipped, part = divmod(clamp(start / spacing, 0.0, len(curvatures) - 2), 1.0)
        scale = drive.model.steering_per_curvature(drive.direction * drive.speed) / belief.ratio
        early, late = drive.direction * scale * (1.0 - part), drive.direction * scale * part
        gain, bias = (
            1.0 / inverse.rack.servo_gain(belief),
            inverse.command_for(belief, -belief.offset),
        )
        fade = exp(-spacing / (_PLAN_FADE * (drive.speed + REST_SPEED)))
        ahead = pairwise(curvatures[int(skipped) :])
        angles = [gain * atan(early * here + late * beyond) + bias for here, beyond in ahead]
        rest = target - angles[0]
        for index in range(len(angles)):
            angles[index] += rest
            rest *= fade
        return Preview(spacing, angles)

    def _terms(self, belief: Belief, trim: Trim, effort: float, target: float) -> Terms:
        inverse, model, difference = self._inverse, self._model, self._compensator.difference
        resistance, angle = inverse.rack.resistance(belief), belief.wheel_for(self._feedforward)
        if inverse.rack.servo:
            total, nominal = target, inverse.command_for(belief, angle)
        else:
            total, nominal = effort, resistance * abs(belief.speed) * (angle - belief.centre)
        slip = trim.sideslip + belief.crab
        sideways = difference.sideways + self._lever * difference.yaw_rate
        return Terms(
            resistance=resistance,
            servo_gain=inverse.rack.servo_gain(belief),
            learning=float(self._estimator.learning),
            steering_offset=belief.offset - self._config.steering.offset,
            sideslip=slip + sideways * belief.speed / (belief.speed**2 + REST_SPEED),
            model_offset=model.offset,
            model_heading_error=model.course_error - slip,
            model_steering_angle=angle,
            nominal=nominal,
            compensation=total - nominal,
            saturated=float(abs(target - self._asked) > 1e-9),
            caution=self._guard.caution,
        )
