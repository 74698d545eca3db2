"""Paths of INRAE's romea stack: JSON ``.traj``, and the older ``.txt``.

Both hold metres east and north of an origin, and speeds in m/s that are negative in reverse.
"""

import re
from typing import Any

import numpy as np

from ...errors import InputError
from ...geodesy import Datum
from .cursor import Cursor
from .json_tree import member, number_rows
from .track import Track

HEADER = re.compile(r"WGS84 *\n\s*[-+\d]|ENU *\n\s*\d+ *\n")

_COLUMNS = ("x", "y", "speed")
_ORIGIN = ("latitude", "longitude", "altitude")


def read_text(text: str) -> list[Track]:
    """A frame, its origin, and sections that are driven one after another."""
    cursor = Cursor(text, None)
    origin = None
    if cursor.text("the frame") == "WGS84":
        origin = _origin(cursor.numbers(*_ORIGIN))
    (count,) = cursor.counts("the number of sections")
    sections, lines = [], []
    for _ in range(count):
        rows, columns = cursor.counts("the number of points", "the number of columns")
        values, where = cursor.block(rows, _COLUMNS[: max(columns, 2)])
        sections.append(values)
        lines += where
    cursor.finish()
    if not sections:
        return []
    track = Track(np.vstack([values[:, :2] for values in sections]), lines=lines, origin=origin)
    if all(values.shape[1] == len(_COLUMNS) for values in sections):
        track.speeds = np.concatenate([values[:, 2] for values in sections])
    return [track]


def read_json(document: dict[str, Any], text: str) -> list[Track]:
    """The points of a ``.traj`` file. Its sections only mark where the speed changes sign."""
    points, origin = member(document, "points", dict), member(document, "origin", dict)
    names = member(points, "columns", list)
    if "x" not in names or "y" not in names:
        raise InputError('"columns" must name "x" and "y"')
    if origin.get("type") != "WGS84":
        raise InputError('the "type" of "origin" must be "WGS84"')
    columns = {name: names.index(name) for name in _COLUMNS if name in names}
    values = number_rows(member(points, "values", list), columns, text)
    anchor = {f"the origin's {name}": index for index, name in enumerate(_ORIGIN)}
    (coordinates,) = number_rows([origin.get("coordinates")], anchor, text).tolist()
    speeds = values[:, 2] if "speed" in columns else None
    return [Track(values[:, :2], origin=_origin(coordinates), speeds=speeds)]


def _origin(values: list[float]) -> Datum:
    latitude, longitude, altitude = values
    if abs(latitude) > 90.0 or abs(longitude) > 360.0:
        raise InputError(f"the origin {latitude:g}, {longitude:g} is no latitude and longitude")
    return Datum(latitude, longitude, altitude)
