"""Brings the signals of a drive onto one clock, so that a late sensor passes for nothing else.

Delay that all sensors share cannot be told from the actuator's, so the promptest one is taken to
be on time.
"""

from math import hypot
from typing import NamedTuple

from ...config import Config
from ...recording.signals import Signal, Signals
from ..lags import lags_in
from .regression import Fitted

_MODEL_ERROR = 0.015  # s that the nominal tyres and the sampling leave open
ON_TIME = Fitted(0.0, 0.0)


class Aligned(NamedTuple):
    """The signals, and the seconds by which each of those that were late has been moved."""

    signals: Signals
    moved: dict[str, Fitted]


def signal_lags(signals: Signals, config: Config) -> dict[str, Fitted]:
    """Seconds behind the pose of ``speed``, ``yaw_rate`` and ``steering_angle``, if recorded."""
    return {
        name: Fitted(lag.value, hypot(lag.uncertainty, _MODEL_ERROR))
        for name, lag in lags_in(signals, config.vehicle).items()
    }


def align(signals: Signals, config: Config) -> Aligned:
    """Take out the lags that the drive shows beyond doubt."""
    lags = signal_lags(signals, config)
    turning = {"yaw": ON_TIME} | {name: lags[name] for name in lags if name != "speed"}
    # The speed's lag is that behind the position, which need not be as old as the yaw.
    late = {"speed": lags.get("speed", ON_TIME)}
    first = min(turning.values(), key=sum)
    for name, lag in turning.items():
        late[name] = Fitted(lag.value - first.value, max(lag.uncertainty, first.uncertainty))
    moved = {name: lag for name, lag in late.items() if lag.value > lag.uncertainty}
    earlier = {
        name: Signal(getattr(signals, name).time - lag.value, getattr(signals, name).values)
        for name, lag in moved.items()
    }
    return Aligned(signals._replace(**earlier), moved)
