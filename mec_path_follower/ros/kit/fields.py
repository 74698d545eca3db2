"""One field of any message type, found by a path such as ``points[0].positions[1]``."""

import re
from collections.abc import Callable
from functools import partial
from math import inf
from operator import setitem
from typing import Any, NamedTuple

from ...config.keys import Key
from ...errors import InputError
from ...kit.loading import unknown
from ...text import excerpt
from ..io.any_type import message_type

TIME = "builtin_interfaces/Time"

_STEP = re.compile(r"(\w+)(?:\[(\d{1,3})\])?", re.ASCII)
_ARRAY = re.compile(r"sequence<(.+?)(?:, (\d+))?>|(.+)\[(\d+)\]")
_WHOLE = re.compile(r"(u?)int(\d+)")
_FLOATS = {"float": 3.4e38, "double": 1.7e308}


class _Step(NamedTuple):
    name: str
    place: int | None  # in an array
    kind: str  # of what it leads to


class Field:
    """Raises `InputError` if the type has no such field."""

    def __init__(self, message: Any, path: str) -> None:
        self._path, self._steps, self._owner = path, list[_Step](), message
        for part in path.split("."):
            if self._steps:
                self._owner = message_type(self.kind) if "/" in self.kind else None
            self._steps.append(self._step(part))
        self.cast, self.low, self.high = _describe(self.kind)

    @property
    def kind(self) -> str:
        """As rosidl names it: ``uint8``, ``double``, ``std_msgs/Header``."""
        return self._steps[-1].kind

    def value_of(self, word: str) -> Any:
        """A value that is written out, or one of the message's own constants by its name."""
        constants = [name for name in dir(self._owner) if name.isupper() and name != "SLOT_TYPES"]
        constants = [name for name in constants if name[0] != "_" and "__" not in name]
        if word in constants:
            constant = getattr(self._owner, word)
            word = str(constant[0] if isinstance(constant, bytes) else constant)
        elif self.cast in (int, float) and constants and word.isidentifier():
            raise unknown("constant", word, constants)
        if self.cast is None:
            raise InputError(f"{self._path} is a {self.kind}; name one of its fields")
        if self.cast is int and re.fullmatch(r"0x[0-9a-fA-F]+", word):
            word = str(int(word, 16))
        if self.cast is bool:
            word = {"0": "false", "1": "true"}.get(word, word)
        if self.cast is str and len(word) > self.high:
            raise InputError(f"{self._path} holds no more than {self.high:g} characters")
        return Key(self._path, self.cast, 0, f"a {self.kind}", self.low, self.high, ()).check(word)

    def read(self, message: Any) -> Any:
        """Raises `IndexError` if an array is too short."""
        for name, place, _ in self._steps:
            message = getattr(message, name) if place is None else getattr(message, name)[place]
        return message[0] if isinstance(message, bytes) else message

    def writer(self, message: Any) -> Callable[[Any], None]:
        """What sets the field in this message, whose arrays grow to hold it."""
        for name, place, kind in self._steps:
            write = partial(setattr, message, name)
            message = getattr(message, name)
            if place is not None:
                while len(message) <= place:
                    message.append(_blank(kind))
                write, message = partial(setitem, message, place), message[place]
        return (lambda value: write(bytes([value]))) if self.kind == "octet" else write

    def _step(self, part: str) -> _Step:
        kinds = self._owner.get_fields_and_field_types() if self._owner else {}
        if not (match := _STEP.fullmatch(part)) or match[1] not in kinds:
            raise unknown("field", part, kinds)
        name, place = match[1], match[2] and int(match[2])
        array = _ARRAY.fullmatch(kinds[name])
        if array is None and place is None:
            return _Step(name, None, kinds[name])
        if array is None:
            raise InputError(f"{excerpt(name)} is not an array")
        if not isinstance(place, int):
            raise InputError(f"{name} is an array; name one place in it, such as {name}[0]")
        if place >= (size := float(array[2] or array[4] or inf)):
            raise InputError(f"{name} has {size:g} places, counted from 0")
        return _Step(name, place, array[1] or array[3])


def _describe(kind: str) -> tuple[type | None, float, float]:
    """The Python type of a field, and its range; for text, that of its length."""
    if kind in _FLOATS:
        return float, -_FLOATS[kind], _FLOATS[kind]
    if whole := _WHOLE.fullmatch("uint8" if kind == "octet" else kind):
        count = 2 ** int(whole[2])
        return (int, 0, count - 1) if whole[1] else (int, -count // 2, count // 2 - 1)
    if text := re.fullmatch(r"w?string(?:<=?(\d+)>?)?", kind):
        return str, 0, float(text[1] or inf)
    return bool if kind == "boolean" else None, 0, 1


def _blank(kind: str) -> Any:
    if kind == "octet":
        return b"\0"
    return (_describe(kind)[0] or message_type(kind))()
