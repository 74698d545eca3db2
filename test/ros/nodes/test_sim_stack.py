"""The simulated stack, as real processes."""

import os
import re
import signal
import time

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry, Path
from played_kit import MAPPING
from rclpy.qos import ReliabilityPolicy
from released import NAMES
from ros_stack import (
    LATCHED,
    MEC_LAUNCH,
    PATIENCE,
    ROOT,
    ROS2_LAUNCH,
    Launch,
    Observer,
    PlayedVehicle,
    needs_ros2,
    stamp_of,
    write_points,
)
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray

from mec_path_follower import load_config, load_path
from mec_path_follower.sim.runner import simulate


@pytest.fixture
def bend(tmp_path):
    """24 m: straight, a left turn that tightens to a radius of 12 m, and straight again."""
    s = np.arange(0.0, 24.0, 0.1)
    heading = np.cumsum(np.sin(np.pi * np.clip((s - 2) / 20, 0, 1)) ** 2 / 12) * 0.1
    points = np.cumsum([np.cos(heading), np.sin(heading)], axis=1).T * 0.1
    return write_points(tmp_path / "bend.csv", points)


def largest_error(output):
    return float(re.search(r"largest (\d+\.\d+)", output)[1])


@pytest.mark.slow
def test_live_and_offline_runs_agree_under_mismatch(bend):
    keys = {"sim.resistance": 400, "sim.start_offset": 0, "vehicle.odom_offset": 1.25}
    config = load_config("paper", keys)
    offline = simulate(load_path(bend, config), config)
    assert offline.summary().max_error > 0.1  # else any working controller would agree

    arguments = [f"{key}:={value}" for key, value in keys.items()]
    arguments += ["vehicle:=paper", f"path:={bend}", "use_sim_time:=true"]
    arguments += ["safety.timeout:=3", "ros.clock_timeout:=10"]
    with Observer() as observer, Launch("sim", *arguments) as launch:
        odometry = observer.keep(Odometry, "odom")
        observer.until(lambda: launch.process.poll() is not None)
        assert launch.finish() == 0
        assert "finished" in launch.output
        assert largest_error(launch.output) == pytest.approx(offline.summary().max_error, abs=0.02)
    x, y = np.array([(each.pose.pose.position.x, each.pose.pose.position.y) for each in odometry]).T
    driven = (offline.x[0] < x) & (x < offline.x[-1])
    assert driven.sum() > 300
    assert np.abs(y - np.interp(x, offline.x, offline.y))[driven].max() < 0.02
    assert stamp_of(odometry[-1]) < 200.0  # on the simulator's own clock


@pytest.mark.slow
def test_a_kit_is_not_called_silent_because_its_simulator_has_ended(tmp_path):
    (tmp_path / "short.csv").write_text("x,y\n0,0\n1,0\n2,0\n")
    (tmp_path / "kit.yaml").write_text(MAPPING)
    arguments = f"path:={tmp_path}/short.csv", f"adapter:={tmp_path}/kit.yaml"
    arguments += ("steering.interface:=angle", "safety.timeout:=2", "sim.command_timeout:=2")
    with Observer() as observer, Launch("sim", *arguments) as launch:
        observer.until(lambda: "tracking" in launch.output)
        simulator = launch.pid("vehicle_sim")
        launch.process.send_signal(signal.SIGSTOP)  # the other nodes outlive it, as under load
        observer.until(lambda: simulator not in launch.processes())
        time.sleep(2.5)
        launch.process.send_signal(signal.SIGCONT)
        assert launch.finish() == 0
        assert "kit is silent" not in launch.output.partition("tracking")[2]


