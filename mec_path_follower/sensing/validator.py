"""Tells usable measurements from unusable ones."""

from cmath import phase
from math import cos, hypot, inf, sin

from ..config import Config
from ..events import Code
from ..numeric import clamp, wrap
from ..records import Measurement, Sample, Validation
from ..vehicle.actuators import UNDER_WAY
from .dead_reckoning import body_step, is_jump, lever_of
from .kinematic_filter import KinematicFilter
from .uncertainty import StatedUncertainty
from .unset_fields import UnsetFields

# No real vehicle comes near these; larger numbers are garbage, and would overflow the arithmetic.
_MAX_COORDINATE, _MAX_SPEED, _MAX_YAW_RATE, _MAX_STEERING = 1e9, 150.0, 50.0, 3.2
MAX_TIME = 1e11  # s
_MAX_YAW_JUMP = 0.35  # rad from dead reckoning
_SLIP = 0.25  # share of the distance driven by which dead reckoning may be wrong
_DRIFT = 0.03  # the same, however long the gap
_FASTEST = 50.0  # m/s at which a pose may move while its speed and heading are unknown
_BLIND = 2.0  # s without a pose after which the motion is worked out afresh
_ARC = 0.5  # rad to the side, at which a blind stop may end
_PATIENCE = 1.5  # timeouts after which a lasting change is taken as the new normal


