"""A mapping's topics with their message types. The adapter and the simulator use opposite ends."""

from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from ...config import Config
from ...config.schema import values_of
from ...errors import InputError
from ...kit.loading import located
from ...kit.mapping import Binding, KitMapping, Port
from ...kit.signals import COUNTER, STAMP, STATES, KitReport, Request
from ..io.any_type import message_type
from ..io.messages import seconds, set_stamp
from ..runtime import topics
from ..runtime.node import StackNode
from .codecs import Choice, Codec, Number
from .fields import TIME, Field


class Reading(NamedTuple):
    """The signals in one message."""

    values: list[tuple[Binding, float]]
    stamp: float  # 0 if it has none


class Layout:
    """A port, checked against its message type."""

    def __init__(self, port: Port, limits: Config | None) -> None:
        """With ``limits``, its fields must hold all that the gate may command."""
        with located(f"line {port.line}"):
            self.port, self.kind = port, message_type(port.kind)
            _check_name(port.topic)
        self._message, self._counts = self.kind(), count()
        self._stamps: list[Field] = []
        self._rises: dict[str, float] = {}  # by field, when the flag of a pulse went on
        self._signals: list[tuple[Binding, Field, Codec, Callable[[Any], None]]] = []
        for link in port.links:
            with located(f"line {link.line}"):
                self._bind(link, Field(self.kind, link.field), limits)

    def encode(self, signals: Request | KitReport, time: float) -> Any:
        """The one message, filled anew."""
        counter = next(self._counts)
        for link, _, codec, write in self._signals:
            value: Any = (
                counter % link.modulo if link.signal == COUNTER else getattr(signals, link.signal)
            )
            if link.path:
                value = value.get(link.path, 0.0)
            elif link.pulse and value:
                value = 0.0 <= time - self._rises.setdefault(link.field, time) < link.pulse
            elif link.pulse:
                self._rises.pop(link.field, None)
            write(codec.encode(value))
        for field in self._stamps:
            set_stamp(field.read(self._message), time)
        return self._message

    def decode(self, message: Any) -> Reading | None:
        """None if one of its arrays is too short."""
        try:
            values = [
                (link, codec.decode(field.read(message)))
                for link, field, codec, _ in self._signals
                if link.signal != COUNTER and not (link.pulse or link.path)
            ]
            return Reading(values, seconds(self._stamps[0].read(message)) if self._stamps else 0.0)
        except IndexError:
            return None

    def _bind(self, link: Binding, field: Field, limits: Config | None) -> None:
        write = field.writer(self._message)
        if not link.signal:
            write(field.value_of(link.constant))
        elif link.signal == STAMP:
            if field.kind != TIME:
                raise InputError(f"a stamp needs a {TIME}, but {link.field} is a {field.kind}")
            self._stamps.append(field)
        elif link.signal in STATES:
            self._signals.append((link, field, Choice(link, field), write))
        else:
            self._signals.append((link, field, number := Number(link, field), write))
            if limits and not link.path:
                number.check_reach(limits)


def layouts_of(mapping: KitMapping, node: StackNode) -> tuple[list[Layout], list[Layout]]:
    """Of the commands and of the reports. Whatever is wrong is found before a topic exists."""
    with located(mapping.file):
        commands = [Layout(port, node.config) for port in mapping.commands]
        reports = [Layout(port, None) for port in mapping.reports]
        _check_topics(mapping, node)
        for topic in mapping.needs:
            _check_name(topic)
    return commands, reports


def sender(node: StackNode, layout: Layout) -> Callable[[Request | KitReport, float], None]:
    """What publishes the port's share of the signals, with a stamp."""
    qos = topics.LATCHED if layout.port.latched else topics.STREAM
    publisher = node.advertise(layout.kind, layout.port.topic, qos)
    return lambda signals, time: publisher.publish(layout.encode(signals, time))


def receive(node: StackNode, layout: Layout, callback: Callable[[Port, Reading], None]) -> None:
    """Call back with every usable message, under any QoS."""

    def on_message(message: Any) -> None:
        if reading := layout.decode(message):
            callback(layout.port, reading)

    node.listen(layout.kind, layout.port.topic, on_message, topics.ANY_QUEUED)
    if layout.port.latched:
        node.listen(layout.kind, layout.port.topic, on_message, topics.LATCHED)


def _check_name(topic: str) -> None:
    try:
        validate_topic_name(topic)
    except InvalidTopicNameException:
        raise InputError(f"{topic!r} is not the name of a ROS topic") from None


def _check_topics(mapping: KitMapping, node: StackNode) -> None:
    """On a topic of ours, the gate would command the kit directly, or the adapter hear itself."""
    keys = {key: topic for key, topic in values_of(node.config).items() if key.endswith("_topic")}
    ours = {node.resolve_topic_name(str(topic)): key for key, topic in keys.items() if topic}
    taken = dict(ours)
    for port in mapping.commands:
        _claim(taken, node.resolve_topic_name(port.topic), port)
    read_by_both = {"ros.odom_topic", "ros.imu_topic", "ros.twist_topic"}
    if not mapping.reports_steering:
        read_by_both.add("ros.joint_states_topic")
    taken = {topic: user for topic, user in taken.items() if user not in read_by_both}
    for port in mapping.reports:
        _claim(taken, node.resolve_topic_name(port.topic), port)


def _claim(taken: dict[str, str], topic: str, port: Port) -> None:
    if topic in taken:
        raise InputError(f"line {port.line}: {topic} is also {taken[topic]}; rename one of them")
    taken[topic] = f"the topic on line {port.line}"
