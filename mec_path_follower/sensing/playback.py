"""The measurements that the nodes would have made of the messages in a bag."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, Protocol

from ..config import Config
from ..records import Measurement
from .history import stamp_of
from .roles import KINDS, topics_of
from .sensors import Sensors

JOINTS, CLOCK = "sensor_msgs/msg/JointState", "rosgraph_msgs/msg/Clock"

# Seconds from a stamp to its arrival. A slow disk can hold a recorder up for the longer one.
_LEAST_AGE, _GREATEST_AGE = -2.0, 30.0


class MessageSource(Protocol):
    """A bag, or what was heard live. It can be gone through more than once."""

    @property
    def topics(self) -> dict[str, str]:
        """The type of each topic."""

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """The topic, time of arrival and content of each message, in order."""


def find_topic(topics: Mapping[str, str], name: str | None, kinds: Collection[str]) -> str | None:
    """The topic that a key names. A relative name may be in a namespace."""
    ending = f"/{(name or '?').lstrip('/')}"
    matches = [each for each in topics if topics[each] in kinds and f"/{each}".endswith(ending)]
    return min(matches, key=len, default=None)


def roles_in(topics: Mapping[str, str], config: Config) -> dict[str, str]:
    """The topic of each of the vehicle's sensors under this configuration."""
    wanted = topics_of(config) | {"joint_states": config.ros.joint_states_topic}
    found = {role: find_topic(topics, wanted[role], KINDS.get(role, [JOINTS])) for role in wanted}
    return {role: name for role, name in found.items() if name}


def heard(source: MessageSource, names: Collection[str]) -> Iterator[tuple[str, float, Any]]:
    """The messages of these topics. Where a simulator keeps the time, they arrive by its clock."""
    clocks = {name for name, kind in source.topics.items() if kind == CLOCK}
    now = 0.0
    for name, arrival, message in source.messages({*names, *clocks}):
        if name in clocks:
            now = message.clock.sec + message.clock.nanosec * 1e-9
        if name in names and (now or not clocks or name.endswith("tf_static")):
            yield name, now or arrival, message


class Playback:
    """Gives the role and time of each message, the message, and the measurement if it made one.

    A message counts from its stamp, unless that is missing or far from its arrival: one stamp
    from the future would hide all that follow it.
    """

    def __init__(self, source: MessageSource, roles: Mapping[str, str], config: Config) -> None:
        self.sensors = Sensors(config, self._time)
        self.frames: set[str] = set()  # of the poses
        self.misdated: set[str] = set()  # topics
        self._source, self._roles, self._restamp = source, roles, config.ros.restamp

    def __iter__(self) -> Iterator[tuple[str, float, Any, Measurement | None]]:
        roles = {
            name: [role for role in self._roles if self._roles[role] == name]
            for name in self._source.topics.keys() & self._roles.values()
        }
        for name, arrival, message in heard(self._source, roles):
            for role in roles[name]:
                if role not in KINDS:
                    is_latched = role == "path"  # so it may be of any age
                    stamp = 0.0 if is_latched else stamp_of(message)
                    yield role, self._time(role, stamp, arrival), message, None
                elif measurement := self.sensors.add(role, message, arrival):
                    self.frames.add(self.sensors.frame or "")
                    yield role, measurement.time, message, measurement
                else:
                    yield role, arrival, message, None

    def _time(self, role: str, stamp: float, arrival: float) -> float:
        if not stamp or (self._restamp and role == "joint_states"):
            return arrival
        if _LEAST_AGE < arrival - stamp < _GREATEST_AGE:
            return stamp
        self.misdated.add(self._roles[role])
        return arrival
