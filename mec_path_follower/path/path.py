"""A path: smooth legs, each driven forwards or in reverse, that meet at cusps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..config import Config
from ..errors import InputError
from .fit.outcome import Fit
from .leg import Leg, Stop
from .raw import RawPath


@dataclass(frozen=True, slots=True, eq=False)
class Path:
    """What a vehicle follows. Make one with ``load_path`` or ``Path.from_points``."""

    legs: tuple[Leg, ...]  # none: the empty path; a closed path has exactly one
    laps: int = 1
    refusal: str = ""  # where and why it must not be driven; empty when it may be
    notes: tuple[str, ...] = ()  # what was assumed or left out in making it

    @classmethod
    def from_points(cls, points: ArrayLike, config: Config) -> "Path":
        """Fit N x 2 points, in metres and in the order of travel."""
        try:
            table = np.asarray(points, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("points must be an N x 2 table of numbers") from None
        return fit_path(RawPath(table), config)

    @property
    def closed(self) -> bool:
        """Whether it is a loop."""
        return len(self.legs) == 1 and self.legs[0].curve.closed

    @property
    def stops(self) -> list[Stop]:
        """The planned stops of one lap, with their stations along all legs in turn."""
        stops, start = [], 0.0
        for leg in self.legs:
            stops += [Stop(start + station, wait) for station, wait in leg.stops]
            start += leg.curve.length
        return stops

    @property
    def length(self) -> float:
        """Metres, of one lap."""
        return sum(leg.curve.length for leg in self.legs)


def path_of(fit: Fit) -> Path:
    """A fit without its diagnostics."""
    return Path(fit.legs, fit.laps, fit.refusal, fit.notes)


def fit_path(raw: RawPath, config: Config) -> Path:
    """The path through the points. One that must not be driven has its ``refusal`` set."""
    from .fit.pipeline import fit  # SciPy takes half a second, in each process of a launch

    return path_of(fit(raw, config))
