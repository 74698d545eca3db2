"""A car or tractor that steers its front wheels."""

from math import atan

from ...config.vehicle import VehicleConfig
from ...symbolic import tan
from .base import Body


class FrontSteered(Body):
    """The bicycle model."""

    kind = "front-steered"

    @staticmethod
    def describes(vehicle: VehicleConfig) -> bool:
        return True

    def steer(self, angle: float) -> float:
        return tan(angle)

    def angle_for(self, steer: float) -> float:
        return atan(steer)
