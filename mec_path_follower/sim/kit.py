"""A drive-by-wire kit for the simulated vehicle: it obeys while enabled, and shifts at rest.

Once it is let go the brakes are off, and a vehicle that is not parked creeps and rolls.
"""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..config import Config
from ..kit.mapping import KitMapping
from ..kit.signals import FORWARD, NO_GEAR, PARK, PEDALS, REVERSE, KitReport, Request
from ..vehicle.body import body_of
from .drive import DriveInput

_SHIFT_TIME = 0.3  # s
_FASTEST_SHIFT = 0.15  # m/s


class SimulatedKit:
    """Takes a `Request` in parts, as its messages come."""

    def __init__(self, mapping: KitMapping, config: Config) -> None:
        self._commanded, self._ros, self._body = mapping.commanded, config.ros, body_of(config)
        self._request = Request(
            steering=config.ros.steering_zero,
            enable=not mapping.has_enable,
            steering_enable="steering_enable" not in self._commanded,
        )
        self._gear, self._shifted, self._angle = NO_GEAR, inf, 0.0
        self._is_braked = True  # by a parking brake, or by the driver until the first `enable`

    @property
    def is_enabled(self) -> bool:
        """Whether it has the vehicle."""
        return self._request.enable

    def take(self, signals: Mapping[str, Any]) -> tuple[float, float, float | DriveInput]:
        """The effort, steering angle and drive that the vehicle is to obey from now on."""
        request = self._request = self._request._replace(**signals)
        effort = 0.0
        if request.enable:
            self._is_braked = request.park
        if request.enable and request.steering_enable:
            effort, self._angle = request.effort / self._ros.effort_gain, self._angle_of(request)
        return effort, self._angle, self._drive(request)

    def report(self, speed: float, steering_angle: float, time: float) -> KitReport:
        """For a vehicle that is measured so."""
        request, ros = self._request, self._ros
        rolls_that_way = request.gear != PARK and request.gear * speed > 0.0
        if not request.enable or request.gear in (NO_GEAR, self._gear):
            self._shifted = inf
        elif abs(speed) < _FASTEST_SHIFT or rolls_that_way:
            self._shifted = min(self._shifted, time + _SHIFT_TIME)
            if time >= self._shifted:
                self._gear, self._shifted = request.gear, inf
        moving = REVERSE if speed < -_FASTEST_SHIFT else FORWARD
        curvature = self._body.curvature(steering_angle)
        return KitReport(
            ros.steering_zero + ros.position_gain * steering_angle,
            speed,
            abs(speed),
            self._gear if "gear" in self._commanded else moving,
            engaged=request.enable,
            park=self._is_braked and "park" in self._commanded,
            curvature=curvature,
            yaw_rate=speed * curvature,
        )

    def _angle_of(self, request: Request) -> float:
        if "steering" in self._commanded:
            return (request.steering - self._ros.steering_zero) / self._ros.position_gain
        if "curvature" in self._commanded:
            return self._body.angle_for_curvature(request.curvature)
        speed = request.speed or request.gear * request.abs_speed
        return self._body.angle_for_curvature(request.yaw_rate / speed) if speed else self._angle

    def _drive(self, request: Request) -> float | DriveInput:
        commanded, gear = self._commanded, self._gear
        if self._is_braked or gear == PARK:
            return DriveInput(brake=1.0, parked=True)
        if "gear" not in commanded:
            gear = REVERSE if request.speed < 0.0 else FORWARD
        if not request.enable:
            return DriveInput(gear=gear)
        if commanded & PEDALS:
            return DriveInput(request.throttle, request.brake, gear)
        if "acceleration" in commanded:  # of a kit that takes a speed too, the harder case
            return DriveInput(gear=gear, acceleration=request.acceleration)
        return gear * max(gear * request.speed if "speed" in commanded else request.abs_speed, 0.0)
