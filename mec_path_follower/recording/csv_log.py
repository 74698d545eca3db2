"""A CSV log as signals in SI units. A folder of them is one log in several parts."""

from collections import defaultdict
from collections.abc import Collection
from math import pi, radians
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import median_filter

from ..bags import natural_order, progress_bar
from ..config.file import FileConfig
from ..errors import InputError
from ..geodesy import Datum, chosen_datum, datum_at, to_local
from ..numeric import Array
from .csv_cells import CsvCells
from .csv_columns import LogColumn
from .signals import Signal

PART_GAP = 10.0  # s that are put before each file

_DAY = 86_400.0  # s
# The unit of a time whose usual step is at most this: the rate is taken to be 1 Hz or more.
_TIME_UNITS = {2e-5: ("days", _DAY), 1.5: ("s", 1.0), 1.5e3: ("ms", 1e-3), 1.5e6: ("us", 1e-6)}
_DISORDER = 1.0  # s by which rows may be out of order
_HELD = 2.5  # usual holds, beyond which a value is really constant
_SLOWEST_SENSOR = 1.1  # s between samples
_ALIGNED = 0.7  # least mean cosine of twice the angle between heading and course
_SPIKE, _SPIKE_WINDOW = 0.03, 7  # rad from the median of so many headings
_CHORD = 1.0  # s over which a course is taken


def csv_files(place: Path) -> list[Path]:
    """The file, or those in and below the folder."""
    files = place.rglob("*.[cC][sS][vV]") if place.is_dir() else [place]
    return sorted(filter(Path.is_file, files), key=natural_order)


class CsvLog:
    """Before the ``ros.*`` keys are applied. Without a position, x and y are dead reckoning."""

    def __init__(
        self, place: Path, option: str, options: FileConfig, more: Collection[str] = ()
    ) -> None:
        self.notes: list[str] = []
        self.starts: list[float] = []  # the time at which each file begins
        self.datum: Datum | None = chosen_datum(options)
        self.has_position, self._options, self._end = True, options, 0.0
        files, parts = csv_files(place), defaultdict(list)
        with progress_bar(sum(file.stat().st_size for file in files), "B") as bar:
            for file in files:
                try:
                    with np.errstate(all="ignore"):
                        signals = self._read(CsvCells(file, option, more, bar.update))
                except InputError as error:
                    name = f"{file.relative_to(place)}: " * (file != place)
                    raise InputError(f"{name}{error}") from None
                for name, signal in signals.items():
                    parts[name].append(signal)
        self.signals = {name: Signal(*np.hstack(parts.pop(name))) for name in list(parts)}
        self.notes += [f"its {len(files)} files are put {PART_GAP:g} s apart"] * (len(files) > 1)
        self.notes = list(dict.fromkeys(self.notes))

    def _read(self, cells: CsvCells) -> dict[str, Signal]:
        columns, values = cells.columns, cells.values
        taken = ",".join(f"{signal}={column.name.strip()}" for signal, column in columns.items())
        self.notes += [f"read as --columns {taken}", *cells.notes]
        time, rows = self._time(values.pop("time"), values.pop("line"), columns["time"])
        values = {name: values.pop(name)[rows] * (columns[name].scale or 1) for name in [*values]}
        if "engaged" in values:
            engaged = Signal.of(np.column_stack([time, values.pop("engaged")])).held_at(time) != 0
            for name in values.keys() & {"effort", "target_angle"}:
                values[name][~engaged] = np.nan
        if {"lat", "lon"} <= values.keys():
            values["x"], values["y"] = self._local(values.pop("lat"), values.pop("lon"))
        for group in (["x", "y"], ["yaw"], ["heading"], ["speed"], ["yaw_rate"]):
            if set(group) <= values.keys():
                _blank_repeats(time, [values[name] for name in group])
        signals = {name: Signal.of(np.column_stack([time, values.pop(name)])) for name in [*values]}
        signals = {name: signal for name, signal in signals.items() if len(signal.time)}
        self.has_position = {"x", "y"} <= signals.keys()
        for name in signals.keys() & {"yaw", "heading"}:
            signals["yaw"] = self._yaw(signals.pop(name), name, columns[name], signals)
        if not self.has_position:
            signals |= _reckoned(signals)
        placed = len(signals["x"].time)
        if placed < 2 or np.median(np.diff(signals["x"].time)) > 2 * _SLOWEST_SENSOR:
            raise InputError(f"only {placed} of its {len(time)} rows tell a new place")
        self.starts.append(float(time[0]))
        self._end = float(time[-1])
        return signals

    def _time(self, time: Array, lines: Array, column: LogColumn) -> tuple[Array, NDArray[np.intp]]:
        """In seconds and in order, after the files before; and the row that each is from."""
        rows = np.flatnonzero(np.isfinite(time))
        steps = np.diff(time[rows])
        if not steps.any():
            raise InputError(f"the time in {column.name} never changes")
        step, scale = float(np.median(steps[steps != 0.0])), column.scale
        if scale is None:
            fitting = (unit for most, unit in _TIME_UNITS.items() if abs(step) <= most)
            unit, scale = next(fitting, ("ns", 1e-9))
            self.notes += [f"{column.name} is taken to be in {unit}"] * (unit != "s")
        rows = rows[::-1] if step < 0.0 else rows
        steps = np.diff(time[rows]) * scale
        steps[(steps > -_DAY) & (steps < 60 - _DAY)] += _DAY  # midnight
        if steps.min() < -_DISORDER:
            raise InputError(
                f"line {lines[rows[steps.argmin() + 1]]:.0f}: the time goes back by "
                f"{-steps.min():.3g} s; sort the rows, or give each drive a file in one folder"
            )
        if abs(step) * scale > 0.9 and np.mean(steps == 0.0) > 0.4:
            raise InputError(f"{column.name} is too coarse: it needs the fractions of a second")
        time = np.append(0.0, np.cumsum(steps)) + self._end + PART_GAP
        order = np.argsort(time, kind="stable")
        return time[order], rows[order]

    def _local(self, latitude: Array, longitude: Array) -> Array:
        degrees = np.column_stack([latitude, longitude])
        placed = np.isfinite(degrees).all(axis=1) & degrees.any(axis=1)  # 0, 0: no fix yet
        if not placed.any() or (np.abs(degrees[placed]) > (90.0, 360.0)).any():
            raise InputError("lat and lon must be decimal degrees, such as 48.1173 and 11.5167")
        first, second = degrees[placed.argmax()].tolist()
        self.datum = self.datum or datum_at(first, second, self._options)
        degrees[placed], degrees[~placed] = to_local(degrees[placed], self.datum), np.nan
        return degrees.T

    def _yaw(self, angle: Signal, name: str, column: LogColumn, rest: dict[str, Signal]) -> Signal:
        """People use both names for both conventions, so the course has the last word."""
        units = {"degrees": radians(1.0), "rad": 1.0}
        if np.abs(angle.values).max() < 2 * pi + 0.01:
            units = dict(reversed(units.items()))
        senses = {"anticlockwise from east": (0.0, 1.0), "clockwise from north": (pi / 2, -1.0)}
        readings = {
            f"{unit} {sense}".strip(): Signal(angle.time, zero + sign * k * angle.values)
            for sense, (zero, sign) in sorted(senses.items(), reverse=name == "heading")
            for unit, k in ({"": 1.0} if column.scale else units).items()
        }
        best = next(iter(readings))
        if self.has_position:
            scores = {way: _alignment(yaw, rest["x"], rest["y"]) for way, yaw in readings.items()}
            if max(scores.values()) > max(_ALIGNED, scores[best] + 0.1):
                best = max(scores, key=scores.__getitem__)
        self.notes.append(f"{column.name.strip()} is taken to count {best}")
        time, yaw = readings[best]
        if (spikes := _spikes(time, yaw)).any():
            self.notes.append(f"{column.name.strip()} has spikes, which are left out")
        return Signal(time[~spikes], np.unwrap(yaw[~spikes]))


