"""One smooth stretch of a path, driven forwards or in reverse."""

from dataclasses import dataclass
from typing import NamedTuple

from ..numeric import Array
from .curve import Curve


class Stop(NamedTuple):
    """A planned halt, after which the drive goes on. On a loop it is made in every lap."""

    station: float  # m along its leg, from 0 to the leg's length
    wait: float = 0.0  # s to stand there; finite


@dataclass(frozen=True, slots=True, eq=False)
class Leg:
    """A stretch without a cusp. Its curve runs in the direction of travel."""

    curve: Curve
    direction: int = 1  # -1 in reverse
    speed_limits: Array | None = None  # m/s at each of the curve's samples; positive, also at stops
    stops: tuple[Stop, ...] = ()  # by station; one at a cusp belongs to the leg that ends there
