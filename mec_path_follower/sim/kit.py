"""A drive-by-wire kit for the simulated vehicle: it obeys while enabled, and shifts at rest."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..config import Config
from ..kit.mapping import KitMapping
from ..kit.signals import NO_GEAR, Report, Request
from ..vehicle.actuators import SHORTEST_LAG

_SHIFT_TIME = 0.3  # s
_FASTEST_SHIFT = 0.15  # m/s


class SimulatedKit:
    """Takes a `Request` in parts, as its messages come."""

    def __init__(self, mapping: KitMapping, config: Config) -> None:
        self._commanded, self._config = mapping.commanded, config
        self._request = Request(
            steering=config.ros.steering_zero,
            enable="enable" not in self._commanded,
            steering_enable="steering_enable" not in self._commanded,
        )
        self._gear, self._shifted = NO_GEAR, inf
        self._speed, self._angle = 0.0, 0.0

    def take(self, signals: Mapping[str, Any]) -> tuple[float, float, float]:
        """The effort, steering angle and speed that the vehicle is to obey from now on."""
        request = self._request = self._request._replace(**signals)
        ros, effort = self._config.ros, 0.0
        if request.enable and request.steering_enable:
            effort = request.effort / ros.effort_gain
            self._angle = (request.steering - ros.steering_zero) / ros.position_gain
        return effort, self._angle, self._target(request) if request.enable else 0.0

    def report(self, speed: float, steering_angle: float, time: float) -> Report:
        """For a vehicle that is measured so."""
        request, ros, self._speed = self._request, self._config.ros, speed
        if not request.enable or request.gear in (NO_GEAR, self._gear):
            self._shifted = inf
        elif abs(speed) < _FASTEST_SHIFT or request.gear * speed > 0.0:
            self._shifted = min(self._shifted, time + _SHIFT_TIME)
            self._gear = request.gear if time >= self._shifted else self._gear
        steering = ros.steering_zero + ros.position_gain * steering_angle
        return Report(steering, speed, abs(speed), self._gear, engaged=request.enable)

    def _target(self, request: Request) -> float:
        if "gear" not in self._commanded:
            return request.speed
        if "speed" in self._commanded:
            forwards = self._gear * request.speed
        elif "abs_speed" in self._commanded:
            forwards = request.abs_speed
        else:
            lag = max(self._config.speed.lag, SHORTEST_LAG)
            forwards = self._gear * self._speed + request.acceleration * lag
        return self._gear * max(forwards, 0.0)
