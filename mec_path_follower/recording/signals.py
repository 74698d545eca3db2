"""Time series of a drive, each on its own clock ticks, in SI units."""

from collections.abc import Mapping, Sequence
from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numeric import Array
from ..records import State
from ..sim.run import StateChange

PAUSE = 1.0  # s without samples, across which nothing is known
LARGEST = 1e9  # beyond this a value is garbage, and would overflow


class Signal(NamedTuple):
    """Finite values at strictly rising times. It is empty if it was not recorded."""

    time: Array
    values: Array

    @classmethod
    def of(cls, samples: ArrayLike) -> "Signal":
        """From (time, value) pairs, without those that are garbage or not newer."""
        time, values = np.asarray(samples, dtype=np.float64).reshape(-1, 2).T
        usable = np.isfinite(time) & (np.abs(values) < LARGEST)
        time, values = time[usable], values[usable]
        newer = np.diff(np.maximum.accumulate(time), prepend=-np.inf) > 0.0
        return cls(time[newer], values[newer])

    def held_at(self, times: Array) -> Array:
        """The newest value at each time; the first before that; NaN if there are none."""
        rows = np.maximum(np.searchsorted(self.time, times, "right") - 1, 0)
        return self.values[rows] if len(self.time) else np.full_like(times, nan)

    def near(self, times: Array) -> Array:
        """As `at`, but NaN where there is no sample within `PAUSE`."""
        recent = np.abs(Signal(self.time, self.time).held_at(times) - times) <= PAUSE
        return np.where(recent, self.at(times), nan)

    def during(self, seconds: Array) -> "Signal":
        """The samples within the seconds that begin at these whole numbers."""
        rows = np.isin(np.floor(self.time), seconds)
        return Signal(self.time[rows], self.values[rows])

    def gaps_at(self, times: Array) -> Array:
        """Seconds between the samples around each time; infinite beyond them."""
        gaps = np.diff(self.time, prepend=-np.inf, append=np.inf)
        return np.asarray(gaps[np.searchsorted(self.time, times)])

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
    target_throttle: Signal
    target_brake: Signal

    @classmethod
    def of(cls, samples: Mapping[str, ArrayLike]) -> "Signals":
        """From the (time, value) pairs under each field's name."""
        signals = cls(*(Signal.of(samples.get(name, [])) for name in cls._fields))
        return signals._replace(yaw=Signal(signals.yaw.time, np.unwrap(signals.yaw.values)))

    def along(self, times: Array) -> Array:
        """Metres along the path; without one, metres driven."""
        if len(self.station.time) > 1:
            return self.station.at(times)
        time, speed = self.speed
        steps = np.diff(time, prepend=time[0])
        return np.interp(times, time, np.cumsum(np.abs(speed) * steps * (steps <= 2 * PAUSE)))


def in_state(events: Sequence[StateChange], state: State, times: Array) -> NDArray[np.bool_]:
    """Whether the gate was in ``state`` at each time. Before its first word it counts as idle."""
    matches = np.array([state is State.IDLE, *(event.state is state for event in events)])
    return np.asarray(matches[np.searchsorted([event.time for event in events], times, "right")])
