"""Looks up one frame in another, where tf2 is installed."""

from math import acos
from typing import Any

from rclpy.time import Time

from ...errors import InputError
from ..runtime.node import StackNode
from .messages import yaw_of
from .path_worker import Placement

_MAX_TILT = 0.3  # rad between the two z axes, beyond which the ground is not the same plane


class Frames:
    """Listens to ``/tf`` only once it is needed, as that topic can be busy."""

    def __init__(self, node: StackNode) -> None:
        self._node = node
        self._listener: Any = None

    @property
    def listening(self) -> bool:
        """Whether a missing transform may yet arrive."""
        return self._listener is not None

    def placement(self, path_frame: str, odometry_frame: str) -> Placement:
        """By the newest transform; `InputError`, with both names, if there is none."""
        problem = f"the path is in frame {path_frame!r} and odometry in {odometry_frame!r}"
        try:
            import tf2_ros
        except ImportError:
            raise InputError(
                f"{problem}, and tf2_ros is not installed; use one frame for both (ros.path_frame)"
            ) from None
        if self._listener is None:
            self._listener = tf2_ros.TransformListener(tf2_ros.Buffer(), self._node)
        try:
            found = self._listener.buffer.lookup_transform(odometry_frame, path_frame, Time())
        except tf2_ros.TransformException:
            raise InputError(f"{problem}, and no transform links them") from None
        shift, turn = found.transform.translation, found.transform.rotation
        if not acos(max(1.0 - 2.0 * (turn.x**2 + turn.y**2), -1.0)) < _MAX_TILT:
            raise InputError(f"{problem}, and their z axes point different ways")
        return Placement(shift.x, shift.y, yaw_of(turn))
