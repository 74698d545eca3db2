"""Callbacks run, whatever has become of rclpy's private calls."""

import pytest
import rclpy
from ros_stack import DOMAIN, LATCHED
from std_msgs.msg import Bool

from mec_path_follower.ros.runtime import executor


@pytest.fixture
def node():
    context = rclpy.Context()
    rclpy.init(args=[], context=context, domain_id=DOMAIN)
    node = rclpy.create_node("spun", context=context)
    yield node
    node.destroy_node()
    rclpy.shutdown(context=context)


def serves_everything(node, spinner):
    done = set()
    node.create_subscription(Bool, "flag", lambda message: done.add(message.data), LATCHED)
    node.create_publisher(Bool, "flag", LATCHED).publish(Bool(data=True))
    node.create_guard_condition(lambda: done.add("guard")).trigger()
    node.create_timer(0.01, lambda: done.add("timer"))
    for _ in range(5000):
        spinner.spin_once()
        if done == {True, "guard", "timer"}:
            return True
    return False


def test_an_unknown_rclpy_is_left_to_its_own_executor(node, monkeypatch):
    monkeypatch.setattr(executor, "rclpy_version", lambda: 99)
    spinner = executor.Executor(node)
    assert not spinner.direct
    assert serves_everything(node, spinner)


@pytest.mark.parametrize("module", ["rclpy.moved_away", "rclpy.qos"], ids=["absent", "different"])
def test_it_falls_back_when_a_private_call_fails(node, monkeypatch, module):
    real = executor.import_module
    monkeypatch.setattr(executor, "import_module", lambda _: real(module))
    spinner = executor.Executor(node)
    assert serves_everything(node, spinner)
    assert not spinner.direct


def test_a_callbacks_own_error_is_not_taken_for_rclpys(node):
    spinner = executor.Executor(node)
    direct = spinner.direct
    assert serves_everything(node, spinner)
    node.create_timer(0.001, lambda: None.missing)
    with pytest.raises(AttributeError, match="missing"):
        while True:
            spinner.spin_once()
    assert spinner.direct is direct
