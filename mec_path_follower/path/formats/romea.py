"""Paths of INRAE's romea stack: JSON ``.traj``, and the older ``.txt``.

Both hold metres east and north of an origin, and speeds in m/s that are negative in reverse.
"""

import re
from typing import Any

import numpy as np

from ...config.file import FileConfig
from ...errors import InputError
from ...geodesy import Datum
from ...text import excerpt
from .cursor import Cursor
from .json_tree import member, number_rows
from .signals import signal_columns, unread_signals
from .track import Track, number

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


def read_json(document: dict[str, Any], text: str, options: FileConfig) -> list[Track]:
    """The points of a ``.traj`` file. Its sections only mark where the speed changes sign."""
    points, origin = member(document, "points", dict), member(document, "origin", dict)
    names = member(points, "columns", list)
    if "x" not in names or "y" not in names:
        raise InputError('"columns" must name "x" and "y"')
    if origin.get("type") != "WGS84":
        raise InputError('the "type" of "origin" must be "WGS84"')
    columns = {name: names.index(name) for name in _COLUMNS if name in names}
    rows = member(points, "values", list)
    values = number_rows(rows, columns, text)
    anchor = {f"the origin's {name}": index for index, name in enumerate(_ORIGIN)}
    (coordinates,) = number_rows([origin.get("coordinates")], anchor, text).tolist()
    speeds = values[:, 2] if "speed" in columns else None
    track = Track(values[:, :2], origin=_origin(coordinates), speeds=speeds)
    signals = signal_columns(options.signals, list(map(str, names)))
    if signals:
        track.signals = dict(zip(signals, number_rows(rows, signals, text).T, strict=True))
    used = *columns.values(), *signals.values()
    further = {index: str(name) for index, name in enumerate(names) if index not in used}
    track.notes += unread_signals(further, lambda at: [v for row in rows for v in row[at:][:1]])
    if document.get("annotations"):
        _add_zones(track, member(document, "annotations", list))
    return [track]


def _add_zones(track: Track, annotations: list[Any]) -> None:
    """Each zone is a signal: 1 from the point at which it is entered to that where it is left."""
    marks, count = [], len(track.points)
    for index, entry in enumerate(annotations, 1):
        kind, where = entry.get("type") if isinstance(entry, dict) else entry, f"annotation {index}"
        if kind in ("zone_enter", "zone_exit"):
            point = number(entry.get("point_index"), "point_index", where)
            if not 0 <= point < count or not entry.get("value"):
                raise InputError(f"{where}: it needs a value, and a point_index below {count}")
            marks.append((int(point), re.sub(r"\W+", "_", str(entry["value"])), kind))
        elif (note := f"annotations of the type {excerpt(kind)} are not used") not in track.notes:
            track.notes.append(note)
    for point, zone, kind in sorted(marks, key=lambda mark: mark[0]):
        inside = float(kind == "zone_enter")
        track.signals.setdefault(zone, np.full(count, 1.0 - inside))[point:] = inside


def _origin(values: list[float]) -> Datum:
    latitude, longitude, altitude = values
    if abs(latitude) > 90.0 or abs(longitude) > 360.0:
        raise InputError(f"the origin {latitude:g}, {longitude:g} is no latitude and longitude")
    return Datum(latitude, longitude, altitude)
