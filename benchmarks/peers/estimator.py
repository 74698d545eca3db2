"""The input filter and the delay compensation that every peer gets."""

from collections.abc import Iterable
from math import atan, cos, expm1, hypot, sin
from typing import NamedTuple

from mec_path_follower.numeric import wrap
from mec_path_follower.path.curve import CurvePoint
from mec_path_follower.records import Tracking

from .gains import Gains
from .model import Model, Motion

_CRAWL = 0.2  # wheelbases per second, below which motion says little about steering and slip


class Sample(NamedTuple):
    """What a disturbance observer may use, at the time of a measurement."""

    dt: float
    speed: float
    trust: float  # 0 at rest, 1 when moving
    course: float  # rad from the path's tangent to the velocity
    needed: float  # steering that the path's curvature calls for
    expected: float  # steering that the servo's model expects
    effective: float  # steering that explains the yaw rate
    sensed: float  # steering by the sensor; without one, the same as `effective`
    per_curvature: float  # m: steering per unit of curvature


class Estimator:
    """A complementary filter: yaw rate and speed carry the pose, and fixes correct it.

    It also learns the drift, which is the sideslip that the nominal model does not explain.
    """

    def __init__(self, model: Model, gains: Gains, tracking: Tracking, steering: float) -> None:
        self._model, self._gains = model, gains
        _, self._offset, self._heading = tracking.progress.frenet
        self._slip, self._turn = model.advance(0.0, 0.0, steering, 0.0, 1.0)
        self._drift = self._discrepancy = self._heading_rate = self._course = 0.0
        self._samples = 1

    def update(
        self, tracking: Tracking, here: CurvePoint, expected: float, sensed: float | None, dt: float
    ) -> Sample:
        """Take in a measurement."""
        model, gains, frenet = self._model, self._gains, tracking.progress.frenet
        speed, yaw_rate = abs(tracking.measurement.speed), tracking.measurement.yaw_rate
        softened = speed**2 + (_CRAWL * (model.front - model.rear)) ** 2
        per_curvature = model.cornering(speed).steering

        steering = expected + self._discrepancy
        self._slip, self._turn = model.advance(self._slip, self._turn, steering, speed, dt)
        residual = per_curvature * (yaw_rate - speed * self._turn) * speed / softened
        self._discrepancy += share(gains.discrepancy_filter, dt) * residual

        self._samples += 1
        settling = 1.0 / self._samples  # a plain average, until the filters have enough data
        slip = self._slip + model.tracked * self._turn
        ground_speed = speed * hypot(1.0, slip)
        heading_rate = yaw_rate - here.curvature * ground_speed * cos(self._course) / max(
            1.0 - here.curvature * self._offset, 0.1
        )
        self._heading += dt * (heading_rate + self._heading_rate) / 2
        self._heading_rate = heading_rate
        surprise = wrap(frenet.heading_error - self._heading)
        self._heading += max(share(gains.heading_filter, dt), settling) * surprise

        course = self._heading + atan(slip) + self._drift
        self._offset += dt * ground_speed * sin((course + self._course) / 2)
        self._course = course
        surprise = frenet.offset - self._offset
        correction = share(gains.position_filter + gains.drift_filter, dt)
        self._offset += max(correction, settling) * surprise
        self._drift += gains.drift_filter * correction * surprise * speed / softened

        effective = steering + residual
        return Sample(
            dt,
            speed,
            speed**2 / softened,
            course,
            model.reference(speed, here.curvature, here.curvature_rate).steering,
            expected,
            effective,
            effective if sensed is None else sensed,
            per_curvature,
        )

    def predict(
        self, steps: Iterable[tuple[float, float]], sample: Sample, here: CurvePoint
    ) -> tuple[float, Motion]:
        """The distance driven, and the state, after ``steps`` of a duration and a steering.

        The body answers to the steering that it really gets; the one returned is the servo's.
        """
        model, speed = self._model, sample.speed
        offset, heading, slip, turn = self._offset, self._heading, self._slip, self._turn
        steering, course, distance = sample.expected, self._course, 0.0
        for dt, steering in steps:
            step = speed * dt
            slip, turned = model.advance(slip, turn, steering + self._discrepancy, speed, dt)
            curvature = here.curvature + here.curvature_rate * (distance + step / 2)
            heading += step * ((turn + turned) / 2 - curvature)
            turn, before = turned, course
            course = heading + atan(slip + model.tracked * turn) + self._drift
            offset += step * sin((before + course) / 2)
            distance += step
        heading = course - slip - model.tracked * turn  # so that the linear model has this course
        return distance, Motion(offset, heading, slip, turn, steering)


def share(bandwidth: float, dt: float) -> float:
    """The part of the way to its input that a first-order filter goes in ``dt``."""
    return -expm1(-bandwidth * dt)
