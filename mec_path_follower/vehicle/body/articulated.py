"""A machine that bends at a joint. The pose is the rear body's, and the angle the joint's.

With the front axle l_f ahead of the joint and the rear axle l_r behind it, and neither sliding:

    yaw rate = (v sin(angle) - l_f d(angle)/dt) / (l_f + l_r cos(angle))
"""

from ...config.vehicle import VehicleConfig
from ...symbolic import cos, sin
from .base import Body


class Articulated(Body):
    """Bending the joint swings the rear body the other way."""

    kind = "articulated"

    @staticmethod
    def describes(vehicle: VehicleConfig) -> bool:
        return vehicle.joint_to_rear is not None

    def steer(self, angle: float) -> float:
        return self.wheelbase * sin(angle) / self._arm(angle)

    def swing(self, angle: float) -> float:
        return ((self._vehicle.joint_to_rear or 0.0) - self.wheelbase) / self._arm(angle)

    def _arm(self, angle: float) -> float:
        return self.wheelbase - (self._vehicle.joint_to_rear or 0.0) * (1.0 - cos(angle))
