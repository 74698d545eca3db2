"""The live stack, with the test in RViz's place."""

import os
import re
import sys
from importlib.util import find_spec
from math import atan2, cos, degrees, sin
from subprocess import PIPE, STDOUT, Popen
from time import monotonic

import numpy as np
import pytest
from geometry_msgs.msg import PointStamped, PoseStamped
from nav_msgs.msg import Odometry, Path
from pictures import group, places_of, text_of
from ros_stack import (
    DOMAIN,
    LATCHED,
    MEC_LAUNCH,
    ROOT,
    Launch,
    Observer,
    PlayedVehicle,
    path_message,
    write_points,
)
from sensor_msgs.msg import Image
from visualization_msgs.msg import MarkerArray

UTM = 691_000.3 + 5_334_000.7j
# Without its last argument, which would turn RViz off.
IN_A_TERMINAL = (
    "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:-1])))"
)


@pytest.fixture
def stand_in(monkeypatch, tmp_path):
    """Makes a line of shell the `rviz2` that is found first."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    (tmp_path / "rviz2").touch(0o755)
    return lambda line: (tmp_path / "rviz2").write_text(f"#!/bin/sh\n{line}\n")


def next_picture(observer, *groups, saying=""):
    """The first from now on that has these groups and these words."""
    heard = observer.heard["markers"]
    heard.clear()

    def fitting():
        found = [
            p for p in heard if all(group(p, name) for name in groups) and saying in text_of(p)
        ]
        heard[:] = found
        return found

    observer.until(fitting)
    return heard[0]


def goal(frame, place, yaw=0.0):
    message = PoseStamped()
    message.header.frame_id = frame
    message.pose.position.x, message.pose.position.y = place.real, place.imag
    message.pose.orientation.z, message.pose.orientation.w = sin(yaw / 2), cos(yaw / 2)
    return message


def line(end):
    return [(place.real, place.imag) for place in UTM + np.linspace(0, end, 30)]


class TestOnAVehicle:
    """Its odometry is in UTM coordinates, in `map`, and it has no tf."""

    @pytest.fixture(scope="class")
    @classmethod
    def vehicle(cls, tmp_path_factory):
        file = write_points(tmp_path_factory.mktemp("path") / "line.csv", line(30))
        arguments = (*PlayedVehicle.ARGUMENTS, f"path:={file}", "namespace:=farm")
        with Launch(*arguments), PlayedVehicle("farm") as vehicle:
            vehicle.frame, vehicle.x, vehicle.y, vehicle.reports = "map", UTM.real, UTM.imag, False
            vehicle.keep(MarkerArray, "markers", 5)
            yield vehicle

    def test_it_says_which_input_is_missing(self, vehicle):
        assert "/farm/odom" in text_of(next_picture(vehicle, saying="no odometry"))

    def test_the_path_and_the_status_panel_come_before_any_odometry(self, vehicle):
        line, _ = group(next_picture(vehicle, "path", saying="no odometry"), "path")
        assert places_of(line)[-1] == pytest.approx(UTM + 30, abs=0.001)
        images = vehicle.keep(Image, "internal/status_image", 1)
        vehicle.until(lambda: images)
        assert len(images[-1].data) == images[-1].height * images[-1].step > 0

    def test_the_whole_picture_comes_again_for_an_rviz_that_was_reset(self, vehicle):
        vehicle.reports = True
        for _ in range(2):
            picture = next_picture(vehicle, "path", "points", "vehicle", "ground", saying="idle")
            assert {m.header.frame_id for m in picture.markers if m.ns != "status"} == {"map"}
            assert places_of(group(picture, "path")[0])[-1] == pytest.approx(UTM + 30, abs=0.001)

    def test_a_new_rviz_gets_only_whole_pictures_while_it_loads(self, vehicle):
        """What is heard within 3 s of subscribing was sent within them, on any machine."""
        heard = []

        def hear(picture):
            heard.append((monotonic(), bool(group(picture, "path"))))

        with Observer("farm") as rviz:
            loaded = monotonic() + 3.0
            rviz.node.create_subscription(MarkerArray, "markers", hear, 100)
            vehicle.until(
                lambda: rviz.idle() or any(whole for time, whole in heard if time > loaded)
            )
        # The first may have been on its way before the visualizer counted its subscribers.
        assert all(whole for time, whole in heard[1:] if time < loaded)

    @pytest.mark.skipif(not find_spec("tf2_msgs"), reason="tf2_msgs is not installed")
    def test_its_frames_are_near_the_vehicle_and_are_leaves_of_odometrys(self, vehicle):
        from tf2_msgs.msg import TFMessage

        heard = vehicle.keep(TFMessage, "/tf")
        vehicle.until(lambda: heard)
        links = {link.child_frame_id: link for link in heard[-1].transforms}
        view, camera = links["farm/mec_view"], links["farm/mec_camera"]
        assert (view.header.frame_id, camera.header.frame_id) == ("map", "farm/mec_view")
        anchor, rest = (
            complex(s.x, s.y) for s in (e.transform.translation for e in (view, camera))
        )
        assert abs(rest) < 3000
        assert anchor + rest == pytest.approx(UTM, abs=0.001)
        assert all("mec_" in name for name in links)
        assert group(next_picture(vehicle), "status")[0].header.frame_id == "farm/mec_camera"

    def test_mec_rviz_finds_the_stack_and_its_namespace(self, vehicle, stand_in):
        stand_in('echo "$@"')
        command = (sys.executable, "-m", "mec_path_follower", "rviz")
        environment = os.environ | {"ROS_DOMAIN_ID": str(DOMAIN)}
        with Popen(command, env=environment, cwd=ROOT, stdout=PIPE, stderr=STDOUT) as process:
            vehicle.until(lambda: process.poll() is not None)
            output = process.stdout.read().decode()
        if find_spec("tf2_msgs"):
            assert "-f farm/mec_view --ros-args -r __ns:=/farm -p use_sim_time:=true" in output
        else:
            assert (process.returncode, "without tf2_msgs" in output) == (2, True)

    def test_a_goal_is_not_driven_to_and_the_card_says_why(self, vehicle):
        paths = vehicle.keep(Path, "path")
        vehicle.publisher(PoseStamped, "goal_pose").publish(goal("map", UTM + 20j))
        next_picture(vehicle, saying="goals:=true")
        assert not paths

    def test_a_planners_path_takes_the_files_place(self, vehicle):
        vehicle.publisher(Path, "path", LATCHED).publish(path_message(line(20 + 2j), "map"))
        drawn, _ = group(next_picture(vehicle, "path", saying="of 20.1 m"), "path")
        assert places_of(drawn)[-1] == pytest.approx(UTM + 20 + 2j, abs=0.001)


@pytest.mark.slow
def test_from_a_terminal_it_drives_to_a_goal_and_through_points_until_rviz_closes(
    stand_in, tmp_path
):
    stand_in("exec sleep 600")
    file = write_points(tmp_path / "short.csv", [(x, 0.0) for x in np.linspace(0, 1, 9)])
    arguments = ("sim", "rviz:=true", "vehicle:=f1tenth", f"path:={file}", "speed:=1")
    patient = ("use_sim_time:=true", "safety.timeout:=3", "ros.clock_timeout:=10")
    launcher = (sys.executable, "-c", IN_A_TERMINAL, *MEC_LAUNCH)
    with Launch(*arguments, *patient, launcher=launcher) as launch, Observer() as rviz:
        goals = rviz.publisher(PoseStamped, "goal_pose")
        points = rviz.publisher(PointStamped, "clicked_point")
        rviz.keep(MarkerArray, "markers", 5)
        odometry = rviz.keep(Odometry, "odom", 1)

        def pose_after(drives):
            rviz.until(lambda: launch.output.count("waiting for a goal") == drives)
            next_picture(rviz, saying="finished")
            place, turn = odometry[-1].pose.pose.position, odometry[-1].pose.pose.orientation
            return complex(place.x, place.y), degrees(2 * atan2(turn.z, turn.w))

        pose_after(1)
        goals.publish(goal("mec_view", 2.5 + 1.5j, 1.5))
        place, yaw = pose_after(2)
        assert abs(place - (2.5 + 1.5j)) < 0.05
        assert abs(yaw - degrees(1.5)) < 2

        for place in (2.5 + 2.5j, 2 + 4j):
            clicked = goal("odom", place)
            points.publish(PointStamped(header=clicked.header, point=clicked.pose.position))
        assert abs(pose_after(3)[0] - (2 + 4j)) < 0.05
        assert {each.color.a for each in group(next_picture(rviz, "goal"), "goal")} == {1.0}
        # Against the file's path, the errors would be metres.
        assert max(map(float, re.findall(r"largest (\d+\.\d+)", launch.output)[1:])) < 0.1
        rviz.node.destroy_publisher(goals)
        assert launch.finish() == 0
        assert launch.output.count("largest") == 3
