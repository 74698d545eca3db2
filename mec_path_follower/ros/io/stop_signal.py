"""Hears ``estop`` or ``override`` from every publisher, under any QoS."""

from collections.abc import Callable
from functools import partial
from math import inf
from time import monotonic
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_msgs.msg import Bool

from ...safety.holds import Holds
from ..runtime.node import StackNode

# Together they hear any publisher: best effort matches all, reliable survives a lost packet, and
# latched hears what was sent before. The queues are deep because several publishers share each.
_RELIABILITIES = ReliabilityPolicy.BEST_EFFORT, ReliabilityPolicy.RELIABLE
EVERY_VOLATILE = [QoSProfile(depth=20, reliability=each) for each in _RELIABILITIES]
EVERY_LATCHED = [
    QoSProfile(depth=20, reliability=each, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    for each in _RELIABILITIES
]
_TELLS_THE_SENDER = hasattr(Subscription, "CallbackType")  # Humble passes the message alone


class StopSignal:
    """Calls back with True for each press, and with False once nobody holds the signal."""

    def __init__(self, node: StackNode, topic: str, deliver: Callable[[bool], None]) -> None:
        self._node, self._topic, self._deliver = node, topic, deliver
        self._holds, self._on = Holds(), False
        self._polled: tuple[set[bytes], float | None] = set(), None
        self.heard = -inf  # the ROS time of the last message that did not come from a latch
        for qos in EVERY_VOLATILE:
            self._listen(qos, live=True)
        self._latched = [self._listen(qos, live=False) for qos in EVERY_LATCHED]

    def update(self) -> None:
        """Call it a few times a second."""
        self._holds.update(monotonic())
        self._report()
        publishers, roll_call = self._publishers(), self._holds.roll_call
        # A best-effort latch is sent once, perhaps before we knew of its publisher: ask again.
        if publishers - self._polled[0] or roll_call not in (None, self._polled[1]):
            old = self._latched
            self._latched = [self._listen(qos, live=False) for qos in EVERY_LATCHED]
            for subscription in old:
                self._node.destroy_subscription(subscription)
        self._polled = publishers, roll_call

    def _listen(self, qos: Any, live: bool) -> Any:
        receive = partial(self._receive, live)
        callback = receive if _TELLS_THE_SENDER else lambda message: receive(message, {})
        return self._node.listen(Bool, self._topic, callback, qos)

    def _publishers(self) -> set[bytes]:
        endpoints = self._node.get_publishers_info_by_topic(self._topic)
        return {bytes(endpoint.endpoint_gid) for endpoint in endpoints}

    def _receive(self, live: bool, message: Bool, info: dict[str, Any]) -> None:
        if live:
            self.heard = self._node.now()
        sender = (info.get("publisher_gid") or {}).get("data")
        number = info.get("publication_sequence_number")
        if self._holds.hear(message.data, sender, number, self._publishers(), monotonic()):
            self._on = True
            self._deliver(True)
        self._report()

    def _report(self) -> None:
        if self._on and not self._holds.held:
            self._on = False
            self._deliver(False)
