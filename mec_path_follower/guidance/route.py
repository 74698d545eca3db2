"""A path made ready to drive."""

from dataclasses import dataclass
from hashlib import blake2b
from itertools import accumulate
from math import pi, remainder
from typing import NamedTuple

import numpy as np

from ..config import Config
from ..numeric import Array, clamp, wrap
from ..path.leg import Leg
from ..path.path import Path, for_steering
from ..path.projection import project
from ..path.speed import speed_profile
from .localisation import Pose
from .resending import landmarks_of


class Place(NamedTuple):
    """The foot of a vehicle's perpendicular on a route, and how the vehicle stands to it."""

    along: float  # m from the route's start, over all legs, and not beyond this one's ends
    leg: int
    station: float  # m along that leg
    distance: float  # m to the vehicle: more than the offset beyond the leg's ends
    offset: float
    heading_error: float
    tangent: float
    curvature: float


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
    landmarks: tuple[float, ...]  # much the same for the same path
    bends: tuple[float, float]  # 1/m; the sharpest with the wheels turned right, and left
    frame: str = ""  # that the path is in; empty for odometry's

    @classmethod
    def prepare(cls, path: Path, config: Config, frame: str = "") -> "Route":
        """Takes time in proportion to the path's length: keep it off the control chain."""
        path, digest = for_steering(path, config), blake2b()
        for leg in path.legs:
            digest.update(leg.curve.table.data)
            digest.update(bytes([leg.direction > 0]))
        bends = np.concatenate(
            [[0.0], *(leg.direction * leg.curve.curvatures for leg in path.legs)]
        )
        return cls(
            path,
            tuple(speed_profile(leg, config) for leg in path.legs),
            tuple(accumulate((leg.curve.length for leg in path.legs), initial=0.0)),
            digest.digest(),
            landmarks_of(path),
            (-float(bends.min()), float(bends.max())),
            frame,
        )

    def point(self, leg: int, station: float) -> complex:
        """Where that is, but not beyond the leg's ends."""
        curve = self.path.legs[leg].curve
        return complex(
            *curve.at(station if curve.closed else clamp(station, 0.0, curve.length))[:2]
        )

    def place(self, leg: int, near: float, pose: Pose) -> Place:
        """The place on one leg that is found by sliding from ``near`` towards the vehicle."""
        curve, (point, yaw) = self.path.legs[leg].curve, pose
        station, offset, foot = project(curve, point.real, point.imag, near)
        within = station % curve.length if curve.closed else clamp(station, 0.0, curve.length)
        distance = abs(point - self.point(leg, station))
        error = heading_error(self.path.legs[leg], yaw, foot.heading)
        along = self.starts[leg] + within
        return Place(along, leg, station, distance, offset, error, foot.heading, foot.curvature)

    def stated(self, along: float) -> float:
        """A place as the user's path and `path.start` count it: on the implement's line, if any."""
        along, line = max(0.0, along), self.path.line
        if line is None:
            return along
        laps, within = divmod(along, self.starts[-1]) if self.path.closed else (0.0, along)
        return float(
            laps * line.path.length + np.interp(within, line.tractor_stations, line.stations)
        )

    def gap(self, one: float, other: float) -> float:
        """Metres along the route between two places; round a loop, the shorter way."""
        return abs(remainder(one - other, self.starts[-1]) if self.path.closed else one - other)
