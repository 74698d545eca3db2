"""The first stage of the control chain: from a measurement to a place on the path."""

from cmath import rect
from collections.abc import Callable, Mapping
from copy import copy
from math import inf, sqrt
from typing import Any

import numpy as np

from ..config import Config
from ..config.implement import ImplementConfig
from ..config.schema import tracked_offset
from ..config.tolerances import Tolerances
from ..events import Code, Event
from ..numeric import wrap
from ..path.projection import NEAREST_CENTRE
from ..records import Command, FrenetState, Preview, Progress, Sample, State, Tracking
from ..vehicle.actuators import REST_SPEED, UNDER_WAY
from ..vehicle.body import body_of
from ..vehicle.steering import actuator_of
from .adjustments import Adjustments
from .approach import Approach
from .handover import Handover
from .implement import ImplementTracker
from .job import Job
from .localisation import SAME_FRAME, Localisation, Pose, Transform
from .pose_lag import PoseLag
from .resume import JobHistory, SavedJob
from .route import Route

# From a route's frame and the pose in odometry's to the newest transform, or why there is none.
Lookup = Callable[[str, Pose], Transform | str]

_ASKEW = 0.5  # rad from the path's direction
_UNTURNED = 0.35  # of the steering's travel, between the wheels and their command
_ROLLING = 0.15  # m/s for wheels that do not turn at rest
_SEARCH_INTERVAL = 0.5  # s between searches of the whole route while a driver has the vehicle
_FINE_SAMPLES, _FAR_SAMPLES = 32, 24
# Times (station, fine spacing, far spacing), this gives the stations of both previews at once.
_SAMPLES = np.array(
    [(1.0, i, 0.0) for i in range(_FINE_SAMPLES)] + [(1.0, 0.0, i) for i in range(_FAR_SAMPLES)]
)
_FINE_MARGIN = 0.6  # s of preview beyond the steering's delay and lag, for old or slow odometry
_FAR_MARGIN = 4.0  # wheelbases of preview beyond planned braking
_STRAIGHT = Preview(1.0, (0.0, 0.0))


