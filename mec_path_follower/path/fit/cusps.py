"""Makes the legs on both sides of each cusp meet in one place, with one tangent."""

from cmath import phase, rect
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...config import Config
from ...numeric import Array, limit, wrap
from .envelope import turning_radius
from .smoothing import Headings, smooth
from .trace import Trace, stations_of

_BLEND = 3.0  # wheelbases over which a leg is bent to meet the next
_SHORT = 0.25  # wheelbases; the points of a shorter leg tell its length, but hardly its heading
_STEERING_SHARE = 0.9  # of the steering's travel that such a leg may use


@dataclass(slots=True, eq=False)
class _End:
    """One end of a leg."""

    trace: Trace  # from this end; a view, so that moving its points moves the leg's
    place: complex
    outwards: float  # rad, the heading that leads from this end out of the leg
    turn: float | None  # rad from this end to the other, if the source states it
    short: bool


def align_cusps(legs: list[Trace], noses: Array | None, config: Config) -> list[Headings]:
    """Bend the legs' points towards each other. Returns the headings that their ends must have.

    ``noses`` are the headings of the raw points. Long legs meet halfway. A short one follows its
    neighbour as an arc, so the work goes outwards from the longest leg.
    """
    if len(legs) == 1:
        return [(None, None)]
    ends = [_ends(leg, noses, config.vehicle.wheelbase) for leg in legs]
    longest = int(np.argmax([stations_of(leg.points)[-1] for leg in legs]))
    for chain in ends[longest:], [pair[::-1] for pair in ends[longest::-1]]:
        for (_, settled), (near, far) in pairwise(chain):
            if near.short:
                _draw_arc(settled, near, far, config)
            else:
                _meet(settled, near, config.vehicle.wheelbase)
    departures = [None, *(start.outwards + np.pi for start, _ in ends[1:])]
    return list(zip(departures, [*(end.outwards for _, end in ends[:-1]), None], strict=True))


def _ends(leg: Trace, noses: Array | None, wheelbase: float) -> tuple[_End, _End]:
    curve = smooth(leg, wheelbase)[0]
    start, end, short = curve.at(0.0), curve.at(curve.length), curve.length < _SHORT * wheelbase
    turn = None
    if noses is not None:
        turn = wrap(float(noses[round(leg.source[-1])] - noses[round(leg.source[0])]))
    return (
        _End(leg, complex(start.x, start.y), start.heading + np.pi, turn, short),
        _End(leg[::-1], complex(end.x, end.y), end.heading, turn and -turn, short),
    )


def _meet(settled: _End, other: _End, wheelbase: float) -> None:
    share = 0.0 if settled.short else 0.5
    place = settled.place + share * (other.place - settled.place)
    outwards = settled.outwards + share * wrap(other.outwards - settled.outwards)
    for end in (other,) if settled.short else (settled, other):
        points, stations = end.trace.points, stations_of(end.trace.points)
        fade = np.maximum(1.0 - stations / min(_BLEND * wheelbase, stations[-1]), 0.0)
        turn = wrap(outwards - end.outwards)
        points[:] = points[0] + (points - points[0]) * np.exp(1j * turn * fade**3)
        points[0], end.outwards = place, outwards


def _draw_arc(settled: _End, near: _End, far: _End, config: Config) -> None:
    points, stations = near.trace.points, stations_of(near.trace.points)
    way = -rect(1.0, settled.outwards)
    turn = 2 * phase((points[-1] - points[0]) / way) if near.turn is None else near.turn
    turn = limit(turn, stations[-1] / turning_radius(config, _STEERING_SHARE))
    halves = turn * stations / stations[-1] / 2
    points[:] = settled.place + way * stations * np.sinc(halves / np.pi) * np.exp(1j * halves)
    near.outwards, far.outwards, far.place = settled.outwards, phase(way) + turn, points[-1]
