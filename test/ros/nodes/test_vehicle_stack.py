"""The vehicle stack, as real processes, against a vehicle that the test plays."""

import fnmatch
import os
import signal
from glob import glob
from math import cos, hypot, sin

import numpy as np
import pytest
from nav_msgs.msg import Path
from rcl_interfaces.msg import Parameter, ParameterValue
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.serialization import serialize_message
from rclpy.utilities import get_rmw_implementation_identifier
from ros_stack import Launch, PlayedVehicle, path_message, stamp_of, write_points
from std_msgs.msg import Bool

from mec_path_follower.records import Tracking
from mec_path_follower.ros.io.internal import Record, unpack

RADIUS = 20.0
STOP_WITHIN = 0.5 + 1e-6  # s


@pytest.fixture(scope="module")
def circle(tmp_path_factory):
    angles = np.linspace(0.0, 2 * np.pi, 400)
    points = zip(RADIUS * np.sin(angles), RADIUS * (1 - np.cos(angles)), strict=True)
    file = write_points(tmp_path_factory.mktemp("paths") / "circle.csv", points)
    return f"path:={file}", "path.laps:=100"


def line_from(vehicle, length=60.0, shift=0.0, count=61):
    """Straight ahead of the vehicle, and ``shift`` to its left."""
    along = np.linspace(-2.0, length, count)
    x = vehicle.x + along * cos(vehicle.yaw) - shift * sin(vehicle.yaw)
    return np.column_stack([x, vehicle.y + along * sin(vehicle.yaw) + shift * cos(vehicle.yaw)])


def shared_memory_ports(pid):
    """The ports on which a process listens: Fast DDS holds a lock file open for each."""
    files = map(os.path.realpath, glob(f"/proc/{pid}/fd/*"))
    return fnmatch.filter(files, "/dev/shm/fast*_port*_el")


class TestWithAPathFile:
    @pytest.fixture(scope="class")
    @classmethod
    def vehicle(cls, circle):
        arguments = (*PlayedVehicle.ARGUMENTS, *circle, "namespace:=yard/one")
        with Launch(*arguments), PlayedVehicle("yard/one") as vehicle:
            vehicle.frame = "map"  # a path file is taken to be in odometry's frame
            vehicle.until(lambda: vehicle.frenets)
            yield vehicle

    def test_an_idle_stack_leaves_the_vehicle_to_its_driver(self, vehicle):
        vehicle.enable(False)
        vehicle.drive(2.5)
        count = len(vehicle.twists) + len(vehicle.joint_commands)
        vehicle.drive(0.5)
        assert len(vehicle.twists) + len(vehicle.joint_commands) == count
        assert vehicle.status["state"] == "idle"

    def test_it_keeps_to_the_circle_through_a_geared_and_inverted_joint(self, vehicle):
        vehicle.get_going()
        vehicle.drive(8.0)
        assert hypot(vehicle.x, vehicle.y - RADIUS) == pytest.approx(RADIUS, abs=0.03)
        twist = vehicle.twists[-1].twist
        assert twist.linear.x == pytest.approx(3.0)
        assert twist.angular.z == pytest.approx(3.0 / RADIUS, rel=0.05)
        assert abs(vehicle.frenets[-1].pose.pose.position.y) < 0.03

    def test_diagnostics_and_terms_say_what_it_believes(self, vehicle):
        vehicle.get_going()
        assert {"resistance", "nominal", "compensation"} <= set(vehicle.terms[-1].name)
        assert {"offset", "odometry_age", "loop_time", "resistance", "saturated"} <= set(
            vehicle.status
        )

    def test_after_a_hold_up_it_resumes_with_the_newest_of_every_topic(self, vehicle):
        samples = vehicle.keep(Record, "internal/tracking")
        vehicle.get_going()
        vehicle.until(lambda: samples)
        projector = Launch.current.pid("frenet_projector")
        os.kill(projector, signal.SIGSTOP)
        vehicle.drive(0.25)
        os.kill(projector, signal.SIGCONT)
        samples.clear()
        vehicle.spin(2.0, until=lambda: samples)
        vehicle.drive(1.0)
        assert None not in [unpack(Tracking, each).measurement.steering_angle for each in samples]
        assert vehicle.status["state"] == "tracking"

    def test_silent_odometry_stops_it_and_latches(self, vehicle):
        vehicle.get_going()
        vehicle.reports = False
        assert 0.3 < vehicle.seconds_to_stop() <= STOP_WITHIN
        assert "odometry is silent" in vehicle.enable().message
        vehicle.reports = True
        vehicle.drive(1.0)
        assert vehicle.status["state"] == "fault"
        assert "odometry is silent" in vehicle.status["reason"]

    @pytest.mark.parametrize("topic", ["estop", "override"])
    def test_a_signal_stops_it_until_released_and_enabled(self, vehicle, topic):
        button = vehicle.publisher(Bool, topic)
        vehicle.get_going()
        button.publish(Bool(data=True))
        assert vehicle.seconds_to_stop() <= STOP_WITHIN
        reply = vehicle.enable()
        assert not reply.success
        assert topic in reply.message
        button.publish(Bool(data=False))
        vehicle.drive(0.5)
        assert vehicle.status["state"] == "fault"
        assert vehicle.enable().success

    def test_the_watchdog_works_while_the_clock_stalls(self, vehicle):
        vehicle.get_going()
        vehicle.ticks = False
        assert vehicle.seconds_to_stop() == pytest.approx(0.0, abs=0.03)
        vehicle.until(lambda: "/clock" in vehicle.status["reason"])
        vehicle.ticks = True

    def test_no_node_listens_on_shared_memory_where_its_death_could_block_the_gate(self, vehicle):
        if "fastrtps" not in get_rmw_implementation_identifier():
            pytest.skip("only Fast DDS uses shared memory unasked")
        assert shared_memory_ports(os.getpid())  # as any node with the default settings has
        assert not any(map(shared_memory_ports, Launch.current.processes()))

    def test_parameters_are_described_and_read_only(self, vehicle):
        request = DescribeParameters.Request(names=["vehicle.mass"])
        reply = vehicle.call(DescribeParameters, "command_gate/describe_parameters", request)
        (mass,) = reply.descriptors
        assert "kg" in mass.description
        assert 0.0 < mass.floating_point_range[0].from_value < 1507.0
        changes = [
            Parameter(name="speed.cruise", value=ParameterValue(type=3, double_value=9.0)),
            Parameter(name="use_sim_time", value=ParameterValue(type=1, bool_value=False)),
        ]
        request = SetParameters.Request(parameters=changes)
        reply = vehicle.call(SetParameters, "command_gate/set_parameters", request)
        assert [result.successful for result in reply.results] == [False, False]


