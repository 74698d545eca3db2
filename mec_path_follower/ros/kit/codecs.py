"""Between a signal and the value that stands for it in a field."""

from itertools import combinations
from typing import Any, Protocol

from ...config import Config
from ...errors import InputError
from ...kit.mapping import Binding
from ...kit.signals import COUNTER, STATES, Level
from ...numeric import clamp
from ...vehicle.body import body_of
from .fields import Field

_FEWEST_STEPS = 5  # of a whole number, over all that a signal may be


class Codec(Protocol):
    """Each is made for one link and its field, and refuses a pair that does not fit."""

    def encode(self, value: Any) -> Any:
        """From the signal to the field."""

    def decode(self, raw: Any) -> float:
        """From the field to the signal."""


class Number:
    """field = offset + scale * signal."""

    def __init__(self, link: Binding, field: Field) -> None:
        if field.cast not in (int, float) and not (link.path and field.cast is bool):
            raise InputError(f"{link.signal} is a number, but {link.field} is a {field.kind}")
        self._link, self._field = link, field
        self._low, self._high = max(link.min, field.low), min(link.max, field.high)

    def encode(self, value: Any) -> Any:
        """An integer in a field for a float would be sent as garbage."""
        raw = self._link.offset + self._link.scale * value
        if self._field.cast is bool:
            return bool(raw)
        raw = clamp(raw, self._low, self._high)
        return round(raw) if self._field.cast is int else float(raw)

    def decode(self, raw: Any) -> float:
        """The inverse of `encode`."""
        return (float(raw) - self._link.offset) / self._link.scale

    def check_reach(self, config: Config) -> None:
        """Refuse a command that the field would cut short, or round to a few steps."""
        link, field = self._link, self._field
        ends = [link.offset + link.scale * end for end in _reach(link, config)]
        low, high = sorted(clamp(end, link.min, link.max) for end in ends)
        if low < field.low or high > field.high:
            raise InputError(
                f"{link.signal} runs from {low:g} to {high:g} here, which does not fit the "
                f"{field.kind} {link.field}; check scale and offset, or set min and max"
            )
        if field.cast is int and link.signal != COUNTER and high - low < _FEWEST_STEPS:
            raise InputError(
                f"{link.signal} runs from {low:g} to {high:g} here, for which the {field.kind} "
                f"{link.field} is too coarse; check scale"
            )


class Choice:
    """A flag or the gear. The first value of a state is the one that is sent."""

    def __init__(self, link: Binding, field: Field) -> None:
        words = dict(link.states) or {False: ("0",)}
        values = {state: [field.value_of(word) for word in each] for state, each in words.items()}
        self._unnamed: Level = list(STATES[link.signal].values())[-1]
        if link.signal == "gear":
            values.setdefault(self._unnamed, [])
        elif len(values) == 1:  # "off: 0" makes every error code a fault
            self._unnamed = not next(iter(values))
            values[self._unnamed] = []
        self._states = {raw: state for state, each in reversed(values.items()) for raw in each}
        distinct = [set(each) for state, each in values.items() if link.signal != "gear" or state]
        for first, second in combinations(distinct, 2):
            if shared := first & second:
                raise InputError(f"{min(shared)!r} cannot stand for two states of {link.signal}")
        self._raw = {
            state: each[0] if each else self._unused(field) for state, each in values.items()
        }

    def encode(self, value: Any) -> Any:
        """The value of that state; that of `none` for a park gear that the kit lacks."""
        return self._raw.get(value, self._raw[self._unnamed])

    def decode(self, raw: Any) -> float:
        """The state that has this value."""
        return self._states.get(raw, self._unnamed)

    def _unused(self, field: Field) -> Any:
        """The lowest value that no state has."""
        count = 2 if field.cast is bool else len(self._states) + 1
        values = [field.value_of(str(number)) for number in range(count)]
        return next((raw for raw in values if raw not in self._states), values[0])


def _reach(link: Binding, config: Config) -> tuple[float, float]:
    """The least and the most that the gate lets a command be."""
    ros, steering, speed = config.ros, config.steering, config.speed
    lock, effort = ros.steering_ratio * steering.max_angle, ros.effort_scale * steering.max_effort
    curvature = body_of(config).max_curvature
    yaw_rate = min(
        curvature * speed.cruise, (curvature * config.safety.max_lateral_acceleration) ** 0.5
    )
    return {
        "steering": (ros.steering_zero - lock, ros.steering_zero + lock),
        "effort": (-effort, effort),
        "speed": (-speed.reverse, speed.cruise),
        "abs_speed": (0.0, speed.cruise),
        "acceleration": (-speed.stop_deceleration, speed.max_acceleration),
        "throttle": (0.0, 1.0),
        "brake": (0.0, 1.0),
        "curvature": (-curvature, curvature),
        "yaw_rate": (-yaw_rate, yaw_rate),
        "counter": (0.0, link.modulo - 1.0),
    }[link.signal]
