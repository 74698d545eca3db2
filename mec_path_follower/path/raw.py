"""Points as a file or a planner gives them, before any cleaning."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..numeric import Array

STOPPED = 1e-3  # m/s; a lower speed is zero


class Fence(NamedTuple):
    """A polygon that the path must not cross."""

    corners: Array  # N x 2, in the coordinates of the points
    keeps_in: bool = True  # else it keeps the path out


@dataclass(frozen=True, slots=True, eq=False)
class RawPath:
    """N finite points in the order of travel, in metres."""

    points: Array  # N x 2
    speeds: Array | None = None  # m/s, never negative; only where the unit is known
    directions: Array | None = None  # +1, or -1 in reverse; only where the source says so
    headings: Array | None = None  # rad, where the vehicle's nose points; only where known
    datum: tuple[float, float] | None = None  # latitude and longitude of x = y = 0, if geographic
    notes: tuple[str, ...] = ()  # what the user should know about how the source was read
    waits: Array | None = None  # s at a planned stop, infinite if the drive ends there; else NaN
    frame: str = ""  # of the points, if the source names one
    fences: tuple[Fence, ...] = ()
    signals: Mapping[str, Array] = field(default_factory=dict)  # each holds until the next point

    @property
    def length(self) -> float:
        """Of the polyline, without a closing segment."""
        return float(np.hypot(*np.diff(self.points, axis=0).T).sum())

    @property
    def final_stop(self) -> int | None:
        """The first point with a stop that never ends."""
        if self.waits is None or not np.isinf(self.waits).any():
            return None
        return int(np.isinf(self.waits).argmax())

    def first(self, count: int) -> "RawPath":
        """The same without the points after these."""
        names = "points", "speeds", "directions", "headings", "waits"
        columns = {name: getattr(self, name) for name in names}
        kept = {name: values[:count] for name, values in columns.items() if values is not None}
        return replace(self, signals={k: v[:count] for k, v in self.signals.items()}, **kept)
