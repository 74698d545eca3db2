"""What fitting a path gives."""

from dataclasses import dataclass, field

import numpy as np

from ...numeric import Array
from ..leg import Leg
from ..raw import RawPath
from ..signals import PathSignals
from .checking import Deviations
from .trace import Indices

SAME_PLACE = 1e-6  # m


@dataclass(frozen=True, slots=True, eq=False)
class Fit:
    """Legs, and how they relate to the points that they came from."""

    raw: RawPath
    legs: tuple[Leg, ...]
    laps: int
    refusal: str  # where and why they must not be driven; empty when they may be
    deviations: Deviations
    noise: float = 0.0  # m, one sigma, the median along the path
    notes: tuple[str, ...] = ()  # what was assumed or left out, in reading and in fitting
    swing: float = 0.0  # m by which a corner was moved outwards, to reach a stop on it
    inset: float = 0.0  # m by which the curve was moved, to keep its bends inside a fence
    signals: PathSignals = field(default_factory=PathSignals)

    @property
    def strays(self) -> Indices:
        """The raw points that were left out as outliers or jitter."""
        last = self.raw.final_stop
        points = self.raw.points[: None if last is None else last + 1]
        stray = np.append(True, np.abs(np.diff(points, axis=0)).max(axis=1) > SAME_PLACE)
        stray[self.deviations.indices] = False
        return np.flatnonzero(stray)

    @property
    def ignored(self) -> Array:
        """Their positions, N x 2."""
        return self.raw.points[self.strays]
