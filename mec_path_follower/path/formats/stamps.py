"""Speed limits, direction and stops in a nav_msgs/Path, which has no place for them.

They travel in each pose's own stamp. ``sec`` is a mark for forwards or reverse, and ``nanosec`` the
limit in um/s; or it is the mark of a stop, and ``nanosec`` the wait in ms. The marks lie in the
year 2038, and only a path in which every pose has one is read that way, so that a planner's times
are never taken for speeds.
"""

from typing import NamedTuple

import numpy as np

from ...numeric import Array, held
from .motion import stops_in

_FORWARDS, _REVERSE, _WAIT = 2_147_000_001, 2_147_000_002, 2_147_000_003
_NO_LIMIT = 999_999_999  # um/s or ms


class Plan(NamedTuple):
    """What the stamps say, in the terms of `RawPath`."""

    speeds: Array
    directions: Array
    waits: Array


def stamps_of(limits: Array, waits: Array) -> list[tuple[int, int]]:
    """``sec`` and ``nanosec`` for limits in m/s, negative in reverse, and waits that may be NaN."""
    moves = np.isnan(waits)
    marks = np.where(moves, np.where(np.signbit(limits), _REVERSE, _FORWARDS), _WAIT)
    sizes = np.minimum(np.where(moves, np.abs(limits) * 1e6, np.rint(waits * 1e3)), _NO_LIMIT)
    return list(zip(marks.tolist(), sizes.astype(int).tolist(), strict=True))


def plan_in(stamps: Array) -> Plan | None:
    """The reverse, from N x 2 stamps. None if they are times."""
    marks, sizes = stamps.T
    if not len(marks) or not np.isin(marks, (_FORWARDS, _REVERSE, _WAIT)).all():
        return None
    sizes, moves = np.where(sizes < _NO_LIMIT, sizes, np.inf), marks != _WAIT
    speeds = np.where(moves, sizes * 1e-6, 0.0)
    directions = held(np.where(marks == _REVERSE, -1.0, 1.0), moves)
    return Plan(speeds, directions, stops_in(speeds, np.where(moves, np.nan, sizes * 1e-3)))
