"""The description, visited by the real launch."""

import signal
import sys

import pytest
from ros_stack import ROOT, needs_ros2


@needs_ros2
@pytest.mark.parametrize("alone", [True, False])
def test_ctrl_c_raises_nothing_in_a_launch_of_ours_while_it_starts_the_nodes(monkeypatch, alone):
    from launch import LaunchContext
    from mec_path_follower.ros.launching.launch_description import launch_description

    file, context = str(ROOT / "launch/sim.launch.py"), LaunchContext()
    context.extend_locals({"current_launch_file_path": file})
    context.launch_configurations["namespace"] = f"alone_{alone}"
    monkeypatch.setattr(sys, "argv", ["ros2", "launch", file if alone else "parent.launch.py"])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert launch_description("sim").entities[-1].execute(context)
        handler = signal.getsignal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)
    assert callable(handler)  # nodes would inherit SIG_IGN
    assert (handler is signal.default_int_handler) != alone
