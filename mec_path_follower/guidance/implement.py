"""Where the implement is, and how far the tractor must move over because it slides."""

from cmath import isfinite, phase, rect
from math import cos, inf, sin

import numpy as np

from ..config import Config
from ..config.tolerances import Tolerances
from ..events import Code, Event
from ..numeric import clamp, limit
from ..records import Progress, Sample
from ..vehicle.actuators import UNDER_WAY
from ..vehicle.body import body_of
from ..vehicle.implement import Implement, working_point
from .job import Job
from .localisation import Pose

# In lengths of the pair, from the tractor's front axle to the implement:
_LEARNING = 1.5  # driven, over which a slide is taken out
_SETTLING = 1.5  # driven forwards, before the model of a trailer can be compared with a sensor
_MOST_SLIDE = 0.1  # a sensor that says more is wrong
_DISTRUST = 40.0  # twice what must be driven in agreement, before it is believed again
_GENTLE = 0.15  # of the sharpest curvature; in tighter bends the plan's own misses would be learnt
_STEADY = 0.3  # m from its path within which the tractor is not still joining it
_SILENT = 2.0  # s


class ImplementTracker:
    """Adds the implement to a `Progress`, and learns the `trim` if it has a sensor.

    The slide is the implement's offset, less the share that the tractor's own offset explains. So
    it does not depend on the trim, and there is no loop to tune. It is learnt as a constant, such
    as a plough's draught, plus a hillside's pull, which changes side with the heading:

        slide = w0 + w1 cos(yaw) + w2 sin(yaw)
    """

    def __init__(self, config: Config) -> None:
        self._config, self._model, implement = config, Implement(config), config.implement
        self._length = config.vehicle.wheelbase + abs(implement.hitch) + implement.length
        self._gentle = _GENTLE * body_of(config).max_curvature
        self._weights = np.zeros(3)
        self._explained = 0.0  # m: the tractor's offset, as the implement follows it
        self._driven = 0.0  # m forwards since it last reversed
        self._distrust = 0.0  # m still to be driven in agreement
        self._silence = 0.0 if config.ros.hitch_joint or config.ros.implement_topic else -inf
        self.trim = 0.0  # m to the left at which the tractor should drive

    def step(
        self, progress: Progress, job: Job, sample: Sample, pose: Pose, shift: float, dt: float
    ) -> Progress:
        """``pose`` is the rear axle's in the route's frame, and ``shift`` the operator's."""
        config, implement, step = self._config, self._config.implement, sample.speed * dt
        self._driven = 0.0 if sample.speed < -UNDER_WAY else self._driven + step
        axle = complex(sample.x, sample.y) - rect(config.vehicle.odom_offset, sample.yaw)
        angle = self._model.follow(axle, sample.yaw)
        point = working_point(config, 0j, 0.0, angle)
        measured, warnings = self._checked(self._measured(sample, axle), point, angle, step, dt)
        if measured is not None and implement.length:
            angle = phase((measured + implement.hitch) / complex(-implement.length, implement.left))
        progress = progress._replace(hitch_angle=angle, warnings=progress.warnings + warnings)
        if (line := job.route.path.line) is None:
            return progress

        if config.vehicle.tracked_point != "implement":
            point, measured = 0j, None
        point = pose.point + (point if measured is None else measured) * rect(1.0, pose.yaw)
        station, offset, curvature = line.locate(
            job.along, job.route.path.legs.index(job.leg), point
        )
        offset -= progress.direction * shift
        features = np.array([1.0, cos(pose.yaw), sin(pose.yaw)])
        if step > 0.0 and progress.direction > 0:
            aside = progress.frenet.offset + self.trim
            self._explained += (aside - self._explained) * step / (implement.length + step)
            steady = abs(curvature) < self._gentle and progress.distance < _STEADY
            if measured is not None and steady and self._settled:
                innovation = offset - self._explained - self._weights @ features
                self._weights += features / 2 * innovation * step / (_LEARNING * self._length)
        self.trim = -limit(float(self._weights @ features), Tolerances.of(config).largest_trim)
        return progress._replace(line_station=station, line_offset=offset)

    @property
    def _settled(self) -> bool:
        return self._driven > _SETTLING * self._config.implement.length

    def _measured(self, sample: Sample, axle: complex) -> complex | None:
        """The working point in the tractor's frame, by its own position or else the hitch angle."""
        if sample.implement_x is not None and sample.implement_y is not None:
            point = (complex(sample.implement_x, sample.implement_y) - axle) / rect(1.0, sample.yaw)
            if isfinite(point):
                return point
        if sample.hitch_angle is not None and isfinite(sample.hitch_angle):
            return working_point(self._config, 0j, 0.0, sample.hitch_angle)
        return None

    def _checked(
        self, measured: complex | None, modelled: complex, angle: float, step: float, dt: float
    ) -> tuple[complex | None, tuple[Event, ...]]:
        """A lost or wrong sensor is a warning, and the drive goes on by the model."""
        self._silence = self._silence + dt if measured is None else 0.0
        if measured is None:
            return None, (Event(Code.IMPLEMENT_SILENT),) * (self._silence > _SILENT)
        miss, most = (measured - modelled) / rect(1.0, angle), _DISTRUST * self._length
        agrees = max(abs(miss.imag), abs(miss.real) / 4) < _MOST_SLIDE * self._length
        if self._settled:  # a glitch is soon forgotten; a metre of disagreement is not
            change = -abs(step) if agrees else abs(step) * most
            self._distrust = clamp(self._distrust + change, 0.0, most)
        if self._distrust > most / 2:
            self._weights *= 1.0 - min(abs(step) / self._length, 1.0)
            return None, (Event(Code.IMPLEMENT_MISPLACED),)
        return measured if agrees or not self._settled else None, ()