class Validator:
    """Compares each measurement with dead reckoning from the last usable one, and completes it."""

    def __init__(self, config: Config) -> None:
        self._max_jump = config.safety.max_jump
        self._lever, self._left = lever_of(config), config.vehicle.odom_left
        self._timeout = config.safety.timeout
        self._period = 1.0 / config.controller.rate
        self._braking = config.speed.stop_deceleration
        within = config.safety.resume_within
        self._longest_pause = within + _BLIND if within else 0.0
        self._stopping = (
            self._timeout + config.steering.delay + config.speed.lag
        )  # s before it brakes
        self._max_sigma = config.safety.max_position_sigma
        self._filter, self._unset = KinematicFilter(config), UnsetFields()
        self._uncertainty = StatedUncertainty(config)
        self._taken: Measurement | None = None  # the last that was not turned away
        self._last: Sample | None = None  # the same, once it can be completed
        self._seen = 0.0  # the latest stamp, usable or not
        self._disagreed = 0.0  # s for which measurements have disagreed with the last usable one

    def check(self, m: Measurement) -> Validation:
        """The measurement as a sample on the centre line, or what is wrong with it."""
        uncertainty, unset = self._uncertainty, self._unset
        sigma, reported = uncertainty.sigma(m.position_sigma, m.time), None
        result: Sample | Code = Code.NON_FINITE_INPUT
        if sigma > self._max_sigma:
            result = Code.NO_FIX if sigma == inf else Code.UNCERTAIN_POSE
        elif _is_finite(m):
            result = self._sample(reported := unset.strip(m))
        if uncertainty.warnings and isinstance(result, Sample):
            result = result._replace(degraded=True)
        return Validation(result, reported, unset.warnings() + uncertainty.warnings, sigma)

    def _sample(self, m: Measurement) -> Sample | Code:
        if not _is_possible(m):
            return Code.NON_FINITE_INPUT
        if self._unset.misled:
            self._filter.forget()
            self._last = None
        fault = self._compare(self._taken, m) if self._taken else None
        step, self._seen = m.time - self._seen, m.time
        if fault in (Code.POSITION_JUMP, Code.HEADING_JUMP, Code.TIME_BACKWARDS):
            # By then the gate has stopped the vehicle; this lets it be enabled again.
            self._disagreed += clamp(step, 0.0, self._timeout / 2)
            if self._disagreed > _PATIENCE * self._timeout:
                fault = None
                self._filter.forget()
        if fault:
            return fault
        if self._taken and m.time - self._taken.time > max(_BLIND, 2 * self._timeout):
            self._filter.forget()
            if hypot(m.x - self._taken.x, m.y - self._taken.y) > self._max_jump:
                self._last = self._after_a_stop(m)  # else it may have turned meanwhile
        sample = self._filter.complete(m, self._last)
        self._taken, self._disagreed = m, 0.0
        self._last = None if isinstance(sample, Code) else sample
        if (m.hitch_angle is not None or m.implement_x is not None) and self._last:
            sample = self._last._replace(
                hitch_angle=m.hitch_angle, implement_x=m.implement_x, implement_y=m.implement_y
            )
        return sample if isinstance(sample, Code) or not self._left else self._centred(sample)

    def _after_a_stop(self, m: Measurement) -> Sample | None:
        """The heading outlasts a pause that ends where braking along an arc would have."""
        last = self._last
        if last is None or not last.speed or m.time - last.time > self._longest_pause:
            return None
        step = body_step(complex(m.x - last.x, m.y - last.y), last.yaw, 0.0, 0.0) / last.speed
        if abs(step) > self._stopping + abs(last.speed) / self._braking or abs(phase(step)) > _ARC:
            return None
        swing = max(0.5 + self._lever / (step.real * last.speed), 0.25)  # of the chord, per turn
        turn = phase(step) / swing
        return last._replace(time=m.time, yaw=last.yaw + turn, speed=0.0, yaw_rate=0.0)

    def _centred(self, sample: Sample) -> Sample:
        return sample._replace(
            x=sample.x + self._left * sin(sample.yaw),
            y=sample.y - self._left * cos(sample.yaw),
            speed=sample.speed + self._left * sample.yaw_rate,
        )

    def _compare(self, taken: Measurement, new: Measurement) -> Code | None:
        last, dt = self._last, new.time - taken.time
        if dt <= 0.0:
            return Code.TIME_BACKWARDS if dt < 0.0 else Code.FROZEN_STAMPS
        dx, dy = new.x - taken.x, new.y - taken.y
        if last is None:
            return None if hypot(dx, dy) < self._max_jump + _FASTEST * dt else Code.POSITION_JUMP
        speed = last.speed if new.speed is None else new.speed
        # The pose may repeat once the vehicle can have stopped, unless its speed says otherwise.
        least_speed = max(abs(new.speed or 0.0), abs(last.speed) - self._braking * dt)
        if dx == dy == 0.0 and least_speed > UNDER_WAY:
            return Code.FROZEN_POSE
        yaw_rate = last.yaw_rate if new.yaw_rate is None else new.yaw_rate
        distance, turn = dt * (last.speed + speed) / 2, dt * (last.yaw_rate + yaw_rate) / 2
        miss = body_step(complex(dx, dy), last.yaw, turn, self._lever) - distance
        # The allowance grows with a gap, but not while a jump is being watched: waiting must not
        # make a jump acceptable.
        gap = clamp(dt - self._disagreed, self._period, 2 * self._timeout)
        allowance = (
            self._max_jump + self._uncertainty.step + abs(distance) * (_SLIP * gap / dt + _DRIFT)
        )
        if new.yaw is not None and abs(wrap(new.yaw - last.yaw - turn)) > _MAX_YAW_JUMP + gap:
            return Code.HEADING_JUMP
        return Code.POSITION_JUMP if is_jump(miss, allowance, gap / 2) else None


def _is_finite(m: Measurement) -> bool:
    rates = abs(m.speed or 0.0) + abs(m.yaw_rate or 0.0) + abs(m.steering_angle or 0.0)
    place = abs(m.x) + abs(m.y) + abs(m.yaw or 0.0)
    return abs(m.time) < MAX_TIME and place + rates < _MAX_COORDINATE


def _is_possible(m: Measurement) -> bool:
    return (
        abs(m.speed or 0.0) < _MAX_SPEED
        and abs(m.yaw_rate or 0.0) < _MAX_YAW_RATE
        and abs(m.steering_angle or 0.0) < _MAX_STEERING
    )
