"""Whether the IMU is mounted as described, from where it finds that up is."""

from collections.abc import Iterator
from itertools import islice
from math import acos, atan2, degrees, hypot, pi
from typing import Any

import numpy as np

from ...config import Config
from ...numeric import GRAVITY, clamp
from ...sensing.imu import Imu
from ...sensing.playback import MessageSource
from ...sensing.pose import ABSENT
from ...sensing.rotation import Rotation, Vector
from .findings import Finding
from .topics import Survey

_ASKEW = 0.35  # rad; no ground slopes that much on average
_SQUARE = 0.2  # rad from a right angle within which a bracket is taken to be square
_MOST_MESSAGES = 50_000
_UP = 0.0, 0.0, 1.0


def check_mounting(source: MessageSource, found: Survey, config: Config) -> Iterator[Finding]:
    """Roll and pitch only: the yaw shows as an offset of the heading."""
    topic = found.roles(config).get("imu")
    if topic is None:
        return
    first = islice(source.messages([topic]), _MOST_MESSAGES)
    ups = [up for _, _, message in first if (up := _up_in(message))]
    if not ups:
        return
    x, y, z = np.median(ups, axis=0).tolist()
    frame = min(found.topics[topic].frames)[0]
    upright = Imu(config, found.transforms).mounting(frame).apply((x, y, z))[2]
    tilt = acos(clamp(upright / max(hypot(x, y, z), 1e-9), -1.0, 1.0))
    if not tilt > _ASKEW:
        yield Finding("IMU mounting", True, f"as described, within {degrees(tilt):.0f} degrees")
        return
    pitch = _squared(atan2(-x, hypot(y, z)))
    roll = _squared(atan2(y, z)) if abs(pitch) < pi / 2 - _SQUARE else 0.0
    how = "upside down" if tilt > pi - _ASKEW else f"tilted by {degrees(tilt):.0f} degrees"
    keys = {"vehicle.imu_roll": roll, "vehicle.imu_pitch": pitch}
    yield Finding("IMU mounting", False, f"it is {how}, against what tf or the keys say", {**keys})


def _up_in(imu: Any) -> Vector | None:
    """In the IMU's own axes: by its orientation, or else by its accelerometer."""
    rotation = None if imu.orientation_covariance[0] == ABSENT else Rotation.of(imu.orientation)
    if rotation is not None and np.isfinite(rotation.w) and (rotation.x or rotation.y):
        return rotation.inverse.apply(_UP)
    force = imu.linear_acceleration
    size = hypot(force.x, force.y, force.z)
    return (force.x / size, force.y / size, force.z / size) if 0.5 < size / GRAVITY < 2 else None


def _squared(angle: float) -> float:
    right = round(angle / (pi / 2)) * pi / 2
    return round(right if abs(angle - right) < _SQUARE else angle, 4) + 0.0
