"""The stack drives a played kit by its pedals up a slope, and leaves it standing."""

import os
import signal
from contextlib import contextmanager

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from played_kit import PARK, PEDAL_MAPPING, PlayedPedals
from ros_stack import Launch, write_points
from sensor_msgs.msg import Joy

pytestmark = pytest.mark.slow


@contextmanager
def driving(folder, *arguments):
    (folder / "kit.yaml").write_text(PEDAL_MAPPING)
    line = write_points(folder / "line.csv", [(x, 0.0) for x in range(0, 100, 2)])
    arguments += (f"adapter:={folder}/kit.yaml", f"path:={line}", "state:=none")
    with Launch(*PlayedPedals.ARGUMENTS, *arguments) as launch, PlayedPedals() as kit:
        yield launch, kit


def assert_it_stands_and_stays(kit):
    kit.until(lambda: not kit.is_enabled)
    place = kit.x
    kit.drive(0.5)
    assert (kit.gear, kit.speed, kit.x) == (PARK, 0.0, place)
    assert max(map(abs, kit.shifts)) < 0.05


def test_a_hold_a_disable_and_a_killed_controller(tmp_path):
    with driving(tmp_path, "ros.collision_monitor:=true") as (launch, kit):
        answers, obstacles = kit.node.create_publisher(Twist, "cmd_vel_allowed", 1), []
        kit.node.create_subscription(
            Twist,
            "cmd_vel_wanted",
            lambda asked: answers.publish(Twist() if obstacles else asked),
            1,
        )
        kit.node.create_publisher(TwistStamped, "cmd_vel", 1)
        kit.node.create_publisher(Joy, "kit/command", 1)
        kit.get_going()

        obstacles.append("a cow")
        kit.until(lambda: kit.speed == 0.0)
        place = kit.x
        kit.drive(3.0)
        assert kit.x == pytest.approx(place, abs=0.02)
        assert kit.status["state"] == "tracking"
        assert "collision monitor" in kit.status["reason"]
        obstacles.clear()
        kit.until(lambda: kit.speed > 1.0)
        warnings = ("/test also publishes commands on /cmd_vel", "on kit/command", "needs ignition")
        kit.until(lambda: all(each in kit.status["warnings"] for each in warnings))

        kit.has_gate = False  # time need not wait for a gate that will fall silent
        kit.enable(False)
        assert_it_stands_and_stays(kit)

        kit.get_going()
        assert len(kit.armings) == 2
        os.kill(launch.pid("mec_controller"), signal.SIGKILL)
        assert_it_stands_and_stays(kit)
        kit.until(lambda: not launch.processes())
        assert launch.finish() == 1


def test_a_killed_gate(tmp_path):
    with driving(tmp_path) as (launch, kit):
        kit.get_going()
        kit.has_gate = False
        os.kill(launch.pid("command_gate"), signal.SIGKILL)
        assert kit.seconds_to_stop() <= 0.5
        assert_it_stands_and_stays(kit)
