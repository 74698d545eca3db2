"""Runs one node's callbacks with little delay."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from .transport import rclpy_version

_KNOWN_VERSIONS = (3, 7, 9)  # of rclpy: Humble, Jazzy and Kilted make the private calls alike


class Executor:
    """Calls subscriptions, guard conditions and timers straight from a wait set.

    rclpy's executor wraps each callback in a task and rebuilds its wait set twice for it, which
    costs more than the control law does. The calls below are those that it makes itself, and are
    private. With another version of rclpy, or once one of them fails, its own executor takes over.
    That one also serves the services, and all of a node that is not ``direct``: only it knows
    clients and actions.
    """

    def __init__(self, node: Node, direct: bool = True) -> None:
        self.direct = direct and rclpy_version() in _KNOWN_VERSIONS
        self._node = node
        self._stock = SingleThreadedExecutor(context=node.context)
        self._stock.add_node(node)
        self._sizes: tuple[int, ...] = ()

    def spin_once(self) -> None:
        """Wait for work, and do all that is ready; subscriptions in the order of their creation."""
        if not self.direct:
            self._stock.spin_once()
            return
        for work in self._guarded(self._ready()):
            work()

    def _guarded(self, ready: Iterator[Callable[[], None]]) -> Iterator[Callable[[], None]]:
        """Errors of the callbacks are raised in the caller's loop, and so do not pass here."""
        try:
            yield from ready
        except (AttributeError, ImportError, LookupError, TypeError, ValueError) as error:
            self.direct = False
            self._node.get_logger().warning(f"using rclpy's slower executor: {error!r}")

    def _ready(self) -> Iterator[Callable[[], None]]:
        node = self._node
        subscriptions, guards = list(node.subscriptions), list(node.guards)
        timers, services = list(node.timers), list(node.services)
        sizes = len(subscriptions), len(guards), len(timers), 0, len(services), 0
        if sizes != self._sizes:
            self._sizes = sizes
            private = import_module("rclpy.impl.implementation_singleton").rclpy_implementation
            self._wait_set = private.WaitSet(*sizes, node.context.handle)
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
            # As in rclpy after Humble, a callback of two arguments also gets the message's info.
            kind = getattr(subscription, "_callback_type", None)
            count = 2 if kind is not None and kind.name == "WithMessageInfo" else 1
            # The whole queue: after a hold-up, no topic may lag behind the newest odometry.
            for _ in range(subscription.qos_profile.depth):
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken is None:
                    break
                yield partial(subscription.callback, *taken[:count])
        for guard in guards:
            if guard.handle.pointer in wait_set.get_ready_entities("guard_condition"):
                yield guard.callback
        for timer in timers:
            if timer.handle.is_timer_ready():
                timer.handle.call_timer()
                yield timer.callback
        if wait_set.get_ready_entities("service"):
            yield partial(self._stock.spin_once, 0.0)
