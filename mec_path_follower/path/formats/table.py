"""Tables: CSV and its relatives, with or without a header, and TUM trajectories."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain, compress, zip_longest

import numpy as np

from ...config.file import FileConfig
from ...errors import InputError
from ...numeric import Array
from ...text import excerpt
from . import autoware
from .cells import HEMISPHERES, Cells, Table, numbers, split_table
from .columns import COORDINATES, Column, assign_roles, columns_in, has_coordinates, unheeded
from .sexagesimal import with_decimal_degrees
from .signals import signal_columns, signal_values, unread_signals
from .track import SPEED_UNITS, Track, place
from .unnamed import DEGREE_SPAN, could_be_degrees, infer_names, refuse_level_z

_FIXED_DECIMALS = 5  # rows of equal precision that show a last number to be cut short
_CURVE_NAME = re.compile("(track|path|route|curve|traj|trajectory)(id|fid|name)")
_TIME_NAME = re.compile(
    "(gps|utc|unix|fieldheader|header)?(t|time|date|datetime|(time)?stamp)(s|sec|ms|ns)?"
)
_ROLE_OF = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}
_PARTS = [re.compile(f"(la|lo|ln)[a-z]*?{p}") for p in ("m(in|inutes?)?", "s(ec|econds?)?")]
_NEVER = ("inf", ".inf", "infinity", "forever")
FITTED = "x_m,y_m,yaw_rad,curvature_radpm,speed_mps"  # how a header of `mec path --out` begins
_MOST_WAITS = 50  # rows; if more all have a wait, it is a latency or the like
_EARTH_RADII, _HIGHEST = (6.35e6, 6.39e6), 1e4  # m


def read(text: str, options: FileConfig) -> list[Track]:
    """The curve of a table, or its curves if a column tells several apart."""
    table = split_table(with_decimal_degrees(text))
    names, notes = table.names, list(table.notes)
    if not options.columns:
        _refuse_split_decimals(table)
        _refuse_row_numbers(table)
        names = _by_hemispheres(table) or _filled(table)
        names = names or infer_names(
            table.columns(table.numeric), table.numeric, table.lines, notes
        )
    roles = assign_roles(names, options.columns, options.datum_latitude is not None)
    used = [column.index for column in roles.values()]
    signals = _signals(table, used, options, notes)
    columns = table.columns([*used, *signals.values()])
    if "lat" in roles:
        columns[:2] = [
            angle_cells(table, roles[role]) or columns[at] for at, role in enumerate(("lat", "lon"))
        ]
    if not text.endswith("\n"):
        refuse_cut_number(table)
    plain = list(map(_plain, names))
    if autoware.COLUMN not in plain and not options.columns:
        notes += unheeded(names, roles.values())
    tracks = []
    for name, rows in _curves(table, plain if options.curve or not options.columns else []).items():
        cells = [_picked(column, rows) for column in columns]
        lines = [table.lines[row] for row in rows]
        tracks.append(track_from(roles, cells, lines, options, list(signals)))
        tracks[-1].name = name
    tracks = tracks or [track_from(roles, columns, table.lines, options, list(signals))]
    if "x" in roles and table.rows and not options.columns:
        _refuse_other_axes(table, roles["x"].index)
    for track in tracks:
        if autoware.COLUMN in plain:
            autoware.settle(track, table, plain, options)
        track.recorded = any(map(_TIME_NAME.fullmatch, plain))
        track.notes += notes
    return tracks


def track_from(
    roles: Mapping[str, Column],
    columns: Sequence[Cells],
    lines: Sequence[int],
    options: FileConfig,
    signals: Sequence[str] = (),
) -> Track:
    """A curve from one column for each of ``roles``, coordinates first, and of ``signals``."""
    notes = []
    if isinstance(columns[0], list) and not all(map(str.strip, columns[0])):
        # Loggers leave the position empty while they have no fix.
        filled = [bool(f"{x}{y}".strip()) for x, y in zip(*columns[:2], strict=True)]
        notes.append(f"rows without a position are left out ({filled.count(False)})")
        columns = [[str(cell) for cell in compress(cells, filled)] for cells in columns]
        lines = list(compress(lines, filled))

    def values(column: Column) -> Array:
        return numbers(columns[list(roles).index(column.role)], lines, column.name)

    first, second, *others = roles.values()
    points = np.column_stack([values(column) * _scale(column) for column in (first, second)])
    if first.role == "x" and first.rank > 0 and first.unit is None and could_be_degrees(points):
        raise _degrees_or_metres(first, second)
    track = Track(points, first.role == "lat", lines=lines, notes=notes)
    for name, cells in zip(signals, columns[len(roles) :], strict=True):
        track.signals[name] = signal_values(cells, lines, name)
    for column in others:
        if column.role == "wait":  # never dropped for a bad cell, as the others are
            _add_waits(track, column, columns[list(roles).index("wait")])
            continue
        try:
            _add_column(track, column, values(column))
        except InputError as error:
            has_unit = column.unit in SPEED_UNITS or options.speed_unit in SPEED_UNITS
            if column.role == "speed" and has_unit and options.speed_unit != "ignore":
                raise InputError(f"{error}; correct it, or set file.speed_unit=ignore") from None
            notes.append(f"{error}; that column is not used")
    return track


def _signals(
    table: Table, used: list[int], options: FileConfig, notes: list[str]
) -> dict[str, int]:
    """The column of each signal. A file that we wrote needs no ``file.signals``."""
    further = {index: name for index, name in enumerate(table.names) if index not in used}
    signals = signal_columns(options.signals, table.names, max(table.numeric, default=-1) + 1)
    if ",".join(table.names).startswith(FITTED) and not options.signals:
        return {further[i]: i for i in table.numeric if i in further and i > FITTED.count(",")}
    some = table.thinned().sample()
    unread = {index: name for index, name in further.items() if index not in signals.values()}
    notes += unread_signals(unread, lambda index: ["".join(row[index:][:1]) for row in some])
    return signals


def _curves(table: Table, names: Sequence[str]) -> dict[str, list[int]]:
    """The rows of each curve, by its name in a column such as track_id; none if it is all one."""
    column = next((index for index, name in enumerate(names) if _CURVE_NAME.fullmatch(name)), None)
    if column is None:
        return {}
    curves: dict[str, list[int]] = {}
    for row, (name, _) in enumerate(table.cells([column, 0])):  # `cells` takes two or more
        curves.setdefault(name.strip(), []).append(row)
    return curves if 1 < len(curves) <= len(table.rows) / 2 else {}


def _picked(column: Cells, rows: list[int]) -> Cells:
    return [column[row] for row in rows] if isinstance(column, list) else column[rows]


def _filled(table: Table) -> list[str]:
    """The header without a kind of position that is left empty, as surveying apps do."""
    columns = columns_in(table.names)
    if not has_coordinates([column for column in columns if column.index in table.numeric]):
        return table.names
    empty = {c.index for c in columns if c.role in chain(*COORDINATES)} - set(table.numeric)
    return ["" if index in empty else name for index, name in enumerate(table.names)]


def _by_hemispheres(table: Table) -> list[str]:
    """Names for a latitude and a longitude that only their letters tell."""
    if not table.rows or any(column.role == "lat" for column in columns_in(table.names)):
        return []
    last = table.sample()[-1]
    letters = {index: last[index].strip()[-1:] for index in table.numeric if index < len(last)}
    roles = {index: _ROLE_OF[letter] for index, letter in letters.items() if letter in _ROLE_OF}
    if sorted(roles.values()) != ["lat", "lon"]:
        return []
    names = table.names + [""] * (len(last) - len(table.names))
    return [roles.get(index, name) for index, name in enumerate(names)]


def angle_cells(table: Table, column: Column) -> list[str]:
    """Its cells with the minutes, seconds and hemisphere in the columns that follow, if any do."""
    end = column.index + 1
    for part in _PARTS:
        end += bool(part.fullmatch(_plain("".join(table.names[end:][:1]))))
    letters = {cell.strip() for cells in table.sample() for cell in cells[end:][:1]}
    lettered = bool(letters & HEMISPHERES.keys())
    if end + lettered == column.index + 1:
        return []
    rows = [
        [cell.strip() for cell in row] for row in table.cells(range(column.index, end + lettered))
    ]
    marks = ("°", "'", '"')[: end - column.index]
    if len(marks) == 1:
        return ["".join(row) for row in rows]
    joined = ("".join(chain(*zip_longest(row, marks, fillvalue=""))) for row in rows)
    return with_decimal_degrees("\n".join(joined)).split("\n")


def _plain(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


def _add_column(track: Track, column: Column, values: Array) -> None:
    if column.role == "speed":
        track.speeds = values
        track.speed_unit = column.unit if column.unit in SPEED_UNITS else None
    elif column.role == "yaw":
        track.yaws = values * _scale(column)
    elif (np.abs(values) == 1.0).all():
        track.directions = values
    else:  # a bearing, most likely
        track.notes.append(f"{excerpt(column.name)} is not used: it is not all 1 and -1")


def _add_waits(track: Track, column: Column, cells: Cells) -> None:
    """An empty cell or 0 is no stop."""
    words = [str(cell).strip().lower() for cell in cells]
    endless = np.isin(words, _NEVER)
    words = ["0" if not word or word in _NEVER else word for word in words]
    waits = np.where(endless, np.inf, numbers(words, track.lines, column.name) * _scale(column))
    if (waits < 0.0).any():
        where = place(track.lines, int(waits.argmin()))
        raise InputError(f"{where}: {column.name} must not be negative; inf waits for ever")
    if column.rank and len(waits) > _MOST_WAITS and waits.all():
        track.notes.append(f"{excerpt(column.name)} is not taken for stops: every row has one")
    else:
        track.waits = np.where(waits > 0.0, waits, np.nan)


def _scale(column: Column) -> float:
    if column.scale is None:
        raise InputError(
            f"column {excerpt(column.name)} is in no unit known for {column.role}; say what the "
            "columns hold with file.columns, such as x_m,y_m or lat,lon"
        )
    return column.scale


def _degrees_or_metres(x: Column, y: Column) -> InputError:
    def option(first: str, second: str) -> str:
        if (x.index, y.index) == (0, 1):
            return f"file.columns={first},{second}"
        return f"file.columns={first}={x.index + 1},{second}={y.index + 1}"

    return InputError(
        f"x and y span less than {DEGREE_SPAN:g} m, so they may be degrees; set "
        f"{option('lat', 'lon')} or {option('lon', 'lat')} if they are, else {option('x', 'y')}"
    )


def _refuse_split_decimals(table: Table) -> None:
    """Decimal commas between commas make twice the columns, all of whole numbers."""
    sample = table.sample()
    width = max(map(len, sample), default=0)
    if table.separator != "," or width < max(4, len(table.names) + 2):
        return
    if all(cell.strip(" -").isdigit() for cells in sample for cell in cells):
        raise InputError(
            f"line {table.lines[0]}: commas may be both separators and decimal marks here; save "
            "the file with semicolons, or name the columns with file.columns, such as x,y"
        )


def _refuse_row_numbers(table: Table) -> None:
    """R and pandas number the rows, and give that column no place in the header."""
    sample = table.sample()
    if len(sample) < 2 or not 0 < len(table.names) == len(sample[0]) - 1:
        return
    firsts = [cells[0].strip() for cells in sample if cells]
    if all(map(str.isdecimal, firsts)) and (np.diff(list(map(float, firsts))) == 1.0).all():
        raise InputError(
            "the header is one name short, and the first column may number the rows; name the "
            "columns in order with file.columns, such as _,x,y or x,y"
        )


def _refuse_other_axes(table: Table, x: int) -> None:
    """Beside a z, x and y need not be the ground plane."""
    names = [name.strip().lower() for name in table.names[x : x + 3]]
    if len(names) < 3 or "x" not in names[0] or names[0].replace("x", "z") != names[2]:
        return
    some = table.thinned()
    try:
        xyz = [numbers(cells, some.lines, "") for cells in some.columns(range(x, x + 3))]
    except InputError:  # gaps in a column that is not needed
        return
    radius, height = np.linalg.norm(xyz, axis=0).mean(), np.abs(xyz[2]).min()
    if _EARTH_RADII[0] < radius < _EARTH_RADII[1] and height > _HIGHEST:
        raise InputError(
            "x, y and z seem to count from the earth's centre (ECEF); save latitude and longitude "
            f"instead, or set file.columns=x={x + 1},y={x + 2} if they do not"
        )
    refuse_level_z(xyz, x + 1)


def refuse_cut_number(table: Table) -> None:
    """A file without a last line end may stop inside a number, which would move the goal."""
    lasts = [cells[-1].strip() for cells in table.sample() if cells]
    decimals = [len(last.replace(",", ".").partition(".")[2]) for last in lasts]
    if len(decimals) > _FIXED_DECIMALS and all(last[-1:].isdigit() for last in lasts[:-1]):
        *usual, own = decimals
        if len(set(usual)) == 1 and own < usual[0] - 1:
            raise InputError(
                f"line {table.lines[-1]}: the file seems cut off inside its last number; "
                "remove the line, or end it with a line break if it is whole"
            )
