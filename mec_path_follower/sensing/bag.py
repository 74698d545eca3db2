"""The measurements in any bag."""

from collections.abc import Iterator, Mapping

from ..bags import Bag
from ..config import Config
from ..records import Measurement
from .roles import KINDS, TRANSFORMS, topics_of
from .sensors import Sensors


def find_topics(kinds: Mapping[str, str], config: Config, pose_topic: str) -> dict[str, str]:
    """The topics of a bag by their roles. A relative name in ``config`` may be in a namespace."""
    found = {"tf" if kinds[pose_topic] == TRANSFORMS else "odom": pose_topic}
    for role, wanted in topics_of(config).items():
        names = [name for name, kind in kinds.items() if kind in KINDS[role]]
        matches = [name for name in names if f"/{name}".endswith(f"/{wanted.lstrip('/')}")]
        if matches and role not in ("odom", "tf"):
            found[role] = min(matches, key=len)
    return found


def measurements_in(bag: Bag, topics: Mapping[str, str], sensors: Sensors) -> Iterator[Measurement]:
    """As the nodes would have made them, from the topic of each role."""
    for topic, arrival, message in bag.messages(set(topics.values())):
        for role in (role for role, name in topics.items() if name == topic):
            if measurement := sensors.add(role, message, arrival):
                yield measurement
