"""A path made ready to drive, and the choice of where to join it."""

from dataclasses import dataclass
from hashlib import blake2b
from itertools import accumulate
from math import hypot, pi
from typing import NamedTuple

from ..config import Config
from ..numeric import Array, clamp, wrap
from ..path.leg import Leg
from ..path.path import Path
from ..path.projection import approaches, project
from ..path.speed import speed_profile


class Place(NamedTuple):
    """A point of a route, and how a vehicle stands to it."""

    leg: int
    station: float  # m along that leg
    distance: float  # m to the vehicle
    heading_error: float


def heading_error(leg: Leg, yaw: float, tangent: float) -> float:
    """The angle from the path's tangent to the end of the vehicle that leads on this leg."""
    return wrap(yaw - tangent + (pi if leg.direction < 0 else 0.0))


@dataclass(frozen=True, slots=True, eq=False)
class Route:
    """A path, with all that takes time to work out about it."""

    path: Path
    profiles: tuple[Array, ...]  # m/s at each sample of each leg
    starts: tuple[float, ...]  # m along the path at which each leg begins
    fingerprint: bytes  # the same for the same geometry
    frame: str = ""  # that the path is in; empty for odometry's

    @classmethod
    def prepare(cls, path: Path, config: Config, frame: str = "") -> "Route":
        """Takes time in proportion to the path's length: keep it off the control chain."""
        digest = blake2b()
        for leg in path.legs:
            digest.update(leg.curve.table.data)
            digest.update(bytes([leg.direction > 0]))
        return cls(
            path,
            tuple(speed_profile(leg, config) for leg in path.legs),
            tuple(accumulate((leg.curve.length for leg in path.legs), initial=0.0)),
            digest.digest(),
            frame,
        )

    def place(self, leg: int, near: float, x: float, y: float, yaw: float) -> Place:
        """The place on one leg that is found by sliding from ``near`` towards the vehicle."""
        curve = self.path.legs[leg].curve
        station, _, point = project(curve, x, y, near)
        on_curve = point if curve.closed else curve.at(clamp(station, 0.0, curve.length))
        return Place(
            leg,
            station,
            hypot(x - on_curve.x, y - on_curve.y),
            heading_error(self.path.legs[leg], yaw, point.heading),
        )

    def locate(
        self, x: float, y: float, yaw: float, config: Config, hint: float, leg: int | None
    ) -> Place:
        """Where a vehicle should join, searching the whole route.

        Among places that are about equally good, one on ``leg`` wins, and then the one nearest to
        the station ``hint``: with zero, a route that ends where it began is joined at its start.
        """
        safety, wheelbase = config.safety, config.vehicle.wheelbase
        places = [
            self.place(index, float(station), x, y, yaw)
            for index, each in enumerate(self.path.legs)
            for station in approaches(each.curve, x, y)
        ]
        nearest = min(places, key=lambda place: place.distance)
        joinable = [
            place
            for place in places
            if place.distance <= safety.max_start_offset
            and abs(place.heading_error) <= safety.max_start_heading
        ]
        on_path = [place for place in joinable if place.distance <= safety.max_offset]
        # A vehicle that stands on one crop row the wrong way round is not sent to the next.
        wrong_way = not on_path and nearest.distance <= safety.max_offset / 2
        if wrong_way or not joinable:
            return nearest

        def misfit(place: Place) -> float:
            return place.distance + wheelbase * abs(place.heading_error)

        if on_path:
            best = min(map(misfit, on_path))
            joinable = [place for place in on_path if misfit(place) <= best + safety.max_offset / 2]
        # Standing at the very end of a route that begins close by means it is still to be driven.
        first = self.place(0, 0.0, x, y, yaw)
        if hint == 0.0 and first.distance <= safety.max_start_offset:
            end = self.starts[-1] - 2 * wheelbase
            at_end = all(self.starts[place.leg] + place.station > end > 0 for place in joinable)
            ahead = first.station <= 0.0 and abs(first.heading_error) <= safety.max_start_heading
            if at_end and ahead and not self.path.closed:
                return first
        return min(
            joinable, key=lambda p: (p.leg != leg, abs(self.starts[p.leg] + p.station - hint))
        )
