"""The figures of a drive: in all, by lap, and by the value of any signal."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from math import ceil, floor, nan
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


def tables_of(drives: Sequence[ReportedRun]) -> dict[str, dict[str, dict[int, Score]]]:
    """By signal, then by its value or range, and then by the index of each drive that has it."""
    known = [{name: getattr(d.run, name) for name in OWN_SIGNALS} | d.signals for d in drives]
    known = [{name: v for name, v in each.items() if np.isfinite(v).any()} for each in known]
    tables: dict[str, dict[str, dict[int, Score]]] = {}
    for name in dict.fromkeys(name for each in drives for name in (*each.signals, *each.by)):
        columns = {index: each[name] for index, each in enumerate(known) if name in each}
        if not columns and name in drives[0].by:
            raise InputError(f"--by: there is no signal {name!r}, only {', '.join(known[0])}")
        for value, low, high in _ranges(np.concatenate([[], *columns.values()])):
            for index, column in columns.items():
                if (rows := (low <= column) & (column < high)).any():
                    scores = tables.setdefault(name, {}).setdefault(value, {})
                    scores[index] = drives[index].score(rows)
    return tables


def _ranges(values: Array) -> Iterator[tuple[str, float, float]]:
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) <= _MOST_VALUES:
        yield from ((f"{v:.10g}", v, np.nextafter(v, np.inf)) for v in distinct.tolist())
        return
    width = float(f"{np.ptp(distinct) / _BINS:.0e}")
    for index in range(floor(distinct[0] / width), floor(distinct[-1] / width) + 1):
        low, high = index * width, (index + 1) * width
        yield f"{low:.10g} to {high:.10g}", low, high
