"""Real nodes drive by a pose alone and by GNSS with an IMU, and what they record is of use."""

import json
import signal

import numpy as np
import pytest
from played_sensors import GnssOnASlope, SlowSensors, bends, degrees_of
from ros_stack import Launch, write_points
from scipy.spatial import KDTree

from mec_path_follower import load_config, load_path
from mec_path_follower.cli.main import main
from mec_path_follower.recording.reader import read_recording

PATH = bends()


def drive_to_the_end(launch, vehicle):
    vehicle.until(lambda: "recording to" in launch.output)
    vehicle.get_going()
    vehicle.until(lambda: vehicle.status["state"] != "tracking")
    assert vehicle.status["state"] == "finished", vehicle.status
    errors = vehicle.errors(PATH)
    print(f"largest error {errors.max():.3f} m, RMS {np.sqrt(np.mean(errors**2)):.3f} m")
    assert errors.max() < 0.06


def check_the_recording(launch, folder, capsys):
    launch.process.send_signal(signal.SIGINT)
    assert launch.finish() == 0
    recording = read_recording(folder)
    run = recording.run()
    assert KDTree(PATH).query(np.column_stack([run.x, run.y])[:-30])[0].max() < 0.08
    assert np.percentile(run.speed, 75) == pytest.approx(3.0, abs=0.1)

    assert main(["report", str(folder)]) == 0
    before = capsys.readouterr().out
    assert main(["identify", str(folder), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    print(before, found)
    assert found["gain"]["value"] == pytest.approx(1.0, abs=0.03)

    config = load_config(recording.folder / "config.yaml")
    (leg,) = load_path(recording.folder, config).legs
    taught = [leg.curve.at(station)[:2] for station in np.arange(0.0, 74.0)]
    assert KDTree(PATH).query(taught)[0].max() < 0.07


def test_a_pose_alone_at_10_hz(tmp_path, capsys):
    file = write_points(tmp_path / "bends.csv", PATH[::50])
    arguments = *SlowSensors.ARGUMENTS, f"path:={file}", f"record:={tmp_path}"
    with Launch(*arguments) as launch, SlowSensors(seed=1) as vehicle:
        drive_to_the_end(launch, vehicle)
        check_the_recording(launch, tmp_path, capsys)


def test_fixes_and_an_imu_on_a_slope_without_a_datum(tmp_path, capsys):
    file = tmp_path / "bends.csv"
    rows = ("{:.10f},{:.10f}\n".format(*degrees_of(x, y)) for x, y in PATH[::50])
    file.write_text("latitude,longitude\n" + "".join(rows))
    arguments = *GnssOnASlope.ARGUMENTS, f"path:={file}", f"record:={tmp_path}"
    with Launch(*arguments) as launch, GnssOnASlope(seed=2) as vehicle:
        drive_to_the_end(launch, vehicle)
        check_the_recording(launch, tmp_path, capsys)
