"""What every reader returns, and the parts that readers share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...geodesy import Datum
from ...numeric import Array
from ...text import excerpt
from ..raw import Fence

MAX_BYTES = 256 * 2**20
MAX_POINTS = 2_000_000
SPEED_UNITS = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "knots": 1852 / 3600}  # in m/s


@dataclass(slots=True, eq=False)
class Track:
    """One curve of a file, in the file's own coordinates."""

    points: Array  # N x 2: x and y in metres, or latitude and longitude in degrees
    geographic: bool = False
    name: str = ""
    lines: Sequence[int] = ()  # where each point stands, if the format has lines
    origin: Datum | None = None  # of x and y, if the file gives one
    speeds: Array | None = None  # negative in reverse
    speed_unit: str | None = "m/s"  # None: the file does not say
    directions: Array | None = None  # +1 or -1, where stated apart from the speed
    yaws: Array | None = None  # rad, as the file claims; used only if they fit the points
    waits: Array | None = None  # s at each stated stop, infinite if it never ends; else NaN
    signals: dict[str, Array] = field(default_factory=dict)
    recorded: bool = False  # whether it is known to be a log, whose zero speeds are no plan
    frame: str = ""
    fences: list[Fence] = field(default_factory=list)
    is_guide: bool = False  # a line that has no ends of its own, so that a fence may cut it
    flaw: str = ""  # why it cannot be read, which matters only if it is the one chosen
    way_out: str = ""  # for coordinates that cannot be latitude and longitude
    notes: list[str] = field(default_factory=list)

    def keep(self, rows: NDArray[np.bool_]) -> None:
        """Leave out the other points."""
        self.lines = list(compress(self.lines, rows))
        self.signals = {name: values[rows] for name, values in self.signals.items()}
        for name in "points", "speeds", "directions", "yaws", "waits":
            if (values := getattr(self, name)) is not None:
                setattr(self, name, values[rows])


def place(lines: Sequence[int], index: int) -> str:
    """Where to look for a point in its file."""
    return f"line {lines[index]}" if lines else f"point {index + 1}"


def remark(track: Track, rows: NDArray[np.bool_], fact: str) -> None:
    """Note a fact about these points, if there are any."""
    if rows.any():
        first = place(track.lines, int(rows.argmax()))
        track.notes.append(f"{fact} ({rows.sum()} of {len(rows)}), first at {first}")


def pairs(values: Sequence[Sequence[float]]) -> Array:
    """An N x 2 array, also where N is 0."""
    return np.array(values, dtype=float).reshape(-1, 2)


def number(value: Any, what: str, where: int | str) -> float:
    """``value`` as a finite number. ``where`` is its line, or words that lead to it."""
    try:
        if not isinstance(value, bool) and isfinite(result := float(value)):
            return result
    except (TypeError, ValueError):
        pass
    where = f"line {where}" if isinstance(where, int) else where
    if value is None or not str(value).strip():
        raise InputError(f"{where}: {what} is missing")
    raise InputError(f"{where}: {what} must be a finite number, not {excerpt(value)}")


def check_count(points: int) -> None:
    """Refuse more points than the limit."""
    if points > MAX_POINTS:
        raise InputError(f"more than the limit of {MAX_POINTS:,} points; thin or split the file")
