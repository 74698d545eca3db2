"""What the launch arguments turn into."""

import os
import socket

import pytest

from mec_path_follower import InputError
from mec_path_follower.ros.launching.domain import claim_domain, is_unused
from mec_path_follower.ros.launching.stack import describe


def processes(kind, **given):
    stack = describe(kind, {"rviz": "false", **given})
    return {process.name: process.ros_arguments for process in stack.processes}


def test_the_stacks_differ_in_the_simulator_and_in_safe_defaults():
    sim, vehicle = processes("sim"), processes("vehicle", path="paper1")
    assert set(sim) - set(vehicle) == {"vehicle_sim"}
    assert set(vehicle) < set(sim)
    assert "auto_enable:=true" in sim["command_gate"]
    assert "auto_enable:=false" in vehicle["command_gate"]


def test_a_vehicle_without_a_path_file_is_left_to_a_planner():
    assert "path_publisher" not in processes("vehicle")


def test_shorthands_and_keys_reach_every_node_in_their_own_types(tmp_path):
    given = {"speed": "2", "mode": "mec", "ros.steering_joint": "7", "record": str(tmp_path)}
    nodes = processes("vehicle", **given)
    expected = {"speed.cruise:=2.0", 'controller.mode:="mec"', 'ros.steering_joint:="7"'}
    assert all(expected <= set(arguments) for arguments in nodes.values())
    assert f'directory:="{tmp_path}"' in nodes["recorder"]


def test_only_the_simulation_is_kept_on_this_machine(monkeypatch):
    monkeypatch.delenv("ROS_DOMAIN_ID", raising=False)
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    sim, vehicle = (describe(kind, {}).environment for kind in ("sim", "vehicle"))
    assert sim["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    assert int(sim["ROS_DOMAIN_ID"]) not in (0, claim_domain())
    assert not [name for name in vehicle if name.startswith("ROS_")]


@pytest.mark.parametrize("own", ["FASTDDS_BUILTIN_TRANSPORTS", "FASTRTPS_DEFAULT_PROFILES_FILE"])
def test_udp_is_chosen_unless_the_user_has_configured_fast_dds(monkeypatch, own):
    for name in [name for name in os.environ if name.startswith("FAST")]:
        monkeypatch.delenv(name)
    assert describe("vehicle", {}).environment["FASTDDS_BUILTIN_TRANSPORTS"] == "UDPv4"
    monkeypatch.setenv(own, "mine")
    assert not [name for name in describe("vehicle", {}).environment if name.startswith("FAST")]


def test_a_domain_is_in_use_while_a_participant_holds_its_port():
    domain = claim_domain()
    assert is_unused(domain)
    with socket.socket(type=socket.SOCK_DGRAM) as participant:
        participant.bind(("127.0.0.1", 7400 + 250 * domain + 10 + 2 * 3))  # the fourth
        assert not is_unused(domain)


@pytest.mark.parametrize(("display", "expected"), [(":0", True), ("", False)])
def test_rviz_starts_where_it_and_a_display_exist(monkeypatch, tmp_path, display, expected):
    (tmp_path / "rviz2").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    assert ("rviz2" in processes("vehicle", rviz="")) is expected


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"resistance": "300"}, "unknown vehicle argument"),
        ({"laps": "3"}, "'path.laps'"),
        ({"namespace": "1st car"}, "not a ROS name"),
        ({"ros.odom_topic": "a//b"}, "ros.odom_topic"),
        ({"auto_enable": "perhaps"}, "true or false"),
        ({"record": __file__}, "not a folder"),
    ],
)
def test_bad_arguments_are_named(given, words):
    with pytest.raises(InputError, match=words):
        processes("vehicle", **given)
