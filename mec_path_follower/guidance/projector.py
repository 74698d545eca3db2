"""The first stage of the control chain: from a measurement to a place on the path."""

from cmath import rect
from collections.abc import Callable
from math import inf, sqrt, tan

import numpy as np

from ..config import Config
from ..config.schema import tracked_offset
from ..events import Code, Event
from ..path.curve import Curve
from ..records import Command, FrenetState, Preview, Progress, Sample, State, Tracking
from ..vehicle.actuators import REST_SPEED
from .approach import Approach
from .handover import Handover
from .job import UNDER_WAY, Job
from .localisation import SAME_FRAME, Localisation, Pose, Transform
from .pose_lag import PoseLag
from .route import Route

# From a route's frame and the pose in odometry's to the newest transform, or why there is none.
Lookup = Callable[[str, Pose], Transform | str]

_ASKEW = 0.5  # rad from the path's direction
_UNTURNED = 0.35  # of the steering's travel, between the wheels and their command
_ROLLING = 0.15  # m/s for wheels that do not turn at rest
_SEARCH_INTERVAL = 0.5  # s between searches of the whole route while a driver has the vehicle
_FINE_SAMPLES, _FAR_SAMPLES = 32, 16
# Times (station, fine spacing, far spacing), this gives the stations of both previews at once.
_SAMPLES = np.array(
    [(1.0, i, 0.0) for i in range(_FINE_SAMPLES)] + [(1.0, 0.0, i) for i in range(_FAR_SAMPLES)]
)
_FINE_MARGIN = 0.6  # s of preview beyond the steering's delay and lag, for old or slow odometry
_STRAIGHT = Preview(1.0, (0.0, 0.0))


