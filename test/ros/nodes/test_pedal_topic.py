"""The nodes drive the simulated cart through `pedal_command`, and record it."""

import pytest
from ros_stack import Launch, write_points

from mec_path_follower.recording.reader import read_recording


@pytest.mark.slow
def test_the_cart_starts_uphill_and_ends_on_its_brake(tmp_path):
    path = write_points(tmp_path / "line.csv", [(x, 0.0) for x in range(5)])
    arguments = ["vehicle:=cart", f"path:={path}", f"record:={tmp_path / 'runs'}"]
    arguments += ["sim.hill_slope:=0.1", "use_sim_time:=true", "safety.timeout:=3"]
    with Launch("sim", *arguments, "ros.clock_timeout:=10", "sim.command_timeout:=3") as launch:
        assert launch.finish() == 0
    signals = read_recording(tmp_path / "runs").signals
    assert signals.x.values[-1] == pytest.approx(4.0, abs=0.3)
    assert signals.target_throttle.values.max() > 0.3
    assert (signals.target_throttle.values[-1], signals.target_brake.values[-1]) == (0.0, 0.6)
