"""The stack with its adapter, as real processes, against a kit that the test plays."""

import os
import signal
from math import cos, pi, sin

import numpy as np
import pytest
from nav_msgs.msg import Path
from played_kit import DRIVE, MAPPING, REVERSE, PlayedKit
from ros_stack import Launch, path_message
from scipy.spatial import KDTree

STOP_WITHIN = 0.5 + 1e-6  # s

pytestmark = pytest.mark.slow


def three_point_turn(radius=6.0):
    """Three arcs of 60 degrees: x, y and yaw at every centimetre."""
    poses = [(0.0, 0.0, 0.0)]
    for direction in (1, -1, 1):
        for _ in range(round(100 * radius * pi / 3)):
            x, y, yaw = poses[-1]
            step = 0.01 * direction
            poses.append((x + step * cos(yaw), y + step * sin(yaw), yaw + 0.01 / radius))
    return np.array(poses)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    file = tmp_path_factory.mktemp("kit") / "kit.yaml"
    file.write_text(MAPPING)
    brisk = "speed.reverse:=2", "speed.max_deceleration:=2", "steering.max_rate:=1.5"
    with Launch(*PlayedKit.ARGUMENTS, *brisk, f"adapter:={file}") as launch, PlayedKit() as kit:
        yield launch, kit, kit.publisher(Path, "path")


def under_way(stack):
    _, kit, planner = stack
    ahead = [(kit.x + s * cos(kit.yaw), kit.y + s * sin(kit.yaw)) for s in range(-2, 100)]
    planner.publish(path_message(ahead))
    kit.get_going()
    return kit


def test_a_three_point_turn_shifts_only_at_rest(stack):
    _, kit, planner = stack
    kit.until(lambda: kit.commands)
    assert not kit.is_enabled
    poses = three_point_turn()
    message = path_message(poses[::4, :2])
    for entry, yaw in zip(message.poses, poses[::4, 2], strict=True):
        entry.pose.orientation.z, entry.pose.orientation.w = sin(yaw / 2), cos(yaw / 2)
    planner.publish(message)
    kit.until(lambda: kit.enable().success)
    kit.until(lambda: kit.status["state"] in ("finished", "fault"))
    assert kit.status["state"] == "finished", kit.status
    error = KDTree(poses[:, :2]).query(kit.track)[0].max()
    print(f"largest error {error:.3f} m; speeds at the shifts {np.round(kit.shifts, 3)}")
    assert error < 0.15
    assert kit.yaw == pytest.approx(pi, abs=0.05)
    assert len(kit.shifts) == 3
    assert np.abs(kit.shifts).max() < 0.05
    assert {each.buttons[1] for each in kit.commands} == {0, DRIVE, REVERSE}
    assert set(np.diff([each.buttons[2] for each in kit.commands]) % 16) == {1}
    assert kit.commands[-1].header.frame_id == "dashboard"


@pytest.mark.parametrize(
    ("name", "bad", "reason"),
    [
        ("talks", False, "kit/report have stopped"),
        ("error_code", 7, "fault: buttons[3] on kit/report"),
        ("hands_on", True, "override"),
    ],
)
def test_what_the_kit_reports_stops_the_drive_until_it_is_enabled_again(stack, name, bad, reason):
    kit = under_way(stack)
    good = getattr(kit, name)
    setattr(kit, name, bad)
    assert kit.seconds_to_stop() <= STOP_WITHIN
    kit.until(lambda: kit.status["state"] == "fault")
    assert reason in kit.status["reason"]
    assert not kit.enable().success
    setattr(kit, name, good)
    kit.drive(0.8)
    assert abs(kit.speed) < 0.01


def test_a_frozen_gate_is_noticed_by_the_adapter_alone(stack):
    kit, gate = under_way(stack), stack[0].pid("command_gate")
    os.kill(gate, signal.SIGSTOP)
    kit.has_gate = False
    try:
        assert kit.seconds_to_stop() <= STOP_WITHIN
        kit.until(lambda: not kit.is_enabled)
        assert abs(kit.speed) < 0.01
    finally:
        os.kill(gate, signal.SIGCONT)
        kit.has_gate = True
    kit.until(lambda: kit.status["state"] == "fault")
    assert abs(kit.speed) < 0.01


def test_after_kill_9_of_the_gate_it_stops_the_vehicle(stack):
    launch, kit = stack[0], under_way(stack)
    os.kill(launch.pid("command_gate"), signal.SIGKILL)
    kit.has_gate = False
    assert kit.seconds_to_stop() <= STOP_WITHIN
    kit.until(lambda: not launch.processes())
    assert launch.finish() == 1
    assert kit.commands[-1].axes[1] == 0.0
