"""A machine whose rear wheels turn by a fixed share of the front wheels' angle."""

from ...config.vehicle import VehicleConfig
from ...symbolic import tan
from .base import Body


class FourWheelSteered(Body):
    """Each axle moves the way that its wheels point."""

    kind = "four-wheel-steered"

    @staticmethod
    def describes(vehicle: VehicleConfig) -> bool:
        return bool(vehicle.rear_steering)

    def steer(self, angle: float) -> float:
        return tan(angle) - self.crab(angle)

    def crab(self, angle: float) -> float:
        return tan(self._vehicle.rear_steering * angle)
