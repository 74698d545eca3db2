"""The steering servo that every peer gets: nominal feed-forward, PI, dead-band compensation.

It follows a model. The feed-forward takes a nominal actuator to the target with a chosen lag,
and the PI acts only on how the wheels differ from that model one dead time later, so it never
fights the delay. The model is fed what the gate really sent, so limits wind nothing up.
An `angle` servo is the same first-order system with a fixed pole, and is trimmed the same way.
On a `Rack`, whose load is fed forward, the model is an integrator.
"""

from collections import deque
from collections.abc import Iterator
from math import expm1
from typing import NamedTuple

from mec_path_follower.config import Config
from mec_path_follower.numeric import limit
from mec_path_follower.records import Command
from mec_path_follower.vehicle.actuators import (
    SHORTEST_LAG,
    across_dead_band,
    past_dead_band,
    relax,
)

from .estimator import share
from .gains import Gains
from .rack import Rack

_ROUNDING = 1e-6  # rad/s
_RATE_FILTER = 20.0  # rad/s, on the wheels' measured rate
_FLAT_OUT = 0.75  # of the rate limit: wheels that turn faster than this cannot be hurried
_EFFECTIVE_POLE = 1.0  # 1/s: towards rest the integral loses its effect, so it stops growing


class _Hold(NamedTuple):
    """One command, from the moment when it reaches the actuator."""

    start: float
    angle: float
    effort: float
    pole: float


class Servo:
    """Turns a target for the column angle into a command, and knows what is still under way."""

    def __init__(self, config: Config, gains: Gains, time: float, angle: float) -> None:
        self._steering, self._gains = steering, _ = config.steering, gains
        by_torque = steering.interface == "effort" and steering.torque_factor
        self._rack = Rack(config, gains) if by_torque else None
        self._holds = deque([_Hold(time, angle, 0.0, 0.0)])
        self._pole = self._integral = self._trim = self._asked = 0.0
        self._saturated = False
        self._smoothed = self._expected = angle

    def expected(self, time: float) -> float:
        """The model's angle at the time of a measurement. What is older is forgotten."""
        holds = self._holds
        while len(holds) > 1 and holds[1].start <= time:
            holds.popleft()
        self._expected = self._angle(holds[0], time)
        return self._expected

    def pending(self, time: float, now: float) -> Iterator[tuple[float, float]]:
        """Steps, and the angle after each, from ``time`` until a command of ``now`` acts."""
        for hold in self._holds:
            if hold.start > time:
                yield hold.start - time, hold.angle
                time = hold.start
        end = now + self._steering.delay
        if end > time:
            yield end - time, self._angle(self._holds[-1], end)

    def command(
        self, target: float, measured: float, speed: float, now: float, dt: float
    ) -> tuple[float, float]:
        """The effort and the angle to propose."""
        steering, gains = self._steering, self._gains
        has_servo = steering.interface == "angle"
        pole = 1.0 / max(steering.lag, SHORTEST_LAG) if has_servo else steering.resistance * speed
        self._pole, pole = (0.0, self._rack.stiffness(speed)) if self._rack else (pole, pole)
        angle = self._angle(self._holds[-1], now + steering.delay)
        move = (angle - target) * expm1(-dt / gains.smoothing)
        goal = limit(angle + limit(move, steering.max_rate * dt), steering.max_angle)

        error, quickest = self._expected - measured, 1.0 / (steering.delay + dt)
        turned = share(_RATE_FILTER, dt) * (measured - self._smoothed)
        self._smoothed += turned
        flat_out = turned * error > _FLAT_OUT * steering.max_rate * dt * abs(error)
        if not (flat_out or (self._saturated and error * self._integral > 0.0)):
            self._integral += gains.servo_integral * error * dt * min(pole / _EFFECTIVE_POLE, 1.0)
        turning = (goal - angle) / _reach(self._pole, dt)
        correcting = gains.servo_proportional * (pole + quickest) * error
        self._trim = correcting + pole * self._integral
        if self._rack:
            self._trim += self._rack.holding((angle + goal) / 2, speed, dt)
            self._trim += self._rack.friction(turning + correcting)
        self._asked = effort = self._pole * angle + turning + self._trim
        if has_servo:
            return effort, effort / (pole * steering.gain)
        return across_dead_band(effort, steering.dead_band), goal

    def applied(self, command: Command) -> None:
        """Feed the model with what was sent, less the shares of the PI and the rack."""
        steering = self._steering
        if steering.interface == "angle":
            effort = command.steering_angle * steering.gain * self._pole
        else:
            effort = past_dead_band(command.effort, steering.dead_band)
        self._saturated = abs(effort - self._asked) > _ROUNDING
        start = command.time + steering.delay
        angle = self._angle(self._holds[-1], start)
        self._holds.append(_Hold(start, angle, effort - self._trim, self._pole))

    def _angle(self, hold: _Hold, time: float) -> float:
        start, angle, effort, pole = hold
        if time > start:
            angle = relax(angle, effort, pole, self._steering.max_rate, time - start)[0]
        return limit(angle, self._steering.max_angle)


def _reach(pole: float, span: float) -> float:
    """How far a first-order system moves in ``span``, per unit of its initial rate."""
    return -expm1(-pole * span) / pole if pole else span
