"""Puts a vehicle's pose, twist and IMU together, at the pose's stamp."""

from collections.abc import Callable
from dataclasses import replace
from math import inf, nan
from typing import Any

from ..config import Config
from ..config.schema import with_values
from ..numeric import wrap
from ..records import Measurement
from .fixes import Fixes
from .ground import TiltCompensation
from .history import History, stamp_of
from .imu import Attitude, Imu
from .pose import ReportedPose, Twist, pose_in, twist_in
from .rotation import Rotation
from .transforms import Transforms

_IMPLEMENT_SIGMA = 0.1  # m; a position that states more is no better than the model

Dating = Callable[[str, float, float], float]  # a message's time, from role, stamp and arrival


def as_stamped(role: str, stamp: float, arrival: float) -> float:
    """A pose without a stamp is left for the gate to refuse. The others count from arrival."""
    return stamp if role in ("odom", "tf") else stamp or arrival


def on_arrival(role: str, stamp: float, arrival: float) -> float:
    """For ``ros.restamp``."""
    return arrival


def with_datum(config: Config, datum: tuple[float, float] | None) -> Config:
    """With a path file's own datum, unless the keys name one."""
    if datum is None or config.file.datum_latitude is not None:
        return config
    return with_values(config, {"file.datum_latitude": datum[0], "file.datum_longitude": datum[1]})


class Sensors:
    """Give it every message on the topics of `roles.topics_of`, in the order of arrival.

    The speed is the twist topic's, or else the odometry's. The yaw rate is the IMU's, the
    odometry's or the twist topic's. The heading is the pose's, or else the IMU's, and roll and
    pitch the other way round.
    """

    def __init__(self, config: Config, dating: Dating = as_stamped) -> None:
        self.frame: str | None = None  # of the poses; None before the first
        self.stamp = -inf  # of the newest pose
        self.has_tilt = False  # whether roll and pitch are known, where they are needed
        self.fixes = Fixes(config)
        self.transforms = Transforms()
        self.imu = Imu(config, self.transforms)
        # Wheel speeds are often slow, and change slowly.
        self.speed: History[float] = History(config.safety.timeout)
        self._turning: History[float] = History(config.safety.timeout)
        self._implement: History[complex] = History()
        self._implement_fixes = Fixes(config)
        self._config, self._ground = config, TiltCompensation(config.vehicle)
        self._dating = on_arrival if config.ros.restamp else dating
        self._unturned_y: float | None = None  # of the first pose, while none has had a rotation
        self._has_turned = self._has_strayed = False
        self._sigmas: set[float | None] = set()  # the first two that poses have stated

    def add(self, role: str, message: Any, arrival: float) -> Measurement | None:
        """A message with a new pose gives a measurement, without a steering angle."""
        if role in ("tf", "tf_static"):
            return self._add_transforms(role, message, arrival)
        stamp, ros = self._dating(role, stamp_of(message), arrival), self._config.ros
        if role == "imu":
            self.imu.add(message, stamp)
        elif role == "implement":
            self._add_implement(message, stamp)
        elif role == "twist":
            twist = twist_in(message, ros)
            for history, value in zip((self.speed, self._turning), twist, strict=True):
                if value is not None:
                    history.add(stamp, value)
        elif hasattr(message, "latitude"):
            return self._measure(self.fixes.pose_in(message, stamp), Twist())
        else:
            return self._measure(self._believed(pose_in(message, stamp)), twist_in(message, ros))
        return None

    def _believed(self, pose: ReportedPose) -> ReportedPose:
        """Unlike a receiver, odometry often states a large constant in place of a covariance."""
        if len(self._sigmas) < 2:
            self._sigmas.add(pose.sigma)
        is_large = self._config.safety.max_position_sigma < (pose.sigma or 0.0) < inf
        return pose._replace(sigma=None) if is_large and len(self._sigmas) < 2 else pose

    def _add_implement(self, message: Any, stamp: float) -> None:
        fixes, is_fix = self._implement_fixes, hasattr(message, "latitude")
        fixes.datum = self.fixes.datum
        if is_fix and fixes.datum is None:
            return
        pose = fixes.pose_in(message, stamp) if is_fix else pose_in(message, stamp)
        if (is_fix or pose.frame == self.frame) and (pose.sigma or 0.0) < _IMPLEMENT_SIGMA:
            self._implement.add(stamp, complex(pose.x, pose.y))

    def _add_transforms(self, role: str, message: Any, arrival: float) -> Measurement | None:
        ros, placed = self._config.ros, self.transforms.add(message, static=role == "tf_static")
        pose = ros.pose_frame and self.transforms.pose(ros.base_frame, ros.pose_frame, placed)
        if not pose:
            return None
        return self._measure(pose._replace(stamp=self._dating(role, pose.stamp, arrival)), Twist())

    def _measure(self, pose: ReportedPose, twist: Twist) -> Measurement:
        self.frame, self.stamp = pose.frame, pose.stamp
        imu = self.imu.at(pose.stamp) if self._config.ros.imu_topic else Attitude()
        rotation = None if self._is_unfilled(pose) and imu.is_heading else pose.rotation
        yaw = self._heading(rotation, imu, pose.east)
        place = complex(pose.x, pose.y)
        if self._config.vehicle.odom_height:
            lean = imu.lean or (rotation.lean if rotation else 0j)
            facing = _first(yaw, imu.yaw)
            self.has_tilt |= bool(lean) or imu.lean is not None
            if facing is not None and lean:
                place = self._ground.below(place, lean, facing, is_heading=yaw is not None)
        yaw_rate = _first(imu.yaw_rate, twist.yaw_rate, _read(self._turning, pose.stamp))
        speed, left = _read(self.speed, pose.stamp), self._config.vehicle.odom_left
        if speed is None:
            speed = twist.speed
        elif left and yaw_rate:
            speed -= left * yaw_rate  # from the centre line to the point that is reported
        x, y = place.real, place.imag
        measurement = Measurement(pose.stamp, x, y, yaw, speed, yaw_rate, position_sigma=pose.sigma)
        if (tool := self._implement.at(pose.stamp)) is None:
            return measurement
        return replace(measurement, implement_x=tool.real, implement_y=tool.imag)

    def _heading(self, rotation: Rotation | None, imu: Attitude, east: float) -> float | None:
        ros = self._config.ros
        if "yaw" in ros.ignored:
            return None
        if rotation:
            return wrap(rotation.yaw + ros.yaw_offset)
        if imu.yaw is not None and imu.is_heading:
            return wrap(imu.yaw + east + ros.yaw_offset)
        return None

    def _is_unfilled(self, pose: ReportedPose) -> bool:
        """Whether the rotation has always been a message's default, though y has changed."""
        self._has_turned = self._has_turned or pose.rotation not in (None, Rotation())
        self._unturned_y = _first(self._unturned_y, pose.y)
        self._has_strayed = self._has_strayed or pose.y != self._unturned_y
        return self._has_strayed and not self._has_turned


def _read(history: History[float], time: float) -> float | None:
    """A sensor counts once it has been heard: from then on its silence is NaN."""
    return _first(history.at(time), nan) if history.samples else None


def _first(*values: float | None) -> float | None:
    return next((value for value in values if value is not None), None)