@pytest.mark.slow
class TestWithAPlanner:
    @pytest.fixture(scope="class")
    @classmethod
    def stack(cls):
        with Launch(*PlayedVehicle.ARGUMENTS) as launch, PlayedVehicle() as vehicle:
            vehicle.joint = "misspelt"
            yield launch, vehicle, vehicle.publisher(Path, "path")

    @staticmethod
    def follow(vehicle, planner, message):
        planner.publish(message)
        vehicle.get_going()

    def test_missing_inputs_are_named_with_their_cause(self, stack):
        launch, vehicle, _ = stack
        vehicle.until(lambda: "ros.steering_joint" in launch.output)
        assert "misspelt, wheel" in launch.output
        vehicle.joint = "column"
        vehicle.until(lambda: "steering angle has arrived" in launch.output)

    def test_replanning_at_10_hz_steers_without_a_jump(self, stack):
        _, vehicle, planner = stack
        self.follow(vehicle, planner, path_message(line_from(vehicle)))
        first = len(vehicle.joint_commands)
        for _ in range(50):
            along = vehicle.x + np.arange(-1.0, 30.0)
            planner.publish(path_message(zip(along, np.full(31, 0.3), strict=True)))
            vehicle.drive(0.1)
        joint = np.array([command.position[0] for command in vehicle.joint_commands[first:]])
        assert np.abs(np.diff(joint) / vehicle.JOINT_GAIN).max() <= 2 * 0.8 * 0.02
        assert vehicle.y == pytest.approx(0.3, abs=0.05)
        assert vehicle.speed == pytest.approx(3.0, abs=0.01)  # z and stamps set no limit

    def test_the_same_path_again_keeps_its_progress(self, stack):
        _, vehicle, planner = stack
        message = path_message(line_from(vehicle, shift=0.5))  # or it is more of the last test's
        self.follow(vehicle, planner, message)
        vehicle.until(lambda: 4.0 < vehicle.frenets[-1].pose.pose.position.x < 10.0)
        first = len(vehicle.frenets)
        for second in range(5):
            message.header.stamp.sec = second
            planner.publish(message)
            vehicle.drive(0.1)
        assert (np.diff([each.pose.pose.position.x for each in vehicle.frenets[first:]]) > 0).all()

    def test_the_chain_runs_on_while_a_long_path_is_prepared(self, stack):
        launch, vehicle, planner = stack
        self.follow(vehicle, planner, path_message(line_from(vehicle, 500.0)))
        vehicle.enable(False)  # making the message takes longer than the watchdog allows
        points = line_from(vehicle, 3000.0, count=30_000) - [1000.0 * cos(vehicle.yaw), 0.0]
        points[:, 1] -= 1000.0 * sin(vehicle.yaw)
        message = serialize_message(path_message(points))
        vehicle.get_going()
        worker, first = launch.pid("path_worker"), len(vehicle.frenets)
        os.kill(worker, signal.SIGSTOP)  # so that preparing lasts as long as we like
        planner.publish(message)
        vehicle.drive(2.0)
        os.kill(worker, signal.SIGCONT)
        stations = [each.pose.pose.position.x for each in vehicle.frenets[first:]]
        assert len(stations) > 90  # of 100; a burst that fills a socket can cost a sample
        assert max(stations) < 500.0
        vehicle.until(lambda: vehicle.frenets[-1].pose.pose.position.x > 1000.0)
        assert vehicle.status["state"] == "tracking", vehicle.status

    def test_an_empty_path_stops_it_and_the_next_resumes(self, stack):
        _, vehicle, planner = stack
        self.follow(vehicle, planner, path_message(line_from(vehicle)))
        planner.publish(Path())
        assert vehicle.seconds_to_stop() <= STOP_WITHIN
        vehicle.until(lambda: "empty" in vehicle.status["reason"] and vehicle.speed < 0.1)
        planner.publish(path_message(line_from(vehicle)))
        vehicle.until(lambda: vehicle.speed > 1.0)

    def test_a_path_with_nan_is_refused(self, stack):
        _, vehicle, planner = stack
        self.follow(vehicle, planner, path_message(line_from(vehicle)))
        planner.publish(path_message([(0.0, 0.0), (np.nan, 0.0), (2.0, 0.0)]))
        vehicle.until(lambda: "pose 1 is not finite" in vehicle.status["reason"])
        assert vehicle.status["state"] == "fault"

    def test_a_path_in_an_unknown_frame_is_refused_with_both_names(self, stack):
        _, vehicle, planner = stack
        self.follow(vehicle, planner, path_message(line_from(vehicle)))
        planner.publish(path_message(line_from(vehicle), frame="mars"))
        vehicle.until(lambda: vehicle.status["state"] == "fault")
        assert "'mars'" in vehicle.status["reason"]
        assert "'odom'" in vehicle.status["reason"]

    def test_drive_carries_the_road_wheel_angle(self, stack):
        messages = pytest.importorskip("ackermann_msgs.msg")
        _, vehicle, planner = stack
        drives = vehicle.keep(messages.AckermannDriveStamped, "drive")
        self.follow(vehicle, planner, path_message(line_from(vehicle, shift=0.4)))
        vehicle.drive(1.0)
        steering = {stamp_of(each): each.position[0] for each in vehicle.joint_commands}
        drive = max(drives[:-2], key=lambda each: abs(each.drive.steering_angle))
        joint = vehicle.JOINT_ZERO + vehicle.JOINT_GAIN * drive.drive.steering_angle
        assert steering[stamp_of(drive)] == pytest.approx(joint, abs=2.0)
        assert drives[-1].drive.speed == pytest.approx(3.0)


