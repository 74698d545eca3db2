"""How tightly the vehicle can turn, and how far a fit may leave its points."""

from collections.abc import Sequence
from itertools import pairwise
from math import hypot, sqrt

import numpy as np

from ...config import Config
from ...config.schema import tracked_offset
from ...numeric import Array
from ...vehicle.body import body_of
from ..leg import Leg

MAX_HITCH_ANGLE = 1.3  # rad; about there a drawbar meets the rear tyre
_TOWED_RADIUS = 0.7  # of a towed implement's length: the least that keeps within that angle
_NEGLIGIBLE = 0.01  # m
_NOISE_SIGMAS = 5.0
_TOLERANCE = 0.2  # wheelbases
_LEAST_TOLERANCE = 0.15  # m; localisation errors do not shrink with the vehicle


def turning_radius(config: Config, share: float = 1.0) -> float:
    """Of the tracked point, with this share of the steering's travel in use."""
    steering = config.steering
    travel = max(steering.max_angle - abs(steering.offset), steering.max_angle / 2)
    radius, implement = 1.0 / body_of(config).curvature(share * travel), config.implement
    if config.vehicle.tracked_point != "implement":
        return hypot(radius, tracked_offset(config))
    square = radius**2 + implement.hitch**2 - implement.length**2
    return sqrt(max(square, (_TOWED_RADIUS * implement.length) ** 2))


def cusp_miss(legs: Sequence[Leg], config: Config) -> float:
    """Metres by which the best of drivers leaves the path, to change the lock at its worst cusp.

    That is lead^2 |dk| / 4 where a body sets off in the direction in which its rear axle first
    moves the wrong way, and the steering changes by the curvature dk. A car has no lead.
    """
    lead, misses = body_of(config).lead, [0.0]
    for before, after in pairwise(legs):
        if after.direction * lead > 0.0:
            last = before.curve.at(max(before.curve.length - abs(lead), 0.0)).curvature
            misses.append(lead**2 * abs(last + after.curve.at(abs(lead)).curvature) / 4)
    return max(misses)


def has_own_path(legs: Sequence[Leg], config: Config) -> bool:
    """Whether the rear axle has to drive another path than this one."""
    return config.vehicle.tracked_point == "implement" or cusp_miss(legs, config) > _NEGLIGIBLE


def tolerances(sparse: Array, noise: Array, config: Config) -> Array:
    """Metres that the fit may leave each point. By default, a corner may be cut at waypoints."""
    base = base_tolerance(config)
    if config.path.tolerance is not None:
        return np.full(len(noise), base)
    corner = max(turning_radius(config), config.vehicle.wheelbase, base)
    return np.where(sparse > 0.0, corner, base) + _NOISE_SIGMAS * noise


def base_tolerance(config: Config) -> float:
    """Metres that the fit may leave dense points without noise."""
    if config.path.tolerance is not None:
        return config.path.tolerance
    return max(_TOLERANCE * config.vehicle.wheelbase, _LEAST_TOLERANCE)
