"""Builds a `Measurement` from the vehicle's topics."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from math import inf, isfinite, nan
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState

from ...config.ros import RosConfig
from ...records import Measurement
from ..runtime import topics
from ..runtime.node import StackNode
from .messages import seconds, yaw_of

_MAX_SKEW = 0.2  # s by which another sensor's newest sample may be older than the odometry
_HISTORY = 256  # samples: a quarter of a second at 1 kHz


class Signal:
    """A sensor's recent samples, to be read at the odometry's stamp."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, float]] = deque(maxlen=_HISTORY)
        self.newest = -inf

    def add(self, time: float, value: float) -> None:
        """Append a sample. If time has gone back, the older ones no longer count."""
        if time < self.newest:
            self._samples.clear()
        self._samples.append((time, value))
        self.newest = time

    def at(self, time: float) -> float | None:
        """Linear between samples; the nearest beyond them, unless that is too far away."""
        later = None
        for stamp, value in reversed(self._samples):
            if stamp < time and later is not None:
                return value + (later[1] - value) * (time - stamp) / (later[0] - stamp)
            if stamp <= time:
                return value if time - stamp <= _MAX_SKEW else None
            later = stamp, value
        return later[1] if later is not None and later[0] - time <= _MAX_SKEW else None


class OdometryInput:
    """Odometry, with the yaw rate of an IMU if there is one. No steering angle."""

    def __init__(self, node: StackNode, deliver: Callable[[Measurement], None]) -> None:
        self.frame: str | None = None  # of the poses; None before the first
        self.stamp = -inf  # of the newest message
        self.imu = Signal()
        self._node, self._deliver, self._ros = node, deliver, node.config.ros
        if self._ros.imu_topic:
            node.listen(Imu, self._ros.imu_topic, self._on_imu)
        node.listen(Odometry, self._ros.odom_topic, self._on_odometry)

    def _on_imu(self, message: Imu) -> None:
        self.imu.add(seconds(message.header.stamp) or self._node.now(), message.angular_velocity.z)

    def _on_odometry(self, message: Odometry) -> None:
        self.frame, self.stamp = message.header.frame_id, seconds(message.header.stamp)
        pose, twist = message.pose.pose, message.twist.twist
        yaw_rate = self.imu.at(self.stamp) if self._ros.imu_topic else twist.angular.z
        place = pose.position.x, pose.position.y, yaw_of(pose.orientation)
        self._deliver(
            Measurement(self.stamp, *place, twist.linear.x, nan if yaw_rate is None else yaw_rate)
        )


class SteeringInput:
    """Adds the steering angle at its stamp to each measurement that is put through `complete`."""

    def __init__(self, node: StackNode, deliver: Callable[[Measurement], None]) -> None:
        self.angle = Signal()
        self.other_joints: set[str] = set()  # in messages that lacked ours
        self._node, self._deliver, self._ros = node, deliver, node.config.ros
        self._waiting: Measurement | None = None
        self._previous_time = nan
        node.listen(JointState, self._ros.joint_states_topic, self._on_joints, topics.ANY_QUEUED)

    def complete(self, measurement: Measurement) -> None:
        """Deliver it at once, unless a joint state with the same stamp is on its way.

        A driver that stamps both topics alike sends them together, in either order.
        """
        self._flush()
        self._waiting = measurement
        if not self._previous_time == self.angle.newest < measurement.time:
            self._flush()
        self._previous_time = measurement.time

    def _on_joints(self, message: JointState) -> None:
        angle = steering_angle_in(message, self._ros)
        if angle is None:
            self.other_joints.update(message.name)
            return
        if isfinite(angle):
            self.angle.add(seconds(message.header.stamp) or self._node.now(), angle)
        if self._waiting is not None and self.angle.newest >= self._waiting.time:
            self._flush()

    def _flush(self) -> None:
        measurement, self._waiting = self._waiting, None
        if measurement is not None:
            self._deliver(replace(measurement, steering_angle=self.angle.at(measurement.time)))


def steering_angle_in(message: JointState, ros: RosConfig) -> float | None:
    """The steering angle in rad, or None if the message does not hold the steering joints."""
    try:
        positions = [message.position[message.name.index(name)] for name in ros.steering_joints]
    except (ValueError, IndexError):
        return None
    return float((sum(positions) / len(positions) - ros.steering_zero) / ros.position_gain)


def on_odometry_frame(node: StackNode, callback: Callable[[str], None]) -> None:
    """Call back once, with the frame of the first odometry message."""

    def receive(message: Any) -> None:
        node.destroy_subscription(subscription)
        callback(message.header.frame_id)

    subscription = node.listen(Odometry, node.config.ros.odom_topic, receive)
