"""Moves the pose. Its position is kept as late as its sensor reports it.

The present position would be no better known for it, and on a straight at a steady speed nothing
tells a lag from a shift along the path. This way the lag shows only where the velocity changes.
"""

from dataclasses import dataclass
from math import cos, sin

from ..belief import Belief
from ..motion import Stride
from . import history as of
from .history import History


@dataclass(slots=True)
class Trace:
    """The step of the late position, in the frame that the body had then."""

    ahead_x: float
    ahead_y: float
    along: float
    across: float
    along_by_lag: float
    across_by_lag: float


def advance_pose(belief: Belief, stride: Stride, history: History, lever: float) -> Trace:
    """Move the yaw, and the point ``lever`` ahead of the rear axle. ``history`` has the stride."""
    dt, lag = stride.dt, belief.position_lag
    faster, acceleration = history.back(of.SPEED, lag)
    turning, spin = history.back(of.YAW_RATE, lag)
    sliding, slide = history.back(of.SIDEWAYS, lag)
    turn = stride.turn - turning * dt
    along = stride.along - faster * belief.speed_scale * dt
    across = stride.across - sliding * dt + lever * turn
    yaw = belief.yaw + stride.turn / 2 - lag * (stride.turn + turn) / (2 * dt)
    ahead_x, ahead_y = cos(yaw), sin(yaw)
    belief.x += along * ahead_x - across * ahead_y
    belief.y += along * ahead_y + across * ahead_x
    belief.yaw += stride.turn
    along_by_lag = turn / dt * across - acceleration * dt
    across_by_lag = -turn / dt * along - (slide + lever * spin) * dt
    return Trace(ahead_x, ahead_y, along, across, along_by_lag, across_by_lag)
