"""What all nodes share: the configuration, the two clocks, and how a process starts and ends."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterable
from math import inf
from typing import Any, TypeVar

import rclpy
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from ...config.keys import Key
from ...errors import InputError
from ...events import Code, Event
from ...saved import StateFile
from .. import LAUNCHER_VARIABLE
from . import topics
from .executor import Executor
from .parameters import declare, declare_config
from .transport import transport_environment

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

T = TypeVar("T", bool, str)

INTERRUPTED = "interrupted"  # the reason that every node gives after Ctrl-C
GRAPH_PERIOD = 2.0  # s between looks at who else publishes
_HOUSEKEEPING_PERIOD = 0.2  # s; also the longest that a signal waits for an idle node


class StackNode(Node):
    """A node with the whole configuration in ``config``. Start one with `run_node`."""

    direct = True  # False in a node that has clients or actions; see `Executor`
    live: tuple[str, ...] = ()  # the keys that may be set while it runs

    def __init__(self, name: str) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        given = self.get_parameters_by_prefix("")
        self._given: dict[str, object] = {name: entry.value for name, entry in given.items()}
        self.config = declare_config(self, self._given, self.live)
        self.exit_status: int | None = None  # set it to end the process
        self.interrupted = False  # whether it ends because it was asked to, as by Ctrl-C
        self.uses_sim_time = bool(self.get_parameter("use_sim_time").value)
        self.add_on_set_parameters_callback(_keep_the_clock)
        self._launcher, self._parent = os.environ.get(LAUNCHER_VARIABLE), os.getppid()
        self.every(_HOUSEKEEPING_PERIOD, self.housekeeping)

    def option(self, name: str, default: T, description: str) -> T:
        """Declare a read-only parameter of this node alone, and return its value."""
        key = Key(name, type(default), default, description, -inf, inf, ())
        value = key.check(self._given.get(name, default))
        assert isinstance(value, type(default))
        declare(self, {key: value})
        return value

    def state_file(self, part: str, period: float) -> StateFile | None:
        """Where this node keeps its part of the saved state, if anywhere."""
        folder = self.option("state", "none", "a folder for the saved state, auto or none")
        if folder == "auto":
            home = os.environ.get("ROS_HOME") or "~/.ros"
            folder = f"{home}/mec_path_follower/state{self.get_namespace()}"
        warn = self.get_logger().warning
        return None if folder == "none" else StateFile(folder, part, period, lambda s: warn(s))

    def now(self) -> float:
        """ROS time in seconds: that of ``/clock`` under ``use_sim_time``."""
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def every(self, period: float, callback: Callable[[], None]) -> Timer:
        """A timer on the steady clock, which runs on when ``/clock`` stalls."""
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    @staticmethod
    def rearm(timer: Timer, delay: float) -> None:
        """Make ``timer`` fire next after ``delay``, and from then on with that period."""
        timer.timer_period_ns = max(int(delay * 1e9), 1)
        timer.reset()

    # rclpy's default QoS event handlers are left out: they would warn of the mismatches that
    # are meant, where a topic is heard with several QoS. `missing_inputs` names the others.

    def listen(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        qos: QoSProfile = topics.ANY,
        raw: bool = False,
    ) -> Any:
        """Subscribe; by default to publishers of any QoS."""
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        return self.create_subscription(kind, topic, callback, qos, event_callbacks=events, raw=raw)

    def advertise(self, kind: Any, topic: str, qos: QoSProfile = topics.STREAM) -> Any:
        """Make a publisher; by default one that reliable and best-effort subscribers hear."""
        events = PublisherEventCallbacks(use_default_callbacks=False)
        return self.create_publisher(kind, topic, qos, event_callbacks=events)

    def other_publishers(self, topic: str) -> set[str]:
        """The nodes that publish it too. DDS may still list a dead one of our own name."""
        found = self.get_publishers_info_by_topic(self.resolve_topic_name(topic))
        known = (each for each in found if each.node_name != "_NODE_NAME_UNKNOWN_")
        names = {f"{each.node_namespace.rstrip('/')}/{each.node_name}" for each in known}
        return names - {self.get_fully_qualified_name()}

    def publisher_warnings(self, topics: Iterable[str]) -> tuple[Event, ...]:
        """One for each other node that sends on one of these command topics."""
        others = (
            (name, topic) for topic in topics for name in sorted(self.other_publishers(topic))
        )
        return tuple(Event(Code.OTHER_PUBLISHER, each) for each in others)

    def housekeeping(self) -> None:
        """Runs five times a second. A node whose launcher was killed must not drive on."""
        if self._launcher and (os.getppid() != self._parent or not _exists(int(self._launcher))):
            self.exit_status = self.exit_status or 0

    def close(self) -> None:
        """Runs last, however the node ends, while it can still publish."""


def run_node(make: Callable[[], StackNode]) -> int:
    """Spin a node until it sets its exit status or gets a signal, and return that status."""
    # rclpy's own handlers would shut the context down before a stop could be sent.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(number))
    os.environ.update(transport_environment())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make()
        executor = Executor(node, node.direct)
        gc.freeze()  # a full collection over all imported modules would take several periods
        try:
            while node.exit_status is None and not signals:
                executor.spin_once()
            node.interrupted = node.exit_status is None
        finally:
            node.close()
            node.destroy_node()
        return node.exit_status or 0
    except InputError as error:
        print(f"mec: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.shutdown()


def _exists(process: int) -> bool:
    try:
        os.getpgid(process)
    except ProcessLookupError:
        return False
    return True


def _keep_the_clock(parameters: list[Any]) -> SetParametersResult:
    changed = any(parameter.name == "use_sim_time" for parameter in parameters)
    return SetParametersResult(successful=not changed, reason="read-only" if changed else "")
