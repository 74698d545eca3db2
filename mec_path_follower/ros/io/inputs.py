"""Builds a `Measurement` from the vehicle's topics."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isfinite, nan
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState

from ...errors import InputError
from ...events import Code, Event
from ...records import Measurement, Validation
from ...sensing.history import History, stamp_of
from ...sensing.roles import FIX, KINDS, TRANSFORMS, topics_of
from ...sensing.sensors import Sensors, with_datum
from ...sensing.steering import mean_of, steering_angle_in
from ...sensing.validator import Validator
from ..runtime import topics
from ..runtime.node import StackNode
from .any_type import AnyOf, is_installed

# Each of tf's many publishers has other frames to tell of, so the newest message is not enough.
STATIC_TF = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_QOS = {"tf": topics.ANY_QUEUED, "tf_static": STATIC_TF}


class OdometryInput:
    """The pose in whichever form it comes, with a twist and an IMU. No steering angle."""

    def __init__(self, node: StackNode, deliver: Callable[[Measurement], None]) -> None:
        self.sensors = Sensors(with_datum(node.config, launched_datum(node)))
        self._node, self._deliver = node, deliver
        for role, topic in sensor_topics(node).items():
            AnyOf(node, topic, KINDS[role], partial(self._add, role), _QOS.get(role, topics.ANY))

    @property
    def frame(self) -> str | None:
        """Of the poses; None before the first."""
        return self.sensors.frame

    @property
    def stamp(self) -> float:
        """Of the newest pose."""
        return self.sensors.stamp

    def _add(self, role: str, message: Any) -> None:
        if measurement := self.sensors.add(role, message, self._node.now()):
            self._deliver(measurement)


class SteeringInput:
    """Adds the steering angle at its stamp to each measurement that is put through `complete`."""

    def __init__(self, node: StackNode, deliver: Callable[[Measurement], None]) -> None:
        self.angle: History[float] = History()
        self._hitch: History[float] = History()
        self.other_joints: set[str] = set()  # in messages that lacked ours
        self._node, self._deliver, self._ros = node, deliver, node.config.ros
        self._waiting: Measurement | None = None
        self._previous_time = nan
        if "steering_angle" not in self._ros.ignored or self._ros.hitch_joint:
            topic = self._ros.joint_states_topic
            node.listen(JointState, topic, self._on_joints, topics.ANY_QUEUED)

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
        ros, angle = self._ros, steering_angle_in(message, self._ros)
        stamp = (0.0 if ros.restamp else stamp_of(message)) or self._node.now()
        hitch = mean_of([ros.hitch_joint], message, message.position) if ros.hitch_joint else None
        if hitch is not None:
            self._hitch.add(stamp, hitch)
        if angle is None or "steering_angle" in ros.ignored:
            self.other_joints.update(message.name)
            return
        if isfinite(angle):
            self.angle.add(stamp, angle)
        if self._waiting is not None and self.angle.newest >= self._waiting.time:
            self._flush()

    def _flush(self) -> None:
        measurement, self._waiting = self._waiting, None
        if measurement is not None:
            angle, hitch = self.angle.at(measurement.time), self._hitch.at(measurement.time)
            self._deliver(replace(measurement, steering_angle=angle, hitch_angle=hitch))


class VehicleInput:
    """All that the vehicle reports, validated: the same for the projector and for the gate."""

    def __init__(self, node: StackNode, deliver: Callable[[Validation], None]) -> None:
        self._validator, self._deliver = Validator(node.config), deliver
        self._needs_tilt = bool(node.config.vehicle.odom_height)
        self.steering = SteeringInput(node, self._validate)
        self.odometry = OdometryInput(node, self.steering.complete)

    def _validate(self, measurement: Measurement) -> None:
        validation = self._validator.check(measurement)
        if self._needs_tilt and self.odometry.sensors.imu.is_upside_down:
            warnings = (*validation.warnings, Event(Code.IMU_UPSIDE_DOWN))
            validation = validation._replace(warnings=warnings)
        self._deliver(validation)


def sensor_topics(node: StackNode) -> dict[str, str]:
    """By their roles. Without tf2_msgs there is no tf from which to learn an IMU's mounting."""
    wanted = topics_of(node.config)
    if is_installed(TRANSFORMS):
        return wanted
    if "tf" in wanted:
        raise InputError("ros.pose_frame needs tf2_msgs; install it, or use ros.odom_topic")
    return {role: topic for role, topic in wanted.items() if role != "tf_static"}


def launched_datum(node: StackNode) -> tuple[float, float] | None:
    """That of the path file, which the launcher tells every node, so that fixes share it."""
    if not node.has_parameter("datum"):
        return None
    latitude, longitude = node.get_parameter("datum").value
    return latitude, longitude


def on_odometry_frame(node: StackNode, callback: Callable[[str], None]) -> None:
    """Call back once, with the frame of the poses."""
    ros, sensors = node.config.ros, Sensors(node.config)
    if ros.pose_frame:
        callback(ros.pose_frame)
        return

    def receive(message: Any) -> None:
        listener.close()
        sensors.add("odom", message, node.now())
        callback(sensors.frame or "")

    listener = AnyOf(node, ros.odom_topic, KINDS["odom"], receive)


def has_fixes(node: StackNode) -> bool:
    """Whether the pose is published as latitude and longitude."""
    topic = node.resolve_topic_name(node.config.ros.odom_topic)
    return any(each.topic_type == FIX for each in node.get_publishers_info_by_topic(topic))