class Projector:
    """Decides which route is driven, where the vehicle is on it, and how fast it should go."""

    def __init__(self, config: Config, lookup: Lookup = lambda *_: SAME_FRAME) -> None:
        self._config, self._lookup = config, lookup
        self._approach = Approach(config)
        self._localisation, self._pose_lag = Localisation(config, ""), PoseLag()
        self._period = 1.0 / config.controller.rate
        self._lever = tracked_offset(config) - config.vehicle.odom_offset
        self._sets_speed = config.speed.control == "follower"
        steering = config.steering
        lag = steering.lag if steering.interface == "angle" else 0.0
        self._fine_time = steering.delay + lag + _FINE_MARGIN
        radius = 2 * config.vehicle.wheelbase / tan(steering.max_angle)
        self._turning_speed = sqrt(config.speed.max_lateral_acceleration * radius)

        self._job: Job | None = None
        self._next: Route | None = None  # takes over as soon as it can
        self._handover = Handover(config, self._approach)
        self._closed = False  # whether the job was done and withdrawn: any route is a new one
        self._problem: Event | None = Event(Code.NO_PATH)
        self._refused = False
        self._engaged = False  # whether the gate has the vehicle
        self._steered = 0.0  # the angle that it last sent
        self._left_at: complex | None = None  # where by odometry it last had it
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

    def set_route(self, route: Route) -> bool:
        """Follow ``route`` from the next measurement on. False if it only repeats the job.

        An empty or refused route leaves the old one in place, to steer by while stopping.
        """
        job, handover = self._job, self._handover
        self._closed |= bool(job and job.arrived and self._problem)
        if job is not None and not self._closed and handover.repeats(job, route):
            self._next, self._problem, self._refused = None, None, False
            return False
        under_way = self._engaged and not self._problem and self._next is None
        if not (job is not None and under_way and handover.holds(job, route)):
            handover.clear()
            self._offer(route)
        return True

    def applied(self, command: Command) -> None:
        """Learn what the gate sent. Unless it has the vehicle, someone may drive that anywhere."""
        self._engaged = command.state in (State.TRACKING, State.FINISHED)
        self._steered = command.steering_angle
        self._approach.applied(command)

    def step(self, sample: Sample) -> Tracking | None:
        """Project a sample. None if it comes sooner than the rate calls for."""
        if self._too_soon(sample.time):
            return None
        dt, self._time = min(abs(sample.time - self._time), 1.0), sample.time
        seen = Pose(complex(sample.x, sample.y) + rect(self._lever, sample.yaw), sample.yaw)
        pose = self._place(self._localisation, seen, sample.speed, dt)
        if self._job and (due := self._handover.due(self._job, abs(sample.speed), dt)):
            self._offer(due)
        if self._next is not None:
            pose = self._take_over(self._next, seen, pose, sample.speed)
        elif self._job is not None and not self._engaged:
            self._rejoin(self._job, seen, pose)
        if self._job is None:
            nowhere = FrenetState(0.0, 0.0, 0.0)
            progress = Progress(nowhere, 1, 0, False, self._problem, self._refused, 0.0)
            return Tracking(sample, progress, 0.0, _STRAIGHT, _STRAIGHT)
        if self._engaged:
            self._left_at = seen.point
        return self._track(self._job, sample, pose, dt)

    def _offer(self, route: Route) -> None:
        refusal = route.path.refusal
        if refusal or not route.path.legs:
            self._refused = bool(refusal)
            self._problem = (
                Event(Code.PATH_REFUSED, (refusal,)) if refusal else Event(Code.EMPTY_PATH)
            )
        else:
            self._next, self._problem, self._refused = route, None, False

    def _place(self, localisation: Localisation, seen: Pose, speed: float, dt: float) -> Pose:
        """The pose in the frame of a route."""
        job, news = self._job, self._lookup(localisation.frame, seen)
        driving = job is not None and not job.arrived and (self._engaged or abs(speed) > UNDER_WAY)
        return localisation.place(seen, speed, news, self._time, dt, driving)

    def _take_over(self, route: Route, seen: Pose, pose: Pose, speed: float) -> Pose:
        """Change to ``route``, unless it must stop or wait first. Returns the pose to use."""
        old, localisation, there = self._job, self._localisation, pose
        if route.frame != localisation.frame:
            localisation = Localisation(self._config, route.frame)
            there = self._place(localisation, seen, speed, inf)
        if old is None or self._closed or localisation is not self._localisation:
            job = Job(route, there, self._config, None)
        else:
            job = old.continued_on(route, there)
        job.advance(False, speed, 0.0, self._engaged and self._sets_speed)
        turning_back = speed * job.leg.direction < -UNDER_WAY and self._engaged and self._sets_speed
        if old is not None and turning_back and old.leg.direction != job.leg.direction:
            return pose
        if old is not None and old.waiting and not job.waiting and job.is_rest_of(old):
            return pose  # the stop has been pruned, not lifted
        if old is None or (old.route.fingerprint, old.arrived) != (route.fingerprint, job.arrived):
            self._revision += 1
        self._job, self._localisation, self._next, self._closed = job, localisation, None, False
        return there

    def _rejoin(self, job: Job, seen: Pose, pose: Pose) -> None:
        """Find the vehicle again after a driver has moved it. A mere correction undoes no job."""
        if abs(self._time - self._searched) < _SEARCH_INTERVAL:
            return
        moved = inf if self._left_at is None else abs(seen.point - self._left_at)
        parked = job.arrived and moved < self._config.safety.max_offset / 2
        if parked or not job.has_strayed(pose):
            return
        unbegun = job.route.path.closed and self._left_at is None
        self._job = Job(job.route, pose, self._config, None if job.arrived or unbegun else job)
        self._searched, self._revision = self._time, self._revision + 1

    def _track(self, job: Job, sample: Sample, pose: Pose, dt: float) -> Tracking:
        approach, leg, speed = self._approach, job.leg, abs(sample.speed)
        frenet, distance = job.follow(pose, speed * dt)
        self._pose_lag.observe(sample)
        closing = leg.direction * sample.speed
        approach.observe(job.to_halt - self._pose_lag.value * closing, closing, sample.time, dt)
        in_charge = self._engaged and self._sets_speed
        if job.advance(approach.reached, sample.speed, dt, in_charge):
            frenet, distance = job.follow(pose, 0.0)
            self._revision += job.leg is not leg
            approach.begin(job.to_halt)

        direction, problem, refused = job.leg.direction, self._problem, self._refused
        if self._localisation.problem and not (problem or job.arrived):
            problem, refused = self._localisation.problem, True
        arrived, remaining = (
            job.arrived and self._next is None,
            job.remaining + self._handover.added,
        )
        finished = arrived and (speed < REST_SPEED or not self._sets_speed)
        progress = Progress(
            frenet, direction, self._revision, arrived, problem, refused, distance, remaining
        )._replace(waiting=job.waiting, finished=finished)
        target = sample.speed
        if self._sets_speed:
            halted = job.arrived or job.waiting or problem or self._next is not None
            wanted, allowed = (0.0, 0.0) if halted else self._speeds(job, speed)
            wanted = min(wanted, self._while_turning(sample, frenet.heading_error))
            target = direction * approach.target(wanted, allowed)
        return Tracking(
            sample, progress, target, *self._previews(job.leg.curve, job.station, speed)
        )

    def _while_turning(self, sample: Sample, heading_error: float) -> float:
        """First the wheels turn, then the vehicle turns to the path, and then it gathers speed."""
        speed, angle = abs(sample.speed), sample.steering_angle
        unturned = 0.0 if angle is None else abs(self._steered - angle)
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

    def _previews(self, curve: Curve, station: float, speed: float) -> tuple[Preview, Preview]:
        config = self._config
        least = config.vehicle.wheelbase / 2
        blind = speed * (config.safety.timeout + self._approach.response_time + self._fine_time)
        braking = speed * speed / (2 * config.speed.stop_deceleration)
        fine = (least + speed * self._fine_time) / (_FINE_SAMPLES - 1)
        far = (least + blind + braking) / (_FAR_SAMPLES - 1)
        values = curve.curvature_along(_SAMPLES.dot((station, fine, far))).tolist()
        return Preview(fine, values[:_FINE_SAMPLES]), Preview(far, values[_FINE_SAMPLES:])
