"""Message types by their names, and a subscription that takes its type from the publisher."""

import re
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rclpy.qos import QoSProfile

from ...errors import InputError
from ..runtime import topics
from ..runtime.node import StackNode

_NAME = re.compile(r"([a-z]\w*)/(?:msg/)?([A-Z]\w*)", re.ASCII)
_POLL_PERIOD = 0.1  # s


def message_type(name: str) -> Any:
    """The class for ``package/msg/Type``. No package is imported that has no messages."""
    if not (match := _NAME.fullmatch(name)):
        raise InputError(f"{name!r} is not a message type; write it as package/msg/Type")
    package, kind = match.groups()
    folders = getattr(find_spec(package), "submodule_search_locations", None) or ()
    if not any(Path(folder, "msg", "__init__.py").is_file() for folder in folders):
        raise InputError(f"the messages of {package} are not installed; source their workspace")
    found = getattr(import_module(f"{package}.msg"), kind, None)
    if not hasattr(found, "get_fields_and_field_types"):
        raise InputError(f"{package} has no message {kind}")
    return found


def is_installed(name: str) -> bool:
    """Whether `message_type` knows it."""
    return find_spec(name.partition("/")[0]) is not None


class AnyOf:
    """Listens as the first of ``kinds``, until a publisher of another of them shows up.

    It does not wait to see one, as a discovery server tells only of publishers that match.
    """

    def __init__(
        self,
        node: StackNode,
        topic: str,
        kinds: Sequence[str],
        callback: Callable[[Any], None],
        qos: QoSProfile = topics.ANY,
        raw: bool = False,
    ) -> None:
        self.kind, self.topic = kinds[0], node.resolve_topic_name(topic)
        self._node, self._kinds, self._callback = node, kinds, callback
        self._name, self._qos, self._raw = topic, qos, raw
        self._subscription = self._listen()
        self._timer = node.every(_POLL_PERIOD, self._look) if len(kinds) > 1 else None

    def close(self) -> None:
        """Stop listening."""
        self._settle()
        self._node.destroy_subscription(self._subscription)

    def _listen(self) -> Any:
        kind = message_type(self.kind)
        return self._node.listen(kind, self._name, self._receive, self._qos, self._raw)

    def _receive(self, message: Any) -> None:
        self._settle()
        self._callback(message)

    def _settle(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None

    def _look(self) -> None:
        offered = {each.topic_type for each in self._node.get_publishers_info_by_topic(self.topic)}
        usable = [kind for kind in self._kinds if kind in offered]
        if usable and self.kind not in usable:
            self._node.destroy_subscription(self._subscription)  # DDS allows one type in a process
            self.kind = usable[0]
            self._subscription = self._listen()
