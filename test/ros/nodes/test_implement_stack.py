"""A tractor that is described by its wheelbase tows an implement across a slope, on the nodes."""

import numpy as np
import pytest
from ros_stack import Launch, write_points

from mec_path_follower import load_config
from mec_path_follower.recording.reader import read_recording

TRACTOR = """
vehicle: {wheelbase: 1.6, tracked_point: implement}
implement: {hitch: 0.5, length: 2.0, left: 0.4}
steering: {interface: angle}
speed: {cruise: 4.0, max_acceleration: 3.0, max_deceleration: 3.0}
controller: {rate: 20}
safety: {timeout: 3}
sim: {side_slope: 0.15, implement_tyres: 2.0}
ros: {clock_timeout: 10, hitch_joint: hitch}
"""


@pytest.mark.slow
def test_its_slide_is_taken_out_and_the_recording_has_its_error(tmp_path):
    pytest.importorskip("rosbags")
    (tmp_path / "tractor.yaml").write_text(TRACTOR)
    row = write_points(tmp_path / "row.csv", [(x, 0.0) for x in range(31)])
    arguments = [f"vehicle:={tmp_path}/tractor.yaml", f"path:={row}", f"record:={tmp_path}/runs"]
    with Launch("sim", "use_sim_time:=true", *arguments) as launch:
        assert launch.finish() == 0

    recording = read_recording(tmp_path / "runs")
    stated = load_config(tmp_path / "tractor.yaml")
    assert (recording.config.vehicle, recording.config.safety) == (stated.vehicle, stated.safety)
    run = recording.run()
    assert run.station[-1] == pytest.approx(30.0, abs=0.1)
    assert run.error.max() > 0.08  # alone it would hang 0.15 m downhill
    assert abs(np.mean(run.error[run.station > 25])) < 0.04
