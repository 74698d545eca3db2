"""A drive that takes a throttle and a brake."""

from typing import NamedTuple

from ..config.speed import SpeedConfig


class Pedals(NamedTuple):
    """Each from 0 to 1."""

    throttle: float = 0.0
    brake: float = 0.0

    @classmethod
    def stopping(cls, speed: SpeedConfig) -> "Pedals":
        """What stops the vehicle and holds it, with no controller."""
        return cls(0.0, speed.stop_brake)


class PedalMap(NamedTuple):
    """force = throttle_gain (throttle - throttle_travel) - brake_gain (brake - brake_travel)

    A pedal within its dead travel counts for nothing. Forces are per unit of mass, in m/s^2, and
    positive in the direction of the gear.
    """

    throttle_gain: float
    brake_gain: float
    throttle_travel: float = 0.0
    brake_travel: float = 0.0

    def strokes(self, pedals: Pedals) -> Pedals:
        """How far each is pressed beyond its dead travel."""
        throttle, brake = pedals.throttle - self.throttle_travel, pedals.brake - self.brake_travel
        return Pedals(max(throttle, 0.0), max(brake, 0.0))

    def force(self, strokes: Pedals) -> float:
        """Of those strokes, on a vehicle that moves in the direction of its gear."""
        return self.throttle_gain * strokes.throttle - self.brake_gain * strokes.brake

    def pedals_for(self, force: float) -> Pedals:
        """The one pedal that gives this force, or as much as it can."""
        if force > 0.0:
            return Pedals(min(self.throttle_travel + force / self.throttle_gain, 1.0), 0.0)
        return Pedals(0.0, min(self.brake_travel - force / self.brake_gain, 1.0))
