"""What pushes back on a steering that is driven by effort, as its owner states it.

d(delta)/dt = u - resistance |v| delta - aligning a_f - friction sign(d(delta)/dt)

a_f is the front tyres' side force in m/s^2. The paper has only the first term, a valve none.
"""

from typing import NamedTuple

from ..config import Config
from .single_track import SingleTrack


class SteeringLoad(NamedTuple):
    """The coefficients of the equation above."""

    resistance: float  # 1/m
    aligning: float  # rad/s per m/s^2
    friction: float  # rad/s
    body: SingleTrack

    @classmethod
    def of(cls, config: Config) -> "SteeringLoad":
        """From `steering.torque_factor` where it is given, else from `steering.resistance`."""
        steering, body = config.steering, SingleTrack.of(config.vehicle)
        if steering.rack_factor is None:
            return cls(steering.resistance, 0.0, 0.0, body)
        full = steering.max_effort
        return cls(0.0, full / steering.rack_factor, full * steering.torque_friction, body)

    def equivalent(self, speed: float) -> float:
        """The paper's C that would take the same effort in a steady turn at this speed."""
        if not self.aligning:
            return self.resistance
        return self.aligning * abs(speed) / self.body.steering_per_curvature(speed)