class TestARunningSimulation:
    @pytest.fixture(scope="class")
    @classmethod
    def running(cls):
        """On the wall clock, with hardware settings far from the defaults."""
        arguments = (
            *("sim", "namespace:=demo", "speed:=2", "safety.timeout:=5", "sim.command_timeout:=5"),
            *("ros.imu_topic:=gyro", "ros.odom_topic:=pose", "ros.cmd_vel_stamped:=false"),
            *("ros.effort_scale:=0.01", "ros.steering_inverted:=true", "sim.start_offset:=0.5"),
        )
        with Launch(*arguments) as launch, Observer("demo") as observer:
            observer.until(lambda: observer.status["state"] == "tracking")
            yield launch, observer

    def test_every_topic_of_the_rviz_layout_is_there_to_match(self, running):
        _, observer = running
        layout = yaml.safe_load((ROOT / "config" / "follower.rviz").read_text())
        manager, node = layout["Visualization Manager"], observer.node
        shown, clicked = (
            [each["Topic"]["Value"] for each in manager[part] if "Topic" in each]
            for part in ("Displays", "Tools")
        )
        assert (shown, clicked) == (
            ["markers", "internal/status_image"],
            ["goal_pose", "clicked_point"],
        )
        observer.until(lambda: all(node.count_publishers(f"/demo/{each}") for each in shown))
        observer.until(lambda: all(node.count_subscribers(f"/demo/{each}") for each in clicked))
        pictures, trails = (
            observer.keep(MarkerArray, "markers", 1),
            observer.keep(Path, "driven_path"),
        )
        observer.until(lambda: trails and pictures)
        (found,) = node.get_publishers_info_by_topic("/demo/markers")
        assert found.qos_profile.reliability == ReliabilityPolicy.RELIABLE
        groups = [marker.ns for marker in pictures[-1].markers]
        assert [groups.count(each) for each in ("vehicle", "nominal_model", "error")] == [7, 7, 2]
        assert trails[-1].header.frame_id == pictures[-1].markers[0].header.frame_id == "odom"

    def test_no_released_topic_service_or_diagnostic_value_is_gone(self, running):
        _, observer = running
        node, topics = observer.node, NAMES["topics"] | {"cmd_vel": "geometry_msgs/msg/Twist"}
        topics["pose"] = topics.pop("odom")  # both as this launch's arguments say

        def offered():
            found = [
                entry
                for each in set(node.get_node_names_and_namespaces()) - {("test", "/demo")}
                for ask in (
                    node.get_publisher_names_and_types_by_node,
                    node.get_subscriber_names_and_types_by_node,
                    node.get_service_names_and_types_by_node,
                )
                for entry in ask(*each)
            ]
            return {(name.removeprefix("/demo/"), kind) for name, kinds in found for kind in kinds}

        expected = {*topics.items(), *NAMES["services"].items()}
        observer.spin(PATIENCE / 4, until=lambda: expected <= offered())
        assert expected - offered() == set()
        assert set(NAMES["diagnostics"]) <= set(observer.status)

    def test_the_pose_is_also_published_as_a_transform(self, running):
        messages = pytest.importorskip("tf2_msgs.msg")
        _, observer = running
        heard = observer.keep(messages.TFMessage, "tf")

        def parents():
            links = (link for message in heard for link in message.transforms)
            return {link.header.frame_id for link in links if link.child_frame_id == "base_link"}

        observer.until(parents)
        assert parents() == {"odom"}

    def test_it_captures_the_path_through_an_imu_and_scaled_actuators(self, running):
        _, observer = running
        twists = observer.keep(Twist, "cmd_vel")
        observer.until(lambda: float(observer.status["station"]) > 15.0)
        assert abs(float(observer.status["offset"])) < 0.1
        assert twists[-1].linear.x == pytest.approx(2.0)

    def test_a_fault_ends_it_with_status_1(self, running):
        launch, observer = running
        observer.publisher(Bool, "estop", LATCHED).publish(Bool(data=True))
        assert launch.finish() == 1
        assert "estop" in launch.output


def test_it_will_not_start_beside_a_real_vehicle():
    with PlayedVehicle() as vehicle, Launch("sim") as launch:
        paths = vehicle.keep(Path, "path", LATCHED)
        vehicle.until(lambda: launch.process.poll() is not None)
        assert launch.finish() == 2
        assert launch.output.count("another vehicle") == 1
        assert not paths
        assert not vehicle.twists
        assert not vehicle.joint_commands


@pytest.mark.parametrize(
    "launcher",
    [
        pytest.param((*MEC_LAUNCH, "sim"), id="mec"),
        pytest.param((*ROS2_LAUNCH, ROOT / "launch/sim.launch.py"), marks=needs_ros2, id="ros2"),
    ],
)
@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("path:=nowhere.csv", "nowhere.csv"),
        ("vehicle.mas:=3", "'vehicle.mass'"),
        ("vehicle.mass:=-3", "vehicle.mass must be"),
        ("controller.alpha3:=1e9", "Hurwitz"),
        ("path:={}", "point"),
        ("spead:=3", "'speed'"),
    ],
)
def test_bad_input_gives_one_message_and_status_2(tmp_path, launcher, argument, words):
    one_point = write_points(tmp_path / "one.csv", [(1.0, 2.0)])
    with Launch(argument.format(one_point), launcher=launcher) as launch:
        assert launch.finish() == 2
        (message,) = (line for line in launch.output.splitlines() if "[INFO] [launch]" not in line)
        assert words in message


@needs_ros2
def test_ros2_launch_drives_the_simulation_to_its_end(bend):
    arguments = (ROOT / "launch/sim.launch.py", f"path:={bend}", "namespace:=demo")
    with Launch(*arguments, "safety.timeout:=3", launcher=ROS2_LAUNCH) as launch:
        with Observer("demo") as observer:
            twists = observer.keep(TwistStamped, "cmd_vel")
            observer.until(lambda: twists)
        assert launch.finish() == 0
        assert largest_error(launch.output) < 0.1


@needs_ros2
def test_ros2_launch_stops_the_vehicle_when_a_node_dies(bend):
    arguments = (ROOT / "launch/vehicle.launch.py", *PlayedVehicle.ARGUMENTS[1:], f"path:={bend}")
    with Launch(*arguments, launcher=ROS2_LAUNCH) as launch, PlayedVehicle() as vehicle:
        vehicle.until(lambda: vehicle.frenets)
        assert not vehicle.twists
        vehicle.get_going()
        os.kill(launch.pid("frenet_projector"), signal.SIGKILL)
        assert vehicle.seconds_to_stop() <= 0.5
        assert launch.finish() == 1
