"""An IMU's readings, turned from its own axes into the vehicle's."""

from math import inf, isfinite, nan, sqrt
from typing import Any, NamedTuple

from ..config import Config
from ..config.vehicle import VehicleConfig
from ..numeric import wrap
from .history import History
from .pose import ABSENT
from .rotation import Rotation
from .transforms import Transforms

_USELESS = 1.0  # rad^2: a yaw variance by which a driver says that it has no compass
_NED_TO_ENU = Rotation(x=sqrt(0.5), y=sqrt(0.5), w=0.0)
_PLAIN_FORCE = 5.0  # m/s^2 of specific force that tell up from down
_SMOOTHING = 0.05  # of that force, for each message


class Attitude(NamedTuple):
    """At one time. None: the IMU does not give it. NaN: it does, but has fallen silent."""

    yaw_rate: float | None = None
    yaw: float | None = None  # from east, if ``is_heading``; else from anywhere
    lean: complex | None = None  # as `Rotation.lean`
    is_heading: bool = False


def stated_mounting(vehicle: VehicleConfig) -> Rotation | None:
    """From the IMU's axes into the vehicle's; None if no key says."""
    roll, pitch, yaw = angles = vehicle.imu_roll, vehicle.imu_pitch, vehicle.imu_yaw
    if angles == (None, None, None):
        return None
    return Rotation.from_angles(roll or 0.0, pitch or 0.0, yaw or 0.0)


class Imu:
    """The mounting is that of ``vehicle.imu_*``; if none of those is set, that in static tf."""

    def __init__(self, config: Config, transforms: Transforms) -> None:
        self._mounting = stated_mounting(config.vehicle)
        self._ros, self._transforms = config.ros, transforms
        self.stamp = -inf
        self.yaw_rate: History[float] = History()
        self._yaw: History[float] = History()  # unwrapped
        self._lean: History[complex] = History()
        self._has_rate, self._has_rotation, self._is_heading = True, False, False
        self._upwards: float | None = None  # m/s^2 of specific force along its world's z axis
        self.is_upside_down = False  # against its stated mounting

    def add(self, message: Any, stamp: float) -> None:
        """Take in a sensor_msgs/Imu."""
        self.stamp = stamp
        mounting = self.mounting(message.header.frame_id)
        is_wanted = "yaw_rate" not in self._ros.ignored
        self._has_rate = is_wanted and message.angular_velocity_covariance[0] != ABSENT
        if self._has_rate:
            rate = message.angular_velocity
            about_up = mounting.apply((rate.x, rate.y, rate.z))[2]
            self.yaw_rate.add(stamp, about_up * self._ros.yaw_rate_scale)
        variances = message.orientation_covariance
        rotation = None if variances[0] == ABSENT else Rotation.of(message.orientation)
        is_unfilled = rotation == Rotation() != mounting  # a message's default, taken for a tilt
        if rotation is not None and isfinite(rotation.w) and not is_unfilled:
            body = self._in_enu(rotation, mounting, message)
            before = self._yaw.samples[-1][1] if self._yaw.samples else 0.0
            self._yaw.add(stamp, before + wrap(body.yaw - before))
            self._lean.add(stamp, body.lean)
            self._has_rotation = True
            self._is_heading = self._ros.imu_heading and 0.0 <= variances[8] < _USELESS

    def _in_enu(self, rotation: Rotation, mounting: Rotation, message: Any) -> Rotation:
        """The body's attitude. No vehicle drives on its roof, so one that seems to is told in NED.

        Unless the accelerometer says that the world's z axis is up: then the mounting is wrong.
        """
        force = message.linear_acceleration
        upwards = rotation.apply((force.x, force.y, force.z))[2]
        if message.linear_acceleration_covariance[0] != ABSENT and isfinite(upwards):
            before = upwards if self._upwards is None else self._upwards
            self._upwards = before + _SMOOTHING * (upwards - before)
        body, upwards = rotation.after(mounting.inverse), self._upwards or 0.0
        on_its_roof = body.x * body.x + body.y * body.y > 0.5
        self.is_upside_down = (upwards if on_its_roof else -upwards) > _PLAIN_FORCE
        return _NED_TO_ENU.after(body) if on_its_roof and not self.is_upside_down else body

    def at(self, time: float) -> Attitude:
        """At a pose's stamp. If that is the later one, the yaw is carried on by the yaw rate."""
        rate = self.yaw_rate.at(time)
        yaw_rate = (nan if rate is None else rate) if self._has_rate else None
        if not self._has_rotation:
            return Attitude(yaw_rate)
        yaw, lean = self._yaw.at(time), self._lean.at(time)
        if yaw is None or lean is None:
            return Attitude(yaw_rate, nan, complex(nan), self._is_heading)
        yaw += (rate or 0.0) * max(time - self._yaw.newest, 0.0)
        return Attitude(yaw_rate, yaw, lean, self._is_heading)

    def mounting(self, frame: str) -> Rotation:
        """From the IMU's axes, which are those of ``frame``, into the vehicle's."""
        base = self._ros.base_frame
        return self._mounting or self._transforms.rotation(frame, base) or Rotation()
