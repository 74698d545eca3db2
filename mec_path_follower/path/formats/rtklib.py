"""Solutions of RTKLIB (.pos): degrees, degrees with minutes and seconds, ECEF, or a baseline."""

import re

import numpy as np

from ...errors import InputError
from ...geodesy import Datum, from_earth_centred
from ...numeric import Array
from .track import Track, check_count, number, remark

HEADER = re.compile(
    r"""^%\s*(?:GPST|UTC|JST)[\s,;]+(latitude\((?:deg|d'")\)|x-ecef|e-baseline)""", re.MULTILINE
)

_TIME = 2  # cells: a date and a time, or a week and its seconds
_POSITIONS = {
    "latitude(deg)": ("latitude", "longitude", "height"),
    "latitude(d'\")": (*["latitude"] * 3, *["longitude"] * 3, "height"),
    "x-ecef": ("x", "y", "z"),
    "e-baseline": ("east", "north", "up"),
}
_NO_FIX, _FIXED, _RECKONED = 0, 1, 7  # values of Q
_BASE = re.compile(r"^% *ref pos *: *(-?\d+\.\d+)[ ,;\t]+(-?\d+\.\d+)[ ,;\t]+(-?\d+\.\d+)", re.M)


def read(text: str, form: str) -> list[Track]:
    """The solutions in the order of time. ``form`` is the group of `HEADER`."""
    check_count(text.count("\n") - text.count("%"))
    names, rows, lines, times = (*_POSITIONS[form], "Q"), [], [], []
    for line, row in enumerate(text.split("\n"), 1):
        cells = row.replace(",", " ").replace(";", " ").split()
        if cells and not cells[0].startswith("%"):
            values = cells[_TIME:] + [""] * len(names)
            rows.append([number(v, name, line) for name, v in zip(names, values, strict=False)])
            lines.append(line)
            times.append(cells[:_TIME])
    if not rows:
        return []
    table = np.array(rows)
    backwards = _instant(times[-1]) < _instant(times[0])
    if backwards:
        table, lines = table[::-1], lines[::-1]
    track = _track(table, form, text, lines)
    track.notes += ["the rows run back in time, so they are read from the last"] * backwards
    quality = table[:, -1]
    remark(track, quality == _RECKONED, "positions are dead-reckoned, not measured")
    remark(track, ~np.isin(quality, (_NO_FIX, _FIXED, _RECKONED)), "positions have no RTK fix")
    remark(track, quality == _NO_FIX, "rows without a solution are left out")
    track.keep(quality != _NO_FIX)
    return [track]


def _instant(cells: list[str]) -> list[float]:
    return [float(part) for part in re.findall(r"\d+(?:\.\d+)?", " ".join(cells))]


def _track(table: Array, form: str, text: str, lines: list[int]) -> Track:
    if form == "e-baseline":
        base = _BASE.search(text)
        origin = Datum(float(base[1]), float(base[2]), float(base[3])) if base else None
        if origin and abs(origin.latitude) > 90.0:
            raise InputError("its 'ref pos' is no latitude and longitude")
        return Track(table[:, :2], lines=lines, origin=origin, notes=["x = y = 0 is the base"])
    if form == "x-ecef":
        return Track(from_earth_centred(table[:, :3]), True, lines=lines)
    if form == "latitude(deg)":
        return Track(table[:, :2], True, lines=lines)
    parts = table[:, :6].reshape(-1, 2, 3)
    return Track(
        np.copysign(np.abs(parts) @ 60.0 ** -np.arange(3), parts[..., 0]), True, lines=lines
    )
