"""The topics that could serve the follower, with their rates, ages and frames."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from math import nan
from typing import Any, Protocol

import numpy as np

from ...sensing.history import stamp_of
from ...sensing.roles import KINDS, TRANSFORMS
from ...sensing.transforms import Transforms

JOINTS, CLOCK = "sensor_msgs/msg/JointState", "rosgraph_msgs/msg/Clock"
USEFUL = {JOINTS, CLOCK, *(kind for kinds in KINDS.values() for kind in kinds)}


class Source(Protocol):
    """A bag, or what was heard live. It can be gone through more than once."""

    @property
    def topics(self) -> dict[str, str]:
        """The type of each topic."""

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """The topic, time of arrival and content of each message, in order."""


@dataclass(slots=True)
class Topic:
    """What was seen of one topic."""

    name: str
    kind: str
    arrivals: list[float] = field(default_factory=list)
    stamps: list[float] = field(default_factory=list)  # 0 where there is none
    frames: set[tuple[str, str]] = field(default_factory=set)  # parents, with their children

    @property
    def rate(self) -> float:
        """In Hz."""
        span = self.arrivals[-1] - self.arrivals[0]
        return (len(self.arrivals) - 1) / span if span > 0.0 else 0.0

    @property
    def age(self) -> float:
        """The median seconds from stamp to arrival; NaN if most messages have no stamp."""
        stamps = np.array(self.stamps)
        if np.mean(stamps == 0.0) > 0.5:
            return nan
        return float(np.median(self.arrivals - stamps))


@dataclass(slots=True)
class Survey:
    """All topics of a useful type."""

    topics: dict[str, Topic] = field(default_factory=dict)
    transforms: Transforms = field(default_factory=Transforms)  # the newest of tf

    def of_kinds(self, kinds: Collection[str]) -> list[Topic]:
        """The topics of these types."""
        return [topic for topic in self.topics.values() if topic.kind in kinds]

    def find(self, name: str | None, kinds: Collection[str]) -> Topic | None:
        """The topic that a key names. A relative name may be in a namespace."""
        ending = f"/{(name or '?').lstrip('/')}"
        matches = [each for each in self.of_kinds(kinds) if f"/{each.name}".endswith(ending)]
        return min(matches, key=lambda each: len(each.name), default=None)


def survey(source: Source) -> Survey:
    """Go through all messages of the useful types."""
    found, kinds = Survey(), source.topics
    for name, arrival, message in heard(source, [name for name in kinds if kinds[name] in USEFUL]):
        topic = found.topics.setdefault(name, Topic(name, kinds[name]))
        parts = message.transforms if topic.kind == TRANSFORMS else [message]
        topic.arrivals.append(arrival)
        topic.stamps.append(max(map(stamp_of, parts), default=0.0))
        for part in parts:
            if hasattr(part, "header"):
                topic.frames.add((part.header.frame_id, getattr(part, "child_frame_id", "")))
        if topic.kind == TRANSFORMS:
            found.transforms.add(message, static=name.endswith("tf_static"))
    found.topics = dict(sorted(found.topics.items()))
    return found


def heard(source: Source, names: Collection[str]) -> Iterator[tuple[str, float, Any]]:
    """The messages of these topics. Where a simulator keeps the time, they arrive by its clock."""
    clocks = {name for name, kind in source.topics.items() if kind == CLOCK}
    now = 0.0
    for name, arrival, message in source.messages({*names, *clocks}):
        if name in clocks:
            now = message.clock.sec + message.clock.nanosec * 1e-9
        if name in names and (now or not clocks or name.endswith("tf_static")):
            yield name, now or arrival, message
