"""Time series of a drive, each on its own clock ticks, in SI units."""

from collections.abc import Sequence
from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numeric import Array
from ..records import State
from ..sim.run import Event


class Signal(NamedTuple):
    """Finite values at strictly rising times. It is empty if it was not recorded."""

    time: Array
    values: Array

    @classmethod
    def of(cls, samples: list[tuple[float, float]]) -> "Signal":
        """From (time, value) pairs, without those that are not finite or not newer."""
        table = np.array(samples, dtype=np.float64).reshape(-1, 2)
        time, values = table[np.isfinite(table).all(axis=1)].T
        newer = np.diff(np.maximum.accumulate(time), prepend=-np.inf) > 0.0
        return cls(time[newer], values[newer])

    def at(self, times: Array) -> Array:
        """Linear between samples and constant beyond them; NaN if there are none."""
        return np.interp(times, *self) if len(self.time) else np.full_like(times, nan)


class Signals(NamedTuple):
    """What the vehicle reported, what it was told, and what the controller made of it."""

    x: Signal  # of odometry's frame
    y: Signal
    yaw: Signal  # unwrapped
    speed: Signal
    yaw_rate: Signal
    steering_angle: Signal
    effort: Signal  # this and the next two: stamped when the gate issued them
    target_angle: Signal
    target_speed: Signal
    station: Signal
    error: Signal
    resistance: Signal
    servo_gain: Signal

    @classmethod
    def of(cls, samples: dict[str, list[tuple[float, float]]]) -> "Signals":
        """From the (time, value) pairs under each field's name."""
        signals = cls(*(Signal.of(samples.get(name, [])) for name in cls._fields))
        return signals._replace(yaw=Signal(signals.yaw.time, np.unwrap(signals.yaw.values)))


def in_state(events: Sequence[Event], state: State, times: Array) -> NDArray[np.bool_]:
    """Whether the gate was in ``state`` at each time. Before its first word it counts as idle."""
    matches = np.array([state is State.IDLE, *(event.state is state for event in events)])
    return np.asarray(matches[np.searchsorted([event.time for event in events], times, "right")])
