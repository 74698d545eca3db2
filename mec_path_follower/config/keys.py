"""How a configuration key is declared, and how a value is checked against it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from importlib.metadata import entry_points
from math import inf, isfinite
from numbers import Real
from types import NoneType
from typing import Any, Literal, TypeVar, get_args, get_origin

from ..errors import InputError

Value = bool | int | float | str | None
T = TypeVar("T")

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def setting(default: T, description: str, low: float = -inf, high: float = inf) -> T:
    """Declare a field of a section. Its annotation gives the type; ``Literal`` the choices."""
    return field(default=default, metadata={"description": description, "low": low, "high": high})


def extensible(choices: tuple[str, ...], group: str, description: str) -> Any:
    """Declare one of ``choices``, by default the first, or an entry point's name in ``group``."""
    metadata = {"description": description, "low": -inf, "high": inf}
    return field(default=choices[0], metadata=metadata | {"choices": choices, "group": group})


def derived(description: str, low: float, high: float) -> Any:
    """Declare a field that its section works out, and whose key sets the fields behind it."""
    return field(init=False, metadata={"description": description, "low": low, "high": high})


@dataclass(frozen=True, slots=True)
class Key:
    """One key of the schema, such as ``vehicle.mass``."""

    name: str
    kind: type  # bool, int, float or str
    default: Value  # None: the key may be left unset
    description: str
    low: float
    high: float
    choices: tuple[str, ...]
    group: str = ""  # of entry points, whose names are further choices

    def check(self, value: object) -> Value:
        """``value`` in this key's type. Text is read as on a command line; 3 serves for 3.0."""
        if value is None and self.default is None:
            return None
        if self.kind is bool:
            truth = _BOOLEANS.get(str(value).strip().lower())
            if truth is None:
                raise InputError(f"{self.name} must be true or false, not {value!r}")
            return truth
        if self.kind is str:
            return self._text(value)
        return self._number(value)

    def _text(self, value: object) -> str:
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise InputError(f"{self.name} must be text, not {value!r}; put it in quotes")
        if not self.choices:
            return str(value)
        if (word := str(value).strip().lower()) in self.choices:
            return word
        installed = sorted(entry_points(group=self.group).names) if self.group else []
        if value not in installed:
            offered = ", ".join([*self.choices, *installed])
            raise InputError(f"{self.name} must be one of {offered}, not {value!r}")
        return str(value)

    def _number(self, value: object) -> float:
        try:
            if isinstance(value, bool) or not isinstance(value, str | Real):
                raise ValueError
            number = float(value)
        except (ValueError, OverflowError):
            hint = "; write decimals with a point" if "," in str(value) else ""
            raise InputError(f"{self.name} must be a number, not {value!r}{hint}") from None
        if not isfinite(number) or not self.low <= number <= self.high:
            raise InputError(
                f"{self.name} must be a finite number from {self.low:g} to {self.high:g}, "
                f"not {number:g} ({self.description})"
            )
        if self.kind is float:
            return number
        if not number.is_integer():
            raise InputError(f"{self.name} must be a whole number, not {number:g}")
        return int(number)


def keys_of(prefix: str, section: Any) -> Iterator[Key]:
    """The keys that a section's dataclass declares."""
    for entry in fields(section):
        kind, choices = entry.type, ()
        if NoneType in get_args(kind):
            kind = next(part for part in get_args(kind) if part is not NoneType)
        if get_origin(kind) is Literal:
            kind, choices = str, get_args(kind)
        assert isinstance(kind, type)
        default: Any = entry.default if entry.init else None
        details: dict[str, Any] = {"choices": choices, **entry.metadata}
        yield Key(f"{prefix}.{entry.name}", kind, default, **details)
