"""The action, live. Its logic is tested in control/test_action.py, which needs no nav2_msgs."""

import signal

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient, ActionServer
from ros_stack import Launch, PlayedVehicle, path_message
from std_msgs.msg import Bool

FollowPath = pytest.importorskip("nav2_msgs.action").FollowPath


class SentGoal:
    """A goal of so many metres straight ahead, once it has been accepted."""

    def __init__(self, vehicle, length):
        path = path_message((x, 0.0) for x in vehicle.x + np.arange(0.0, length + 0.1, 0.5))
        self._vehicle, self.feedback = vehicle, []
        sent = vehicle.client.send_goal_async(FollowPath.Goal(path=path), self._keep)
        vehicle.until(sent.done)
        self.handle = sent.result()
        self._result = self.handle.get_result_async()

    def ends(self, status, word=""):
        self._vehicle.until(self._result.done)
        answer = self._result.result()
        return answer.status == status and word in getattr(answer.result, "error_msg", word)

    def _keep(self, message):
        self.feedback.append(getattr(message.feedback, "tracking_feedback", message.feedback))


@pytest.fixture
def vehicle():
    with Launch(*PlayedVehicle.ARGUMENTS, "namespace:=yard"), PlayedVehicle("yard") as vehicle:
        vehicle.client = ActionClient(vehicle.node, FollowPath, "follow_path")
        vehicle.until(lambda: vehicle.client.server_is_ready() and vehicle.terms)
        yield vehicle


def test_the_life_of_goals(vehicle):
    assert SentGoal(vehicle, 10).ends(GoalStatus.STATUS_ABORTED, "not enabled")
    vehicle.until(lambda: vehicle.enable().success)

    first = SentGoal(vehicle, 50)
    vehicle.until(lambda: vehicle.speed > 2.9)
    count, goal = len(vehicle.twists), vehicle.x + 20
    second = SentGoal(vehicle, 20)
    assert first.ends(GoalStatus.STATUS_ABORTED, "preempted")
    vehicle.drive(1.0)
    assert min(each.twist.linear.x for each in vehicle.twists[count:]) > 2.9
    assert second.ends(GoalStatus.STATUS_SUCCEEDED)
    assert vehicle.x == pytest.approx(goal, abs=0.05)
    assert second.feedback[-1].distance_to_goal < 0.2
    assert max(each.speed for each in second.feedback) == pytest.approx(3.0, abs=0.05)

    third = SentGoal(vehicle, 50)
    vehicle.until(lambda: vehicle.speed > 2.0)
    third.handle.cancel_goal_async()
    assert third.ends(GoalStatus.STATUS_CANCELED)
    vehicle.until(lambda: vehicle.speed < 0.01)

    estop, fourth = vehicle.publisher(Bool, "estop"), SentGoal(vehicle, 50)
    vehicle.until(lambda: vehicle.speed > 2.0)
    estop.publish(Bool(data=True))
    assert fourth.ends(GoalStatus.STATUS_ABORTED, "estop")
    estop.publish(Bool(data=False))
    assert SentGoal(vehicle, 50).ends(GoalStatus.STATUS_ABORTED, "estop")
    vehicle.until(lambda: vehicle.speed < 0.01 and vehicle.enable().success)
    vehicle.drive(1.0)
    assert vehicle.speed < 0.01

    last = SentGoal(vehicle, 50)
    vehicle.until(lambda: vehicle.speed > 2.0)
    Launch.current.process.send_signal(signal.SIGINT)
    assert last.ends(GoalStatus.STATUS_ABORTED)
    assert Launch.current.finish() == 0


def test_it_leaves_the_action_to_another_server(vehicle):
    ActionServer(vehicle.node, FollowPath, "follow_path", lambda _: FollowPath.Result())
    vehicle.until(lambda: "test serves follow_path too" in Launch.current.output)
    vehicle.until(lambda: vehicle.node.count_publishers("/yard/follow_path/_action/status") == 1)
