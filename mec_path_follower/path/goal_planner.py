"""Turns an operator's goal, or the points that they click, into paths."""

import numpy as np

from ..config import Config
from ..config.tolerances import Tolerances
from .manoeuvre import Move, PlanarPose, Planner
from .path import Path

_SAME_PLACE = 0.5  # wheelbases; a point this near to the one before is a double click


class GoalPlanner:
    """Where the vehicle has been asked to go: to one goal, or through points in turn.

    A path begins where the vehicle stands, so one that is under way is stopped first. A further
    point only lengthens the path, and the vehicle drives on.
    """

    def __init__(self, config: Config) -> None:
        self._planner = Planner(config)
        self._same_place = _SAME_PLACE * config.vehicle.wheelbase
        self._corridor = Tolerances.of(config).on_path
        self._forget()

    def _forget(self) -> None:
        self.goal: PlanarPose | None = None
        self.points: list[complex] = []
        self.waiting = False  # whether a path is still owed
        self._halted = False
        self._start: PlanarPose | None = None
        self._moves: list[Move] = []
        self._planned = 0  # points
        self.path = Path(())  # the last that was planned

    def go_to(self, goal: PlanarPose, vehicle: PlanarPose) -> None:
        """Replace all that was asked before. `InputError`, and no change, if it makes no sense."""
        self._planner.within_reach(goal.seen_from(vehicle))
        self._forget()
        self.goal, self.waiting = goal, True

    def add(self, point: complex, vehicle: PlanarPose, arrived: bool) -> None:
        """Append a point; or begin anew, if the vehicle is no longer on its way through others."""
        self._planner.within_reach(PlanarPose(point, 0.0).seen_from(vehicle))
        going_on = self.goal is None and self.points and not self._is_over(vehicle, arrived)
        if abs(point - (self.points[-1] if going_on else vehicle.place)) < self._same_place:
            return
        if not going_on:
            self._forget()
        self.points.append(point)
        self.waiting = True

    def next_path(self, vehicle: PlanarPose, standing: bool) -> Path | None:
        """The path to publish now, if any. The empty one stops the vehicle."""
        if not self.waiting:
            return None
        if self._start is None:
            if not standing:
                halted, self._halted = self._halted, True
                return None if halted else Path(())
            self._start = vehicle
        if self.goal is not None:
            self._moves = self._planner.to_pose(self._start, self.goal)
        for point in self.points[self._planned :]:
            reached = self._planner.end(self._start, self._moves)
            self._moves += self._planner.to_point(reached, point)
        self._planned, self.waiting = len(self.points), False
        self.path = self._planner.path(self._start, self._moves)
        return self.path

    def notice(self, followed: Path) -> None:
        """Give way to a path that someone else has sent."""
        if followed.legs and not self.waiting:
            end = complex(*followed.legs[-1].curve.points[-1])
            targets = self.points if self.goal is None else [self.goal.place]
            if not any(abs(end - target) < self._same_place for target in targets):
                self._forget()

    def _is_over(self, vehicle: PlanarPose, arrived: bool) -> bool:
        if not self.path.legs:
            return False
        distances = np.abs(self.path.legs[0].curve.points @ (1.0, 1j) - vehicle.place)
        return bool(
            distances.min() > self._corridor or (arrived and distances[-1] < self._same_place)
        )
