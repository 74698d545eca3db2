"""RViz's layout, and what the launch arguments mean for RViz."""

import os
import pty
import struct
import sys
from pathlib import Path

import pytest
import yaml

from mec_path_follower import load_config
from mec_path_follower.resources import config_directory
from mec_path_follower.ros.launching.stack import describe
from mec_path_follower.ros.view.panel import status_image
from mec_path_follower.ros.view.shapes import INK


@pytest.fixture(autouse=True)
def with_rviz(monkeypatch, tmp_path):
    (tmp_path / "rviz2").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("ROS_HOME", str(tmp_path))


def processes(kind="sim", **given):
    return {each.name: each for each in describe(kind, {"rviz": "true", **given}).processes}


def layout_file(**given):
    return Path(processes(**given)["rviz2"].program[2])


def manager(file):
    return yaml.safe_load(file.read_text())["Visualization Manager"]


def test_the_stock_layout_is_that_of_the_car():
    assert manager(layout_file()) == manager(config_directory() / "follower.rviz")


def test_the_status_image_has_the_width_of_its_dock_and_the_help_box_is_shut():
    layout = yaml.safe_load(layout_file().read_text())
    state = bytes.fromhex(layout["Window Geometry"]["QMainWindow State"])
    docks, side, width = struct.unpack_from(">3i", state, 9)  # as Qt's saveState writes them
    assert (docks, side, width) == (1, 0, status_image([], INK).width)
    (displays,) = layout["Panels"]
    assert displays["Tree Height"] > displays["Help Height"] == 0  # RViz needs both


@pytest.mark.parametrize("name", ["tractor", "f1tenth"])
def test_the_view_and_the_grid_fit_the_vehicle(name):
    layout, wheelbase = manager(layout_file(vehicle=name)), load_config(name).vehicle.wheelbase
    assert 40 < layout["Views"]["Current"]["Scale"] * wheelbase < 60  # pixels
    assert 1 < layout["Displays"][0]["Cell Size"] / wheelbase < 4


def test_each_namespace_has_frames_of_its_own():
    layout = manager(layout_file(namespace="/farm/left"))
    assert layout["Global Options"]["Fixed Frame"] == "farm/left/mec_view"
    assert layout["Views"]["Current"]["Target Frame"] == "farm/left/mec_camera"


def test_a_layout_that_was_saved_in_rviz_is_kept():
    layout_file().write_text("mine")
    assert layout_file().read_text() == "mine"


def test_a_home_that_cannot_be_written_to_gets_the_stock_layout(monkeypatch):
    monkeypatch.setenv("ROS_HOME", __file__)
    assert layout_file() == config_directory() / "follower.rviz"


def test_goals_are_on_in_the_simulation_and_off_on_a_vehicle_unless_asked_for():
    stacks = processes(), processes("vehicle"), processes("vehicle", goals="true")
    allowed = ["goals:=true" in each["visualizer"].ros_arguments for each in stacks]
    assert allowed == [True, False, True]


def test_the_simulation_stays_open_only_with_both_rviz_and_a_terminal(monkeypatch):
    def stays(rviz):
        return "stay:=true" in processes(rviz=rviz)["vehicle_sim"].ros_arguments

    master, slave = pty.openpty()
    with os.fdopen(master), os.fdopen(slave) as terminal, open(os.devnull) as nothing:
        monkeypatch.setattr(sys, "stdin", terminal)
        monkeypatch.setattr(sys, "stdout", nothing)
        assert not stays("true")
        monkeypatch.setattr(sys, "stdout", terminal)
        assert (stays("true"), stays("false")) == (True, False)
