"""How fast each place on a leg may be driven."""

import numpy as np

from ..config import Config
from ..numeric import Array
from ..vehicle.steering_load import SteeringLoad
from .leg import Leg

# The share of the steering rate that following the path may use; the rest corrects errors.
_STEERING_RATE_SHARE = 0.6
_TORQUE_SHARE = 0.85  # of what friction leaves of a rack's torque, likewise


def speed_profile(leg: Leg, config: Config) -> Array:
    """The highest speed, as a magnitude, at each sample of the leg's curve.

    It respects the cruise speed, the source's limits, lateral acceleration, steering rate and
    torque, acceleration and braking. Starting from rest and the stop at the leg's end are left to
    the projector, which knows the vehicle's speed and the lap.
    """
    curve, speed, wheelbase = leg.curve, config.speed, config.vehicle.wheelbase
    top = speed.cruise if leg.direction > 0 else min(speed.cruise, speed.reverse)
    curvature, curvature_rate = np.abs(curve.table[:, 3:].T) + 1e-12
    steering_per_metre = wheelbase * curvature_rate / (1.0 + (wheelbase * curvature) ** 2)
    limits = np.minimum(top, np.sqrt(speed.max_lateral_acceleration / curvature))
    limits = np.minimum(
        limits, _STEERING_RATE_SHARE * config.steering.max_rate / steering_per_metre
    )
    if (load := SteeringLoad.of(config)).aligning:  # one torque holds the bend and turns the wheels
        torque = _TORQUE_SHARE * (config.steering.max_effort - load.friction)
        root = np.sqrt(steering_per_metre**2 + 4 * load.aligning * curvature * torque)
        limits = np.minimum(limits, 2 * torque / (steering_per_metre + root))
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


def _ramped(values: Array, rise: float) -> Array:
    """The largest sequence under ``values`` that climbs by at most ``rise`` per sample."""
    ramp = min(rise, float(values.max())) * np.arange(len(values))
    result: Array = np.maximum(np.minimum.accumulate(values - ramp) + ramp, 0.0)
    return result
