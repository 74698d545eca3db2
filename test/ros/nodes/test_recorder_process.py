"""The real recorder beside the real stack."""

import json
import os
import platform
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import yaml

from mec_path_follower import State, load_config
from mec_path_follower.cli.main import main
from mec_path_follower.recording.reader import read_recording

rosbag2 = pytest.importorskip("rosbags.rosbag2")
pytestmark = pytest.mark.skipif(
    not find_spec("rclpy") and (platform.system(), platform.machine()) != ("Linux", "x86_64"),
    reason="there is no rclpy for this machine",
)

ROOT = Path(__file__).resolve().parents[3]
PATIENCE = 180.0  # s; only a hang takes this long


@contextmanager
def stack(tmp_path, length, *arguments, wrapper=()):
    """Drives a slalom of ``length`` metres, recording under ``runs``."""
    x = np.arange(0.0, length, 0.25)
    points = np.column_stack([x, 1.0 - np.cos(x / 4.0)])
    np.savetxt(tmp_path / "slalom.csv", points, delimiter=",", header="x,y")
    arguments = [f"path:={tmp_path}/slalom.csv", f"record:={tmp_path}/runs", *arguments]
    arguments += ["safety.timeout:=5", "sim.command_timeout:=5"]  # a busy machine is no fault
    launch = [sys.executable, "-m", "mec_path_follower", "launch", "sim", "rviz:=false", *arguments]
    environment = {name: value for name, value in os.environ.items() if name != "ROS_DOMAIN_ID"}
    with (tmp_path / "log").open("w") as log:
        launcher = subprocess.Popen(
            [*wrapper, *launch],
            cwd=ROOT,
            env=environment,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        yield launcher
    finally:
        if launcher.poll() is None:
            os.killpg(launcher.pid, signal.SIGTERM)
        launcher.wait()


def log_of_finished(launcher, tmp_path):
    status, log = launcher.wait(PATIENCE), (tmp_path / "log").read_text()
    assert status == 0, log
    assert "reached the end of the path" in log
    assert "Traceback" not in log
    return log


def stored_until(tmp_path):
    """The time of the last message that the metadata announces."""
    (file,) = tmp_path.glob("runs/*/metadata.yaml")
    bag = yaml.safe_load(file.read_text())["rosbag2_bagfile_information"]
    return 1e-9 * (bag["starting_time"]["nanoseconds_since_epoch"] + bag["duration"]["nanoseconds"])


@pytest.mark.slow
def test_a_recorded_drive_is_identified_and_reported(tmp_path, capsys):
    truth = ["resistance:=300", "sim.delay:=0.14", "sim.steering_offset:=0.01"]
    hardware = ["ros.steering_ratio:=16", "ros.steering_inverted:=true", "ros.effort_scale:=0.5"]
    hardware += ["ros.odom_topic:=/ekf/odom", "ros.imu_topic:=imu", "namespace:=car"]
    with stack(tmp_path, 66.0, *truth, *hardware) as launcher:
        log_of_finished(launcher, tmp_path)

    assert main(["identify", str(tmp_path / "runs"), "--json"]) == 0
    preset = load_config(json.loads(capsys.readouterr().out)["preset"])
    assert preset.steering.resistance == pytest.approx(300.0, rel=0.05)
    assert preset.steering.delay == pytest.approx(0.14, abs=0.02)
    assert preset.steering.offset == pytest.approx(0.01, abs=0.002)
    assert preset.ros.steering_ratio == 16.0

    recording = read_recording(tmp_path / "runs")
    run = recording.run()
    assert run.summary().state is State.FINISHED
    assert run.y == pytest.approx(1.0 - np.cos(run.x / 4.0), abs=0.3)
    assert recording.reference[-1, 0] == pytest.approx(65.75, abs=0.01)
    assert main(["report", str(recording.place), "--out", str(tmp_path / "page.html")]) == 0
    assert "reached the end of the path" in (tmp_path / "page.html").read_text()


@pytest.mark.slow
def test_a_kill_loses_under_a_second_and_the_drive_goes_on(tmp_path):
    with stack(tmp_path, 30.0) as launcher:
        deadline = time.monotonic() + PATIENCE
        flushes = []
        while len(flushes) < 6:
            assert launcher.poll() is None and time.monotonic() < deadline
            log = (tmp_path / "log").read_text()
            if "tracking" in log and "recording to" in log:
                flushes = sorted({*flushes, stored_until(tmp_path)})
            time.sleep(0.05)
        children = ["ps", "-ww", "-o", "pid=,args=", "--ppid", str(launcher.pid)]
        lines = subprocess.check_output(children, text=True).splitlines()
        (recorder,) = (int(line.split()[0]) for line in lines if "nodes.recorder " in line)
        os.kill(recorder, signal.SIGKILL)
        log_of_finished(launcher, tmp_path)

    recording = read_recording(tmp_path / "runs")
    assert np.median(np.diff(flushes)) < 0.9  # the median, as the machine may stall
    assert recording.run().time[-1] > flushes[-2]
    assert recording.events[-1].state is State.TRACKING


@pytest.mark.slow
def test_a_full_disk_ends_the_recording_but_not_the_drive(tmp_path):
    # A real file system of 700 kB, which only the stack sees; what it held is copied out.
    private = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c"]
    mount = 'mount -t tmpfs -o size=700k tmpfs "$0/runs"'
    (tmp_path / "runs").mkdir()
    if subprocess.run(["env", *private, mount, tmp_path], capture_output=True).returncode:
        pytest.skip("this user may not mount a private file system")
    wrapper = [*private, f'{mount} && "$@" && cp -r "$0/runs" "$0/kept"', tmp_path]
    with stack(tmp_path, 20.0, wrapper=wrapper) as launcher:
        log = log_of_finished(launcher, tmp_path)

    assert log.count("nothing more is recorded") == 1
    (folder,) = (tmp_path / "kept").iterdir()
    with rosbag2.Reader(folder) as reader:  # not our reader, which would mend it
        assert sum(1 for _ in reader.messages()) == reader.message_count > 100
