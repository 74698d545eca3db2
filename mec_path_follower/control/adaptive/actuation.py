"""Turns a wanted wheel angle into what the actuator has to be sent."""

from math import exp

from ...config import Config
from ...numeric import limit
from ...vehicle.actuators import SpeedResponse, across_dead_band
from ...vehicle.single_track import SingleTrack
from .belief import Belief
from .gains import EFFORT_LAG
from .rack import Rack

# Play and friction are overcome over a short way rather than at once, or noise would rattle them.
_PLAY_GEARING = 4.0  # rad across the play for each rad that the wheels are wanted to turn
_PLAY_RATE = 0.5  # share of the steering's top rate that crossing it may use
_BREAKAWAY = 0.3  # share of the friction from which a wanted effort gets all of it added


class Inverse:
    """The inverse of the steering's dynamics, with the forces and the play believed in."""

    def __init__(self, config: Config) -> None:
        self._steering, self._speed = config.steering, SpeedResponse.of(config.speed)
        self.rack = Rack(config)
        self._slack = 0.0  # rad that the command has moved across the play
        self._wheel = 0.0  # as it was wanted last

    def lead(self, belief: Belief, period: float) -> float:
        """Seconds by which a command must run ahead of the angle wanted."""
        quickness = exp(belief.log_quickness)
        if self.rack.servo:
            return period / 2 + self._steering.lag / quickness
        decay = quickness * self.rack.resistance(belief) * abs(belief.speed)
        return period * (1.0 + exp(-decay * period)) / 2

    def take_up(self, play: float, wheel: float, period: float) -> None:
        """Move across a ``play`` to the side towards which ``wheel`` is being turned."""
        move, self._wheel = _PLAY_GEARING * (wheel - self._wheel), wheel
        move = limit(move, _PLAY_RATE * self._steering.max_rate * period)
        self._slack = limit(self._slack + move, play)

    def command_for(self, belief: Belief, wheel: float) -> float:
        """The commanded angle at which the wheels settle at ``wheel``."""
        angle = wheel + self._slack
        return (angle - belief.centre) / self.rack.servo_gain(belief) if self.rack.servo else angle

    def angle_for(self, belief: Belief, command: float) -> float:
        """The angle, as the steering's sensor reads it, at which a command settles."""
        return (
            command * self.rack.servo_gain(belief) + belief.centre if self.rack.servo else command
        )

    def wheel_for(self, belief: Belief, command: float) -> float:
        """The inverse of `command_for`."""
        return self.angle_for(belief, command) - self._slack

    def speed_after(self, belief: Belief, speed: float, period: float) -> tuple[float, float]:
        """The speed one period after the command ``speed`` takes effect, and its mean meanwhile."""
        return self._speed.after(belief.speed, speed + belief.speed_bias, period)

    def effort(
        self,
        belief: Belief,
        model: SingleTrack,
        turn: tuple[float, float],
        speed: float,
        period: float,
    ) -> float:
        """The u that makes a ``turn`` from the last target to the next, as ``speed`` is commanded.

        What the steering lacked of the last target is made up within `EFFORT_LAG`.
        """
        if self.rack.servo:
            return 0.0
        (previous, target), forces = turn, self.rack.forces(belief, model, period)
        stiffness = forces.spring + forces.resistance * abs(
            self.speed_after(belief, speed, period)[1]
        )
        span = forces.quickness * period
        memory = exp(-stiffness * span)
        reach = (1.0 - memory) / stiffness if stiffness * span > 1e-6 else span
        end = target + (belief.angle - previous) * min(memory, exp(-period / EFFORT_LAG))
        net = (end - belief.angle) / reach
        moving = net - stiffness * (target - belief.angle)
        effort = stiffness * target - forces.pull
        effort += limit(moving, self._steering.max_rate / forces.quickness)
        effort += limit(net / _BREAKAWAY, forces.friction)
        return across_dead_band(effort, self._steering.dead_band)
