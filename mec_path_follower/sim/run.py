"""The history of one drive, simulated or recorded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..numeric import Array
from ..records import State


class StateChange(NamedTuple):
    """A change of the gate's state."""

    time: float
    state: State
    reason: str


class Warnings(dict[str, tuple[float, str]]):
    """The time and the text of each of the gate's warnings when first given, by its subject."""

    def note(self, texts: Iterable[str], time: float) -> None:
        """Take in those that are in force. What follows a colon is figures, which change."""
        for text in filter(None, texts):
            self.setdefault(text.partition(":")[0], (time, text))


class Summary(NamedTuple):
    """A drive in figures. Errors and steering activity count from ``score_from`` onwards."""

    state: State
    reason: str
    distance: float  # m along the path
    duration: float  # s
    max_error: float  # m
    rms_error: float  # m
    rms_steering_rate: float  # rad/s, between samples
    scored_from: float = 0.0  # m along the path

    def __str__(self) -> str:
        scope = f" from {self.scored_from:g} m on" if self.scored_from else ""
        return (
            f"{self.state}: {self.reason or 'out of time'}, "
            f"after {self.distance:.1f} m in {self.duration:.1f} s\n"
            f"error{scope}: largest {self.max_error:.4f} m, RMS {self.rms_error:.4f} m; "
            f"RMS steering rate {self.rms_steering_rate:.3f} rad/s"
        )


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """One row per sample. In a simulation the vehicle's columns are the truth."""

    time: Array
    x: Array  # of the tracked point
    y: Array
    yaw: Array
    speed: Array
    steering_angle: Array
    station: Array
    error: Array  # m to the left of the path
    effort: Array  # this and the next two: as commanded
    target_angle: Array
    target_speed: Array
    resistance: Array  # the controller's estimate of C
    servo_gain: Array  # its estimate of an angle servo's gain
    events: tuple[StateChange, ...]
    score_from: float = 0.0  # m along the path
    warnings: tuple[tuple[float, str], ...] = ()  # when each was first given, and its text
    signals: Mapping[str, Array] = field(default_factory=dict)  # such as the path's, by name

    def summary(self) -> Summary:
        """The figures of the drive; of all of it, if it ended before ``score_from``."""
        scored, start = self.station >= self.score_from, self.score_from
        if scored.sum() < 2 or not start:
            scored, start = np.ones_like(scored), 0.0
        error = self.error[scored]
        rate = (np.diff(self.steering_angle) / np.diff(self.time))[scored[1:]]
        return Summary(
            state=self.events[-1].state,
            reason=self.events[-1].reason,
            distance=float(self.station.max() - self.station[0]),
            duration=float(self.time[-1] - self.time[0]),
            max_error=float(np.abs(error).max()),
            rms_error=float(np.sqrt(np.mean(error**2))),
            rms_steering_rate=float(np.sqrt(np.mean(rate**2))) if rate.size else 0.0,
            scored_from=start,
        )
