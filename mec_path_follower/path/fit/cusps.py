"""Makes the legs on both sides of each cusp meet in one place, with one tangent."""

from cmath import phase, rect
from itertools import pairwise

import numpy as np

from .smoothing import Headings, smooth
from .trace import Trace, stations_of

_BLEND = 3.0  # wheelbases over which a leg is bent to meet the next


def align_cusps(legs: list[Trace], wheelbase: float) -> list[Headings]:
    """Bend the legs' points towards each other. Returns the headings that their ends must have."""
    if len(legs) == 1:
        return [(None, None)]
    curves = [smooth(leg, wheelbase)[0] for leg in legs]
    departures: list[float | None] = [None]
    arrivals: list[float | None] = []
    for (first, second), (earlier, later) in zip(pairwise(legs), pairwise(curves), strict=True):
        end, start = earlier.at(earlier.length), later.at(0.0)
        place = complex(end.x + start.x, end.y + start.y) / 2
        mismatch = phase(-rect(1.0, start.heading - end.heading))
        _bend_start(first[::-1], place, mismatch / 2, wheelbase)
        _bend_start(second, place, -mismatch / 2, wheelbase)
        arrivals.append(end.heading + mismatch / 2)
        departures.append(start.heading - mismatch / 2)
    return list(zip(departures, [*arrivals, None], strict=True))


def _bend_start(trace: Trace, place: complex, turn: float, wheelbase: float) -> None:
    points, stations = trace.points, stations_of(trace.points)
    fade = np.maximum(1.0 - stations / min(_BLEND * wheelbase, stations[-1]), 0.0)
    points[:] = points[0] + (points - points[0]) * np.exp(1j * turn * fade**3)
    points[0] = place
