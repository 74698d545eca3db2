"""A road car's rack under torque: d(angle)/dt = u - aligning a_f - friction sign(d(angle)/dt).

a_f is the front tyres' side force, in m/s^2.
"""

from ...config import Config
from ...config.steering import SteeringConfig
from .base import Actuator, TyreLoad


class Rack(Actuator):
    """The tyres push it back."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        steering = config.steering
        self._aligning = steering.max_effort / (steering.torque_factor or 1.0)
        self.friction = steering.max_effort * steering.torque_friction

    @staticmethod
    def describes(steering: SteeringConfig) -> bool:
        return steering.torque_factor is not None

    def _stated_resistance(self, speed: float) -> float:
        return self._aligning * abs(speed) / self._tyres.steering_per_curvature(speed)

    def stated_load(self, speed: float, tyres: TyreLoad) -> tuple[float, float]:
        return self._aligning * tyres.per_angle, -self._aligning * tyres.rest

    def _load_by_speed(self) -> tuple[float, float]:
        return self._aligning / self._tyres.wheelbase, 0.0
