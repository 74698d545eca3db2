"""Tells usable measurements from unusable ones."""

from math import cos, hypot, sin

from ..config import Config
from ..numeric import GRAVITY, clamp, wrap
from ..records import Measurement, Sample
from .faults import Fault

# No real vehicle comes near these; larger numbers are garbage, and would overflow the arithmetic.
_MAX_COORDINATE, _MAX_SPEED, _MAX_YAW_RATE, _MAX_STEERING = 1e9, 150.0, 50.0, 3.2
MAX_TIME = 1e11  # s
_MAX_YAW_JUMP = 0.35  # rad from dead reckoning
_SLIP = 0.25  # share of the distance driven by which dead reckoning may be wrong
_MOVING = 0.2  # m/s above which a pose that repeats exactly is frozen
_PATIENCE = 1.5  # timeouts after which a lasting change is taken as the new normal


class Screen:
    """Compares each measurement with dead reckoning from the last usable one."""

    def __init__(self, config: Config) -> None:
        self._max_jump = config.safety.max_jump
        self._lever = config.vehicle.odom_offset
        self._timeout = config.safety.timeout
        self._period = 1.0 / config.controller.rate
        self._last: Sample | None = None
        self._seen = 0.0  # the latest stamp, usable or not
        self._doubt = 0.0  # s for which measurements have disagreed with the last usable one

    def check(self, m: Measurement) -> Sample | Fault:
        """The measurement as a sample, or what is wrong with it."""
        if m.yaw is None or m.speed is None or m.yaw_rate is None:
            return Fault.NON_FINITE_INPUT
        measurement = Sample(m.time, m.x, m.y, m.yaw, m.speed, m.yaw_rate, m.steering_angle)
        if not _is_finite(measurement):
            return Fault.NON_FINITE_INPUT
        fault = self._compare(self._last, measurement) if self._last else None
        step, self._seen = measurement.time - self._seen, measurement.time
        if fault in (Fault.POSITION_JUMP, Fault.TIME_BACKWARDS):
            # By then the gate has stopped the vehicle; this lets it be enabled again.
            self._doubt += clamp(step, 0.0, self._timeout / 2)
            if self._doubt > _PATIENCE * self._timeout:
                fault = None
        if fault is None:
            self._last, self._doubt = measurement, 0.0
        return fault or measurement

    def _compare(self, last: Sample, new: Sample) -> Fault | None:
        dt = new.time - last.time
        if dt <= 0.0:
            return Fault.TIME_BACKWARDS if dt < 0.0 else Fault.FROZEN_STAMPS
        dx, dy = new.x - last.x, new.y - last.y
        if dx == dy == 0.0 and abs(new.speed) > _MOVING:
            return Fault.FROZEN_POSE
        distance, turn = dt * (last.speed + new.speed) / 2, dt * (last.yaw_rate + new.yaw_rate) / 2
        ahead_x, ahead_y = cos(last.yaw + turn / 2), sin(last.yaw + turn / 2)
        along = dx * ahead_x + dy * ahead_y - distance
        across = dy * ahead_x - dx * ahead_y - turn * self._lever
        # The allowance grows with a gap, but not while a jump is being watched: waiting must not
        # make a jump acceptable.
        gap = clamp(dt - self._doubt, self._period, 2 * self._timeout)
        allowance = self._max_jump + _SLIP * abs(distance) * gap / dt + GRAVITY * gap * gap / 8
        drift = 0.03 * abs(distance)
        if hypot(along, across) > allowance + drift:
            return Fault.POSITION_JUMP
        if abs(wrap(new.yaw - last.yaw - turn)) > _MAX_YAW_JUMP + gap:
            return Fault.POSITION_JUMP
        return None


def _is_finite(m: Sample) -> bool:
    return (
        abs(m.time) < MAX_TIME
        and abs(m.x) + abs(m.y) + abs(m.yaw) < _MAX_COORDINATE
        and abs(m.speed) < _MAX_SPEED
        and abs(m.yaw_rate) < _MAX_YAW_RATE
        and (m.steering_angle is None or abs(m.steering_angle) < _MAX_STEERING)
    )