def ctrl_c(launch):
    os.killpg(launch.process.pid, signal.SIGINT)


def terminate_the_gate(launch):
    os.kill(launch.pid("command_gate"), signal.SIGTERM)


def kill_the_controller(launch):
    os.kill(launch.pid("mec_controller"), signal.SIGKILL)


def kill_the_launcher(launch):
    launch.process.kill()


@pytest.mark.parametrize(
    ("blow", "status"),
    [(ctrl_c, 0), (terminate_the_gate, 1), (kill_the_controller, 1), (kill_the_launcher, -9)],
)
@pytest.mark.slow
def test_the_vehicle_is_stopped_and_nothing_is_left(circle, blow, status):
    with Launch(*PlayedVehicle.ARGUMENTS, *circle) as launch, PlayedVehicle() as vehicle:
        vehicle.get_going()
        blow(launch)
        vehicle.reports = False  # else simulated time would race ahead of the signal
        assert vehicle.seconds_to_stop() < 0.4  # sooner than the silence alone would stop it
        vehicle.until(lambda: not launch.processes())
        assert launch.finish() == status
        if blow is ctrl_c:
            assert launch.output.count("idle: interrupted") == 1
            assert "ERROR" not in launch.output
            assert "fault" not in launch.output
        assert vehicle.twists[-1].twist.linear.x == 0.0
        angle = (vehicle.joint_commands[-1].position[0] - vehicle.JOINT_ZERO) / vehicle.JOINT_GAIN
        assert angle > 0.5 * vehicle.WHEELBASE / RADIUS  # the wheels stay in the curve
