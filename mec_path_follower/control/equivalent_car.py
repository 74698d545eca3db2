"""Lets a law for cars steer any body, by a change of coordinates.

The tracked point's course bends by k - a dk/ds, where k is the curvature that the steering would
hold and a the body's lead. With offset z and course error theta, the point

    z + a sin(theta'),    theta' = theta + a k

moves like the rear axle of a car, along a path whose curvature is k. Forwards, k is the path's
curvature ahead weighted by exp(-s / a); where a is negative, it is that curvature lagged.
"""

from math import atan, cos, exp, expm1, hypot, sin

from ..config import Config
from ..config.schema import tracked_offset
from ..numeric import limit
from ..records import FrenetState, Preview
from ..vehicle.body import body_of
from .law import Outlook, SteeringLaw, Wish

_SMALL = 1e-5  # rad, and m


class EquivalentCar:
    """A `SteeringLaw` round another, which sees only the car."""

    def __init__(self, config: Config, law: SteeringLaw) -> None:
        self._law, self._body, self._lever = law, body_of(config), tracked_offset(config)
        self._angle = 0.0  # of the steering, on the path
        self._lead = self._lagged = 0.0  # m, and 1/m
        self._car: Outlook

    def restart(self, outlook: Outlook, steer: float) -> None:
        """Where k is a lag, it may start anywhere: so where the course is the path's."""
        self._lagged = outlook.curvature.at(outlook.frenet.station)
        for _ in range(3):
            heading = self._as_car(outlook, 0.0).frenet.heading_error
            if self._lead < -_SMALL:
                self._lagged = limit(self._lagged + heading / self._lead, self._body.max_curvature)
        self._law.restart(self._as_car(outlook, 0.0), steer)

    def advance(self, outlook: Outlook, elapsed: float, revised: bool, withheld: float) -> None:
        """Go on."""
        self._law.advance(self._as_car(outlook, elapsed), elapsed, revised, withheld)

    def steer(self, outlook: Outlook, tracking: bool) -> Wish:
        """The car's steer is the body's."""
        return self._law.steer(self._car, tracking)

    def _steady(self, angle: float) -> tuple[float, float]:
        """The tracked point's curvature at this angle, and its sideslip."""
        body = self._body
        turning = body.steer(angle) / body.wheelbase
        sideways = body.crab(angle) + self._lever * turning
        return turning / hypot(1.0, sideways), atan(sideways)

    def _as_car(self, outlook: Outlook, elapsed: float) -> Outlook:
        body, s, sign = self._body, outlook.estimate, outlook.direction
        (station, offset, heading), (spacing, path) = outlook.frenet, outlook.curvature
        (curvature, slip), nudged = self._steady(self._angle), self._steady(self._angle + _SMALL)
        slope, swing = (nudged[0] - curvature) / _SMALL, body.swing(self._angle)
        self._lead = lead = -sign * (swing + (nudged[1] - slip) / _SMALL) / slope

        own, reach = list(path), abs(lead) + _SMALL
        share = -expm1(-spacing / reach)
        if lead > 0.0:
            for i in reversed(range(len(own) - 1)):
                own[i] = own[i + 1] + share * ((path[i] + path[i + 1]) / 2 - own[i + 1])
        else:
            kept = exp(-outlook.speed * elapsed / reach)
            own[0] = self._lagged = path[0] + kept * (self._lagged - path[0])
            for i in range(1, len(own)):
                own[i] = own[i - 1] + share * ((path[i] + path[i - 1]) / 2 - own[i - 1])
        wanted = sign * Preview(spacing, own).at(station)
        for _ in range(3):
            miss = wanted - self._steady(self._angle)[0]
            self._angle = limit(self._angle + miss / slope, body.max_angle)

        wheel, slip = s.wheel(s.angle), self._steady(self._angle)[1]
        heading += slip - swing * (wheel - self._angle)
        offset += lead * sin(heading + outlook.slide)
        stretch = 1.0 / cos(slip)
        rate = s.speed * outlook.steer / outlook.tyres.steering_per_curvature(s.speed)
        self._car = outlook._replace(
            frenet=FrenetState(station, offset, heading),
            curvature=Preview(spacing, [stretch * each for each in own]),
            estimate=s._replace(sideways=s.sideways - s.speed * body.crab(wheel), yaw_rate=rate),
        )
        return self._car
