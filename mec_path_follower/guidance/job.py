"""How far a route has been driven: its legs, laps and stops, and the arrival."""

from bisect import bisect_right
from copy import copy
from math import ceil, hypot, inf
from operator import attrgetter

from ..config import Config
from ..numeric import Array
from ..path.leg import Leg, Stop
from ..path.projection import project
from ..records import FrenetState
from ..vehicle.actuators import REST_SPEED
from .approach import ARRIVAL_TOLERANCE
from .localisation import Pose
from .resending import same_goal, start_on
from .route import Route, heading_error

UNDER_WAY = 5 * REST_SPEED  # m/s; the sign of a higher speed is no noise


class Job:
    """One drive along a route. Stations are along the present leg, and count on over laps."""

    def __init__(self, route: Route, pose: Pose, config: Config, before: "Job | None") -> None:
        """Join ``route``, keeping of the job ``before`` what still applies to it."""
        self.route, self._config = route, config
        self._margin = config.safety.max_jump  # m within which two halts are the same
        self.arrived = False
        self._index, self.station, self._joined = 0, 0.0, 0.0  # the leg, and places on it
        self._served = -inf  # the station of the last stop that was reached
        self._waited = inf  # s for which the vehicle has stood there; infinite once it may go on
        same = self._leg_of(before, pose) if before and not before.arrived else None
        self._join(pose, before if same is not None else None, same or 0)
        self._passed = self.station - self._margin  # stops up to here are not made any more
        if before is not None and before.leg.direction == self.leg.direction:
            if before.arrived:
                near = self.remaining < config.safety.max_offset
                self.arrived = near and same_goal(before.route.path, route.path, ARRIVAL_TOLERANCE)
            else:
                self._keep_stops(before, self.station - before.station)
        self._stop = self._next_stop()

    def continued_on(self, route: Route, pose: Pose) -> "Job":
        """The job from here on, when another route has been sent."""
        old, new = self.route.path, route.path
        identical = route.fingerprint == self.route.fingerprint
        start = 0.0 if identical else start_on(old, new, pose.point, self._config)
        if start is None:
            return Job(route, pose, self._config, self)
        job = copy(self)
        job.route, job.arrived = route, self.arrived and new.laps <= old.laps
        job.station, job._joined = self.station - start, self._joined - start
        if new.laps < old.laps and job.remaining < -self._margin:
            job._joined += new.length * ceil(-job.remaining / new.length)  # this lap is the last
        job._served, job._waited, job._passed = -inf, inf, job.station - self._margin
        job._keep_stops(self, -start)
        job._stop = job._next_stop()
        return job

    @property
    def leg(self) -> Leg:
        """The one being driven."""
        return self.route.path.legs[self._index]

    @property
    def profile(self) -> Array:
        """The highest speed at each sample of that leg."""
        return self.route.profiles[self._index]

    @property
    def along(self) -> float:
        """Metres from the route's start, over all legs and laps."""
        return self.route.starts[self._index] + self.station

    @property
    def remaining(self) -> float:
        """Metres to the route's end."""
        return self._end - self.station + self.route.starts[-1] - self.route.starts[self._index + 1]

    @property
    def to_halt(self) -> float:
        """Metres to the next stop, cusp or end."""
        return (self._stop.station if self._stop else self._end) - self.station

    @property
    def homing(self) -> bool:
        """Whether the next halt is the route's end."""
        return self._stop is None and self._on_last_leg and not self.waiting

    @property
    def waiting(self) -> bool:
        """Whether a planned stop holds the vehicle."""
        return self._waited < inf

    def follow(self, pose: Pose, travelled: float) -> tuple[FrenetState, float]:
        """Move on to the place nearest to ``pose``. Also returns the distance to the path."""
        (point, yaw), leg = pose, self.leg
        self.station, offset, foot = project(
            leg.curve, point.real, point.imag, self.station + travelled
        )
        early = 0.0 if leg.curve.closed else -self.station
        outside = max(early, self.station - self._end, 0.0)
        frenet = FrenetState(self.along, offset, heading_error(leg, yaw, foot.heading))
        return frenet, hypot(offset, outside)

    def advance(self, reached: bool, speed: float, dt: float, in_charge: bool) -> bool:
        """Make the next halt if it is ``reached``. Returns whether it has been dealt with.

        Unless the follower is ``in_charge`` of the speed, nothing waits at stops.
        """
        overrun = self.station - self._end > ARRIVAL_TOLERANCE
        if self._on_last_leg and (overrun or (reached and not self._stop)):
            self.arrived, self._stop, self._waited = True, None, inf
            return False
        slack = self._margin if in_charge else max(self._config.safety.max_offset, self._margin)
        turned = self._end - self.station < slack and speed * self.leg.direction < -UNDER_WAY
        if self._stop is not None and (self._on_last_leg or not turned):
            return self._serve(self._stop, reached, dt, in_charge)
        if self._on_last_leg or not (reached or turned):
            return False
        self.station, self._index = self._end - self.station, self._index + 1
        self._served, self._waited, self._passed = -inf, inf, -inf
        self._stop = self._next_stop()
        return True

    def is_rest_of(self, other: "Job") -> bool:
        """Whether this route begins only where the vehicle is, and leads to the same goal."""
        margin = self._margin
        return self.along < margin and same_goal(other.route.path, self.route.path, margin)

    def has_strayed(self, pose: Pose) -> bool:
        """Whether the vehicle has been taken away from its place on the route."""
        safety, (point, yaw) = self._config.safety, pose
        place = self.route.place(self._index, self.station, point.real, point.imag, yaw)
        return (
            place.distance > safety.max_offset
            or abs(place.heading_error) > safety.max_start_heading
            or (self.arrived and self._end - place.station > safety.max_offset)
        )

    @property
    def _on_last_leg(self) -> bool:
        return self._index == len(self.route.path.legs) - 1

    @property
    def _end(self) -> float:
        """Of the leg; on a loop, whole laps from where it was first joined."""
        curve = self.leg.curve
        return self._joined + self.route.path.laps * curve.length if curve.closed else curve.length

    def _leg_of(self, before: "Job", pose: Pose) -> int | None:
        """The leg that starts where the one being driven does, if this route is an edit of that."""
        safety, old = self._config.safety, before.leg
        for index in range(min(before._index, len(self.route.path.legs) - 1), -1, -1):
            leg = self.route.path.legs[index]
            gap = hypot(*(leg.curve.points[0] - old.curve.points[0]))
            near = gap < (self._margin if index else safety.max_offset)
            if near and (leg.direction, leg.curve.closed) == (old.direction, old.curve.closed):
                return index
        return None

    def _join(self, pose: Pose, before: "Job | None", leg: int) -> None:
        route, (point, yaw), laps, hint = self.route, pose, 0.0, 0.0
        if before is not None:
            curve = before.leg.curve
            laps, hint = (
                divmod(before.station, curve.length) if curve.closed else (0, before.station)
            )
        place = route.locate(
            point.real,
            point.imag,
            yaw,
            self._config,
            route.starts[leg] + hint,
            leg if before else None,
        )
        self._index, self.station, lap = place.leg, place.station, route.path.length
        if route.path.closed and before is not None:
            self.station += lap * (laps + round((hint - place.station) / lap))
        elif route.path.closed and self.station > lap - self._config.vehicle.wheelbase:
            self.station -= lap
        self._joined = self.station if before is None else before._joined

    def _keep_stops(self, before: "Job", shift: float) -> None:
        """Neither repeat the stop just made, nor skip one that is being overshot."""
        self._passed += min(before.to_halt, 0.0) if before._stop else 0.0
        served = before._served + shift
        twin = self._stop_after(served - self._margin) if served > -inf else None
        if twin is not None and twin.station < served + self._margin:
            self._served, self._waited = twin.station, before._waited
            if self.waiting:
                self._passed = twin.station - ARRIVAL_TOLERANCE / 10
            else:
                self._passed = max(self._passed, twin.station)

    def _next_stop(self) -> Stop | None:
        stop = self._stop_after(self._passed)
        if stop and self.leg.curve.closed and stop.station > self._end - self._margin:
            return None  # it was made as the first lap began
        return stop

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
            done = self.to_halt < -self._margin
        elif self.waiting:
            self._waited += dt
            done = self._waited >= stop.wait
        else:
            if reached:
                self._served, self._waited = stop.station, 0.0
            done = False
        if done:
            self._passed, self._waited = stop.station, inf
            self._stop = self._next_stop()
        return done
