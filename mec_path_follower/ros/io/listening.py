"""Listens to every topic of some types for a while. It publishes nothing."""

import os
import signal
import sys
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from time import monotonic, time
from typing import Any

import rclpy
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.signals import SignalHandlerOptions
from tqdm import tqdm

from ...errors import InputError
from ..runtime.executor import Executor
from ..runtime.transport import transport_environment
from .any_type import is_installed, message_type
from .inputs import STATIC_TF

_EVERY_SAMPLE = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)
_PERIOD = 0.25  # s between looks for new topics
_PATIENCE = 15.0  # s after which it is no use waiting for a first message
_BAR = "Drive through curves to both sides; Ctrl-C ends early {bar} {n:.0f}/{total:.0f} s"


@dataclass(slots=True)
class Tape:
    """What was heard, in the manner of a bag. It stays serialised, which is quick and small."""

    topics: dict[str, str] = field(default_factory=dict)
    records: list[tuple[str, float, bytes]] = field(default_factory=list)

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """The topic, time of arrival and content of each message, in order."""
        kinds = {name: message_type(self.topics[name]) for name in topics}
        for name, arrival, data in self.records:
            if name in kinds:
                yield name, arrival, deserialize_message(data, kinds[name])


class _Listener(Node):
    def __init__(self, kinds: Collection[str]) -> None:
        super().__init__("mec_check", enable_rosout=False, start_parameter_services=False)
        self.tape = Tape()
        self._kinds, self._names = set(filter(is_installed, kinds)), set[str]()
        self.create_timer(_PERIOD, self._look)

    def _look(self) -> None:
        for name, _ in self.get_topic_names_and_types():
            if name not in self._names:
                offered = {each.topic_type for each in self.get_publishers_info_by_topic(name)}
                if kind := min(offered & self._kinds, default=None):
                    self._names.add(name)
                    qos = STATIC_TF if name.endswith("tf_static") else _EVERY_SAMPLE
                    keep = partial(self._keep, name, kind)
                    self.create_subscription(message_type(kind), name, keep, qos, raw=True)

    def _keep(self, name: str, kind: str, data: bytes) -> None:
        self.tape.topics[name] = kind
        self.tape.records.append((name, time(), data))


def listen(kinds: Collection[str], seconds: float) -> Tape:
    """For ``seconds`` from the first message on, or until Ctrl-C."""
    os.environ.update(transport_environment())
    # A script's background job inherits SIGINT as ignored, and could not be ended early.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = _Listener(kinds)
        executor, start = Executor(node), monotonic()
        with suppress(KeyboardInterrupt):
            while not node.tape.records and monotonic() - start < _PATIENCE:
                executor.spin_once()
            if node.tape.records:
                _spin(executor, seconds)
        node.destroy_node()
    finally:
        rclpy.shutdown()
    if not node.tape.records:
        raise InputError(
            "no pose, twist, IMU or joint state was heard; start the vehicle's drivers, and check "
            f"ROS_DOMAIN_ID (it is {os.environ.get('ROS_DOMAIN_ID', '0')} here)"
        )
    return node.tape


def _spin(executor: Executor, seconds: float) -> None:
    print(f"listening for {seconds:g} s; nothing is commanded", file=sys.stderr)
    start = monotonic()
    with tqdm(total=seconds, bar_format=_BAR, leave=False, disable=None) as bar:
        while (elapsed := monotonic() - start) < seconds:
            bar.update(elapsed - bar.n)
            executor.spin_once()
