"""A played vehicle whose pose comes in other forms than Odometry: late, noisy and at 10 Hz."""

import time
from collections import deque
from math import degrees, exp, radians, sqrt

import numpy as np
from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from ros_stack import PERIOD, PlayedCar
from rosgraph_msgs.msg import Clock
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu, JointState, NavSatFix

LATITUDE, LONGITUDE = 52.3, 13.1
_EQUATOR, _ECCENTRICITY = 6378137.0, 6.69437999e-3  # of WGS 84; the second is squared


def degrees_of(x, y):
    """By the ellipsoid's two radii of curvature: good to 1 mm within 80 m."""
    flattened = 1.0 - _ECCENTRICITY * np.sin(radians(LATITUDE)) ** 2
    east, north = _EQUATOR / sqrt(flattened), _EQUATOR * (1 - _ECCENTRICITY) / flattened**1.5
    return LATITUDE + degrees(y / north), LONGITUDE + degrees(x / east / np.cos(radians(LATITUDE)))


class SlowSensors(PlayedCar):
    """It has no odometry and no steering sensor. ``track`` keeps where its rear axle truly was."""

    ARGUMENTS = (*PlayedCar.ARGUMENTS, "ros.odom_topic:=pose")
    POSE, EVERY, AGE = PoseStamped, 5, 2  # the last two in periods
    NOISE, YAW_NOISE = 0.01, radians(0.2)

    def __init__(self, seed, yaw=0.6):
        super().__init__()
        self.yaw, self.track = yaw, []
        self.random = np.random.default_rng(seed)
        self._poses = self.node.create_publisher(self.POSE, "pose", qos_profile_sensor_data)
        self._joints = self.keep(JointState, "joint_command")
        self._twists = self.keep(TwistStamped, "cmd_vel")
        self._steps, self._in_transit = 0, deque()

    def idle(self):
        if self._joints and self._twists:
            share = 1.0 - exp(-PERIOD / self.LAG)
            self.angle += share * (self._joints[-1].position[0] - self.angle)
            self.speed += share * (self._twists[-1].twist.linear.x - self.speed)
        self._roll()
        self.time += PERIOD
        self._steps += 1
        if self.speed:
            self.track.append((self.x, self.y))
        stamp = Time(nanoseconds=round(self.time * 1e9)).to_msg()
        self._clock.publish(Clock(clock=stamp))
        self.send_others(stamp)
        if self._steps % self.EVERY == 0:
            self._in_transit.append(self.pose(stamp))
        time.sleep(0.001)  # so that the nodes see each tick of the clock
        if self._steps % self.EVERY == self.AGE and self._in_transit:
            self._exchange(self._in_transit.popleft())

    def _exchange(self, pose):
        """Time waits for the answer, so a slow machine only slows it down."""
        self.spin(0.002)
        count = len(self._twists)
        self._poses.publish(pose)
        if count:
            self.spin(1.0, until=lambda: min(len(self._twists), len(self._joints)) > count)
        else:
            self.spin(self.EVERY * PERIOD)

    def pose(self, stamp):
        message = PoseStamped()
        message.header.stamp, message.header.frame_id = stamp, "map"
        position, turn = message.pose.position, message.pose.orientation
        position.x, position.y = self.random.normal([self.x, self.y], self.NOISE).tolist()
        yaw = self.random.normal(self.yaw, self.YAW_NOISE)
        turn.x, turn.y, turn.z, turn.w = Rotation.from_euler("z", yaw).as_quat().tolist()
        return message

    def send_others(self, stamp):
        """Whatever comes at 50 Hz."""

    def errors(self, points):
        """The true distances from a path, as far as it goes."""
        distances, nearest = KDTree(points).query(self.track)
        return distances[nearest < len(points) - 1]


class GnssOnASlope(SlowSensors):
    """The ground rises 4 degrees to the north. The IMU is upside down, and looks to the left."""

    ANTENNA, SLOPE = (1.2, 0.3, 3.0), radians(4.0)
    MOUNTING = Rotation.from_euler("xyz", [180, 0, 90], degrees=True)
    ARGUMENTS = (
        *SlowSensors.ARGUMENTS,
        "ros.imu_topic:=imu",
        "vehicle.odom_offset:=1.2",
        "vehicle.odom_left:=0.3",
        "vehicle.odom_height:=3",
        "vehicle.imu_roll:=3.14159",
        "vehicle.imu_yaw:=1.5708",
    )
    POSE = NavSatFix

    def __init__(self, seed):
        super().__init__(seed)
        self.fix_status = 2
        self._imu = self.node.create_publisher(Imu, "imu", qos_profile_sensor_data)

    def attitude(self):
        return Rotation.from_euler("zx", [self.yaw, self.SLOPE])

    def pose(self, stamp):
        antenna = self.attitude().apply(self.ANTENNA)[:2] + np.array([self.x, self.y])
        fix = NavSatFix(position_covariance_type=2)
        fix.header.stamp, fix.header.frame_id, fix.status.status = stamp, "gps", self.fix_status
        fix.latitude, fix.longitude = degrees_of(*self.random.normal(antenna, self.NOISE))
        fix.position_covariance = np.diag([self.NOISE**2] * 3).ravel()
        return fix

    def send_others(self, stamp):
        imu = Imu()
        imu.header.stamp, imu.header.frame_id = stamp, "imu"
        error = Rotation.from_rotvec(self.random.normal(0.0, self.YAW_NOISE, 3) * [0.5, 0.5, 1.0])
        turn, rate = imu.orientation, imu.angular_velocity
        quaternion = (self.attitude() * error * self.MOUNTING).as_quat()
        turn.x, turn.y, turn.z, turn.w = quaternion.tolist()
        turning = self.random.normal([0, 0, self.speed * np.tan(self.angle) / self.WHEELBASE], 3e-3)
        rate.x, rate.y, rate.z = self.MOUNTING.inv().apply(turning).tolist()
        self._imu.publish(imu)