class Projector:
    """Decides which route is driven, where the vehicle is on it, and how fast it should go."""

    def __init__(
        self, config: Config, lookup: Lookup = lambda *_: SAME_FRAME, saved: SavedJob | None = None
    ) -> None:
        self._config, self._lookup, self._near = config, lookup, Tolerances.of(config)
        self._approach = Approach(config)
        self._localisation, self._pose_lag = Localisation(config, ""), PoseLag()
        self._period = 1.0 / config.controller.rate
        self._lever = tracked_offset(config) - config.vehicle.odom_offset
        self._sets_speed = config.speed.control == "follower"
        self._fine_time = config.steering.delay + actuator_of(config).lag + _FINE_MARGIN
        self._fine_reach = config.vehicle.wheelbase / 2 + 3 * body_of(config).lead
        radius = 2 / body_of(config).max_curvature
        self._turning_speed = sqrt(config.speed.max_lateral_acceleration * radius)

        self._job: Job | None = None  # that is driven, or that `enable` would drive
        self._next: Route | None = None  # takes over as soon as it can
        self._history = JobHistory(config, saved)
        self._handover = Handover(config, self._approach)
        hitched = (
            config.implement != ImplementConfig() or config.vehicle.tracked_point == "implement"
        )
        self._implement = ImplementTracker(config) if hitched or body_of(config).lead else None
        self._live = Adjustments(config)
        self._problem: Event | None = Event(Code.NO_PATH)
        self._engaged = self._finished = False  # whether the gate has the vehicle; see `Progress`
        self._sent = Command(0.0, 0.0, 0.0, State.IDLE)
        self._left_at = 0j  # where by odometry the gate last had it
        self._searched_from: Pose | None = None
        self._revision = 0
        self._time = self._due = self._searched = -inf

    @property
    def route(self) -> Route | None:
        """The one that is being driven."""
        return self._job.route if self._job else None

    @property
    def origin(self) -> Pose:
        """Where odometry's frame is taken to be in that route's."""
        return self._localisation.origin

    def save(self) -> dict[str, Any] | None:
        """The unfinished job, as plain JSON data."""
        return self._history.save()

    def adjust(self, values: Mapping[str, object]) -> None:
        """Change some of the `LIVE_KEYS`, or else raise an `InputError` and change nothing."""
        live = copy(self._live)
        for key, value in values.items():
            live.set(key, value, self._next or self.route)
        self._revision += live.shift != self._live.shift  # the law eases over, as to a new path
        self._live, self._searched_from = live, None

    def set_route(self, route: Route) -> bool:
        """Follow ``route`` from the next measurement on. False if it only repeats the job.

        An empty or refused route leaves the old one in place, to steer by while stopping.
        """
        job, handover = self._job, self._handover
        over = job is not None and job.arrived and self._problem is not None
        if job is not None and handover.repeats(job, route, over):
            self._next = self._problem = None
            return False
        under_way = self._engaged and not self._problem and self._next is None
        if not (job is not None and under_way and handover.holds(job, route)):
            handover.clear()
            self._offer(route)
        if over and not self._problem:  # it was done and withdrawn, so any route is a new one
            self._job = self._history.driven = None
        return True

    def applied(self, command: Command) -> None:
        """Learn what the gate sent. Unless it has the vehicle, someone may drive that anywhere."""
        job, tracking = self._job, command.state is State.TRACKING
        self._engaged, self._sent = tracking or command.state is State.FINISHED, command
        self._approach.applied(command)
        if job is not None and self._engaged and (tracking or job.arrived) and not job.objection:
            self._history.drove(job)
        elif job is not None and not self._engaged and job is self._history.driven:
            self._job, self._searched_from = copy(job), None

    def step(self, sample: Sample) -> Tracking | None:
        """Project a measurement. None if it is sooner than the rate calls for."""
        if self._too_soon(sample.time):
            return None
        dt, self._time = min(abs(sample.time - self._time), 1.0), sample.time
        seen = Pose(complex(sample.x, sample.y) + rect(self._lever, sample.yaw), sample.yaw)
        pose = self._place(self._localisation, seen, sample.speed, dt)
        if self._job and (due := self._handover.due(self._job, abs(sample.speed), dt)):
            self._offer(due)
        if self._engaged:
            self._left_at = seen.point
        elif self._job is not None:
            self._rejoin(self._job, seen, pose)
        if self._next is not None:
            pose = self._take_over(self._next, seen, pose, sample.speed)
        if self._job is None:
            nowhere = FrenetState(0.0, 0.0, 0.0)
            progress = Progress(nowhere, 1, 0, False, self._problem, self._is_refused())
            return Tracking(sample, progress, 0.0, _STRAIGHT, _STRAIGHT)
        return self._track(self._job, sample, pose, dt)

    def _offer(self, route: Route) -> None:
        if refusal := route.path.refusal or self._live.refusal(route):
            self._problem = Event(Code.PATH_REFUSED, (refusal,))
        elif not route.path.legs:
            self._problem = Event(Code.EMPTY_PATH)
        else:
            self._next, self._problem = route, None

    def _is_refused(self) -> bool:
        return self._problem is not None and self._problem.code is Code.PATH_REFUSED

    def _place(self, localisation: Localisation, seen: Pose, speed: float, dt: float) -> Pose:
        """The pose in the frame of a route."""
        job, transform = self._job, self._lookup(localisation.frame, seen)
        driving = job is not None and not job.arrived and (self._engaged or abs(speed) > UNDER_WAY)
        return localisation.place(seen, speed, transform, self._time, dt, driving)

    def _take_over(self, route: Route, seen: Pose, pose: Pose, speed: float) -> Pose:
        """Change to ``route``, unless it must stop or wait first. Returns the pose to use."""
        old, localisation, there, driven = self._job, self._localisation, pose, self._history.driven
        if route.frame != localisation.frame:
            localisation, driven = Localisation(self._config, route.frame), None
            there = self._place(localisation, seen, speed, inf)
        unshifted, in_charge = self._live.unshifted(there), self._engaged and self._sets_speed
        kept = driven and driven.on_same_course(route, there)
        if old and driven and not kept:
            job = old.on_other_course(route, unshifted, self._engaged)
            kept = None if old.leg_on(route) is None or job.objection else copy(job)
        else:
            job = kept if kept and self._engaged else self._history.join(route, unshifted, kept)
        if self._engaged:
            job.advance(False, speed, 0.0, in_charge)
        turning_back = speed * job.leg.direction < -UNDER_WAY and in_charge
        if old is not None and turning_back and old.leg.direction != job.leg.direction:
            return pose
        if old is not None and old.waiting and not job.waiting and job.is_rest_of(old):
            return pose  # the stop has been pruned, not lifted
        if old is None or (old.route.fingerprint, old.arrived) != (route.fingerprint, job.arrived):
            self._revision += 1
        self._job, self._localisation, self._next = job, localisation, None
        self._history.driven, self._searched_from = kept, there
        return there

    def _rejoin(self, job: Job, seen: Pose, pose: Pose) -> None:
        """Find the vehicle again after a driver has moved it. A mere correction undoes no job."""
        history, last = self._history, self._searched_from
        turned = self._config.vehicle.wheelbase * abs(wrap(pose.yaw - last.yaw)) if last else inf
        if last and abs(pose.point - last.point) + turned < self._near.same_line / 2:
            return
        if last and abs(self._time - self._searched) < _SEARCH_INTERVAL:
            return
        moved = abs(seen.point - self._left_at) > self._near.unmoved
        if history.driven and history.driven.arrived and moved:
            history.driven = None
        self._job = history.join(job.route, self._live.unshifted(pose), history.driven)
        self._revision += abs(self._job.along - job.along) > self._config.vehicle.wheelbase
        self._revision += self._job.leg is not job.leg
        self._searched, self._searched_from = self._time, pose

    def _track(self, job: Job, sample: Sample, pose: Pose, dt: float) -> Tracking:
        approach, leg, speed, live = self._approach, job.leg, abs(sample.speed), self._live
        shift = live.shift + (self._implement.trim if self._implement else 0.0)
        frenet, distance = job.follow(pose, speed, dt, shift)
        self._pose_lag.observe(sample)
        closing = leg.direction * sample.speed
        approach.observe(job.to_halt - self._pose_lag.value * closing, closing, sample.time, dt)
        engaged, in_charge = self._engaged, self._engaged and self._sets_speed
        if (engaged or job.homing) and job.advance(approach.reached, sample.speed, dt, in_charge):
            frenet, distance = job.follow(pose, speed, 0.0, shift)
            self._revision += job.leg is not leg
            approach.begin(job.to_halt)

        direction, problem, refused = job.leg.direction, self._problem, self._is_refused()
        if self._localisation.problem and not (problem or job.arrived):
            problem, refused = self._localisation.problem, True
        arrived = job.arrived and self._next is None
        self._finished = arrived and (self._finished or speed < REST_SPEED or not self._sets_speed)
        joins = not (engaged or problem or arrived or job.objection)
        progress = Progress(
            *(frenet, direction, self._revision, arrived, problem, refused, distance),
            remaining=job.remaining + self._handover.added,
            waiting=job.waiting,
            finished=self._finished,
            objection=job.objection,
            joining=Event(Code.JOINING, (job.route.stated(job.along), distance)) if joins else None,
            warnings=self._history.warnings,
            signals=job.signals if job.route.path.signals.names else {},
        )
        if self._implement:
            progress = self._implement.step(progress, job, sample, pose, live.shift, dt)
        target = sample.speed
        if self._sets_speed:
            halted = job.arrived or job.waiting or problem or self._next is not None
            wanted, allowed = (0.0, 0.0) if halted else self._speeds(job, speed)
            turning = self._while_turning(sample, frenet.heading_error)
            cruise = live.cruise(abs(self._sent.speed), dt)
            target = direction * approach.target(min(wanted, turning, cruise), allowed)
        return Tracking(sample, progress, target, *self._previews(job, speed), live.responsiveness)

    def _while_turning(self, sample: Sample, heading_error: float) -> float:
        """First the wheels turn, then the vehicle turns to the path, and then it gathers speed."""
        speed, angle = abs(sample.speed), sample.steering_angle
        unturned = 0.0 if angle is None else abs(self._sent.steering_angle - angle)
        if speed < 2 * _ROLLING and unturned > _UNTURNED * self._config.steering.max_angle:
            return _ROLLING
        return max(speed, self._turning_speed) if abs(heading_error) > _ASKEW else inf

    def _speeds(self, job: Job, speed: float) -> tuple[float, float]:
        """The profile, here and where a command takes hold; and the source's own limit."""
        (curve, limits), profile = (job.leg.curve, job.leg.speed_limits), job.profile
        here = job.station % curve.length if curve.closed else max(job.station, 0.0)
        first = min(int(here / curve.spacing), len(profile) - 1)
        last = first + int(speed * self._approach.response_time / curve.spacing) + 1
        last = last % (len(profile) - 1) if curve.closed else min(last, len(profile) - 1)
        wanted = min(profile.item(first), profile.item(last))
        return wanted, inf if limits is None else limits.item(first)

    def _too_soon(self, time: float) -> bool:
        """Thins to the controller's rate on average, without dropping samples that only jitter."""
        if self._due - 2 * self._period < time < self._due - 0.55 * self._period:
            return True
        on_schedule = abs(time - self._due) <= 0.55 * self._period
        self._due = (self._due if on_schedule else time) + self._period
        return False

    def _previews(self, job: Job, speed: float) -> tuple[Preview, Preview]:
        config, limits = self._config, self._config.speed
        blind = speed * (config.safety.timeout + self._approach.response_time + self._fine_time)
        braking = speed * speed / (2 * min(limits.stop_deceleration, limits.max_deceleration))
        fine = (self._fine_reach + speed * self._fine_time) / (_FINE_SAMPLES - 1)
        far = (max(_FAR_MARGIN * config.vehicle.wheelbase, blind) + braking) / (_FAR_SAMPLES - 1)
        bends = job.leg.curve.curvature_along(_SAMPLES.dot((job.station, fine, far)))
        if shift := job.leg.direction * self._live.shift:  # a parallel curve, of another length
            stretch = np.maximum(1.0 - shift * bends, NEAREST_CENTRE)
            bends, fine = bends / stretch, fine * stretch.item(0)
        values = bends.tolist()
        return Preview(fine, values[:_FINE_SAMPLES]), Preview(far, values[_FINE_SAMPLES:])
