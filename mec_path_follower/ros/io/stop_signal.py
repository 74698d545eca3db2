"""Hears ``estop`` or ``override`` from every publisher, under any QoS."""

from collections.abc import Callable
from functools import partial
from math import inf
from time import monotonic
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_msgs.msg import Bool

from ...events import Code, Event
from ...safety.stop_latch import StopLatch
from ..runtime import topics
from ..runtime.node import StackNode

# Together they hear any publisher: latched hears what was sent before, reliable survives a lost
# packet, and best effort matches all. The queues are deep because the publishers share them.
_LATCHED = QoSProfile(depth=20, durability=DurabilityPolicy.TRANSIENT_LOCAL)
EVERY_QOS = _LATCHED, topics.STREAM, topics.ANY_QUEUED

_TELLS_THE_SENDER = hasattr(Subscription, "CallbackType")  # Humble passes the message alone
_DISCOVERY = 3.0  # s into a drive in which publishers that were there before it may be found


class StopSignal:
    """Calls back with True for each press, and with False once nobody holds the signal."""

    def __init__(self, node: StackNode, topic: str, deliver: Callable[[bool], None]) -> None:
        self._node, self._topic, self._deliver = node, topic, deliver
        self._latch, self._on, self._roll_call = StopLatch(), False, -inf
        self._discovered = monotonic() + _DISCOVERY
        self._early: set[bytes] = set()  # publishers whose latch may hold what we cannot read
        self._spoken: set[bytes] = set()
        self.heard = -inf  # the ROS time of the last message that did not come from a latch
        self._latched, *_ = [self._listen(qos) for qos in EVERY_QOS]

    @property
    def objection(self) -> Event | None:
        """Why the signal's state cannot be known, if it cannot."""
        return Event(Code.SIGNAL_UNKNOWN, (self._topic,)) if self._early else None

    def update(self, driving: bool) -> None:
        """Call it a few times a second."""
        self._latch.update(monotonic())
        self._report()
        if (roll_call := self._latch.roll_call) is not None and roll_call != self._roll_call:
            self._node.destroy_subscription(self._latched)  # a new one is sent every latch again
            self._latched, self._roll_call = self._listen(_LATCHED), roll_call
        if not driving:
            self._discovered = monotonic() + _DISCOVERY
        if monotonic() < self._discovered:
            hidden = {gid for gid, qos in self._publishers().items() if _hides_its_latch(qos)}
            self._early = hidden - self._spoken
        elif self._early:
            self._early &= self._publishers().keys()

    def _listen(self, qos: QoSProfile) -> Any:
        receive = partial(self._receive, qos is not _LATCHED)
        callback: Any = receive if _TELLS_THE_SENDER else lambda message: receive(message, {})
        return self._node.listen(Bool, self._topic, callback, qos)

    def _publishers(self) -> dict[bytes, QoSProfile]:
        endpoints = self._node.get_publishers_info_by_topic(self._topic)
        return {bytes(endpoint.endpoint_gid): endpoint.qos_profile for endpoint in endpoints}

    def _receive(self, live: bool, message: Bool, info: dict[str, Any]) -> None:
        sender, living = (info.get("publisher_gid") or {}).get("data"), self._publishers()
        if live:
            self.heard = self._node.now()
            speakers = {sender} if sender in living else set(living)
            self._early -= speakers
            self._spoken = speakers | (self._spoken & living.keys())
        number = info.get("publication_sequence_number")
        if self._latch.hear(message.data, sender, number, living, monotonic()):
            self._on = True
            self._deliver(True)
        self._report()

    def _report(self) -> None:
        if self._on and not self._latch.held:
            self._on = False
            self._deliver(False)


def _hides_its_latch(qos: QoSProfile) -> bool:
    """Fast DDS gives a late subscriber nothing of a best-effort publisher's history."""
    latched = qos.durability == DurabilityPolicy.TRANSIENT_LOCAL
    return bool(latched and qos.reliability == ReliabilityPolicy.BEST_EFFORT)
