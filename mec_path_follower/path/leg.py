"""One smooth stretch of a path, driven forwards or in reverse."""

from dataclasses import dataclass

from ..numeric import Array
from .curve import Curve


@dataclass(frozen=True, slots=True, eq=False)
class Leg:
    """A stretch without a stop. Its curve runs in the direction of travel."""

    curve: Curve
    direction: int = 1  # -1 in reverse
    speed_limits: Array | None = None  # m/s at each of the curve's samples, from the source
