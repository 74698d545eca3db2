"""Drives paths as goals, which end with an outcome: the logic of Nav2's ``follow_path``.

It acts on the chain only by giving it a path or taking that away, as any planner does. So a goal
can neither enable the gate nor clear a fault, and a path lies there only while its goal is open.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from math import dist, inf
from typing import NamedTuple

import numpy as np

from ..path.raw import RawPath
from ..records import Command, Progress, State, Tracking
from .approach import ARRIVAL_TOLERANCE

_PATIENCE = 5.0  # s for which a gate that has its path may keep from driving
_PREPARATION = 60.0  # s for the projector to take a path in
_SILENT = 1.0  # s without a message from the projector
_LONGEST_STEP = 0.5  # s; a clock that jumps uses up no patience
_REMEMBERED = 256  # paths that were sent, any of which the projector may still report


class Ending(Enum):
    """How a goal has ended."""

    SUCCEEDED = auto()
    CANCELED = auto()
    PREEMPTED = auto()
    BAD_PATH = auto()
    TIMED_OUT = auto()
    STOPPED = auto()  # by the gate, the operator or another planner


class GoalResult(NamedTuple):
    """An ending, and its reason unless that is success."""

    ending: Ending
    reason: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Goal:
    """A path, with the means to send it and to answer for it."""

    path: RawPath
    path_id: int  # as `Progress` will report it
    send: Callable[[], None]
    end: Callable[[GoalResult], None]  # is called once


class Feedback(NamedTuple):
    """How far a goal has come."""

    remaining: float  # m along the path
    speed: float  # m/s, never negative
    offset: float  # m, left positive
    heading_error: float  # rad, left positive
    passed: int  # the index of the last point that lies behind


class Goals:
    """One goal at a time. While there is one, pass on what the chain says, and call `update`."""

    def __init__(self, withdraw: Callable[[], None]) -> None:
        """``withdraw`` gives the chain an empty path."""
        self._withdraw = withdraw
        self.goal: Goal | None = None
        self._tracking: Tracking | None = None
        self._command: Command | None = None
        self._sent: deque[int] = deque(maxlen=_REMEMBERED)
        self._lying: Goal | None = None  # whose path the chain was given, unless it is withdrawn
        self._joined = False  # whether the chain has taken up one of the paths in `_sent`
        self._last_end = inf, inf  # of the last path that was sent
        self._now = -inf
        self._silent = self._preparing = self._stalled = 0.0  # s

    def submit(self, goal: Goal) -> None:
        """An open goal gives way to this one, and its path is driven until the new one is ready."""
        old, self.goal = self.goal, goal
        if old is not None:
            old.end(GoalResult(Ending.PREEMPTED, "preempted by a new goal"))
        else:  # only what is heard from now on counts: the operator may just have enabled it
            self._tracking = self._command = None
            self._now, self._preparing, self._stalled, self._silent = -inf, 0.0, 0.0, 0.0
        if not len(goal.path.points):
            self.end(GoalResult(Ending.BAD_PATH, "the path is empty"))
        elif not np.isfinite(goal.path.points).all():
            self.end(GoalResult(Ending.BAD_PATH, "the path has a pose that is not finite"))

    def cancel(self, goal: Goal) -> None:
        """Stop the vehicle, unless that goal has ended. The operator's consent stays."""
        if goal is self.goal:
            self.end(GoalResult(Ending.CANCELED, "canceled"))

    def end(self, outcome: GoalResult) -> None:
        """End the open goal, if there is one, and take its path away."""
        goal, self.goal = self.goal, None
        if self._lying is not None:
            self._lying = None
            self._withdraw()
        if goal is not None:
            goal.end(outcome)

    def tracked(self, tracking: Tracking) -> None:
        """Hear the projector."""
        self._tracking, self._silent = tracking, 0.0
        self._joined |= self._is_ours(tracking.progress)

    def commanded(self, command: Command) -> None:
        """Hear the gate."""
        self._command = command
        if command.state is State.TRACKING and self._lying is not None:
            self._stalled = 0.0

    def update(self, now: float) -> Feedback | None:
        """Send the goal's path or end the goal, if that is due. Feedback while it is driven."""
        goal, tracking, command = self.goal, self._tracking, self._command
        if goal is None:
            return None
        dt, self._now = min(abs(now - self._now), _LONGEST_STEP), now
        outcome = self._judge(goal, tracking, command) if command else None
        if outcome := outcome or self._wait(dt):
            self.end(outcome)
        elif tracking is not None and self._is_ours(tracking.progress):
            return _feedback(goal.path, tracking)
        return None

    def _is_ours(self, progress: Progress) -> bool:
        return self._lying is not None and progress.path_id in self._sent

    def _judge(self, goal: Goal, tracking: Tracking | None, command: Command) -> GoalResult | None:
        if not command.enabled:
            refused = tracking and tracking.progress.refused and self._is_ours(tracking.progress)
            return GoalResult(Ending.BAD_PATH if refused else Ending.STOPPED, command.reason)
        if tracking is None:
            return None
        progress = tracking.progress
        if self._lying is None:
            return self._begin(goal, tracking)
        if self._joined and not self._is_ours(progress):
            self._lying = None  # it is not ours to take away
            return GoalResult(Ending.STOPPED, "another path has been published")
        is_over = progress.finished and command.state is State.FINISHED
        if self._lying is not goal:
            self._send(goal)
        elif is_over and progress.path_id == goal.path_id:
            return GoalResult(Ending.SUCCEEDED)
        return None

    def _begin(self, goal: Goal, tracking: Tracking) -> GoalResult | None:
        # The projector refuses a single point, which is a fault, unless it has finished there.
        again = dist(self._last_end, goal.path.points[-1]) < ARRIVAL_TOLERANCE
        if not (goal.path.length or (again and tracking.progress.finished)):
            return GoalResult(Ending.BAD_PATH, "the path has no length")
        # Until the withdrawal has arrived, the same path would pass for a job that is done.
        if tracking.progress.path_id not in self._sent:
            self._sent.clear()
            self._joined = False
            self._send(goal)
        return None

    def _send(self, goal: Goal) -> None:
        self._lying, self._last_end = goal, tuple(goal.path.points[-1])
        self._sent.append(goal.path_id)
        goal.send()

    def _wait(self, dt: float) -> GoalResult | None:
        """New goals renew no patience, or a planner that replans would never hear of a stall."""
        self._silent += dt
        tracking = self._tracking if self._silent < _SILENT else None
        if tracking and self._lying and not self._is_ours(tracking.progress):
            self._preparing += dt
        else:
            self._stalled += dt
        if self._preparing > _PREPARATION:
            return GoalResult(Ending.TIMED_OUT, "the projector has not taken the path in")
        if self._stalled > _PATIENCE:
            command = self._command
            is_told = command is not None and command.state is State.IDLE
            reason = command.reason if command and is_told else "the follower does not respond"
            return GoalResult(Ending.TIMED_OUT, reason)
        return None


def _feedback(path: RawPath, tracking: Tracking) -> Feedback:
    remaining, frenet = max(tracking.progress.remaining, 0.0), tracking.progress.tracked
    stations = np.cumsum(np.hypot(*np.diff(path.points, axis=0).T))
    index = int(np.searchsorted(stations, path.length - remaining, side="right"))
    speed = abs(tracking.measurement.speed)
    return Feedback(remaining, speed, frenet.offset, frenet.heading_error, index)
