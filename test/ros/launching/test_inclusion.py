"""The stack as a guest in a user's launch file. `test_included_stack` runs such files."""

import signal
import subprocess

import pytest

from mec_path_follower import InputError, load_config
from mec_path_follower.cli.main import main
from mec_path_follower.config.loading import presets
from mec_path_follower.ros.launching.exclusion import claim_vehicle
from mec_path_follower.ros.launching.inclusion import is_launched_alone, own_arguments
from mec_path_follower.ros.launching.stack import Stack, arguments_of, describe
from mec_path_follower.ros.runtime.interpreter import deferring_ctrl_c, python_command

FILE = "/ws/install/share/mec_path_follower/launch/vehicle.launch.py"


def include(table, **passed):
    """As launch does it: the include's arguments go into the one table, and stay there."""
    table |= passed
    return own_arguments("vehicle", table, passed, alone=False)


@pytest.mark.parametrize(
    ("words", "alone"),
    [
        (["mec_path_follower", "vehicle.launch.py"], True),
        ([FILE], True),
        (["my_robot", "vehicle.launch.py"], False),
        (["launch/my_vehicle.launch.py"], False),
    ],
)
def test_a_parent_of_the_same_name_is_still_a_parent(words, alone):
    assert is_launched_alone(["ros2", "launch", *words, "speed:=2"], FILE) is alone


def test_a_parents_mode_is_left_to_it_unless_it_is_a_law_or_passed_to_us():
    assert "mode" not in include({"mode": "slam"})
    assert include({"mode": "mec"})["mode"] == "mec"
    with pytest.raises(InputError, match="slam"):
        describe("vehicle", include({}, mode="slam"))


def test_only_our_names_are_inherited():
    table = {"map": "a.yaml", "camera.rate": "30", "speed": "2", "steering.delay": "0.2"}
    assert set(include(table)) == {"speed", "steering.delay", "namespace"}


def test_mode_may_name_an_installed_law(tmp_path, monkeypatch):
    (package := tmp_path / "ours-1.0.dist-info").mkdir()
    (package / "METADATA").write_text("Name: ours\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[mec_path_follower.laws]\nPursuit = ours:law\n")
    monkeypatch.syspath_prepend(tmp_path)
    controller = describe("vehicle", include({"mode": "Pursuit"})).processes[1]
    assert 'controller.mode:="Pursuit"' in controller.ros_arguments
    with pytest.raises(InputError, match="one of adaptive, mec, conventional, Pursuit, not 'slam'"):
        describe("vehicle", include({}, mode="slam"))


@pytest.mark.parametrize(
    ("pushed", "own", "expected"),
    [
        ("/r1", "r1", "/r1"),
        ("/a/r1", "/r1", "/a/r1"),
        ("/r1", "", "/r1"),
        ("/car1", "r1", "/car1/r1"),
    ],
)
def test_a_pushed_namespace_counts_once(pushed, own, expected):
    given = include({"ros_namespace": pushed, "namespace": own})
    assert describe("vehicle", given).namespace == expected


def test_a_second_include_inherits_from_the_parent_but_not_from_the_first():
    table = {"speed": "2"}
    assert include(table, vehicle="tractor", auto_enable="true")["vehicle"] == "tractor"
    assert include(table, namespace="b") == {"speed": "2", "namespace": "/b"}
    assert include(table, vehicle="tractor")["vehicle"] == "tractor"


DUMP = """
/r1/command_gate:
  ros__parameters:
    auto_enable: true
    datum: [48.1, 11.5]
    diagnostic_updater: {period: 1.0}
    simulated: false
    speed: {cruise: 1.25}
    file: {datum_latitude: null}
    use_sim_time: false
"""


def test_a_parameter_dump_is_a_vehicle_file(tmp_path):
    (tmp_path / "dump.yaml").write_text(DUMP)
    assert load_config(tmp_path / "dump.yaml").speed.cruise == 1.25


@pytest.mark.parametrize("line", ["vehicel: {mass: 9}", "mass: 9", "vehicle: {weight: 9}"])
def test_a_mistake_in_an_edited_dump_is_still_found(tmp_path, line):
    (tmp_path / "dump.yaml").write_text(f"{DUMP}    {line}\n")
    with pytest.raises(InputError, match="line 11: unknown key"):
        load_config(tmp_path / "dump.yaml")


@pytest.mark.parametrize("command", ["launch", "simulate"])
def test_help_names_every_preset(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    texts = capsys.readouterr().out, arguments_of("vehicle")["vehicle"].description
    assert "sedan" in presets()
    assert all(preset in text for preset in presets() for text in texts)


@pytest.mark.parametrize("module", ["sitecustomize", "slow"], ids=["in Python", "in its imports"])
def test_ctrl_c_during_a_nodes_start_ends_it_quietly(tmp_path, monkeypatch, module):
    if module == "sitecustomize" and not deferring_ctrl_c():
        pytest.skip("this env cannot block a signal")
    (tmp_path / f"{module}.py").write_text("print(flush=True)\ninput()\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with subprocess.Popen(
        deferring_ctrl_c() + python_command("slow"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as node:
        node.stdout.readline()
        node.send_signal(signal.SIGINT)
        assert (node.communicate(b"\n", timeout=30)[1], node.returncode) == (b"", 0)


def test_a_namespace_of_a_domain_holds_one_stack(tmp_path):
    def claim(namespace, domain):
        return claim_vehicle(Stack([], f"{tmp_path}/{namespace}", {"ROS_DOMAIN_ID": domain}))

    releases = [claim("a", "7"), claim("b", "7"), claim("a", "8")]
    with pytest.raises(InputError, match="another stack already runs"):
        claim("a", "7")
    for release in releases:
        release()
    claim("a", "7")()
