"""Roads of straights, arcs and transitions, laid out for the speed at which they are driven."""

from functools import cache
from typing import NamedTuple

import numpy as np

from mec_path_follower import Path
from mec_path_follower.config.speed import SpeedConfig
from mec_path_follower.numeric import Array
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg

ROAD, WINDING_ROAD = "road", "winding road"  # the second has its bends on the run-up too

# Seconds of driving, and the share of the sharpest curvature that has been reached by then.
_BENDS = (
    *((0.0, 0.0), (1.0, 0.0), (4.0, 0.8), (5.0, 0.8), (8.0, 0.0)),
    *((9.0, 0.0), (11.5, -0.7), (13.5, -0.7), (18.0, 1.0), (20.0, 1.0), (23.0, 0.0)),
)
_FIRST_BEND = 9.0  # s
_STRAIGHT = 12.0  # s between the last bend and the braking
_SHARPEST = 0.08  # 1/m
_CORNERING = 1.9  # m/s^2
_LEAST_PACE = 1.5  # m/s; a slower vehicle gets the road of this speed


class Road(NamedTuple):
    """A path, and the station at which its first bend at full speed lies behind."""

    path: Path
    first_bend: float


@cache
def road(name: str, speed: SpeedConfig) -> Road:
    """A run-up from rest, a bend, an S-bend, a long straight and room to stop."""
    cruise = max(speed.cruise, _LEAST_PACE)
    run_up = cruise / speed.max_acceleration + speed.lag
    knots = []
    if name == WINDING_ROAD:
        knots, run_up = list(_BENDS), max(run_up, _BENDS[-1][0] + 1.0)
    knots += [(run_up + time, share) for time, share in _BENDS]
    times, shares = np.transpose(knots)
    time = np.arange(0.0, times[-1] + _STRAIGHT + cruise / speed.max_deceleration / 2, 0.01)
    pace = np.clip(speed.max_acceleration * time, _LEAST_PACE, cruise)
    station = np.cumsum(pace) * 0.01

    knot, part = np.divmod(np.interp(time, times, np.arange(len(times))), 1.0)
    share = np.interp(knot + part**2 * (3.0 - 2.0 * part), np.arange(len(times)), shares)
    curvature = share * np.minimum(_SHARPEST, _CORNERING / pace**2)

    def bend(s: Array) -> Array:
        return np.interp(s, station, curvature)

    curve = Curve.from_curvature(bend, float(station[-1]), 0.25)
    return Road(Path((Leg(curve),)), float(np.interp(run_up + _FIRST_BEND, time, station)))
