"""Progress along one route: its legs, laps and planned stops."""

from bisect import bisect_right
from copy import copy
from math import ceil, hypot, inf, remainder
from operator import attrgetter
from typing import NamedTuple

from ..config import Config
from ..config.tolerances import Tolerances
from ..events import Event
from ..path.leg import Stop
from ..path.projection import project
from ..records import FrenetState
from ..vehicle.actuators import UNDER_WAY
from .approach import ARRIVAL_TOLERANCE
from .joining import choose_place
from .localisation import Pose
from .resending import same_goal, start_on
from .route import Place, Route, heading_error

_UNBRAKED = 2.5  # s for which a vehicle may drive on beyond what was last saved or commanded
_JUST = 0.003  # m


class Bookmark(NamedTuple):
    """All that a job needs to go on."""

    leg: int
    station: float
    first: float  # the station from which a loop's laps count
    passed: float  # stops up to this station are not made any more
    served: float | None = None  # the station of the last stop that was reached
    waited: float | None = None  # s for which the vehicle has stood there; None once it may go on
    speed: float = 0.0


class Job:
    """One drive along a route. Stations are along the present leg, and count on over laps."""

    def __init__(self, route: Route, config: Config, mark: Bookmark) -> None:
        self.route, self._config, self._near = route, config, Tolerances.of(config)
        self._index, self.station, self._first, self._passed = mark[:4]
        self._served, self._waited, self._speed = mark[4:]
        self.arrived = False
        self.objection: Event | None = None  # to joining it here
        self._stop: Stop | None = None  # the next
        self._aim()

    @classmethod
    def begin(cls, route: Route, config: Config, place: Place) -> "Job":
        """From ``place``, with nothing done."""
        station = place.station
        if route.path.closed:  # just before the start, a lap is still to begin
            station = (station + config.vehicle.wheelbase) % route.starts[-1]
            station -= config.vehicle.wheelbase
        passed = station - Tolerances.of(config).same_halt
        return cls(route, config, Bookmark(place.leg, station, station, passed))

    @property
    def bookmark(self) -> Bookmark:
        """Where it is."""
        stops = self._passed, self._served, self._waited
        return Bookmark(self._index, self.station, self._first, *stops, self._speed)

    @property
    def along(self) -> float:
        """Metres from the route's start, over all legs and laps."""
        return self.route.starts[self._index] + self.station

    @property
    def remaining(self) -> float:
        """Metres to the route's end."""
        return self._end - self.station + self._beyond

    @property
    def to_halt(self) -> float:
        """Metres to the next stop, cusp or end."""
        return (self._stop.station if self._stop else self._end) - self.station

    @property
    def homing(self) -> bool:
        """Whether the next halt is the route's end."""
        return self._stop is None and not self._beyond

    @property
    def waiting(self) -> bool:
        """Whether a planned stop holds the vehicle."""
        return self._waited is not None

    @property
    def rolling(self) -> float:
        """Metres that the vehicle may roll on if the follower loses it now."""
        speed = self._speed
        return speed * (_UNBRAKED + speed / (2 * self._config.speed.stop_deceleration))

    @property
    def signals(self) -> dict[str, float]:
        """The path's signals here. Those of a halt hold at it, though it stands a little short."""
        path, along = self.route.path, self.along
        if self.waiting or self.arrived:
            along += max(self.to_halt, 0.0) + ARRIVAL_TOLERANCE
        elif self._served is not None:
            along += max(self._served + ARRIVAL_TOLERANCE - self.station, 0.0)
        return path.signals.at(along % self.route.starts[-1] if path.closed else along)

    def distance_to(self, pose: Pose) -> float:
        """Metres from its place, as the crow flies."""
        return abs(pose.point - self.route.point(self._index, self.station))

    def follow(
        self, pose: Pose, speed: float, dt: float, shift: float
    ) -> tuple[FrenetState, float]:
        """Move on to the place nearest to ``pose``. Also returns the distance to the path."""
        (point, yaw), leg, self._speed = pose, self.leg, speed
        station, offset, foot = project(
            leg.curve, point.real, point.imag, self.station + speed * dt
        )
        self.station, offset = station, offset - leg.direction * shift
        outside = max(0.0 if leg.curve.closed else -station, station - self._end, 0.0)
        frenet = FrenetState(self.along, offset, heading_error(leg, yaw, foot.heading))
        return frenet, hypot(offset, outside)

    def advance(self, reached: bool, speed: float, dt: float, in_charge: bool) -> bool:
        """Make the next halt if it is ``reached``. Returns whether it has been dealt with.

        Unless the follower is ``in_charge`` of the speed, nothing waits at stops.
        """
        left, near = self._end - self.station, self._near
        if not self._beyond and (left < -ARRIVAL_TOLERANCE or (reached and not self._stop)):
            self.arrived, self._stop, self._waited = True, None, None
            return False
        slack = near.same_halt if in_charge else max(near.on_path, near.same_halt)
        turned = left < slack and speed * self.leg.direction < -UNDER_WAY
        if self._stop is not None and not (self._beyond and turned):
            return self._serve(self._stop, reached, dt, in_charge)
        if not (self._beyond and (reached or turned)):
            return False
        self.station, self._index = left, self._index + 1
        self._served, self._waited, self._passed = None, None, -_JUST
        self._aim()
        return True

    def rejoined(self, place: Place) -> "Job":
        """The job from ``place``, to which the vehicle has rolled or been driven by hand."""
        job, margin = Job.begin(self.route, self._config, place), self._near.same_halt
        if place.leg != self._index:
            return job
        gained = place.station - self.station
        if self.route.path.closed:
            gained = remainder(gained, self.route.starts[-1])
        rolled = gained < self.rolling + margin
        job.station = self.station + gained
        job._first = self._first + (0.0 if rolled else gained)  # the laps are ours to drive
        job._keep_stops(self, 0.0, max(gained, 0.0) if rolled else 0.0)
        return job

    def on_same_course(self, route: Route, pose: Pose) -> "Job | None":
        """The job on ``route``, if that is this one again, refitted or moved a little."""
        old, new = self.route.path, route.path
        identical = route.fingerprint == self.route.fingerprint
        start = 0.0 if identical else start_on(old, new, pose.point, self._config)
        if start is None:
            return None
        job = copy(self)
        job.route, job.arrived = route, self.arrived and new.laps <= old.laps
        job.station, job._first = self.station - start, self._first - start
        job._served = job._waited = None
        job._aim()
        if new.laps < old.laps and job.remaining < -self._near.same_halt:
            job._first += new.length * ceil(-job.remaining / new.length)  # this lap is the last
        job._keep_stops(self, -start)
        return job

    def on_other_course(self, route: Route, pose: Pose, engaged: bool) -> "Job":
        """A job on ``route``, which keeps of this one what still applies."""
        leg, lap = self.leg_on(route), route.starts[-1]
        laps, hint = divmod(self.station, self.leg.curve.length)
        laps, hint = (laps, hint) if self.leg.curve.closed else (0.0, self.station)
        expected = 0.0 if leg is None else route.starts[leg] + hint
        under_way = engaged and not self.arrived  # then the earliest of equal places is meant
        place, objection = choose_place(
            route, pose, self._config, expected, inf if under_way else 0
        )
        job = Job.begin(route, self._config, place)
        job.objection = None if under_way and place.distance < self._near.on_path else objection
        if leg is not None and route.path.closed:
            job.station = place.station + lap * (laps + round((hint - place.station) / lap))
            job._first = self._first
        if self.leg.direction == job.leg.direction and self.arrived:
            near = job.remaining < self._near.on_path
            job.arrived = near and same_goal(self.route.path, route.path, ARRIVAL_TOLERANCE)
        elif self.leg.direction == job.leg.direction:
            job._keep_stops(self, job.station - self.station)
        return job

    def leg_on(self, route: Route) -> int | None:
        """The leg that starts where the one being driven does, if ``route`` is an edit of this."""
        old, near = self.leg, self._near
        for index in range(min(self._index, len(route.path.legs) - 1), -1, -1):
            leg = route.path.legs[index]
            gap = hypot(*(leg.curve.points[0] - old.curve.points[0]))
            alike = (leg.direction, leg.curve.closed) == (old.direction, old.curve.closed)
            if alike and gap < (near.same_halt if index else near.on_path) and not self.arrived:
                return index
        return None

    def is_rest_of(self, other: "Job") -> bool:
        """Whether this route begins only where the vehicle is, and leads to the same goal."""
        margin = self._near.same_halt
        return self.along < margin and same_goal(other.route.path, self.route.path, margin)

    def _aim(self) -> None:
        """Work out the leg, its end and the next stop."""
        route = self.route
        self.leg, self.profile = route.path.legs[self._index], route.profiles[self._index]
        curve, self._beyond = self.leg.curve, route.starts[-1] - route.starts[self._index + 1]
        self._end = self._first + route.path.laps * curve.length if curve.closed else curve.length
        self._stop = stop = self._stop_after(self._passed)
        if stop and curve.closed and stop.station > self._end - self._near.same_halt:
            self._stop = None  # it was made as the first lap began

    def _keep_stops(self, before: "Job", shift: float, rolled: float = 0.0) -> None:
        """Neither repeat the stop at which the vehicle stands, nor skip one that it overshot."""
        margin = self._near.same_halt
        overshot = max(rolled - before.to_halt, 0.0) if before._stop else 0.0
        self._passed = self.station - margin - overshot
        if before._served is not None:
            served = before._served + shift
            twin = self._stop_after(served - margin)
            if twin is not None and twin.station < min(served, self.station) + margin:
                self._served = twin.station
                if before.waiting and twin.station > self._passed:
                    self._passed, self._waited = twin.station - _JUST, before._waited
                else:
                    self._passed = max(self._passed, twin.station)
        self._aim()

    def _stop_after(self, station: float) -> Stop | None:
        stops, curve = self.leg.stops, self.leg.curve
        laps, within = divmod(station, curve.length) if curve.closed else (0.0, station)
        index = bisect_right(stops, within + 1e-6, key=attrgetter("station"))
        if index == len(stops):
            if not (stops and curve.closed):
                return None
            laps, index = laps + 1, 0
        return Stop(laps * curve.length + stops[index].station, stops[index].wait)

    def _serve(self, stop: Stop, reached: bool, dt: float, in_charge: bool) -> bool:
        if not in_charge:
            done = self.to_halt < -self._near.same_halt
        elif self._waited is not None:
            self._waited += dt
            done = self._waited >= stop.wait
        else:
            if reached:
                self._served, self._waited = stop.station, 0.0
            done = False
        if done:
            self._passed, self._waited = stop.station, None
            self._aim()
        return done
