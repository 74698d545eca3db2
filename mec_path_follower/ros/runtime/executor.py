"""Runs one node's callbacks with little delay."""

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node


class Executor:
    """Calls subscriptions, guard conditions and timers straight from a wait set.

    rclpy's executor wraps each callback in a task and rebuilds its wait set twice for it, which
    costs more than the control law does. It is kept for the services, which are rarely called.
    The calls below are those that it makes itself, in Humble, Jazzy and Kilted alike.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._for_services = SingleThreadedExecutor()
        self._for_services.add_node(node)
        self._sizes: tuple[int, ...] = ()

    def spin_once(self) -> None:
        """Wait for work, and do all that is ready; subscriptions in the order of their creation."""
        node = self._node
        subscriptions, guards = list(node.subscriptions), list(node.guards)
        timers, services = list(node.timers), list(node.services)
        sizes = len(subscriptions), len(guards), len(timers), 0, len(services), 0
        if sizes != self._sizes:
            self._sizes = sizes
            self._wait_set = rclpy_implementation.WaitSet(*sizes, node.context.handle)
        wait_set = self._wait_set
        wait_set.clear_entities()
        for subscription in subscriptions:
            wait_set.add_subscription(subscription.handle)
        for guard in guards:
            wait_set.add_guard_condition(guard.handle)
        for timer in timers:
            wait_set.add_timer(timer.handle)
        for service in services:
            wait_set.add_service(service.handle)
        wait_set.wait(-1)

        ready = wait_set.get_ready_entities("subscription")
        for subscription in [each for each in subscriptions if each.handle.pointer in ready]:
            # The whole queue: after a hold-up, no topic may lag behind the newest odometry.
            for _ in range(subscription.qos_profile.depth):
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken is None:
                    break
                subscription.callback(taken[0])
        for guard in guards:
            if guard.handle.pointer in wait_set.get_ready_entities("guard_condition"):
                guard.callback()
        for timer in timers:
            if timer.handle.is_timer_ready():
                timer.handle.call_timer()
                timer.callback()
        if wait_set.get_ready_entities("service"):
            self._for_services.spin_once(0.0)
