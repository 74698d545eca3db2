"""The path that the projector follows, as a record for the visualizer and the simulator."""

from array import array
from collections.abc import Iterable
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from std_msgs.msg import MultiArrayDimension

from ...numeric import Array
from ...path.curve import Curve, CurvePoint
from ...path.leg import Leg, Stop
from ...path.outline import thinned
from ...path.path import Path
from .internal import Record

_MOST_POINTS = 100_000


class Followed(NamedTuple):
    """A fitted path."""

    path: Path = Path(())
    points: Array = np.empty((0, 2))  # that it was fitted to
    frame: str = ""  # empty for odometry's
    station: float = 0.0  # m along it at which the vehicle was when this was sent


def pack_followed(followed: Followed, wheelbase: float) -> Record:
    """A long path is thinned, since this is sent from within the control chain."""
    path, points = thinned(followed.path, wheelbase), followed.points
    blocks: list[ArrayLike] = [(path.laps, followed.station)]
    blocks.append(points[:: ceil(len(points) / _MOST_POINTS) or 1])
    for leg in path.legs:
        blocks += [(leg.direction, leg.curve.length, leg.curve.closed), leg.curve.table, leg.stops]
    record = Record()
    record.data = array("d", _joined(blocks).tobytes())
    record.layout.dim = [MultiArrayDimension(label=text) for text in (followed.frame, path.refusal)]
    return record


def unpack_followed(record: Record) -> Followed:
    """The inverse of `pack_followed`."""
    (laps, station), points, *rest = _parted(np.array(record.data))
    legs = (
        Leg(
            Curve(table.reshape(-1, len(CurvePoint._fields)), length, bool(closed)),
            int(direction),
            stops=tuple(Stop(*row) for row in stops.reshape(-1, len(Stop._fields)).tolist()),
        )
        for (direction, length, closed), table, stops in zip(*[iter(rest)] * 3, strict=True)
    )
    frame, refusal = (each.label for each in record.layout.dim)
    path = Path(tuple(legs), int(laps), refusal)
    return Followed(path, points.reshape(-1, 2), frame, float(station))


def _joined(blocks: Iterable[ArrayLike]) -> Array:
    """The number of blocks, their sizes, and their contents."""
    flat = [np.asarray(block, dtype=np.float64).ravel() for block in blocks]
    return np.concatenate([[len(flat)], [len(block) for block in flat], *flat])


def _parted(numbers: Array) -> list[Array]:
    start = 1 + int(numbers[0])
    return np.split(numbers[start:], np.cumsum(numbers[1 : start - 1]).astype(int))
