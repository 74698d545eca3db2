"""The library's records as Float64MultiArray, for the topics under ``internal/``.

An ament_python package cannot define messages, so the layout follows from a record's type hints:
numbers go into ``data`` in the order of the fields, and any other field that is not empty goes,
under its name, into a JSON label. A new field needs no change here.
"""

import json
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from functools import cache
from itertools import islice
from math import isnan, nan
from typing import Any, TypeVar, get_origin, get_type_hints

from std_msgs.msg import Float64MultiArray as Record
from std_msgs.msg import MultiArrayDimension

from ...events import Code, Event

__all__ = ["Record", "pack", "unpack"]

T = TypeVar("T")
_Others = dict[str, Any]
_Write = Callable[[Any, list[float], _Others], None]
_Read = Callable[[Iterator[float], _Others], Any]


def pack(record: object) -> Record:
    """A named tuple or dataclass as a message."""
    numbers: list[float] = []
    others: _Others = {}
    _codec(type(record), "")[0](record, numbers, others)  # type: ignore[arg-type]
    message = Record()
    message.data = array("d", numbers)
    if others:
        message.layout.dim = [MultiArrayDimension(label=json.dumps(others, default=_plain))]
    return message


def unpack(kind: type[T], message: Record) -> T:
    """The inverse of `pack`."""
    labels = message.layout.dim
    others = json.loads(labels[0].label) if labels else {}
    record: T = _codec(kind, "")[1](iter(message.data), others)  # type: ignore[arg-type]
    return record


@cache
def _codec(kind: Any, name: str) -> tuple[_Write, _Read]:
    """How to write and read the field ``name``, of this type."""
    if kind in (float, int, bool):
        return lambda v, numbers, _: numbers.append(v), lambda numbers, _: kind(next(numbers))
    if kind == float | None:
        return (
            lambda v, numbers, _: numbers.append(nan if v is None else v),
            lambda numbers, _: None if isnan(v := next(numbers)) else v,
        )
    if kind == Sequence[float]:
        return (
            lambda v, numbers, _: numbers.extend((len(v), *v)),
            lambda numbers, _: list(islice(numbers, int(next(numbers)))),
        )
    if isinstance(kind, type) and issubclass(kind, Enum):
        members = tuple(kind)
        return (
            lambda v, numbers, _: numbers.append(members.index(v)),
            lambda numbers, _: members[int(next(numbers))],
        )
    if hasattr(kind, "_fields") or hasattr(kind, "__dataclass_fields__"):
        return _record_codec(kind, name)
    restore = _RESTORE.get(kind) or _RESTORE[get_origin(kind)]
    return (
        lambda v, _, others: others.update({name: v}) if v else None,
        lambda _, others: restore(others.get(name)),
    )


def _record_codec(kind: Any, name: str) -> tuple[_Write, _Read]:
    fields = {key: _codec(hint, f"{name}.{key}") for key, hint in get_type_hints(kind).items()}
    writers, readers = [(k, w) for k, (w, _) in fields.items()], [r for _, r in fields.values()]

    def write(record: Any, numbers: list[float], others: _Others) -> None:
        for key, writer in writers:
            writer(getattr(record, key), numbers, others)

    return write, lambda numbers, others: kind(*[read(numbers, others) for read in readers])


def _event(data: list[Any]) -> Event:
    return Event(Code(data[0]), tuple(data[1]))


def _plain(value: Any) -> Any:
    """For what JSON does not know: NumPy's scalars and read-only mappings."""
    return value.item() if hasattr(value, "item") else dict(value)


# From what JSON makes of a field, or None if it was empty; by its type or that type's origin.
_RESTORE: dict[Any, Callable[[Any], Any]] = {
    str: lambda data: data or "",
    Event | None: lambda data: data and _event(data),
    tuple[Event, ...]: lambda data: tuple(map(_event, data or ())),
    Mapping: lambda data: data or {},
}
