"""The first stage of the control chain: from a measurement to a place on the path."""

from math import cos, hypot, inf, sin, sqrt, tan

import numpy as np

from ..config import Config
from ..config.schema import tracked_offset
from ..path.curve import Curve
from ..path.projection import project
from ..records import FrenetState, Measurement, Preview, Progress, Sample, Tracking
from ..safety.screen import Screen
from ..vehicle.actuators import REST_SPEED
from .route import Route, heading_error

ARRIVAL_TOLERANCE = 0.03  # m short of a cusp or the end
_CREEP = 2 * REST_SPEED  # m/s; the least speed asked for while there is way to go
_ASKEW = 0.5  # rad from the path's direction
_SEARCH_INTERVAL = 0.5  # s between searches of the whole route while a driver has the vehicle
_FINE_SAMPLES, _FAR_SAMPLES = 32, 16
# Times (station, fine spacing, far spacing), this gives the stations of both previews at once.
_SAMPLES = np.array(
    [(1.0, i, 0.0) for i in range(_FINE_SAMPLES)] + [(1.0, 0.0, i) for i in range(_FAR_SAMPLES)]
)
_FINE_MARGIN = 0.6  # s of preview beyond the steering's delay and lag, for old or slow odometry
_STRAIGHT = Preview(1.0, (0.0, 0.0))


