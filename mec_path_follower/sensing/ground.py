"""Brings a point that is high up on a tilted vehicle down to the ground."""

from cmath import isfinite, rect

from ..config.vehicle import VehicleConfig

_MEMORY = 20.0  # wheelbases of travel over which an IMU's yaw is compared with the course
_CERTAIN = 1.0  # wheelbases of travel after which the result counts in full


class TiltCompensation:
    """The tilt is in the vehicle's frame, so placing it takes a heading.

    Where the IMU's yaw starts from anywhere, its zero is learnt from the course. The first
    wheelbase of travel is taken to be forwards.
    """

    def __init__(self, vehicle: VehicleConfig) -> None:
        self._height, self._wheelbase = vehicle.odom_height, vehicle.wheelbase
        self._last: complex | None = None
        self._travel = 0j  # the sum of the steps, each turned back by the IMU's yaw

    def below(self, place: complex, lean: complex, yaw: float, is_heading: bool) -> complex:
        """Where the vehicle's z axis through ``place`` meets the ground."""
        facing = rect(1.0, yaw) if isfinite(yaw) else complex(yaw)
        if not is_heading and isfinite(place + facing):
            facing *= self._zero(place, facing)
        return place - self._height * lean * facing

    def _zero(self, place: complex, facing: complex) -> complex:
        """The direction of the IMU's zero; shorter than 1 while it is not yet certain."""
        certain = _CERTAIN * self._wheelbase
        self._last = place if self._last is None else self._last
        step = (place - self._last) / facing
        if abs(step) > certain / 4:  # so that noise at rest adds up to nothing
            backwards = abs(self._travel) > certain and (step / self._travel).real < 0.0
            kept = max(1.0 - abs(step) / (_MEMORY * self._wheelbase), 0.0)
            self._last, self._travel = place, kept * self._travel + (-step if backwards else step)
        return self._travel / max(abs(self._travel), certain)
