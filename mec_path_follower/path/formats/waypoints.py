"""Lists of waypoints in YAML or JSON, wherever in the document they stand."""

from collections.abc import Collection, Iterator, Sequence
from string import digits
from typing import Any

from ...config.file import FileConfig
from ...errors import InputError
from ...yaml_tree import Mapping
from .columns import assign_roles, columns_in, has_coordinates, unheeded
from .sexagesimal import with_decimal_degrees
from .signals import signal_columns, unread_signals
from .table import track_from
from .track import Track, check_count, number, place
from .unnamed import infer_names

_VECTORS = ("pose", "position")  # keys under which a list starts with x and y


def read(document: Any, options: FileConfig) -> list[Track]:
    """One curve for each list of points."""
    tracks = list(_tracks(document, "", options))
    if not tracks:
        raise InputError(
            "no list of waypoints in it, such as '- {x: 0, y: 0}', '- [0, 0]' or "
            "'- {latitude: 48.1, longitude: 11.5}'; name other keys with file.columns=x=KEY,y=KEY"
        )
    return tracks


def _tracks(tree: Any, name: str, options: FileConfig) -> Iterator[Track]:
    if not isinstance(tree, dict | list) or not tree:
        return
    items, lines = list(tree), getattr(tree, "lines", ())
    if isinstance(tree, dict):
        keys = _in_order(list(tree))
        items, lines = [tree[key] for key in keys], lines and [lines[key] for key in keys]
    if isinstance(tree, dict) and _is_point(columns := _lists_in(tree), options):
        yield _from_columns(columns, name, options)
    elif _is_waypoint_list(tree, items, name, options):
        check_count(len(items))
        yield _from_records(items, lines, name, options)
    else:
        for key, item in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from _tracks(item, key if isinstance(key, str) else name, options)


def _in_order(keys: list[str]) -> list[str]:
    """Writers sort keys as text, which puts wp10 before wp2. Any other order is meant."""
    if keys == sorted(keys) and _are_numbered(keys):
        return sorted(keys, key=len)
    return keys


def _are_numbered(keys: Collection[str]) -> bool:
    stems = {key.rstrip(digits) for key in keys}
    return len(stems) == 1 and stems.isdisjoint(keys)


def _is_waypoint_list(tree: Any, items: list[Any], name: str, options: FileConfig) -> bool:
    # A mapping may be waypoints by name, or settings that include an origin and a goal.
    if isinstance(tree, dict) and "point" not in name.lower() and not _are_numbered(tree):
        return len(items) > 1 and all(_is_record(item, options) for item in items)
    first = items[0]
    is_row = isinstance(first, list) and len(first) > 1 and not _nests(first)
    return len(items) > 1 and (is_row or _is_record(first, options))


def _nests(items: list[Any]) -> bool:
    return any(isinstance(item, dict | list) for item in items)


def _is_record(item: Any, options: FileConfig) -> bool:
    return isinstance(item, dict) and _is_point(dict(_fields(item)), options)


def _is_point(fields: dict[str, Any], options: FileConfig) -> bool:
    named = [entry.partition("=")[2].strip().lower() for entry in options.columns.split(",")]
    return has_coordinates(columns_in(list(fields))) or set(named) <= set(map(str.lower, fields))


def _lists_in(tree: dict[str, Any]) -> dict[str, list[Any]]:
    return {key: v for key, v in tree.items() if isinstance(v, list) and not _nests(v[:1])}


def _fields(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A waypoint's scalars by dotted name; those of a plain list by their number."""
    if isinstance(record, list):
        yield from ((f"{prefix}{index}", value) for index, value in enumerate(record, 1))
    elif isinstance(record, dict):
        for key, value in record.items():
            if isinstance(value, dict):
                yield from _fields(value, f"{prefix}{key}.")
            elif not isinstance(value, list):
                yield prefix + key, value
            elif key in _VECTORS:
                yield from zip((f"{prefix}{key}.x", f"{prefix}{key}.y"), value, strict=False)


def _cell(value: Any) -> str:
    text = "" if value is None else str(value)
    return with_decimal_degrees(text) if "°" in text else text


def _from_records(items: list[Any], lines: Sequence[int], name: str, options: FileConfig) -> Track:
    records = [dict(_fields(item)) for item in items]

    def column(key: str) -> list[str]:
        return [_cell(record.get(key)) for record in records]

    keys = list(records[0])
    if isinstance(items[0], dict):  # a wait, say, may be given only where there is one
        keys = list(dict.fromkeys(key for record in records for key in record))
    names, notes = keys, list[str]()
    if isinstance(items[0], list) and not options.columns:
        names = infer_names([column(key) for key in keys], range(len(keys)), lines, notes)
    roles = assign_roles(names, options.columns, options.datum_latitude is not None)
    wanted = [keys[c.index] if c.index < len(keys) else "" for c in roles.values()]
    for role, key in zip(roles, wanted[:2], strict=False):
        for index, (item, record) in enumerate(zip(items, records, strict=True)):
            own_line = item.lines.get(key) if isinstance(item, Mapping) else None
            value = record.get(key)
            value = (
                _cell(value).rstrip("NSEW ")
                if role in ("lat", "lon") and "°" in str(value)
                else value
            )
            number(value, role, own_line or place(lines, index))
    signals = signal_columns(options.signals, keys)
    wanted += [keys[index] for index in signals.values()]
    track = track_from(roles, [column(key) for key in wanted], lines, options, list(signals))
    further = {index: key for index, key in enumerate(keys) if key not in wanted}
    notes += unread_signals(further, lambda index: column(keys[index]))
    track.name = name
    track.notes += notes + unheeded([] if options.columns else names, roles.values())
    return track


def _from_columns(columns: dict[str, list[Any]], name: str, options: FileConfig) -> Track:
    """Lists that stand side by side: ``x: [0, 1]`` and ``y: [0, 2]``."""
    roles = assign_roles(list(columns), options.columns, options.datum_latitude is not None)
    signals = signal_columns(options.signals, list(columns))
    indices = [*(column.index for column in roles.values()), *signals.values()]
    lists = [values for index in indices for values in list(columns.values())[index:][:1]]
    if len(lists) < len(indices) or len(set(map(len, lists))) > 1:
        raise InputError(f"the lists of {', '.join([*roles, *signals])} must be of one length")
    cells = [list(map(_cell, values)) for values in lists]
    track = track_from(roles, cells, getattr(lists[0], "lines", ()), options, list(signals))
    track.name = name
    return track
