"""The topics that could serve the follower, with their rates, ages and frames."""

from array import array
from collections.abc import Collection
from dataclasses import dataclass, field
from math import nan

import numpy as np

from ...config import Config
from ...sensing.history import stamp_of
from ...sensing.playback import CLOCK, JOINTS, MessageSource, find_topic, heard, roles_in
from ...sensing.roles import KINDS, TRANSFORMS
from ...sensing.transforms import Transforms

USEFUL = {JOINTS, CLOCK, *(kind for kinds in KINDS.values() for kind in kinds)}


@dataclass(slots=True)
class TopicSummary:
    """What was seen of one topic."""

    name: str
    kind: str
    arrivals: "array[float]" = field(default_factory=lambda: array("d"))
    stamps: "array[float]" = field(default_factory=lambda: array("d"))  # 0 where there is none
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
        return float(np.median(np.array(self.arrivals) - stamps))


@dataclass(slots=True)
class Survey:
    """All topics of a useful type."""

    topics: dict[str, TopicSummary] = field(default_factory=dict)
    transforms: Transforms = field(default_factory=Transforms)  # the newest of tf

    def of_kinds(self, kinds: Collection[str]) -> list[TopicSummary]:
        """The topics of these types."""
        return [topic for topic in self.topics.values() if topic.kind in kinds]

    def find(self, name: str | None, kinds: Collection[str]) -> TopicSummary | None:
        """The topic that a key names. A relative name may be in a namespace."""
        types = {each.name: each.kind for each in self.topics.values()}
        return self.topics.get(find_topic(types, name, kinds) or "")

    def roles(self, config: Config) -> dict[str, str]:
        """The topic that serves as each role under this configuration."""
        return roles_in({each.name: each.kind for each in self.topics.values()}, config)


def survey(source: MessageSource) -> Survey:
    """Go through all messages of the useful types."""
    found, kinds = Survey(), source.topics
    for name, arrival, message in heard(source, [name for name in kinds if kinds[name] in USEFUL]):
        topic = found.topics.setdefault(name, TopicSummary(name, kinds[name]))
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
