"""The numbers in the columns of one CSV log. It is read in blocks, so its text is never whole."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..numeric import Array
from ..path.formats.cells import Cells, Table, numbers, split_table
from ..path.formats.columns import Column
from ..path.formats.sexagesimal import with_decimal_degrees
from ..path.formats.table import angle_cells, refuse_cut_number
from ..path.formats.track import MAX_BYTES
from ..text import decode, excerpt, read_bytes
from .csv_columns import LogColumn, log_columns

_BLOCK = 4 * 2**20  # bytes
_MISSING = {"", "-", "na", "nan", "-nan", "n/a", "#n/a", "null", "none", "inf", "-inf"}
_TRUTH = dict.fromkeys(["true", "yes", "on"], "1") | dict.fromkeys(["false", "no", "off"], "0")
_SAMPLE = 200  # rows
_FRACTION = re.compile(r"[-+]?[\d.,]*([.,])\d+")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?([ap]m)?", re.IGNORECASE)


class CsvCells:
    """By signal, a number or NaN for each row; under ``line``, where the row stands."""

    def __init__(
        self, file: Path, option: str, more: Collection[str], advance: Callable[[int], object]
    ) -> None:
        self.columns: dict[str, LogColumn] = {}
        self.notes: list[str] = []
        parts: dict[str, list[Array]] = defaultdict(list)
        for table in self._tables(file, advance):
            if not self.columns:
                lists = [place for place, cell in enumerate(table.sample()[-1]) if "[" in cell]
                self.columns = log_columns(_names(table), lists, option, more)
            cells = table.columns([column.place for column in self.columns.values()])
            _refuse_two_marks(cells, [column.name for column in self.columns.values()], table)
            for (signal, (place, name, _)), each in zip(self.columns.items(), cells, strict=True):
                if signal in ("lat", "lon"):
                    each = angle_cells(table, Column(signal, place, name, None, 0)) or each
                if signal == "time" and isinstance(each, list) and ":" in max(each, key=len):
                    self.columns[signal] = LogColumn(place, name, 1.0)
                    each = _times_of_day(each, table.lines)
                parts[signal].append(_numbers(each, table.lines, name))
            parts["line"].append(np.array(table.lines, dtype=float))
        self.values = {signal: np.concatenate(parts.pop(signal)) for signal in list(parts)}

    def _tables(self, file: Path, advance: Callable[[int], object]) -> Iterator[Table]:
        """Each block is parsed below the head of the first, and on its own lines."""
        head, lines = "", 0
        for block in _blocks(file, advance):
            text = head + "\n" * (lines - head.count("\n")) + with_decimal_degrees(block)
            table = split_table(text)
            if not text.endswith("\n") and _is_cut_off(table):
                self.notes.append(f"line {table.lines[-1]} is cut off, and is left out")
                table = replace(table, rows=table.rows[:-1], lines=table.lines[:-1])
            if not table.rows:
                raise InputError("there are no rows below its header")
            if not lines:
                head = "".join(f"{line}\n" for line in text.split("\n")[: table.lines[0] - 1])
            lines += block.count("\n")
            yield _with_units(table, head)


def _blocks(file: Path, advance: Callable[[int], object]) -> Iterator[str]:
    size = file.stat().st_size
    with file.open("rb") as stream:
        if b"\0" in stream.read(4):  # UTF-16 cannot be cut at any line feed
            yield decode(read_bytes(file, MAX_BYTES // 4))
            return
        stream.seek(0)
        while block := stream.read(size // (size // _BLOCK + 1) + 1) + stream.readline(_BLOCK):
            if size - stream.tell() < _BLOCK / 4:
                block += stream.read()
            advance(len(block))
            yield decode(block)
    if not size:
        raise InputError("the file is empty")


def _is_cut_off(table: Table) -> bool:
    """As a logger leaves its last row when it is killed."""
    with suppress(InputError):
        refuse_cut_number(table)
        widths = [len(cells) for cells in table.sample()[-2:]]
        return len(widths) > 1 and widths[1] < widths[0]
    return True


def _with_units(table: Table, head: str) -> Table:
    """With those in a row of their own. A table without a position is not searched for one."""
    above = head.rstrip().rpartition("\n")[2]
    cells = replace(table, rows=[above]).sample()[0]
    units = [cell.strip(" ()[]-#%") for cell in cells]
    if len(units) != len(table.names) or all(map(str.__contains__, table.names, units)):
        return table
    names = [f"{n} ({unit})" if unit else n for n, unit in zip(table.names, units, strict=True)]
    return replace(table, names=names)


def _names(table: Table) -> list[str]:
    """A header that is shorter than the rows may stand over the wrong columns."""
    width = table.numeric[-1] + 1
    if 0 < len(table.names) < width:
        raise InputError(
            f"line {table.lines[0]} has {width} columns, and the header {len(table.names)}; "
            "name every column, and do not use commas both in and between numbers"
        )
    return table.names or [str(place + 1) for place in range(width)]


def _refuse_two_marks(columns: list[Cells], names: list[str], table: Table) -> None:
    """Whether 1,234 is a thousand or so shows only in the other columns."""
    examples: dict[str, str] = {}
    for name, cells in zip(names, columns, strict=True):
        for row, cell in enumerate(cells[:_SAMPLE] if isinstance(cells, list) else ()):
            if match := _FRACTION.fullmatch(cell.strip()):
                examples.setdefault(
                    match[1], f"{name} is {excerpt(cell)} in line {table.lines[row]}"
                )
    if len(examples) > 1:
        raise InputError(
            f"{', but '.join(examples.values())}; write all numbers with one decimal mark and no "
            "thousands separator"
        )


def _numbers(cells: Cells, lines: Sequence[int], name: str) -> Array:
    """Signals that come at different rates leave each other's cells empty."""
    if not isinstance(cells, list):
        return np.array(cells)
    words = [cell.strip() for cell in cells]
    filled = [word.lower() not in _MISSING for word in words]
    words = [_TRUTH.get(word.lower(), word) for word in compress(words, filled)]
    values = np.full(len(cells), np.nan)
    values[filled] = numbers(words, list(compress(lines, filled)), name)
    return values


def _times_of_day(cells: list[str], lines: Sequence[int]) -> Array:
    """A log needs only the steps, so the date and its many spellings are not read."""
    seconds = []
    for cell, line in zip(cells, lines, strict=True):
        if not (match := _TIME_OF_DAY.search(cell)):
            raise InputError(f"line {line}: the time {excerpt(cell)} lacks hours:minutes:seconds")
        hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
        seconds.append(3600 * hour + 60 * int(match[2]) + float(match[3].replace(",", ".")))
    return np.array(seconds)