class Projector:
    """Keeps the vehicle's progress along a route, leg by leg and lap by lap."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._screen = Screen(config)
        self._period = 1.0 / config.controller.rate
        self._lever = tracked_offset(config) - config.vehicle.odom_offset
        steering = config.steering
        lag = steering.lag if steering.interface == "angle" else 0.0
        self._fine_time = steering.delay + lag + _FINE_MARGIN
        self._speed_time = steering.delay + config.speed.lag  # for a speed command to take hold
        radius = 2 * config.vehicle.wheelbase / tan(steering.max_angle)
        self._turning_speed = sqrt(config.speed.max_lateral_acceleration * radius)

        self._route: Route | None = None
        self._problem, self._refused = "no path has been given", False
        self._hint: float | None = None  # set while the route has yet to be joined
        self._leg, self._station, self._joined, self._end = 0, 0.0, 0.0, inf
        self._arrived = self._engaged = False
        self.usable = False  # whether the last measurement passed the screen
        self._revision = 0
        self._time = self._due = self._searched = -inf

    def set_route(self, route: Route | None) -> None:
        """Follow ``route`` from the next measurement on. The same route keeps its progress.

        An empty or refused route leaves the old one in place, to steer by while stopping.
        """
        if route is None or route.path.refusal or not route.path.legs:
            refusal = route.path.refusal if route else ""
            self._problem, self._refused = refusal or "the path is empty", bool(refusal)
            return
        old, self._route = self._route, route
        withdrawn = self._arrived and bool(self._problem)
        self._problem, self._refused = "", False
        if old is not None and old.fingerprint == route.fingerprint and not withdrawn:
            if route.path.closed and route.path.laps != old.path.laps:
                self._end, self._arrived = self._joined + route.path.laps * route.path.length, False
            return
        tolerance = self._config.safety.max_offset / 4
        if old and self._arrived and not withdrawn and route.resembles(old, tolerance):
            self._route = old  # a job that is done is not done again for a refit's rounding
            return
        if old is not None and self._hint is None and self._revises(old, route):
            self._hint = old.starts[self._leg] + self._station
        else:
            self._hint = 0.0

    def set_engaged(self, engaged: bool) -> None:
        """Say whether the gate has the vehicle. If not, someone may drive it anywhere."""
        self._engaged = engaged

    def step(self, reported: Measurement) -> Tracking | None:
        """Project a measurement. None if it is unusable, or sooner than the rate calls for."""
        measurement = self._screen.check(reported)
        self.usable = isinstance(measurement, Sample)
        if not isinstance(measurement, Sample) or self._too_soon(measurement.time):
            return None
        route, yaw, speed = self._route, measurement.yaw, abs(measurement.speed)
        if route is None:
            nowhere = FrenetState(0.0, 0.0, 0.0)
            progress = Progress(nowhere, 1, 0, False, self._problem, self._refused, 0.0)
            return Tracking(measurement, progress, 0.0, _STRAIGHT, _STRAIGHT)

        x, y = measurement.x + self._lever * cos(yaw), measurement.y + self._lever * sin(yaw)
        travelled = speed * min(abs(measurement.time - self._time), 1.0)
        self._time = measurement.time
        if self._hint is None and not self._engaged and self._has_strayed(route, x, y, yaw):
            self._hint = 0.0 if self._arrived else route.starts[self._leg] + self._station
        if self._hint is not None:
            self._join(route, x, y, yaw, self._hint)
        self._pass_the_end(route, speed)

        leg = route.path.legs[self._leg]
        self._station, offset, point = project(leg.curve, x, y, self._station + travelled)
        station = self._station
        frenet = FrenetState(
            route.starts[self._leg] + station, offset, heading_error(leg, yaw, point.heading)
        )
        outside = 0.0 if leg.curve.closed else max(-station, station - self._end, 0.0)
        progress = Progress(
            frenet,
            leg.direction,
            self._revision,
            self._arrived,
            self._problem,
            self._refused,
            hypot(offset, outside),
        )
        target = self._target_speed(route, speed)
        if abs(frenet.heading_error) > _ASKEW:  # first turn to the path, then gather speed
            target = min(target, max(speed, self._turning_speed))
        previews = self._previews(leg.curve, speed)
        return Tracking(measurement, progress, leg.direction * target, *previews)

    def _revises(self, old: Route, new: Route) -> bool:
        """Whether ``new`` is an edit of the route being driven, rather than another job."""
        gap = old.path.legs[0].curve.points[0] - new.path.legs[0].curve.points[0]
        return not self._arrived and hypot(*gap) < self._config.safety.max_offset

    def _too_soon(self, time: float) -> bool:
        """Thins to the controller's rate on average, without dropping samples that only jitter."""
        if self._due - 2 * self._period < time < self._due - 0.55 * self._period:
            return True
        on_schedule = abs(time - self._due) <= 0.55 * self._period
        self._due = (self._due if on_schedule else time) + self._period
        return False

    def _has_strayed(self, route: Route, x: float, y: float, yaw: float) -> bool:
        if abs(self._time - self._searched) < _SEARCH_INTERVAL:
            return False
        place, safety = route.place(self._leg, self._station, x, y, yaw), self._config.safety
        return (
            place.distance > safety.max_offset
            or abs(place.heading_error) > safety.max_start_heading
            or (self._arrived and self._end - place.station > safety.max_offset)
        )

    def _join(self, route: Route, x: float, y: float, yaw: float, hint: float) -> None:
        within_lap = hint % route.path.length if route.path.closed else hint
        place = route.locate(x, y, yaw, self._config, within_lap)
        self._leg, self._station = place.leg, place.station
        self._end = route.path.legs[place.leg].curve.length
        if route.path.closed:  # whole laps, from where the loop was first joined
            lap = route.path.length
            self._station += lap * round((hint - place.station) / lap) if hint else 0.0
            if place.station > lap - self._config.vehicle.wheelbase and not hint:
                self._station -= lap
            self._joined = self._joined if hint else self._station
            self._end = self._joined + route.path.laps * lap
        self._hint, self._searched, self._arrived = None, self._time, False
        self._revision += 1

    def _pass_the_end(self, route: Route, speed: float) -> None:
        """Arrive at the end of the last leg; at a cusp, take the next leg once at rest."""
        remaining = self._end - self._station
        stopped = remaining < ARRIVAL_TOLERANCE and speed < REST_SPEED
        if self._leg == len(route.path.legs) - 1:
            self._arrived = self._arrived or stopped or remaining < -ARRIVAL_TOLERANCE
        elif stopped:
            self._leg += 1
            self._station, self._end = remaining, route.path.legs[self._leg].curve.length
            self._revision += 1

    def _target_speed(self, route: Route, speed: float) -> float:
        """The speed profile, read where the vehicle will be when the command has taken hold."""
        ahead = speed * self._speed_time
        remaining = self._end - self._station - ahead
        if self._arrived or self._problem or remaining < ARRIVAL_TOLERANCE / 2:
            return 0.0
        curve, profile = route.path.legs[self._leg].curve, route.profiles[self._leg]
        here = self._station % curve.length if curve.closed else max(self._station, 0.0)
        first = min(int(here / curve.spacing), len(profile) - 1)
        last = first + int(ahead / curve.spacing) + 1
        last = last % (len(profile) - 1) if curve.closed else min(last, len(profile) - 1)
        braking = sqrt(2 * self._config.speed.max_deceleration * remaining)
        # The last stretch tapers off, which forgives a speed control slower than stated.
        taper = max(remaining / (self._speed_time + 2 * self._period), _CREEP)
        return float(min(profile.item(first), profile.item(last), braking, taper))

    def _previews(self, curve: Curve, speed: float) -> tuple[Preview, Preview]:
        config = self._config
        least = config.vehicle.wheelbase / 2
        blind = speed * (config.safety.timeout + self._speed_time + self._fine_time)
        braking = speed * speed / (2 * config.speed.stop_deceleration)
        fine = (least + speed * self._fine_time) / (_FINE_SAMPLES - 1)
        far = (least + blind + braking) / (_FAR_SAMPLES - 1)
        values = curve.curvature_along(_SAMPLES.dot((self._station, fine, far))).tolist()
        return Preview(fine, values[:_FINE_SAMPLES]), Preview(far, values[_FINE_SAMPLES:])
