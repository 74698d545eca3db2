"""What fitting a path gives."""

from dataclasses import dataclass

import numpy as np

from ...config import Config
from ...numeric import Array
from ..leg import Leg
from ..raw import RawPath
from .checking import Deviations

SAME_PLACE = 1e-6  # m
_ONE_LAP = "the path is open, so it is driven once; path.closed=true makes it a loop"


@dataclass(frozen=True, slots=True, eq=False)
class Fit:
    """Legs, and how they relate to the points that they came from."""

    raw: RawPath
    legs: tuple[Leg, ...]
    laps: int
    refusal: str  # where and why they must not be driven; empty when they may be
    deviations: Deviations
    noise: float = 0.0  # m, one sigma, the median along the path

    def notes(self, config: Config) -> list[str]:
        """What was assumed or left out."""
        return [*self.raw.notes, *([_ONE_LAP] if config.path.laps > self.laps else [])]

    @property
    def ignored(self) -> Array:
        """The raw points that were left out as outliers or jitter, N x 2."""
        points = self.raw.points
        stray = np.append(True, np.abs(np.diff(points, axis=0)).max(axis=1) > SAME_PLACE)
        stray[self.deviations.indices] = False
        return np.compress(stray, points, axis=0)
