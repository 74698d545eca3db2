"""`mec check` on bags: what it prints, the file that it writes, and its errors."""

import json
from dataclasses import replace

import pytest
from by_hand import drive_by_hand

from mec_path_follower import load_config
from mec_path_follower.cli.main import main

pytest.importorskip("rosbags")
from vehicle_messages import Heard, column, imu, odometry


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    """Of a car whose speed is in km/h, and whose steering wheel counts degrees to the right."""
    drive = drive_by_hand(load_config("car", {"sim.odom_rate": 10}), 30.0)
    makers = {"joint_states": column, "odom": lambda m: odometry(replace(m, speed=3.6 * m.speed))}
    return str(Heard.of(drive, **makers).write(tmp_path_factory.mktemp("bags") / "drive"))


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_file_that_it_writes_mends_what_it_names(bag, capsys, tmp_path):
    assert main(["check", bag, "--set", "speed.cruise=2"]) == 1
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "/odom Odometry 10.0 0.005 map > base_link" in lines
    assert "-> ros.speed_scale: 0.2778" in lines
    assert any(line.startswith("PROBLEM speed ") and "km/h" in line for line in lines)
    written = (tmp_path / "checked.yaml").read_text()
    config = load_config("checked.yaml")
    assert (config.speed.cruise, config.ros.steering_inverted) == (2.0, True)

    assert main(["check", bag, "--vehicle", "checked.yaml", "--json"]) == 0
    account = json.loads(capsys.readouterr().out)
    assert all(finding["ok"] for finding in account["findings"])
    assert [topic["name"] for topic in account["topics"]] == ["/joint_states", "/odom"]
    assert account["vehicle"] == "checked_2.yaml"
    assert (tmp_path / "checked.yaml").read_text() == written


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere"], "nowhere: no such folder or file"),
        (["--out", "no/folder.yaml"], "--out"),
        (["--seconds", "0"], "--seconds"),
        (["only_imu"], "no pose was found"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(arguments, words, capsys, tmp_path):
    Heard.of(drive_by_hand(load_config("car"), 0.1), imu=imu).write(tmp_path / "only_imu")
    assert main(["check", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.glob("*.yaml"))
