"""Stamps and rotations, to and from their messages."""

from math import atan2, cos, nan, sin
from typing import Any


def seconds(stamp: Any) -> float:
    """A builtin_interfaces/Time in seconds."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def set_stamp(stamp: Any, time: float) -> None:
    """Fill a builtin_interfaces/Time. A stamp that was read with `seconds` is kept to 0.2 us."""
    whole = int(time // 1)
    stamp.sec, stamp.nanosec = whole, min(round((time - whole) * 1e9), 999_999_999)


def yaw_of(rotation: Any) -> float:
    """The yaw of a geometry_msgs/Quaternion; NaN if it is far from being a rotation."""
    x, y, z, w = rotation.x, rotation.y, rotation.z, rotation.w
    if not 0.5 < x * x + y * y + z * z + w * w < 2.0:
        return nan
    return atan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)


def set_pose(pose: Any, x: float, y: float, yaw: float) -> None:
    """Fill a geometry_msgs/Pose. Anything but a float would be sent as garbage."""
    pose.position.x, pose.position.y = float(x), float(y)
    rotation = pose.orientation
    rotation.x, rotation.y, rotation.z, rotation.w = 0.0, 0.0, sin(yaw / 2), cos(yaw / 2)
