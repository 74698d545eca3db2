"""How fast each place on a leg may be driven."""

import numpy as np

from ..config import Config
from ..numeric import Array
from ..vehicle.body import Body, body_of
from ..vehicle.steering import actuator_of
from .leg import Leg


def speed_profile(leg: Leg, config: Config) -> Array:
    """The highest speed, as a magnitude, at each sample of the leg's curve.

    It respects the cruise speed, the source's limits, lateral acceleration, the steering's
    authority, acceleration and braking. Starting from rest and the stop at the leg's end are left
    to the projector, which knows the vehicle's speed and the lap.
    """
    curve, speed = leg.curve, config.speed
    top = speed.cruise if leg.direction > 0 else min(speed.cruise, speed.reverse)
    curvature, curvature_rate = np.abs(curve.table[:, 3:].T) + 1e-12
    limits = np.minimum(top, np.sqrt(speed.max_lateral_acceleration / curvature))
    angles, turning = steering_along(curvature, curvature_rate, body_of(config))
    limits = actuator_of(config).top_speeds(limits, angles, turning)
    if leg.speed_limits is not None:
        limits = np.minimum(limits, leg.speed_limits)

    squares = limits**2
    if curve.closed:  # a lap before and a lap after carry the ramps over the seam
        squares = np.concatenate([squares[:-1], squares[:-1], squares])
    squares = _ramped(squares, 2 * speed.max_acceleration * curve.spacing)
    squares = _ramped(squares[::-1], 2 * speed.max_deceleration * curve.spacing)[::-1]
    first = len(limits) - 1 if curve.closed else 0
    profile: Array = np.minimum(np.sqrt(squares[first : first + len(limits)]), limits)
    return profile


def steering_along(curvature: Array, curvature_rate: Array, body: Body) -> tuple[Array, Array]:
    """The angle that a slow drive needs, and its change per metre: closely, for any body."""
    steer = body.wheelbase / body.gain * curvature
    return np.arctan(steer), body.wheelbase / body.gain * curvature_rate / (1.0 + steer**2)


def _ramped(values: Array, rise: float) -> Array:
    """The largest sequence under ``values`` that climbs by at most ``rise`` per sample."""
    ramp = min(rise, float(values.max())) * np.arange(len(values))
    result: Array = np.maximum(np.minimum.accumulate(values - ramp) + ramp, 0.0)
    return result