def _blank_repeats(time: Array, columns: list[Array]) -> None:
    """A logger repeats a slower sensor's last sample, which would make the vehicle jerk."""
    known = np.asarray(np.isfinite(columns).all(axis=0))
    rows = np.flatnonzero(known)
    is_new = np.any([np.diff(each[rows], prepend=np.nan) != 0.0 for each in columns], axis=0)
    starts = time[rows[is_new]]
    if len(starts) > 2:
        holds, run = np.diff(starts, append=time[-1]), np.cumsum(is_new) - 1
        usual = min(max(float(np.median(holds)), 1e-6), _SLOWEST_SENSOR)
        is_due = np.diff(np.round((time[rows] - starts[run]) / usual), prepend=0.0) > 0.0
        known[rows] = is_new | (is_due & (holds[run] > _HELD * usual))
    for each in columns:
        each[~known] = np.nan


def _spikes(time: Array, yaw: Array) -> NDArray[np.bool_]:
    """Resampling a log averages its headings across their seam, from 180 degrees to -180."""
    if len(time) < _SPIKE_WINDOW or np.median(np.diff(time)) > _CHORD / 4:
        return np.zeros(len(time), dtype=bool)
    east, north = (
        median_filter(part(yaw), _SPIKE_WINDOW, mode="nearest") for part in (np.cos, np.sin)
    )
    astray = np.abs(np.angle(np.exp(1j * yaw) * (east - 1j * north)))
    return np.asarray(astray > _SPIKE + 5 * np.percentile(astray, 75))


def _alignment(yaw: Signal, x: Signal, y: Signal) -> float:
    """The same forwards and in reverse."""
    before, after = yaw.time - _CHORD / 2, yaw.time + _CHORD / 2
    chords = x.at(after) - x.at(before) + 1j * (y.at(after) - y.at(before))
    fast = np.abs(chords) >= np.percentile(np.abs(chords), 90) / 3
    return float(np.mean(np.cos(2 * (np.angle(chords) - yaw.values))[fast])) if fast.any() else 0.0


def _reckoned(signals: dict[str, Signal]) -> dict[str, Signal]:
    if "speed" not in signals or not signals.keys() & {"yaw", "yaw_rate"}:
        raise InputError("no row has a position, and its speed or its yaw is empty too")
    time, turning = signals.get("yaw") or signals["yaw_rate"]
    yaw = signals.get("yaw") or Signal(time, cumulative_trapezoid(turning, time, initial=0.0))
    velocity = signals["speed"].at(yaw.time) * np.exp(1j * yaw.values)
    places = cumulative_trapezoid(velocity, yaw.time, initial=0.0)
    return {"x": Signal(yaw.time, places.real), "y": Signal(yaw.time, places.imag), "yaw": yaw}
