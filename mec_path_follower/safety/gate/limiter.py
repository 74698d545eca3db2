"""Holds commands within the vehicle's limits, whatever was asked for."""

from ...config import Config
from ...config.speed import SpeedConfig
from ...numeric import clamp, limit
from ...records import Sample, Setpoint
from ...vehicle.steering import RESISTANCE_RANGE, actuator_of
from .lateral import LateralLimit

_SHORTEST_PAUSE, _PAUSE_MARGIN = 0.15, 0.3  # s
_EFFORT_HEADROOM = 2.0  # the effort must also keep up with changes of C
_QUICKNESS = 10.0  # 1/s: a withheld effort counts as the angle that it would give in 0.1 s


def longest_step(config: Config) -> float:
    """Seconds: a pause does not earn a larger jump than this much time does."""
    return max(config.safety.timeout - _PAUSE_MARGIN, _SHORTEST_PAUSE)


def allowed_speed(asked: float, last: float, limits: SpeedConfig, dt: float) -> float:
    """The speed command that may follow ``last``. Slowing down is never held back."""
    if limits.control == "driver":
        return asked
    gain = limits.max_acceleration * dt
    fastest = min(max(last, 0.0) + gain, limits.cruise)
    slowest = max(min(last, 0.0) - gain, -min(limits.reverse, limits.cruise))
    return clamp(asked, slowest, fastest)


class Limiter:
    """Limits angle, rate, effort, speed, acceleration and lateral acceleration."""

    def __init__(self, config: Config) -> None:
        self._steering, self._speed = config.steering, config.speed
        self._actuator, self._lateral = actuator_of(config), LateralLimit(config)
        self._longest, self._period = longest_step(config), 1.0 / config.controller.rate
        self._acceleration = max(config.speed.max_acceleration, config.speed.stop_deceleration)
        self._least_c = self._actuator.resistance(0.0) / RESISTANCE_RANGE
        self._most_c = self._actuator.resistance(config.speed.cruise) * RESISTANCE_RANGE
        self.last = Setpoint(0.0, 0.0, 0.0)
        self.limited = False  # whether any limit changed the last command's steering
        self.cornering = False  # whether that of the lateral acceleration did

    def believable(self, resistance: float) -> float:
        """A controller's estimate of C, held to its physical range."""
        return clamp(resistance, self._least_c, self._most_c)

    def restart(self, angle: float, speed: float, resistance: float) -> Setpoint:
        """Continue from what the vehicle is doing, not from an old command."""
        angle = limit(angle, self._steering.max_angle)
        self._lateral.restart(angle)
        self.last = Setpoint(self.believable(resistance) * abs(speed) * angle, angle, speed)
        self.limited = self.cornering = False
        return self.last

    def apply(
        self, asked: Setpoint, speed: float, resistance: float, sample: Sample | None, dt: float
    ) -> Setpoint:
        """The nearest allowed command, ``dt`` after the last, for a vehicle moving at ``speed``."""
        last, dt = self.last, clamp(dt, 0.0, self._longest)
        if sample is not None:
            self._lateral.measured(sample)
        low, high = self._lateral.bounds(speed, dt)
        if self._actuator.takes_effort:
            c = self.believable(resistance)
            angle = self._angle(asked.steering_angle, dt)
            wanted = self._effort(asked, angle, abs(speed), c, dt)
            effort = limit(clamp(wanted, low, high), self._steering.max_effort)
            if cornering := effort != wanted:  # the angle tells the controller what was withheld
                stiffness = c * abs(speed) + _QUICKNESS
                between = sorted((angle, effort / stiffness))
                angle = self._angle(clamp(angle + (effort - wanted) / stiffness, *between), dt)
            self.limited = angle != asked.steering_angle or abs(effort - asked.effort) > 1e-9
        else:
            effort, angle = 0.0, self._angle(clamp(asked.steering_angle, low, high), dt)
            cornering = angle != self._angle(asked.steering_angle, dt)
            self.limited = angle != asked.steering_angle
        self._lateral.sent(effort, angle, speed, dt)
        self.cornering = cornering
        self.last = Setpoint(effort, angle, allowed_speed(asked.speed, last.speed, self._speed, dt))
        return self.last

    def _angle(self, asked: float, dt: float) -> float:
        last, reach = self.last.steering_angle, self._steering.max_rate * dt + 1e-12
        return clamp(limit(asked, self._steering.max_angle), last - reach, last + reach)

    def _effort(self, asked: Setpoint, angle: float, speed: float, c: float, dt: float) -> float:
        """Effort holds the wheels at u / (C v), so the limits of the angle carry over to it."""
        steering = self._steering
        moving = steering.max_rate + steering.dead_band + self._actuator.friction
        effort = asked.effort
        if effort:
            effort += c * speed * (angle - limit(asked.steering_angle, 2 * steering.max_angle))
        change = c * (speed * steering.max_rate + abs(angle) * self._acceleration) * dt
        effort = self.last.effort + limit(
            effort - self.last.effort, _EFFORT_HEADROOM * (change + moving)
        )
        soon = speed + self._speed.max_acceleration * (steering.delay + 2 * self._period)
        return limit(effort, min(c * soon * steering.max_angle + moving, steering.max_effort))
