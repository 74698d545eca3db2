"""`check`, `identify` and `report` on a CSV log and on a bag that is not ours."""

import json
from math import degrees, pi, sin

import numpy as np
import pytest
from by_hand import drive_by_hand

from mec_path_follower import Path, load_config
from mec_path_follower.cli.main import main
from mec_path_follower.sim.sensors import sample_times
from mec_path_follower.sim.vehicle import SimulatedVehicle

pytest.importorskip("rosbags")
from vehicle_messages import Heard, column, odometry

COLUMNS = ["--columns", "steering_angle=pot,target_angle=setpoint"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_log(file, keys, size, pace, seconds, place=True):
    """A slalom of a servo that counts 385 per rad from 435, with a compass."""
    config = load_config("car", {"steering.interface": "angle", "sim.odom_rate": 10, **keys})
    vehicle, rows = SimulatedVehicle(config, Path(())), []
    for time in sample_times(config):
        vehicle.advance_to(time)
        m, target = vehicle.measure(), size * (0.7 * sin(0.6 * time) + 0.3 * sin(2.1 * time))
        vehicle.command(0.0, target, pace, time)
        counts = (435 + 385 * each for each in (m.steering_angle, target))
        rows.append([time, degrees(pi / 2 - m.yaw) % 360, m.speed, *counts, *[m.x, m.y] * place])
        if time > seconds:
            break
    header = "t,heading,speed,pot,setpoint" + ",x,y" * place
    np.savetxt(file, rows, "%.5f", ",", header=header, comments="")
    return str(file)


def test_a_late_pose_is_named_and_does_not_pass_for_the_actuator(tmp_path, capsys):
    truth = {"sim.position_delay": 0.35, "sim.yaw_delay": 0.35, "sim.delay": 0.2, "sim.lag": 0.3}
    log = write_log(tmp_path / "log.csv", truth, 0.3, 2.0, 40.0)
    assert main(["identify", log, *COLUMNS, "--json"]) == 0
    printed = capsys.readouterr()
    assert "The pose is 0.3" in printed.err
    preset = load_config(json.loads(printed.out)["preset"])
    assert preset.steering.interface == "angle"
    assert (preset.steering.delay, preset.steering.lag) == pytest.approx((0.2, 0.3), abs=0.03)
    assert (preset.ros.steering_ratio, preset.ros.steering_zero) == pytest.approx((385, 435), 0.02)


def test_a_road_drive_without_a_position_has_its_steering_checked(tmp_path, capsys):
    keys = {"sim.start_speed": 20, "sim.steering_noise": 0, "sim.yaw_noise": 1e-4}
    log = write_log(tmp_path / "log.csv", keys, 0.04, 20.0, 30.0, place=False)
    assert main(["check", log, *COLUMNS, "--json"]) == 1
    findings = {each["subject"]: each for each in json.loads(capsys.readouterr().out)["findings"]}
    assert "cannot be told" in findings["pose"]["text"]
    assert findings["drive"]["ok"]
    assert findings["steering ratio"]["keys"] == {"ros.steering_ratio": pytest.approx(385, 0.05)}


def test_a_bag_of_a_drive_by_hand_gives_the_body_and_says_what_it_cannot(tmp_path, capsys):
    drive = drive_by_hand(load_config("car", {"sim.odom_rate": 10}), 30.0)
    bag = str(Heard.of(drive, joint_states=column, fused=odometry).write(tmp_path / "bag"))
    assert main(["identify", bag]) == 0
    printed = capsys.readouterr().out
    assert 'ros.odom_topic="/fused"' in printed
    assert "Without 15 s of commands" in printed
    assert load_config("identified.yaml").vehicle.wheelbase == pytest.approx(2.55, rel=0.03)
    assert main(["report", bag, "--json"]) == 0
    (run,) = json.loads(capsys.readouterr().out)["runs"]
    assert (run["max_error"], run["duration"]) == (None, pytest.approx(30.0, abs=0.2))
    assert "--path" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_log_is_measured_against_a_path_by_lap_and_by_column(tmp_path, capsys):
    def circle(angle, radius):
        return radius * np.sin(angle), 10 - radius * np.cos(angle)

    ring = np.column_stack(circle(np.linspace(0, 2 * pi, 127), 10.0))
    np.savetxt("ring.csv", ring, "%.6f", ",", header="x,y", comments="")
    time = np.arange(0.0, 25.1, 0.1)
    angle, wide = time / 2, time > 4 * pi  # 0.1 m inside on the first lap, then 0.2 m outside
    rows = np.column_stack([time, *circle(angle, np.where(wide, 10.2, 9.9)), angle, time > 5])
    np.savetxt("log.csv", rows, "%.6f", ",", header="time,x,y,yaw,mowing", comments="")
    words = ["report", "log.csv", "--path", "ring.csv", "--json"]
    assert main([*words, "--by", "mowing", "--csv", "out.csv"]) == 0
    (run,) = json.loads(capsys.readouterr().out)["runs"]
    assert [row["p95_error"] for row in run["by"]["lap"]] == pytest.approx([0.1, 0.2], abs=0.002)
    assert [row["duration"] for row in run["by"]["mowing"]] == pytest.approx([5.0, 20.0])
    samples = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert samples["lateral_error_m"][[0, -1]] == pytest.approx([0.1, -0.2], abs=0.002)

    assert main(["report", "out.csv", "--json"]) == 0
    (again,) = json.loads(capsys.readouterr().out)["runs"]
    assert again["rms_error"] == pytest.approx(run["rms_error"], abs=1e-5)
    assert main([*words, "--csv", "log.csv"]) == 2
    assert "is the log itself" in capsys.readouterr().err
