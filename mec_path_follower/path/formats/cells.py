"""Splits a table's text into a header and rows, and reads its numbers."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import itemgetter
from unicodedata import normalize

import numpy as np

from ...errors import InputError
from ...numeric import Array
from ...text import excerpt
from .columns import columns_in, has_coordinates, with_units
from .track import check_count, number, place

Cells = list[str] | Array  # one column

HEMISPHERES = {"N": 1.0, "E": 1.0, "S": -1.0, "W": -1.0}

_FAST_LOADTXT = np.lib.NumpyVersion(np.__version__) >= "1.23.0"  # before, it was written in Python
_SEPARATORS = ("\t", ";", "|", ",", " ")  # the first wins a tie
_BLANK = ' \t,;|"\xa0'
# A spreadsheet's #N/A or #DIV/0! is a bad number, not a comment.
_COMMENT = re.compile(r"#(?!N/?[AV]\b|[A-Z/0]+[!?])|//|%")
_SUMMARY = re.compile(r"\W*(totals?|sum|summe|average|mean)\b", re.IGNORECASE)
_SAMPLE = 200  # rows that decide the layout
_SAMPLE_SIZE = 400_000  # characters; wide rows make the sample shorter
_LABELLED_ROWS = 4  # among fewer, a first row of 0,1 is a point
_LEAP, _LOOKED_AT = 3.0, 10  # times the bend of that many next rows: more is no part of their line
_MAX_LINE = 20_000  # characters
_NUMBER = re.compile(
    r"[-+\u2212]?[.,]?\d(?:[.,'\u2019\xa0\u202f]?\d)*\.?(?:[eE][-+]?\d+|°? ?[NSEW]?)"
)
_TYPOGRAPHY = str.maketrans("\u2212\u2013", "--", "'\u2019\xa0\u202f°")
_GROUPED = {
    ".": re.compile(r"[-+]?\d{1,3}(?:[, ]\d{3})+\.\d*"),
    ",": re.compile(r"[-+]?\d{1,3}(?:[. ]\d{3})+,\d*"),
}
_QUOTED = re.compile(r'(?:^|(?<=[\t;|,])) *"[^"]*(?:""[^"]*)*"(?= *(?:[\t;|,]|$))', re.MULTILINE)


class NoRowsError(InputError):
    """The text holds no table of numbers."""


@dataclass(frozen=True, slots=True)
class Table:
    """The rows of a table, still as text."""

    names: list[str]  # with their units; empty if there is no header
    rows: list[str]
    lines: list[int]  # of each row, from 1
    separator: str
    numeric: tuple[int, ...]  # the columns that hold a number in a typical row
    notes: list[str]  # on lines that might have been rows

    def columns(self, indices: Sequence[int]) -> list[Cells]:
        """Those columns (two or more): as numbers if all are plain and finite, else as text."""
        if _FAST_LOADTXT and self.rows and '"' not in "".join(self.rows):
            with suppress(ValueError):
                values = np.loadtxt(
                    self.rows,
                    delimiter=self.separator.strip(" ") or None,
                    usecols=(*indices, self.numeric[-1]),  # the last one, to notice short rows
                    comments=None,
                    ndmin=2,
                )
                if np.isfinite(values).all() and len(values) == len(self.rows):
                    return list(values.T[:-1])
        rows = self.cells(indices)
        return [[row[position] for row in rows] for position in range(len(indices))]

    def cells(self, indices: Sequence[int]) -> list[tuple[str, ...]]:
        """Those cells (two or more) of every row, as text."""
        pick = itemgetter(*indices)
        picked: list[tuple[str, ...]] = []
        # Where blanks separate, a missing cell shifts the rest; and a short last row is cut off.
        full = max(*indices, *self.numeric) + 1
        needed = full if self.separator == " " else max(indices) + 1
        for line, cells in zip(self.lines, _split(self.rows, self.separator), strict=True):
            if len(cells) < (full if line == self.lines[-1] else needed):
                raise InputError(
                    f"line {line}: {excerpt(self.rows[len(picked)])} has {len(cells)} of {full} "
                    "columns; complete the line or remove it"
                )
            picked.append(pick(cells))
        return picked

    def thinned(self) -> "Table":
        """Some rows from all along it."""
        stride = 1 + len(self.rows) // _SAMPLE
        return replace(self, rows=self.rows[::stride], lines=self.lines[::stride])

    def sample(self) -> list[list[str]]:
        """All cells of the last rows."""
        return list(_split(self.rows[-_SAMPLE:], self.separator))


def split_table(text: str) -> Table:
    """Find the separator, the header and the rows."""
    check_count(text.count("\n") - _SAMPLE)
    notes: list[str] = []
    source = _lines(text, notes) if '"' in text else text.split("\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: zero bytes in place of text; was the recording cut off?")
    if len(longest := max(source, key=len)) > _MAX_LINE:
        raise InputError(f"line {source.index(longest) + 1} is too long for a row of a table")
    lines = [
        line
        for line, row in enumerate(source, 1)
        if (content := row.lstrip(_BLANK)) and not _COMMENT.match(content)
    ]
    footer = [lines.pop()] if lines and _SUMMARY.match(source[lines[-1] - 1]) else []
    rows = [source[line - 1] for line in lines]
    depth = min(_SAMPLE, _SAMPLE_SIZE // (len(longest) + 1))
    sample = rows[: depth // 2] + rows[depth // 2 :][-depth // 2 :]
    separator = max(_SEPARATORS, key=lambda separator: _fitness(sample, separator))
    numeric, width = _typical_shape(sample, separator)
    top = list(_split(rows[:depth], separator))
    start, names = _find_start(top, numeric, width)
    if labels := [] if names else _labels(top[start]):
        is_header = _numbers_the_columns(top[start:], labels)
        role = "the numbers of the columns, as pandas writes them" if is_header else "a point"
        notes.append(f"line {lines[start]}, {excerpt(rows[start])}, is taken for {role}")
        start += is_header
    elif not names:
        above = source[: lines[start] - 1][-depth:]
        names = _loose_header(above, separator, numeric[-1] + 1, width)
    skipped = footer if names or labels else lines[:start][-1:] + footer
    notes += [f"line {line} is taken for a title or a total" for line in skipped]
    table = Table(names, rows[start:], lines[start:], separator, numeric, notes)
    if len(names) == width and separator != " ":
        _refuse_extra_numbers(table)
    return table


def numbers(cells: Cells, lines: Sequence[int], what: str) -> Array:
    """A column as finite numbers, written with decimal points or with decimal commas."""
    if not isinstance(cells, list):
        return cells
    try:
        values = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        mark = _decimal_mark(cells)
        values = np.fromiter((_local_number(cell, mark) for cell in cells), float, len(cells))
    if not np.isfinite(values).all():
        bad = int(np.isfinite(values).argmin())
        cell, where = cells[bad], place(lines, bad)
        if not _NUMBER.fullmatch(cell.strip()) or not {".", ","} & set(cell):
            number(cell, what, where)
        raise InputError(
            f"{where}: {what} is {excerpt(cell)}, unlike the numbers around it; write them all "
            "with one decimal mark and no thousands separator"
        )
    return values


def _lines(text: str, notes: list[str]) -> list[str]:
    """A row that goes on within a quoted cell is joined, and leaves empty lines behind."""
    lines, joined = text.split("\n"), list[tuple[int, int]]()
    line = position = 0
    for cell in _QUOTED.finditer(text):
        if breaks := cell[0].count("\n"):
            line, position = line + text.count("\n", position, cell.start()), cell.start()
            joined.append((line, line + breaks))
    swallowed = []
    for first, last in reversed(joined):
        inner = lines[first + 1 : last + 1]
        if any(len(_numeric(re.split(r"[\t;|,]", row))) >= 2 for row in inner[:-1] or inner):
            swallowed.append(first + 1)
        lines[first : last + 1] = [" ".join([lines[first], *inner]), *[""] * len(inner)]
    if swallowed:
        notes.append(f"line {swallowed[-1]}: a quoted cell goes on over lines that hold numbers")
    return lines


def _refuse_extra_numbers(table: Table) -> None:
    """A stray comma in a number, or a lost line end, shifts cells without spoiling them."""
    width = len(table.names)
    for line, row in zip(table.lines, table.rows, strict=True):
        if row.count(table.separator) >= width:
            (cells,) = _split([row], table.separator)
            if _numeric(cells[width:]):
                raise InputError(
                    f"line {line}: {excerpt(row)} has more numbers than the header has columns"
                )


def _decimal_mark(cells: Sequence[str]) -> str:
    """The one that comes last in most cells."""
    sample = cells[:: 1 + len(cells) // _SAMPLE]
    votes = np.sign([cell.rfind(",") - cell.rfind(".") for cell in sample]).sum()
    return "," if votes > 0 or not any("." in cell for cell in cells) else "."


def _local_number(cell: str, mark: str) -> float:
    other = "," if mark == "." else "."
    if not cell.isascii() or "'" in cell:
        if re.search(r"°\s*\d", cell):  # minutes that `sexagesimal` has not accepted
            return np.nan
        cell = normalize("NFKC", cell.translate(_TYPOGRAPHY))
    cell = cell.strip()
    if cell[-1:] in HEMISPHERES:
        cell = ("-" if HEMISPHERES[cell[-1]] < 0.0 else "") + cell[:-1].rstrip()
    if other in cell or " " in cell:
        # 1.234 among decimal commas could be either, so only 1.234,5 counts as grouped.
        if not _GROUPED[mark].fullmatch(cell):
            return np.nan
        cell = cell.replace(other, "").replace(" ", "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def _split(rows: Iterable[str], separator: str) -> Iterator[list[str]]:
    for row in rows:
        row = row.partition(" #")[0] if separator == " " or " # " in row else row
        if '"' not in row:
            yield row.split(None if separator == " " else separator)
        else:
            row = row.strip() if separator == " " else row
            yield next(csv.reader([row], delimiter=separator, skipinitialspace=True), [])


def _numeric(cells: Sequence[str]) -> tuple[int, ...]:
    return tuple(
        index
        for index, cell in enumerate(map(str.strip, cells))
        if _NUMBER.fullmatch(cell) or any(form.fullmatch(cell) for form in _GROUPED.values())
    )


def _fitness(sample: list[str], separator: str) -> tuple[int, bool, bool]:
    """Most rows have two numbers; then, no cell has several; then, the rows are equally wide."""
    rows = [cells for cells in _split(sample, separator) if len(_numeric(cells)) >= 2]
    unsplit = any(_holds_several(cell) for cells in rows for cell in cells)
    return len(rows) * 4 // max(len(sample), 1), not unsplit, len(set(map(len, rows))) == 1


def _holds_several(cell: str) -> bool:
    pieces = re.split(r"[\s,;|]+", cell.strip())
    return not _numeric([cell]) and len(_numeric(pieces)) == len(pieces)


def _typical_shape(sample: list[str], separator: str) -> tuple[tuple[int, ...], int]:
    """Which cells of the commonest kind of row are numbers, and how many cells it has."""
    shapes = [(_numeric(cells), len(cells)) for cells in _split(reversed(sample), separator)]
    counts = Counter(shape for shape in shapes if len(shape[0]) >= 2)
    if not counts:
        raise NoRowsError("no rows of two or more decimal numbers, and not another known format")
    return max(counts, key=lambda shape: (counts[shape], len(shape[0])))


def _find_start(top: list[list[str]], numeric: Sequence[int], width: int) -> tuple[int, list[str]]:
    """The index of the first row of data, and the names in a header that is understood."""
    for index, (cells, below) in enumerate(pairwise(top)):
        if len(_numeric(cells)) < 2 and len(cells) <= width and has_coordinates(columns_in(cells)):
            names = None if _numeric(below) else with_units(cells, below)
            return (index + 2, names) if names else (index + 1, cells)
    for index, cells in enumerate(top):
        # One number in its place is enough: a damaged first row must not pass for a title.
        if numeric[-1] < len(cells) <= width + 1 and set(_numeric(cells)) & set(numeric):
            return index, []
    raise InputError(f"no row of numbers within the first {len(top)} lines")


def _labels(cells: list[str]) -> list[int]:
    """The columns of a row that counts 0, 1, ..., as pandas heads those that have no name."""
    columns = [index for index, cell in enumerate(cells) if cell.strip()]
    counts = [_local_number(cells[index].replace(",", "."), ".") for index in columns]
    return columns if len(columns) > 1 and counts == list(range(len(columns))) else []


def _numbers_the_columns(top: list[list[str]], labels: list[int]) -> bool:
    """Whether such a row is written unlike the others, or does not lead into them."""
    rows = [[row[index] for index in labels] for row in top if len(row) > labels[-1]]
    if len(rows) < _LABELLED_ROWS:
        return False
    pointed = np.array([["." in cell or "," in cell for cell in row] for row in rows])
    if pointed[1:].all() and not pointed[0].any():
        return True
    values = np.array([[_local_number(c.replace(",", "."), ".") for c in row] for row in rows])
    bends = np.linalg.norm(np.diff(values, 2, axis=0), axis=1)
    step = np.linalg.norm(values[2] - values[1])
    return bool(bends[0] > max(_LEAP * bends[1:_LOOKED_AT].max(), step / 2))


def _loose_header(above: list[str], separator: str, least: int, most: int) -> list[str]:
    """Names from a comment, from a line that is split another way, or that are not understood."""
    for row in reversed(above):
        row = re.sub(r"(?<!\s)\s+(?=[(\[])", "", row.lstrip("#/% ")).rstrip()
        for pattern in ("\t", ";", ",", r"\s{2,}", r"\s+"):
            names = re.split(pattern, row)
            if (pattern == separator or least <= len(names) <= most) and has_coordinates(
                columns_in(names)
            ):
                return names
    plain = [row for row in above if row.strip() and not _COMMENT.match(row.lstrip())]
    return next((names for names in _split(plain, separator) if sum(map(bool, names)) >= least), [])
