"""Sends a `Command` to the vehicle, in each of the three forms."""

from math import copysign

from geometry_msgs.msg import Twist, TwistStamped
from sensor_msgs.msg import JointState

from ...records import Command
from ...vehicle.body import body_of
from ..runtime import topics
from ..runtime.node import StackNode
from .messages import set_stamp

try:
    from ackermann_msgs.msg import AckermannDriveStamped
except ImportError:
    AckermannDriveStamped = None


class CommandOutput:
    """The command topics. Their messages are filled anew rather than made anew, which is slow."""

    def __init__(self, node: StackNode) -> None:
        self._ros = ros = node.config.ros
        self._body = body_of(node.config)
        self._joints = JointState(name=ros.steering_joints)
        self._header = self._joints.header
        self._header.frame_id = ros.base_frame
        self._twist = Twist()
        self._outputs = [(node.advertise(JointState, ros.joint_command_topic), self._joints)]
        stamped = TwistStamped(header=self._header, twist=self._twist)
        cmd_vel = stamped if ros.cmd_vel_stamped else self._twist
        self._outputs.append((node.advertise(type(cmd_vel), ros.cmd_vel_topic), cmd_vel))
        self._signals = node.advertise(JointState, topics.SIGNALS), JointState(header=self._header)
        self._drive = self._pedals = None
        if node.config.speed.by_pedals:
            self._pedals = JointState(header=self._header, name=["throttle", "brake", "gear"])
            self._outputs.append(
                (node.advertise(JointState, ros.pedal_command_topic), self._pedals)
            )
        if AckermannDriveStamped is not None:
            drive = AckermannDriveStamped(header=self._header)
            self._drive = drive.drive
            self._outputs.append((node.advertise(type(drive), ros.drive_topic), drive))

    @property
    def topics(self) -> list[str]:
        """Those that command the vehicle."""
        return [publisher.topic_name for publisher, _ in self._outputs]

    def send(self, command: Command) -> None:
        """Publish it."""
        ros, count = self._ros, len(self._joints.name)
        angle, speed = float(command.steering_angle), float(command.speed)
        set_stamp(self._header.stamp, command.time)
        self._joints.position = [ros.steering_zero + ros.position_gain * angle] * count
        self._joints.effort = [ros.effort_gain * float(command.effort)] * count
        self._twist.linear.x = speed
        self._twist.angular.z = speed * self._body.steer(angle) / self._body.wheelbase
        if self._drive is not None:
            self._drive.steering_angle, self._drive.speed = angle, speed
        if self._pedals is not None:
            gear = copysign(1.0, speed) if speed else 0.0
            self._pedals.position = [float(command.throttle), float(command.brake), gear]
        for publisher, message in self._outputs:
            publisher.publish(message)
        if command.signals:
            publisher, message = self._signals
            message.name, message.position = [*command.signals], [*command.signals.values()]
            publisher.publish(message)
