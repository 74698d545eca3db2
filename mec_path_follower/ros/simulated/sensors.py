"""The simulated vehicle's pose, twist and IMU, on the topics and in the units of ``ros.*``."""

from math import nan
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState

from ...records import Measurement
from ...sensing.imu import stated_mounting
from ...sensing.pose import ABSENT
from ...sensing.roles import topics_of
from ...sensing.rotation import Rotation
from ..io.messages import set_pose, set_stamp
from ..runtime import topics
from ..runtime.node import StackNode

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None


class SimulatedSensors:
    """The pose is an Odometry and a transform, whichever type the real vehicle has."""

    def __init__(self, node: StackNode) -> None:
        self._ros = ros = node.config.ros
        self._mounting = stated_mounting(node.config.vehicle) or Rotation()
        self._odometry = odometry = Odometry(child_frame_id=ros.base_frame)
        odometry.header.frame_id = ros.pose_frame or ros.path_frame or "odom"
        self._imu, self._twist = Imu(), TwistWithCovarianceStamped(twist=odometry.twist)
        self._outputs: list[tuple[Any, Any]] = []
        if ros.imu_topic:
            self._add(node, ros.imu_topic, self._imu)
        if topics_of(node.config).get("twist", topics.KIT_SPEED) != topics.KIT_SPEED:
            self._add(node, str(ros.twist_topic), self._twist)
        self._implement = PoseStamped(header=odometry.header)
        self._hitch = JointState(name=[ros.hitch_joint or ""])
        if ros.implement_topic:
            self._outputs.append(
                (node.advertise(PoseStamped, ros.implement_topic), self._implement)
            )
        if ros.hitch_joint:
            self._add(node, ros.joint_states_topic, self._hitch)
        self._outputs.append((node.advertise(Odometry, ros.odom_topic), odometry))
        self._tf_out = node.advertise(TFMessage, "/tf") if TFMessage else None

    def report(self, measurement: Measurement) -> None:
        """Publish one sample of each."""
        ros, odometry, imu = self._ros, self._odometry, self._imu
        yaw = (measurement.yaw or 0.0) - ros.yaw_offset
        yaw_rate = float(measurement.yaw_rate or 0.0) / ros.yaw_rate_scale
        set_stamp(odometry.header.stamp, measurement.time)
        set_pose(odometry.pose.pose, measurement.x, measurement.y, yaw)
        twist = odometry.twist.twist
        twist.linear.x = float(measurement.speed or 0.0) / ros.speed_scale
        twist.angular.z = yaw_rate
        odometry.pose.covariance[-1] = imu.orientation_covariance[0] = _variance(measurement.yaw)
        odometry.twist.covariance[0] = _variance(measurement.speed)
        odometry.twist.covariance[-1] = _variance(measurement.yaw_rate)
        if ros.imu_topic:
            rate, turn = imu.angular_velocity, imu.orientation
            rate.x, rate.y, rate.z = self._mounting.inverse.apply((0.0, 0.0, yaw_rate))
            turn.x, turn.y, turn.z, turn.w = Rotation.from_angles(0, 0, yaw).after(self._mounting)
            imu.angular_velocity_covariance[0] = _variance(measurement.yaw_rate)
        x, y, hitch = measurement.implement_x, measurement.implement_y, measurement.hitch_angle
        if ros.implement_topic or ros.hitch_joint:
            set_pose(self._implement.pose, nan if x is None else x, nan if y is None else y, 0.0)
            self._hitch.position = [] if hitch is None else [float(hitch)]
        for publisher, message in self._outputs:
            publisher.publish(message)
        if self._tf_out:
            self._tf_out.publish(TFMessage(transforms=[_transform_of(odometry)]))

    def _add(self, node: StackNode, topic: str, message: Any) -> None:
        message.header.stamp = self._odometry.header.stamp
        message.header.frame_id = self._ros.base_frame
        self._outputs.append((node.advertise(type(message), topic), message))


def _variance(value: float | None) -> float:
    return ABSENT if value is None else 0.0


def _transform_of(odometry: Odometry) -> TransformStamped:
    message = TransformStamped(header=odometry.header, child_frame_id=odometry.child_frame_id)
    pose, transform = odometry.pose.pose, message.transform
    transform.translation.x, transform.translation.y = pose.position.x, pose.position.y
    transform.rotation = pose.orientation
    return message
