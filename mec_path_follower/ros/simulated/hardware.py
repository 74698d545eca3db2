"""All topics of the simulated vehicle. With a mapping, the kit's replace those that they cover."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from sensor_msgs.msg import JointState

from ...config import Config
from ...kit.loading import load_mapping
from ...kit.mapping import Port
from ...kit.signals import DRIVE, STEERING
from ...records import Measurement
from ...sensing.steering import effort_in, steering_angle_in
from ...sim.drive import DriveInput
from ...sim.kit import SimulatedKit
from ...sim.vehicle import Truth
from ..io.messages import set_stamp
from ..kit.ports import Reading, layouts_of, receive, sender
from ..runtime import topics
from ..runtime.node import StackNode
from .sensors import SimulatedSensors


class SimulatedHardware:
    """Speaks the units and topics of ``ros.*``, so that a vehicle's own file can be tried out."""

    def __init__(
        self, node: StackNode, obey: Callable[[float, float, float | DriveInput], None]
    ) -> None:
        """``obey`` is called with the effort, steering angle and drive whenever one arrives."""
        self._ros = ros = node.config.ros
        self._obey = obey
        self._effort = self._angle = 0.0
        self._speed: float | DriveInput = 0.0
        self._commanded: set[str] = set()
        self._joints, self._joints_out = JointState(name=ros.steering_joints), None
        if not (ros.adapter and self._add_kit(node)):
            self._joints_out = node.advertise(JointState, ros.joint_states_topic)
        self._sensors = SimulatedSensors(node)
        if not self._commanded & STEERING:
            node.listen(JointState, ros.joint_command_topic, self._on_joints, topics.ANY_QUEUED)
        if not self._commanded & DRIVE and node.config.speed.by_pedals:
            node.listen(JointState, ros.pedal_command_topic, self._on_pedals, topics.ANY_QUEUED)
        elif not self._commanded & DRIVE:
            twist = TwistStamped if ros.cmd_vel_stamped else Twist
            node.listen(twist, ros.cmd_vel_topic, self._on_twist, topics.ANY_QUEUED)

    def report(self, measurement: Measurement, truth: Truth) -> None:
        """Publish one sample of every sensor. A kit has its own where the vehicle has none."""
        ros, speed, angle = self._ros, measurement.speed, measurement.steering_angle
        if self._joints_out and angle is not None:
            set_stamp(self._joints.header.stamp, measurement.time)
            position = ros.steering_zero + ros.position_gain * float(angle)
            self._joints.position = [position] * len(self._joints.name)
            self._joints_out.publish(self._joints)
        if ros.adapter:
            speed = truth.speed if speed is None else speed
            angle = truth.steering_angle if angle is None else angle
            report = self._kit.report(speed, angle, measurement.time)
            for send in self._senders:
                send(report, measurement.time)
            if self._commanded & DRIVE and not self._kit.is_enabled:
                self._take({})  # no command timeout stops a vehicle that has been let go
        self._sensors.report(measurement)

    def _add_kit(self, node: StackNode) -> bool:
        """Returns whether it reports the steering."""
        mapping = load_mapping(node.config)
        self._kit, self._commanded = SimulatedKit(mapping, node.config), mapping.commanded
        self._is_switched_once = mapping.has_enable and "enable" not in self._commanded
        commands, reports = layouts_of(mapping, node)
        self._senders = [sender(node, layout) for layout in reports]
        for layout in commands:
            receive(node, layout, self._on_kit_command)
        return mapping.reports_steering

    def _on_kit_command(self, port: Port, reading: Reading) -> None:
        if not port.once:
            self._take({link.signal: value for link, value in reading.values})
        elif self._is_switched_once:
            self._take({"enable": port.once == "enable"})

    def _take(self, signals: dict[str, Any]) -> None:
        effort, angle, speed = self._kit.take(signals)
        if self._commanded & STEERING:
            self._effort, self._angle = effort, angle
        if self._commanded & DRIVE:
            self._speed = speed
        self._obey(self._effort, self._angle, self._speed)

    def _on_joints(self, message: JointState) -> None:
        angle, effort = steering_angle_in(message, self._ros), effort_in(message, self._ros)
        if angle is not None and effort is not None:
            self._effort, self._angle = effort, angle
            self._obey(self._effort, self._angle, self._speed)

    def _on_pedals(self, message: JointState) -> None:
        told = dict(zip(message.name, message.position, strict=False))
        before = self._speed if isinstance(self._speed, DriveInput) else DriveInput()
        self._speed = before.after(*(told.get(name, 0.0) for name in ("throttle", "brake", "gear")))
        self._obey(self._effort, self._angle, self._speed)

    def _on_twist(self, message: Any) -> None:
        self._speed = getattr(message, "twist", message).linear.x
        self._obey(self._effort, self._angle, self._speed)


def vehicle_topics(config: Config) -> list[str]:
    """Those on which a real vehicle would show itself."""
    ros = config.ros
    if not ros.adapter:
        return [ros.odom_topic]
    mapping = load_mapping(config)
    joints = [] if mapping.reports_steering else [ros.joint_states_topic]
    return [ros.odom_topic, *joints, *(port.topic for port in mapping.reports)]
