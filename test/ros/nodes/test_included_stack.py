"""The stack beside other things: a second stack, and the rest of a user's launch file."""

import os
import re
import signal
from contextlib import suppress

import pytest
from nav_msgs.msg import Path
from ros_stack import (
    DOMAIN,
    LATCHED,
    ROOT,
    ROS2_LAUNCH,
    Launch,
    Observer,
    PlayedVehicle,
    needs_ros2,
    write_points,
)

from mec_path_follower.ros.launching.exclusion import gate_answers

pytestmark = pytest.mark.slow

PARENT = """
import sys
from launch import LaunchDescription
from launch.actions import ExecuteProcess, GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import AnyLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import PushRosNamespace, SetParameter

def ours(**arguments):
    source = AnyLaunchDescriptionSource({file!r})
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())

def generate_launch_description():
    driver = [sys.executable, "-c", "import time; time.sleep(600)", "vendor.driver"]
    return LaunchDescription([ExecuteProcess(cmd=driver), {actions}])
"""


def parent(folder, actions):
    file = folder / "vehicle.launch.py"  # named as ours is
    file.write_text(PARENT.format(file=str(ROOT / "launch/vehicle.launch.py"), actions=actions))
    return file


@pytest.fixture
def line(tmp_path):
    return write_points(tmp_path / "line.csv", [(x, 0.0) for x in range(0, 200, 2)])


def test_a_second_stack_is_refused_but_a_restart_after_a_kill_is_not(line):
    environment = os.environ | {"ROS_DOMAIN_ID": str(DOMAIN)}
    with Observer() as observer:
        paths = observer.keep(Path, "path", LATCHED)
        with Launch("vehicle") as first:
            observer.until(lambda: observer.status["state"] == "idle")
            with Launch("vehicle", f"path:={line}") as second:
                assert second.finish() == 2
                assert "another stack already runs" in second.output
            observer.until(lambda: gate_answers("/", environment))  # as from another machine
            assert not paths
            for pid in first.processes():
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        assert not gate_answers("/", environment)
        with Launch("vehicle", f"path:={line}") as again:
            observer.until(lambda: paths)
            assert again.process.poll() is None


@needs_ros2
def test_the_death_of_a_node_stops_the_vehicle_and_spares_the_parent(tmp_path, line):
    pushed = "PushRosNamespace(LaunchConfiguration('namespace'))"
    file = parent(
        tmp_path, f"SetParameter('diagnostic_updater.period', 2.0), GroupAction([{pushed}, ours()])"
    )
    arguments = (*PlayedVehicle.ARGUMENTS[1:], f"path:={line}", "mode:=slam", "namespace:=r1")
    with Launch(file, *arguments, launcher=ROS2_LAUNCH) as launch, PlayedVehicle("r1") as vehicle:
        vehicle.get_going()
        driver = launch.pid("driver")
        os.kill(launch.pid("mec_controller"), signal.SIGKILL)
        assert vehicle.seconds_to_stop() <= 0.5
        vehicle.until(lambda: set(launch.processes()) == {launch.process.pid, driver})
        vehicle.spin(1.0)
        assert launch.process.poll() is None
        assert "Traceback" not in launch.output
        with Launch("vehicle", "namespace:=r1"):  # the parent lives on, but its claim does not
            vehicle.status = {"state": ""}
            vehicle.until(lambda: vehicle.status["state"] == "idle")


@needs_ros2
def test_the_manuals_include_takes_nothing_from_its_parent(tmp_path):
    page = (ROOT / "docs" / "topics.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    file = tmp_path / "robot.launch.py"
    file.write_text(example.replace('FindPackageShare("mec_path_follower")', repr(str(ROOT))))
    with Launch(file, "path:=/nowhere", launcher=ROS2_LAUNCH), Observer("r1") as observer:
        observer.until(lambda: observer.status["state"] == "idle")


@needs_ros2
def test_a_second_include_has_its_own_vehicle(tmp_path):
    file = parent(tmp_path, "ours(namespace='a', vehicle='paper'), ours(namespace='b')")
    with Launch(file, launcher=ROS2_LAUNCH) as launch, Observer("b") as observer:
        observer.until(lambda: observer.status["state"] == "idle")
        gates = [line for line in launch.processes().values() if ".command_gate\0" in line]
    is_paper = {re.search(r"__ns:=(/\w+)", line)[1]: 'mode:="mec"' in line for line in gates}
    assert is_paper == {"/a": True, "/b": False}
