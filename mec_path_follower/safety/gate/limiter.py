"""Holds commands within the vehicle's limits, whatever was asked for."""

from ...config import Config
from ...config.speed import SpeedConfig
from ...numeric import clamp, limit
from ...records import Sample, Setpoint
from ...vehicle.single_track import SingleTrack
from ...vehicle.steering_load import SteeringLoad

RESISTANCE_RANGE = 10.0  # the true C is believed to lie within this factor of the nominal one
_SHORTEST_PAUSE, _PAUSE_MARGIN = 0.15, 0.3  # s
_EFFORT_HEADROOM = 2.0  # the effort must also keep up with changes of C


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
        self._max_lateral = config.safety.max_lateral_acceleration
        self._model, self._load = SingleTrack.of(config.vehicle), SteeringLoad.of(config)
        self._longest = longest_step(config)
        self._period = 1.0 / config.controller.rate
        self._acceleration = max(config.speed.max_acceleration, config.speed.stop_deceleration)
        self.last = Setpoint(0.0, 0.0, 0.0)
        self.limited = False  # whether a limit changed the last command's steering
        self.binding = ""

    def believable(self, resistance: float) -> float:
        """An estimate of C, held to its physical range."""
        least, most = self._load.resistance, self._load.equivalent(self._speed.cruise)
        return clamp(resistance, least / RESISTANCE_RANGE, most * RESISTANCE_RANGE)

    def restart(self, angle: float, speed: float, resistance: float) -> Setpoint:
        """Continue from what the vehicle is doing, not from an old command."""
        angle = limit(angle, self._steering.max_angle)
        self.last = Setpoint(self.believable(resistance) * abs(speed) * angle, angle, speed)
        self.limited = False
        return self.last

    def apply(
        self, asked: Setpoint, speed: float, resistance: float, sample: Sample | None, dt: float
    ) -> Setpoint:
        """The nearest allowed command, ``dt`` after the last, for a vehicle moving at ``speed``."""
        steering, last, dt = self._steering, self.last, clamp(dt, 0.0, self._longest)
        widest = steering.max_angle
        if speed:
            tightest = self._model.steady_steering(
                self._max_lateral / (speed * speed + 1e-9), speed
            )
            widest = min(widest, tightest + abs(steering.offset))
        turn = limit(asked.steering_angle, widest) - last.steering_angle
        angle = last.steering_angle + limit(turn, steering.max_rate * dt)
        if abs(angle - asked.steering_angle) < 1e-12:
            angle = asked.steering_angle

        effort = 0.0
        if steering.interface == "effort":
            effort = self._effort(asked, angle, widest, abs(speed), self.believable(resistance), dt)
        self.limited = angle != asked.steering_angle or (
            abs(effort - asked.effort) > 1e-9 and steering.interface == "effort"
        )
        self.last = Setpoint(effort, angle, allowed_speed(asked.speed, last.speed, self._speed, dt))
        return self.last

    def _effort(
        self, asked: Setpoint, angle: float, widest: float, speed: float, c: float, dt: float
    ) -> float:
        """Effort holds the wheels at u / (C v), so the limits of the angle carry over to it."""
        steering = self._steering
        moving = steering.max_rate + steering.dead_band + self._load.friction
        effort = asked.effort
        if effort:
            effort += c * speed * (angle - limit(asked.steering_angle, 2 * steering.max_angle))
        change = c * (speed * steering.max_rate + abs(angle) * self._acceleration) * dt
        effort = self.last.effort + limit(
            effort - self.last.effort, _EFFORT_HEADROOM * (change + moving)
        )
        soon = speed + self._speed.max_acceleration * (steering.delay + 2 * self._period)
        return limit(effort, min(c * soon * widest + moving, steering.max_effort))
