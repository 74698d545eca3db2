"""Looks up one frame in another, where tf2 is installed."""

from math import cos
from typing import Any

from rclpy.time import Time

from ...guidance.localisation import SAME_FRAME, Pose, Transform
from ...sensing.rotation import Rotation
from ..runtime.node import StackNode
from .messages import seconds

_MAX_TILT = 0.3  # rad between the two z axes, beyond which the ground is not the same plane


class Frames:
    """Listens to ``/tf`` only once it is needed, as that topic can be busy."""

    def __init__(self, node: StackNode) -> None:
        self._node = node
        self._listener: Any = None
        self._failure: type[Exception] = Exception

    @property
    def listening(self) -> bool:
        """Whether a missing transform may yet arrive."""
        return self._listener is not None

    def newest(self, path_frame: str, odometry_frame: str, near: complex = 0j) -> Transform | str:
        """The newest transform; or why there is none, with both names.

        Between frames that are tilted against each other, it is exact at ``near`` of odometry's.
        A message that names no frame is taken to be in the other's.
        """
        path_frame, odometry_frame = path_frame.lstrip("/"), odometry_frame.lstrip("/")
        if not path_frame or not odometry_frame or path_frame == odometry_frame:
            return SAME_FRAME
        problem = f"the path is in frame {path_frame!r} and odometry in {odometry_frame!r}"
        if self._listener is None and not self._listen():
            return (
                f"{problem}, and tf2_ros is not installed; use one frame for both (ros.path_frame)"
            )
        try:
            found = self._listener.buffer.lookup_transform(path_frame, odometry_frame, Time())
        except self._failure:
            return f"{problem}, and no transform links them"
        shift, turn = found.transform.translation, Rotation.of(found.transform.rotation)
        if turn is None or not turn.apply((0.0, 0.0, 1.0))[2] > cos(_MAX_TILT):
            return f"{problem}, and their z axes point different ways"
        x, y, _ = turn.apply((near.real, near.imag, 0.0))
        origin = Pose(complex(x + shift.x, y + shift.y), turn.yaw).frame_of(Pose(near, 0.0))
        return Transform(origin, seconds(found.header.stamp) or None)  # tf2 stamps static ones 0

    def _listen(self) -> bool:
        try:
            import tf2_ros
        except ImportError:
            return False
        self._listener = tf2_ros.TransformListener(tf2_ros.Buffer(), self._node)
        self._failure = tf2_ros.TransformException
        return True
