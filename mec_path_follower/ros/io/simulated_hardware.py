"""The topics of a simulated vehicle: what a real one's drivers would publish and subscribe to."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState

from ...records import Measurement
from ...sensing.steering import steering_angle_in
from ..runtime import topics
from ..runtime.node import StackNode
from .messages import set_pose, set_stamp

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None


class SimulatedHardware:
    """Speaks the units and topics of ``ros.*``, so that a vehicle's own file can be tried out."""

    def __init__(self, node: StackNode, obey: Callable[[float, float, float], None]) -> None:
        """``obey`` is called with the effort, steering angle and speed whenever one arrives."""
        self._ros = ros = node.config.ros
        self._obey = obey
        self._effort = self._angle = self._speed = 0.0
        self._odometry = Odometry(child_frame_id=ros.base_frame)
        self._odometry.header.frame_id = ros.path_frame or "odom"
        self._joints = JointState(name=ros.steering_joints)
        self._imu = Imu()
        self._joints.header.stamp = self._imu.header.stamp = self._odometry.header.stamp
        self._imu.header.frame_id = ros.base_frame

        self._odometry_out = node.advertise(Odometry, ros.odom_topic)
        self._joints_out = node.advertise(JointState, ros.joint_states_topic)
        self._imu_out = node.advertise(Imu, ros.imu_topic) if ros.imu_topic else None
        self._tf_out = node.advertise(TFMessage, "/tf") if TFMessage else None
        twist = TwistStamped if ros.cmd_vel_stamped else Twist
        node.listen(JointState, ros.joint_command_topic, self._on_joints, topics.ANY_QUEUED)
        node.listen(twist, ros.cmd_vel_topic, self._on_twist, topics.ANY_QUEUED)

    def report(self, measurement: Measurement) -> None:
        """Publish one sample of every sensor."""
        ros, odometry = self._ros, self._odometry
        set_stamp(odometry.header.stamp, measurement.time)
        set_pose(odometry.pose.pose, measurement.x, measurement.y, measurement.yaw or 0.0)
        odometry.twist.twist.linear.x = float(measurement.speed or 0.0)
        gyro = self._imu.angular_velocity if self._imu_out else odometry.twist.twist.angular
        gyro.z = float(measurement.yaw_rate or 0.0)
        if self._imu_out:
            self._imu_out.publish(self._imu)
        if measurement.steering_angle is not None:
            position = ros.steering_zero + ros.position_gain * float(measurement.steering_angle)
            self._joints.position = [position] * len(self._joints.name)
            self._joints_out.publish(self._joints)
        self._odometry_out.publish(odometry)
        if self._tf_out:
            self._tf_out.publish(TFMessage(transforms=[_transform_of(odometry)]))

    def _on_joints(self, message: JointState) -> None:
        angle = steering_angle_in(message, self._ros)
        if angle is not None and message.effort:
            self._effort, self._angle = message.effort[0] / self._ros.effort_gain, angle
            self._obey(self._effort, self._angle, self._speed)

    def _on_twist(self, message: Any) -> None:
        self._speed = getattr(message, "twist", message).linear.x
        self._obey(self._effort, self._angle, self._speed)


def _transform_of(odometry: Odometry) -> TransformStamped:
    message = TransformStamped(header=odometry.header, child_frame_id=odometry.child_frame_id)
    pose, transform = odometry.pose.pose, message.transform
    transform.translation.x, transform.translation.y = pose.position.x, pose.position.y
    transform.rotation = pose.orientation
    return message
