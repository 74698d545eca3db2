"""A path: smooth legs, each driven forwards or in reverse, that meet at cusps."""

from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..config import Config
from ..errors import InputError
from ..numeric import Array
from .fit.envelope import has_own_path
from .fit.outcome import Fit
from .leg import Leg, Stop
from .projection import project
from .raw import RawPath
from .signals import PathSignals


class PathSource(NamedTuple):
    """The points that a path was fitted to. They tell a resent path from another."""

    raw: RawPath
    stations: Array  # m along the path, for each point


class ImplementLine(NamedTuple):
    """The path of an implement, from which its tractor's was worked out."""

    path: "Path"
    stations: Array  # m along that path at which the implement is, when the tractor is at ...
    tractor_stations: Array  # ... these on its own
    starts: tuple[float, ...]  # m along that path at which each leg begins

    def locate(
        self, tractor_station: float, leg: int, point: complex
    ) -> tuple[float, float, float]:
        """The station and offset of the implement at ``point``, and the line's curvature there."""
        laps, within = 0.0, tractor_station
        if self.path.closed:
            laps, within = divmod(tractor_station, self.tractor_stations[-1])
        near = float(np.interp(within, self.tractor_stations, self.stations)) - self.starts[leg]
        station, offset, foot = project(self.path.legs[leg].curve, point.real, point.imag, near)
        return float(laps * self.starts[-1] + self.starts[leg] + station), offset, foot.curvature


@dataclass(frozen=True, slots=True, eq=False)
class Path:
    """What a vehicle follows. Make one with ``load_path`` or ``Path.from_points``."""

    legs: tuple[Leg, ...]  # none: the empty path; a closed path has exactly one
    laps: int = 1
    refusal: str = ""  # where and why it must not be driven; empty when it may be
    notes: tuple[str, ...] = ()  # what was assumed or left out in making it
    source: PathSource | None = None
    signals: PathSignals = field(default_factory=PathSignals)
    line: ImplementLine | None = None  # only in what `for_steering` returns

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
    placed = fit.deviations
    stations = np.interp(np.arange(len(fit.raw.points)), placed.indices, placed.stations)
    return Path(
        fit.legs, fit.laps, fit.refusal, fit.notes, PathSource(fit.raw, stations), fit.signals
    )


def for_steering(path: Path, config: Config) -> Path:
    """The path that the law steers by: for an implement's line, that of the tractor's rear axle.

    Speed limits, stops and signals lie where the tractor is when the implement reaches them.
    """
    if path.refusal or path.line or not (path.legs and has_own_path(path.legs, config)):
        return path
    from .tractor import tractor_path  # slow to import

    legs, on_line, stations, refusal, _ = tractor_path(path.legs, config)
    if refusal:
        return replace(path, refusal=refusal)
    starts = tuple(accumulate((leg.curve.length for leg in path.legs), initial=0.0))
    source, switches = path.source, np.interp(path.signals.stations[1:], on_line, stations)
    return replace(
        path,
        legs=legs,
        source=source and PathSource(source.raw, np.interp(source.stations, on_line, stations)),
        signals=path.signals._replace(stations=np.append(0.0, switches)),
        line=ImplementLine(path, on_line, stations, starts),
    )


def fit_path(raw: RawPath, config: Config) -> Path:
    """The path through the points. One that must not be driven has its ``refusal`` set."""
    from .fit.pipeline import fit  # SciPy takes half a second, in each process of a launch

    return path_of(fit(raw, config))
