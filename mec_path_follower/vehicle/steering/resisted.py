"""The paper's steering: d(angle)/dt = u - C |v| angle. A hydraulic valve has C = 0."""

from ...config.steering import SteeringConfig
from .base import Actuator


class Resisted(Actuator):
    """The load grows with the speed and the angle."""

    @staticmethod
    def describes(steering: SteeringConfig) -> bool:
        return True

    def _stated_resistance(self, speed: float) -> float:
        return self._steering.resistance
