"""The nodes give each injected fault the code that `Follower` gives it in test_fault_codes."""

from math import cos, sin, tan

import pytest
from driving import circle_points
from fault_cases import FAULT_CASES, FaultCase
from nav_msgs.msg import Odometry
from rclpy.time import Time
from ros_stack import PERIOD, Launch, PlayedVehicle, write_points
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from mec_path_follower import Measurement

HEALTHY = FaultCase("")


class FaultyVehicle(PlayedVehicle):
    case, first = HEALTHY, None

    def _move(self):
        if self.twists and self.joint_commands:
            angle = (self.joint_commands[-1].position[0] - self.JOINT_ZERO) / self.JOINT_GAIN
            angle, speed = self.case.act(angle, self.twists[-1].twist.linear.x)
            self.angle += (angle - self.angle) * PERIOD / self.LAG
            self.speed += max((speed - self.speed) / self.LAG, -6.0) * PERIOD
        self._roll()

    def _publish(self, stamp):
        self._clock.publish(Clock(clock=stamp))
        yaw_rate = self.speed * tan(self.angle) / self.WHEELBASE
        true = Measurement(self.time, self.x, self.y, self.yaw, self.speed, yaw_rate, self.angle)
        self.first = true if self.case is HEALTHY else self.first
        if (m := self.case.sense(true, self.first)) is None:
            return
        odometry = Odometry(child_frame_id="base_link")
        odometry.header.frame_id = self.frame
        odometry.header.stamp = Time(nanoseconds=round(m.time * 1e9)).to_msg()
        pose, twist = odometry.pose.pose, odometry.twist.twist
        pose.position.x, pose.position.y = m.x, m.y
        pose.orientation.z, pose.orientation.w = sin(m.yaw / 2), cos(m.yaw / 2)
        odometry.pose.covariance[0] = (m.position_sigma or 0.0) ** 2
        twist.linear.x, twist.angular.z = m.speed, m.yaw_rate
        self._odometry.publish(odometry)
        if m.steering_angle is not None:
            position = self.JOINT_ZERO + self.JOINT_GAIN * m.steering_angle
            self._joints.publish(
                JointState(header=odometry.header, name=[self.joint], position=[position])
            )


@pytest.fixture(scope="module")
def vehicle(tmp_path_factory):
    file = write_points(tmp_path_factory.mktemp("paths") / "circle.csv", circle_points(20.0))
    arguments = (*PlayedVehicle.ARGUMENTS, f"path:={file}", "path.laps:=100")
    with Launch(*arguments), FaultyVehicle() as vehicle:
        vehicle.until(lambda: vehicle.frenets)
        yield vehicle


@pytest.mark.slow
@pytest.mark.parametrize("case", FAULT_CASES, ids=lambda case: case.code)
def test_the_nodes_name_a_fault_as_the_library_does(vehicle, case):
    vehicle.get_going()
    vehicle.drive(0.5)
    vehicle.case, vehicle.reports = case, case.sense is HEALTHY.sense  # else no answer is awaited
    if case.signal:
        signal = vehicle.publisher(Bool, case.signal)
        signal.publish(Bool(data=True))
    vehicle.until(lambda: vehicle.status["state"] == "fault")
    found, vehicle.case = vehicle.status["fault"], HEALTHY
    if case.signal:
        signal.publish(Bool(data=False))
    vehicle.drive(0.3)
    vehicle.reports = True
    assert found == case.code
