"""Whichever form the pose had, a recording gives the drive, a report, a model and a path."""

import json
from dataclasses import replace
from functools import cache
from math import radians

import numpy as np
import pytest
import vehicle_messages as sent
from scipy.spatial.transform import Rotation
from shapes import bends, fitted
from vehicle_messages import Heard, header, make

from mec_path_follower import load_config
from mec_path_follower.cli.main import main
from mec_path_follower.path.formats import read_path
from mec_path_follower.recording.folder import create_folder
from mec_path_follower.recording.reader import read_recording
from mec_path_follower.sim.runner import simulate

ANTENNA = {"vehicle.odom_offset": 1.2, "vehicle.odom_left": 0.3, "vehicle.odom_height": 3.0}


@cache
def drive():
    """The run, and each measurement with its command. The steering is heavier than stated."""
    config, steps = load_config("car", {"sim.resistance": 300, "sim.odom_rate": 25}), []
    run = simulate(
        fitted(bends(90.0)[::50] @ [1, 1j]), config, watch=lambda _, *step: steps.append(step)
    )
    return run, steps


def attitude(m):
    return Rotation.from_euler("zx", [m.yaw, radians(4.0)])


def antenna(m):
    x, y, _ = attitude(m).apply(list(ANTENNA.values()))
    return sent.fix(replace(m, x=m.x + x, y=m.y + y))


def tilted_imu(m):
    return replace(
        sent.imu(m), orientation=make("geometry_msgs/Quaternion", *attitude(m).as_quat())
    )


def with_covariance(m):
    pose = make("geometry_msgs/PoseWithCovariance", sent.pose(m), np.zeros(36))
    return make("geometry_msgs/PoseWithCovarianceStamped", header(m.time, "map"), pose)


def wheels(m):
    """Dead reckoning, of which only the speed is any good."""
    return sent.odometry(replace(m, x=0.9 * m.x), "odom")


SET_UPS = {
    "a pose alone": ({}, {"odom": sent.pose_stamped}),
    "a pose and a twist": (
        {"ros.twist_topic": "twist"},
        {"twist": sent.twist_stamped, "odom": with_covariance},
    ),
    "tf and wheels": (
        {"ros.pose_frame": "map", "ros.twist_topic": "twist"},
        {"twist": wheels, "tf": sent.transform},
    ),
    "fixes, an IMU and wheels": (
        {"ros.imu_topic": "imu", "ros.twist_topic": "twist", **ANTENNA},
        {"imu": tilted_imu, "twist": wheels, "odom": antenna},
    ),
}


def the_stacks_own():
    run, steps = drive()
    rows = {m.time: (row, command) for row, (m, command) in enumerate(steps)}

    def joint_command(m):
        command = rows[m.time][1]
        values = ([command.steering_angle], [], [command.effort])
        stamp = header(command.time, "")
        return make("sensor_msgs/JointState", stamp, ["steering"], *map(np.array, values))

    def frenet(m):
        row = rows[m.time][0]
        return sent.odometry(replace(m, x=run.station[row], y=run.error[row]), "path")

    def diagnostics(m):
        state = [make("diagnostic_msgs/KeyValue", "state", str(rows[m.time][1].state))]
        status = make("diagnostic_msgs/DiagnosticStatus", 0, "/command_gate", "", "", state)
        return make("diagnostic_msgs/DiagnosticArray", header(m.time, ""), [status])

    return {"joint_command": joint_command, "frenet": frenet, "diagnostics": diagnostics}


@pytest.fixture(scope="module", params=SET_UPS)
def recording(request, tmp_path_factory):
    keys, makers = SET_UPS[request.param]
    makers, root = makers | the_stacks_own(), tmp_path_factory.mktemp("runs")
    topics = {role: f"/{role}" for role in makers}
    folder = create_folder(root, load_config("car", keys), "/command_gate", topics, (48.0, 11.0))
    for file in Heard.of([m for m, _ in drive()[1]], **makers).write(root / "bag").iterdir():
        file.rename(folder / file.name)
    return folder


def measured(*names):
    return np.array([[getattr(m, name) for name in names] for m, _ in drive()[1]])


def test_it_holds_the_drive_of_the_rear_axle(recording):
    run = read_recording(recording).run()
    # Seen from above, a slope of 4 degrees turns a heading by up to (1 - cos 4) / 2 = 0.0012 rad.
    for name, tolerance in {"x": 0.01, "y": 0.01, "yaw": 0.002, "speed": 0.2}.items():
        expected = np.interp(run.time, *measured("time", name).T)
        assert getattr(run, name) == pytest.approx(expected, abs=tolerance), name


@pytest.mark.parametrize("recording", ["fixes, an IMU and wheels"], indirect=True)
def test_it_gives_a_report(recording):
    assert main(["report", str(recording)]) == 0
    assert "finished" in (recording / "report.html").read_text(encoding="utf-8")


def test_it_gives_the_steerings_resistance(recording, capsys):
    assert main(["identify", str(recording), "--json"]) == 0
    resistance = json.loads(capsys.readouterr().out)["resistance"]
    assert resistance["determined"]
    assert resistance["value"] == pytest.approx(300.0, rel=0.05)


def test_it_teaches_the_path_that_was_driven(recording):
    datum = {"file.datum_latitude": 48.0, "file.datum_longitude": 11.0}
    raw = read_path(recording, load_config(recording / "config.yaml", datum))
    assert raw.points == pytest.approx(measured("x", "y"), abs=0.01)
