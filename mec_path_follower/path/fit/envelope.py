"""How tightly the vehicle can turn, and how far a fit may leave its points."""

from math import hypot, sqrt

import numpy as np

from ...config import Config
from ...config.schema import tracked_offset
from ...numeric import Array
from ...vehicle.body import body_of

MAX_HITCH_ANGLE = 1.3  # rad; about there a drawbar meets the rear tyre
_TOWED_RADIUS = 0.7  # of a towed implement's length: the least that keeps within that angle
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
