"""What nav2.launch.py tells Nav2's nodes."""

from math import tan
from xml.etree import ElementTree

import pytest
import yaml

from mec_path_follower import InputError, load_config
from mec_path_follower.ros.launching.nav2 import nav2_nodes

CAR = load_config("car", {"speed.cruise": 6.0, "ros.base_frame": "axle"})
FOOTPRINT = "[[3, 1], [3, -1], [-1, -1], [-1, 1]]"


def nodes(footprint=FOOTPRINT, file=""):
    return {name: values for (_, name), values in nav2_nodes(CAR, footprint, file).items()}


@pytest.fixture(params=["humble", "jazzy", "kilted", "rolling"])
def distro(request, monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", request.param)
    return request.param


def test_the_monitor_has_a_shape_and_looks_further_than_a_stop_takes(distro):
    monitor = nodes()["collision_monitor"]
    assert monitor["polygons"] == ["Footprint"]
    if distro == "humble":
        assert monitor["Footprint.footprint_topic"] == "global_costmap/published_footprint"
    else:
        assert yaml.safe_load(monitor["Footprint.points"]) == yaml.safe_load(FOOTPRINT)
    assert monitor["Footprint.time_before_collision"] > 6.0 / 3.0 + 0.3
    assert (monitor["base_frame_id"], monitor["enable_stamped_cmd_vel"]) == ("axle", False)


def test_each_navigator_has_a_tree_of_its_own_kind_without_recoveries(distro):
    navigator = nodes()["bt_navigator"]
    for kind, own in (
        ("to_pose", {"ComputePathToPose"}),
        ("through_poses", {"ComputePathThroughPoses", "RemovePassedGoals"}),
    ):
        root = ElementTree.parse(navigator[f"default_nav_{kind}_bt_xml"]).getroot()
        tags = {each.tag for each in root.find("BehaviorTree/PipelineSequence").iter()}
        assert tags == own | {"PipelineSequence", "RateController", "FollowPath"}
        assert ("BTCPP_format" in root.attrib) is (distro != "humble")


def test_the_manager_waits_only_for_what_is_started_and_plans_can_be_driven():
    found = nodes()
    assert {*found.pop("lifecycle_manager")["node_names"]} == {*found}
    planner = found["planner_server"]
    assert planner["GridBased.minimum_turning_radius"] > 2.55 / tan(CAR.steering.max_angle)
    assert "obstacle_layer" in planner["plugins"]  # the costmap's, which is in that process


def test_a_users_file_wins_but_may_not_switch_the_monitor_off(tmp_path):
    file = tmp_path / "nav2.yaml"
    file.write_text("/r1/collision_monitor:\n  ros__parameters:\n    base_frame_id: mine\n")
    assert nodes(file=str(file))["collision_monitor"]["base_frame_id"] == "mine"
    file.write_text(file.read_text() + "    A: {footprint_topic: local_costmap/footprint}\n")
    with pytest.raises(InputError, match="pass every command"):
        nodes(file=str(file))


@pytest.mark.parametrize("text", ["", "a: [", "[1]", "b: {x: 1}", "b: {ros__parameters: {x: }}"])
def test_a_file_of_another_kind_is_refused(tmp_path, text):
    (tmp_path / "nav2.yaml").write_text(text)
    with pytest.raises(InputError, match=r"nav2\.yaml"):
        nodes(file=str(tmp_path / "nav2.yaml"))


@pytest.mark.parametrize(
    "text", ["", "3", "[[1, 2]]", "[[1, 2], [3]", FOOTPRINT.replace("3", ".nan")]
)
def test_a_footprint_is_required(text):
    with pytest.raises(InputError, match="four or more corners"):
        nodes(text)
