"""The figures of a drive: in all, by lap, and by the value of any signal."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from math import ceil, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...config import Config
from ...errors import InputError
from ...numeric import Array
from ...recording.signals import PAUSE
from ...sim.run import Run
from ...vehicle.implement import tracked_name

OWN_SIGNALS = tuple(each.name for each in fields(Run) if each.type is Array)

_MOST_VALUES, _BINS = 200, 10  # a signal with more values is cut into about so many ranges
_OVERRUN = 0.05  # of a lap, by which the vehicle may roll past the end


class Score(NamedTuple):
    """Of some samples of a drive. The errors are in m, and NaN where there was no path."""

    duration: float  # s
    distance: float  # m
    max_error: float
    rms_error: float
    p95_error: float


@dataclass(frozen=True, eq=False)
class ReportedRun:
    """A drive, and all that a page says of it."""

    name: str
    run: Run
    reference: Array  # N x 2: the path's points
    config: Config
    notes: Sequence[str] = ()
    by: Collection[str] = ()  # signals to tabulate by, besides the path's
    is_simulated: bool = False

    @property
    def tracked_point(self) -> str:
        """Whose error it is."""
        return tracked_name(self.config)

    @cached_property
    def steps(self) -> Array:
        """Seconds up to each sample. A log may hold several drives, with pauses between."""
        steps = np.diff(self.run.time, prepend=self.run.time[0])
        return np.where(steps > 2 * PAUSE, 0.0, steps)

    @cached_property
    def scored(self) -> NDArray[np.bool_]:
        """The samples from ``score_from`` on; all, if the drive ended before."""
        rows = self.run.station >= self.run.score_from
        return rows if self.run.score_from and rows.sum() > 1 else np.ones_like(rows)

    def score(self, rows: NDArray[np.bool_]) -> Score:
        """Errors count only where they are scored."""
        errors, steps = np.abs(self.run.error[rows & self.scored]), self.steps[rows]
        errors = errors[np.isfinite(errors)]
        travel = float(steps.sum()), float(np.abs(self.run.speed[rows]) @ steps)
        if not len(errors):
            return Score(*travel, nan, nan, nan)
        sizes = errors.max(), np.sqrt(np.mean(errors**2)), np.percentile(errors, 95)
        return Score(*travel, *map(float, sizes))

    @cached_property
    def figures(self) -> dict[str, float]:
        """Of the whole drive."""
        run = self.run
        figures = self.score(np.ones_like(self.scored))._asdict()
        if self.is_simulated:
            figures["distance"] = run.summary().distance
        # Between samples, a steering sensor shows little but its noise.
        turns = np.diff(run.steering_angle if self.is_simulated else run.target_angle)
        rows = np.isfinite(turns) & self.scored[1:] & (self.steps[1:] > 0.0)
        rates = turns[rows] / self.steps[1:][rows]
        figures["rms_steering_rate"] = float(np.sqrt(np.mean(rates**2))) if rows.any() else nan
        return figures | {"top_speed": float(np.abs(run.speed).max())}

    @cached_property
    def signals(self) -> dict[str, Array]:
        """The path's signals and further columns; and ``lap``, on a closed path."""
        steps, signals = np.hypot(*np.diff(self.reference, axis=0).T), dict(self.run.signals)
        if len(steps) > 2 and np.hypot(*(self.reference[0] - self.reference[-1])) < steps.max() / 2:
            laps = (self.run.station - self.run.station[0]) / steps.sum()
            signals = {
                "lap": np.clip(np.ceil(laps), 1, max(ceil(laps.max() - _OVERRUN), 1))
            } | signals
        return signals

    @cached_property
    def tables(self) -> dict[str, dict[str, Score]]:
        """By signal, and then by its value or range."""
        known = {name: getattr(self.run, name) for name in OWN_SIGNALS} | self.signals
        for name in self.by:
            if not np.isfinite(known.get(name, nan)).any():
                names = ", ".join(name for name in known if np.isfinite(known[name]).any())
                raise InputError(f"--by: {self.name} has no signal {name!r}; it has {names}")
        return {
            name: {value: self.score(rows) for value, rows in _groups(known[name])}
            for name in dict.fromkeys([*self.signals, *self.by])
        }


def _groups(values: Array) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) <= _MOST_VALUES:
        yield from ((f"{value:.10g}", values == value) for value in distinct)
        return
    width = float(f"{np.ptp(distinct) / _BINS:.0e}")
    bins = np.floor(values / width)
    for low in np.unique(bins[np.isfinite(bins)]) + 0.0:
        yield f"{low * width:.10g} to {(low + 1) * width:.10g}", bins == low
