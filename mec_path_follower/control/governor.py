"""Slows the vehicle to what its steering and its tyres have proved able to do."""

from math import copysign, inf, sqrt

import numpy as np

from ..config import Config
from ..config.tolerances import Tolerances
from ..events import Code, Event
from ..path.speed import steering_along
from ..vehicle.body import body_of
from ..vehicle.steering import actuator_of
from .law import Outlook

_INTERVAL = 0.1  # s between looks ahead
_SOFTEST = 0.7  # the tyres are near their grip once they slip this much more than linear ones
_PERSISTENCE = 0.25  # s over which saturation is averaged; it counts from half of the time
_ASTRAY = 0.01  # wheelbases of error, below which saturation does no harm
_CORNERING = 1.5  # m/s^2 from which running wide shows the tyres to be sliding
_PEAK_SLIP = 0.1  # rad of the front tyres, from which any such error does
_CRAWL = 0.2  # wheelbases per second; slower than this would not help
_AS_PLANNED = 0.95  # share of what the stated steering allows, from which the plan stands
_NOTICEABLE = 0.9  # share of the planned speed below which the user is told


class Governor:
    """The speed plan knows the stated steering. This looks ahead with the learnt one, and acts
    at once on what neither foresaw.
    """

    def __init__(self, config: Config) -> None:
        self._actuator, self._speed = actuator_of(config), config.speed
        self._body, self._wheelbase = body_of(config), config.vehicle.wheelbase
        self._ahead, self._cause, self._due = inf, Code.WEAK_STEERING, 0.0
        self._cap, self._capped_for, self._saturation = inf, Code.STEERING_SATURATED, 0.0
        self._wide = Tolerances.of(config).same_line

    def allowed(
        self, outlook: Outlook, planned: float, saturated: bool, error: float
    ) -> tuple[float, Event | None]:
        """The speed to ask for, as a magnitude, and why if that is much less than ``planned``."""
        dt, limits, crawl = outlook.period, self._speed, _CRAWL * self._wheelbase
        self._due -= dt
        if self._due <= 0.0:
            self._due = _INTERVAL
            self._look_ahead(outlook)
        self._saturation += (saturated - self._saturation) * dt / (dt + _PERSISTENCE)
        held_back = self._saturation > 0.5 and abs(error) > _ASTRAY * self._wheelbase
        cornering = outlook.speed**2 * outlook.curvature.at(outlook.frenet.station)
        tyres, wide = outlook.tyres, -copysign(1.0, cornering) * error
        slip = abs(cornering) * tyres.mass * tyres.to_rear / (self._wheelbase * tyres.front)
        allowed = _ASTRAY * self._wheelbase if slip > _PEAK_SLIP else self._wide
        sliding = abs(cornering) > _CORNERING and wide > allowed
        if held_back or sliding:
            self._capped_for = Code.STEERING_SATURATED if held_back else Code.NEAR_GRIP
            self._cap = min(
                self._cap, outlook.speed - limits.stop_deceleration / 2 * (limits.lag + dt)
            )
            self._cap = max(self._cap, crawl)
        elif not saturated:
            self._cap = self._cap + limits.max_acceleration * dt if self._cap < planned else inf
        speed = min(planned, max(min(self._cap, self._ahead), crawl))
        cause = self._capped_for if self._cap < self._ahead else self._cause
        return speed, Event(cause, (speed,)) if speed < _NOTICEABLE * planned else None

    def _look_ahead(self, outlook: Outlook) -> None:
        s, (spacing, values) = outlook.estimate, outlook.tracking.far_curvature
        curvature = np.array(values)
        curvature, rate = np.abs(curvature[:-1]) + 1e-9, np.abs(np.diff(curvature)) / spacing + 1e-9
        angles, turning = steering_along(curvature, rate, self._body)
        unlimited = np.full(len(turning), self._speed.cruise)
        steering = self._actuator.top_speeds(unlimited, angles, turning, s.actuator)
        stated = self._actuator.top_speeds(unlimited, angles, turning)
        steering[steering > _AS_PLANNED * stated] = inf
        grip = np.sqrt(sqrt(_SOFTEST / (s.softening + 1e-12)) / curvature)
        late = outlook.frenet.station + outlook.speed * self._speed.lag
        room = np.maximum(spacing * np.arange(len(turning)) - late, 0.0)
        squares = np.minimum(steering, grip) ** 2 + 2 * self._speed.max_deceleration * room
        worst = int(squares.argmin())
        # What it finds late is met by firm braking, not by a jolt.
        eased = min(self._ahead, outlook.speed) - self._speed.stop_deceleration / 2 * _INTERVAL
        self._ahead = max(sqrt(squares[worst]), eased)
        self._cause = Code.NEAR_GRIP if grip[worst] < steering[worst] else Code.WEAK_STEERING
