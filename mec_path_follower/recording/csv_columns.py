"""Which column of a CSV log holds which signal, and in which unit."""

import re
from collections.abc import Collection, Sequence
from math import degrees, radians
from typing import NamedTuple

from ..errors import InputError
from ..path.formats.columns import LENGTHS, columns_in, unit_in, words_of
from ..path.formats.track import SPEED_UNITS
from ..text import excerpt

_TIMES = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_ANGLES, _DEGREES = {"rad": 1.0, "deg": radians(1.0)}, {"deg": 1.0, "rad": degrees(1.0)}
_RATES = {"rads": 1.0, "radps": 1.0} | dict.fromkeys(["degs", "degps", "dps", "°s"], radians(1.0))

# Each signal's units, and the names that need no --columns beyond those that a path's table has.
_SIGNALS = {
    "time": (_TIMES, "(gps|utc|unix|ros|elapsed)?(t|time|(time)?stamp|datetime|elapsed)"),
    "x": (LENGTHS, None),
    "y": (LENGTHS, None),
    "lat": (_DEGREES, None),
    "lon": (_DEGREES, None),
    "yaw": (_ANGLES, None),
    "heading": (_ANGLES, "(gps|gnss|true)?heading"),
    "speed": (SPEED_UNITS, None),
    "yaw_rate": (_RATES, "yawrate"),
    "steering_angle": (_ANGLES, "steer(ing)?(angle)?"),
    "target_angle": (_ANGLES, "targetangle"),
    "effort": (dict.fromkeys(["rads"], 1.0), "(steer(ing)?)?effort"),
    "target_speed": (SPEED_UNITS, "targetspeed"),
    "target_throttle": ({}, "targetthrottle"),
    "target_brake": ({}, "targetbrake"),
    "engaged": ({}, "engaged"),
    "station": (LENGTHS, "station"),
    "lateral_error": (LENGTHS, "(lateral|crosstrack)error"),
}
_RIVALS = [({"x", "y"}, {"lat", "lon"}), ({"yaw"}, {"heading"})]  # ways to say the same


class LogColumn(NamedTuple):
    """Where a signal stands."""

    place: int  # from 0
    name: str
    scale: float | None  # to SI units, or degrees of latitude; None if no unit is stated


def log_columns(
    names: Sequence[str], lists: Collection[int], option: str, more: Collection[str]
) -> dict[str, LogColumn]:
    """By signal: as ``--columns`` says, or else by the header. ``more`` keep their own names.

    The columns ``lists`` hold several numbers in a cell, as a planner's x and y do.
    """
    stated = {}
    for entry in filter(str.strip, option.split(",")):
        meaning, _, target = entry.partition("=")
        signal, scale = _meaning(meaning)
        place = _place(target or meaning, names)
        stated[signal] = LogColumn(place, names[place], scale or _parse(names[place], signal)[1])
    columns, taken = dict(stated), {*lists, *(column.place for column in stated.values())}
    for signal in _SIGNALS.keys() - stated:
        overruled = any(signal in a and b & stated.keys() for x in _RIVALS for a, b in (x, x[::-1]))
        found = [] if overruled else [c for c in _named(signal, names) if c.place not in taken]
        if len(found) > 1 and signal != "time":
            raise InputError(
                f"{excerpt(found[0].name)} and {excerpt(found[1].name)} could both be {signal}; "
                f"choose with --columns {signal}={found[0].place + 1}"
            )
        columns |= {signal: found[0]} if found else {}
    for first, second in _RIVALS:
        for signal in second if first <= columns.keys() else ():
            columns.pop(signal, None)
    _check_enough(columns, names)
    further = {name: LogColumn(_place(name, names), name, None) for name in more}
    return {signal: columns[signal] for signal in _SIGNALS if signal in columns} | further


def _check_enough(signals: Collection[str], names: Sequence[str]) -> None:
    has = set(signals).issuperset
    is_placed = has(["x", "y"]) or has(["lat", "lon"])
    can_reckon = any(has(["speed", turning]) for turning in ("yaw", "heading", "yaw_rate"))
    if not has(["time"]) or not (is_placed or can_reckon):
        raise InputError(
            "a log needs a time, and a position or else a speed with a yaw; found "
            f"{', '.join(sorted(signals)) or 'none'} among {excerpt(', '.join(names))}. Name the "
            "columns, such as --columns time=t,x=east,y=north,steering_angle=7"
        )


def _meaning(text: str) -> tuple[str, float | None]:
    for signal in _SIGNALS:
        core, scale = _parse(text, signal)
        if core == signal.replace("_", ""):
            return signal, scale
    raise InputError(f"--columns: {excerpt(text)} is none of {', '.join(_SIGNALS)}")


def _place(target: str, names: Sequence[str]) -> int:
    """By its name, with or without a unit in brackets, or by its number from 1."""
    wanted, lowered = target.strip().lower(), [name.strip().lower() for name in names]
    for spelling in (lowered, [re.sub(r"\s*[(\[].*", "", name) for name in lowered]):
        if wanted in spelling:
            return spelling.index(wanted)
    if wanted.isdecimal() and 0 < int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(f"there is no column {excerpt(target)} among {excerpt(', '.join(names))}")


def _named(signal: str, names: Sequence[str]) -> list[LogColumn]:
    if pattern := _SIGNALS[signal][1]:
        parsed = [(place, name, *_parse(name, signal)) for place, name in enumerate(names)]
        return [LogColumn(i, name, s) for i, name, core, s in parsed if re.fullmatch(pattern, core)]
    known = [column for column in columns_in(names) if column.role == signal]
    known = [column for column in known if column.rank == min(each.rank for each in known)]
    if strange := [column.name for column in known if column.scale is None]:
        raise InputError(
            f"{excerpt(strange[0])} is in no unit known for {signal}; convert it to SI units"
        )
    return [LogColumn(c.index, c.name, c.scale if c.unit else None) for c in known]


def _parse(name: str, signal: str) -> tuple[str, float | None]:
    """A name's words in one, without its unit; and the scale of that unit."""
    units, words = _SIGNALS[signal][0], words_of(name)
    for length, unit in ((2, "".join(words[-2:])), (1, "".join(words[-1:])), (1, unit_in(words))):
        if unit in units and len(words) > length:
            twice = words[-2 * length : -length] == words[-length:]  # time_ms (ms)
            return "".join(words[: -length * (1 + twice)]), units[unit]
    return "".join(words), None
