"""Finds a path's signals: in a file's further columns, or in the poses of a nav_msgs/Path."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from urllib.parse import parse_qsl, urlencode

import numpy as np

from ...errors import InputError
from ...numeric import Array, held
from ...text import excerpt
from ..signals import switching_points
from .cells import numbers
from .columns import unheeded
from .track import number

_WORDS = dict.fromkeys(("true", "on", "yes"), "1") | dict.fromkeys(("false", "off", "no"), "0")


def wanted_signals(option: str) -> dict[str, str]:
    """The column of each signal in ``file.signals``, such as ``lift,row=4``."""
    entries = [entry.partition("=") for entry in option.split(",") if entry.strip()]
    return {name.strip(): (column or name).strip().lower() for name, _, column in entries}


def signal_columns(option: str, names: Sequence[str], width: int = 0) -> dict[str, int]:
    """The index of those that are among ``names``, or are a number up to ``width``."""
    known = {str(index + 1): index for index in range(max(width, len(names)))}
    for index, name in enumerate(names):
        known |= dict.fromkeys((name.strip().lower(), name.partition(" (")[0].lower()), index)
    return {name: known[key] for name, key in wanted_signals(option).items() if key in known}


def signal_values(cells: Iterable[object], lines: Sequence[int], name: str) -> Array:
    """An empty cell keeps the value before it, which begins at 0."""
    words = [str(cell).strip().lower() for cell in cells]
    if words and not any(words):
        raise InputError(f"the signal {excerpt(name)} has no value at any point")
    values = numbers([_WORDS.get(word, word or "0") for word in words], lines, name)
    given = np.array([bool(word) or not row for row, word in enumerate(words)])
    return held(values, given) if words else values


def unread_signals(names: Mapping[int, str], cells: Callable[[int], Sequence[object]]) -> list[str]:
    """A note on those further columns that hold a few whole numbers or switches."""

    def is_signal(column: Sequence[object]) -> bool:
        words = {str(cell).strip().lower().removesuffix(".0") for cell in column} - {""}
        few = 1 < len(words) <= max(len(column) / 2, 2)
        return few and all(word.isdecimal() or word in _WORDS for word in words)

    plain = {index: name for index, name in names.items() if name and not unheeded([name], ())}
    found = [excerpt(name) for index, name in plain.items() if is_signal(cells(index))]
    return [f"not used: {', '.join(found)}; file.signals can pass them on"] * bool(found)


def frames_of(frame: str, signals: Mapping[str, Array], count: int) -> list[str]:
    """Each pose's ``frame_id``: like ``odom?lift=1.0`` at the first, and where a signal changes."""
    frames = [frame] * count
    for row in [0, *switching_points(signals).tolist()] if signals else ():
        frames[row] += "?" + urlencode({name: signals[name].item(row) for name in signals})
    return frames


def signals_in(frames: Sequence[str]) -> dict[str, Array]:
    """The reverse."""
    cells: dict[str, list[float | str]] = {}
    for row, frame in enumerate(frames):
        for name, text in parse_qsl(frame.partition("?")[2]) if "?" in frame else ():
            if name not in cells:
                cells[name] = [""] * len(frames)
            cells[name][row] = number(text, name, f"pose {row + 1}")
    return {name: signal_values(column, (), name) for name, column in cells.items()}


def require_signals(option: str, signals: Mapping[str, Array]) -> None:
    """An implement that would never be lifted is an error, not a note."""
    for name, column in wanted_signals(option).items():
        if name not in signals:
            raise InputError(
                f"file.signals: there is no column {excerpt(column)}; give its name in the "
                f"header, or its number, as in {name}=3"
            )
