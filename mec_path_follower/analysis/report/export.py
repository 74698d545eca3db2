"""A report's figures as JSON data, and its samples as CSV."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from io import StringIO
from math import isfinite

import numpy as np

from .tables import OWN_SIGNALS, ReportedRun, tables_of

_UNITS = {"time": "s", "x": "m", "y": "m", "station": "m", "error": "m", "effort": "rad/s"}
_UNITS |= dict.fromkeys(["yaw", "steering_angle", "target_angle"], "rad")
_UNITS |= {"speed": "m/s", "target_speed": "m/s", "resistance": "1/m"}
_ROWS = 20_000  # written at a time


def accounts_of(drives: Sequence[ReportedRun]) -> list[dict[str, object]]:
    """With null for what a log cannot tell."""
    tables = tables_of(drives)

    def rows(name: str, index: int) -> list[dict[str, object]]:
        scores = ((value, each[index]) for value, each in tables[name].items() if index in each)
        return [{"value": value, **_finite(score._asdict())} for value, score in scores]

    return [
        _account(drive) | {"by": {name: rows(name, index) for name in tables}}
        for index, drive in enumerate(drives)
    ]


def _account(drive: ReportedRun) -> dict[str, object]:
    last = drive.run.events[-1] if drive.run.events else None
    return {
        "name": drive.name,
        "mode": drive.config.controller.mode if last else None,
        "tracked_point": drive.tracked_point,
        "state": last.state if last else None,
        "reason": last.reason if last else None,
        **_finite(drive.figures),
        "notes": list(drive.notes),
    }


def samples_of(drives: Sequence[ReportedRun]) -> Iterator[str]:
    """A row for each sample, in pieces. One run's can be read again as a log."""
    further = list(dict.fromkeys(name for drive in drives for name in drive.signals))
    own = [f"{name} ({_UNITS[name]})" if name in _UNITS else name for name in OWN_SIGNALS]
    header = StringIO()
    csv.writer(header, lineterminator="\n").writerow(["run", *own, *further])
    yield header.getvalue().replace(",error (m)", ",lateral_error (m)", 1)
    for number, drive in enumerate(drives, 1):
        time = drive.run.time
        columns = [np.full_like(time, number), time - time[0]]
        columns += [getattr(drive.run, name) for name in OWN_SIGNALS[1:]]
        columns += [drive.signals.get(name, time * np.nan) for name in further]
        for start in range(0, len(time), _ROWS):
            text, rows = StringIO(), np.column_stack([each[start:][:_ROWS] for each in columns])
            np.savetxt(text, rows.round(6) + 0.0, "%.15g", ",")
            yield text.getvalue().replace("nan", "")


def _finite(figures: Mapping[str, float]) -> dict[str, float | None]:
    return {name: value if isfinite(value) else None for name, value in figures.items()}
