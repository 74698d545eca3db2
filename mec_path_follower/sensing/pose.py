"""What one message says of the vehicle's place, whatever its type."""

from math import sqrt
from typing import Any, NamedTuple

from ..config.ros import RosConfig
from .rotation import Rotation

ABSENT = -1.0  # as a variance: the message does not hold that quantity

_Y, _YAW = 7, 35  # on the diagonal of a covariance over x, y, z, roll, pitch and yaw


class ReportedPose(NamedTuple):
    """Of the point that is reported."""

    stamp: float
    frame: str
    x: float
    y: float
    rotation: Rotation | None = None
    sigma: float | None = None  # m, as stated for the position
    east: float = 0.0  # rad: the direction of true east in the frame


class Twist(NamedTuple):
    """In the vehicle's own frame. None: the message says that it is absent."""

    speed: float | None = None
    yaw_rate: float | None = None


def pose_in(message: Any, stamp: float) -> ReportedPose:
    """Of an Odometry, a PoseStamped or a PoseWithCovarianceStamped."""
    pose, variances = _unwrap(message, "pose")
    rotation = None if variances[_YAW] == ABSENT else Rotation.of(pose.orientation)
    sigma = sigma_of(variances[0], variances[_Y])
    return ReportedPose(
        stamp, message.header.frame_id, pose.position.x, pose.position.y, rotation, sigma
    )


def twist_in(message: Any, ros: RosConfig) -> Twist:
    """Of a Twist, or of any message that wraps one, in SI units; empty for the others."""
    twist, variances = _unwrap(message, "twist")
    if not hasattr(twist, "linear"):
        return Twist()
    has_speed = variances[0] != ABSENT and "speed" not in ros.ignored
    has_yaw_rate = variances[_YAW] != ABSENT and "yaw_rate" not in ros.ignored
    return Twist(
        twist.linear.x * ros.speed_scale if has_speed else None,
        twist.angular.z * ros.yaw_rate_scale if has_yaw_rate else None,
    )


def sigma_of(*variances: float) -> float | None:
    """The largest standard deviation; None if none is stated."""
    return max((sqrt(variance) for variance in variances if variance > 0.0), default=None)


def _unwrap(message: Any, name: str) -> tuple[Any, Any]:
    """The innermost field of that name, and the covariance beside it."""
    variances = (0.0,) * (_YAW + 1)
    while hasattr(message, name):
        variances = getattr(message, "covariance", variances)
        message = getattr(message, name)
    return message, variances
