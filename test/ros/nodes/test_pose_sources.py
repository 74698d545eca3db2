"""Real nodes drive by a pose alone, and by GNSS with an IMU. With ``-s`` it prints the errors."""

import signal

import numpy as np
import pytest
from played_sensors import GnssOnASlope, SlowSensors, degrees_of
from ros_stack import Launch, write_points
from scipy.spatial import KDTree
from shapes import bends

from mec_path_follower.recording.reader import read_recording

PATH = bends()


def drive_to_the_end(vehicle):
    vehicle.get_going()
    vehicle.until(lambda: vehicle.status["state"] != "tracking")
    assert vehicle.status["state"] == "finished", vehicle.status
    errors = vehicle.errors(PATH)
    print(f"largest error {errors.max():.3f} m, RMS {np.sqrt(np.mean(errors**2)):.3f} m")
    assert errors.max() < 0.06


@pytest.mark.slow
def test_a_pose_alone_at_10_hz(tmp_path):
    file = write_points(tmp_path / "bends.csv", PATH[::50])
    with Launch(*SlowSensors.ARGUMENTS, f"path:={file}"), SlowSensors(seed=1) as vehicle:
        drive_to_the_end(vehicle)


@pytest.mark.slow
def test_fixes_and_an_imu_on_a_slope_need_no_datum_and_are_recorded(tmp_path):
    file = tmp_path / "bends.csv"
    rows = ("{:.10f},{:.10f}\n".format(*degrees_of(x, y)) for x, y in PATH[::50])
    file.write_text("latitude,longitude\n" + "".join(rows))
    arguments = *GnssOnASlope.ARGUMENTS, f"path:={file}", f"record:={tmp_path}"
    with Launch(*arguments) as launch, GnssOnASlope(seed=2) as vehicle:
        vehicle.until(lambda: "recording to" in launch.output)
        drive_to_the_end(vehicle)
        launch.process.send_signal(signal.SIGINT)
        assert launch.finish() == 0
    run = read_recording(tmp_path).run()
    assert np.median(KDTree(vehicle.track).query(np.column_stack([run.x, run.y]))[0]) < 0.04
