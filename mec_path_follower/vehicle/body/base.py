"""The kinematics that every body has. With v the rear axle's speed along the body's axis:

    yaw rate = v steer(angle) / wheelbase + swing(angle) d(angle)/dt
    the rear axle's sideways speed = v crab(angle)

Tyres that slip add to both; see `single_track`.
"""

from abc import ABC, abstractmethod
from math import atan, copysign, hypot

from ...config import Config
from ...config.vehicle import VehicleConfig

_SMALL = 1e-6  # rad
_ITERATIONS = 5  # of the secant method, which by then is exact for any steering lock


class Body(ABC):
    """A kind gives `steer`, and where they are not zero `crab` and `swing`, in `symbolic` terms."""

    kind: str  # for messages

    def __init__(self, config: Config) -> None:
        self._vehicle, self.wheelbase = config.vehicle, config.vehicle.wheelbase
        self.max_angle = config.steering.max_angle
        self.max_curvature = self.curvature(self.max_angle)  # 1/m
        self.gain = self.steer(_SMALL) / _SMALL  # of `steer`, straight ahead
        # Going forwards, the rear axle first moves the wrong way, for about this many metres:
        # its course bends by gain (angle - lead d(angle)/ds) / wheelbase.
        self.lead = -self.wheelbase * (self.swing(0.0) + self.crab(_SMALL) / _SMALL) / self.gain

    @staticmethod
    @abstractmethod
    def describes(vehicle: VehicleConfig) -> bool:
        """Whether the keys ask for this kind."""

    @abstractmethod
    def steer(self, angle: float) -> float:
        """The tangent of the angle at which front wheels would turn the body as fast."""

    def crab(self, angle: float) -> float:
        """The tangent of the angle from the body's axis to its rear axle's course."""
        return 0.0

    def swing(self, angle: float) -> float:
        """Radians that the body turns for each that the steering does, even at rest."""
        return 0.0

    def curvature(self, angle: float) -> float:
        """Of the rear axle's course in a slow, steady turn, in 1/m."""
        return self.steer(angle) / (self.wheelbase * hypot(1.0, self.crab(angle)))

    def angle_for(self, steer: float) -> float:
        """The inverse of `steer`. Beyond the lock it goes on straight."""
        most = self.steer(self.max_angle)
        if abs(steer) > most:
            return copysign(self.max_angle + (abs(steer) - most) / self.gain, steer)
        before, missed, angle = 0.0, -steer, atan(steer / self.gain)
        for _ in range(_ITERATIONS):
            miss = self.steer(angle) - steer
            if miss == missed:
                break
            before, missed, angle = angle, miss, angle - miss * (angle - before) / (miss - missed)
        return angle

    def angle_for_curvature(self, curvature: float) -> float:
        """The inverse of `curvature`."""
        angle = self.angle_for(self.wheelbase * curvature)
        for _ in range(2 * _ITERATIONS if self.crab(self.max_angle) else 0):
            crab = self.crab(min(abs(angle), self.max_angle))
            angle = self.angle_for(self.wheelbase * curvature * hypot(1.0, crab))
        return angle
