"""Holds back a route that changes nothing near the vehicle, until a good moment to change to it."""

from math import dist, inf

import numpy as np

from ..config import Config
from ..config.tolerances import Tolerances
from ..path.leg import Leg
from ..path.projection import project
from ..vehicle.actuators import UNDER_WAY
from .approach import ARRIVAL_TOLERANCE, Approach
from .job import Job
from .resending import extent, length_added, same_goal
from .route import Route

_SPARE = 2.0  # wheelbases before braking at which something comes into reach
_UNSURE = 1.0  # wheelbases at its start in which a fit says little about the curvature
_SAMPLES = 9


class Handover:
    """Planners send three kinds of route that are no reason to change at once.

    A *repeat* is the rest of the job, and is dropped. A *sequel* only goes on beyond its end, and
    waits until that comes into reach. A *variant* is planned afresh from the vehicle and runs
    much the same way; it waits until the vehicle has passed the unsure start of its fit.
    """

    def __init__(self, config: Config, approach: Approach) -> None:
        self._config, self._approach, self._near = config, approach, Tolerances.of(config)
        self._speed = self._driven = 0.0
        self.clear()

    def clear(self) -> None:
        """Drop what is held."""
        self._sequel: Route | None = None
        self.added = 0.0  # m by which that lengthens the job
        self._variants: list[tuple[float, Route]] = []  # the oldest and the newest, and when due

    def repeats(self, job: Job, route: Route, over: bool = False) -> bool:
        """Whether ``route`` is a repeat or a sequel. If so, it has been dealt with.

        Once the job is ``over`` and withdrawn, only a stub to its goal is one.
        """
        old, new, near = job.route.path, route.path, self._near.on_path
        if route.frame != job.route.frame:
            return False
        # A planner's last stubs point anywhere, and are too short to be fitted well.
        stub = max(job.remaining, extent(new)) < near and same_goal(old, new, ARRIVAL_TOLERANCE)
        added = 0.0 if stub else None if over else length_added(old, new, job.along, self._config)
        if added is not None:
            self._sequel, self.added, self._variants = route if added else None, added, []
        return added is not None

    def holds(self, job: Job, route: Route) -> bool:
        """Whether ``route`` is a variant. If so, it has been dealt with."""
        if route.frame != job.route.frame or route.path.refusal or not route.path.legs:
            return False
        leg, unsure = route.path.legs[0], _UNSURE * self._config.vehicle.wheelbase
        start = project(job.leg.curve, *leg.curve.at(0.0)[:2], job.station)[0]
        if abs(start - job.station) > unsure or not self._runs_alike(job, leg, start):
            return False
        self._sequel, self.added = None, 0.0
        self._variants[1:] = [(self._driven + start - job.station + unsure, route)]
        return True

    def due(self, job: Job, speed: float, dt: float) -> Route | None:
        """The route whose moment has come, if any."""
        self._speed, self._driven, route = speed, self._driven + speed * dt, None
        if self._sequel is not None and job.homing and job.to_halt < self._reach():
            route, self._sequel, self.added = self._sequel, None, 0.0
        while self._variants and (speed < UNDER_WAY or self._variants[0][0] <= self._driven):
            route = self._variants.pop(0)[1]
        return route

    def _reach(self) -> float:
        """Metres within which a bend or a halt must be known."""
        speed, config, response = self._speed, self._config, self._approach.response_time
        braking = speed * (speed / (2 * config.speed.max_deceleration) + 2 * response)
        return braking + _SPARE * config.vehicle.wheelbase

    def _runs_alike(self, job: Job, leg: Leg, start: float) -> bool:
        """Whether ``leg``, from ``start`` of the job's, has its line, limits and halt in reach."""
        old, reach = job.leg, self._reach() + job.station - start
        halt = min(leg.stops[0].station if leg.stops else leg.curve.length, reach)
        old_halt = min(job.station + job.to_halt - start, reach)
        tolerance = self._near.same_line
        if leg.direction != old.direction or old.curve.closed or leg.curve.closed:
            return False
        return abs(halt - old_halt) < tolerance and all(
            dist(leg.curve.at(s)[:2], old.curve.at(start + s)[:2]) < tolerance
            and _limit(leg, s) >= 0.99 * _limit(old, start + s)
            for s in np.linspace(0.0, halt, _SAMPLES).tolist()
        )


def _limit(leg: Leg, station: float) -> float:
    limits = leg.speed_limits
    if limits is None:
        return inf
    return limits.item(min(max(int(station / leg.curve.spacing), 0), len(limits) - 1))
