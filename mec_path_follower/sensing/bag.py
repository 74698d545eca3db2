"""The drive in any bag."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..bags import Bag
from ..config import Config
from ..errors import InputError
from ..geodesy import Datum
from ..records import Measurement
from .motion import Motion, motion_of
from .roles import KINDS, TRANSFORMS, topics_of
from .sensors import Sensors


class Drive(NamedTuple):
    """Where a vehicle went."""

    motion: Motion
    frame: str
    datum: Datum | None  # of x and y, if they come from fixes
    notes: list[str]


def read_drive(bag: Bag, config: Config, pose_topic: str) -> Drive:
    """From a topic of one of the pose's types, or of tf, and the others that ``config`` names."""
    topics, notes = find_topics(bag.topics, config, pose_topic), []
    if "imu" not in topics:
        config = replace(config, ros=replace(config.ros, imu_topic=None))
    sensors, measurements, frames = Sensors(config), [], set()
    for measurement in measurements_in(bag, topics, sensors):
        measurements.append(measurement)
        frames.add(sensors.frame or "")
    if len(frames) > 1:
        raise InputError(f"the pose must keep to one frame, but has {sorted(frames)}")
    motion = motion_of(measurements, config.vehicle)
    if not len(motion.time):
        tf = "; for tf, set ros.pose_frame and ros.base_frame" if "tf" in topics else ""
        raise InputError(f"{pose_topic} holds no usable pose{tf}")
    if lost := len(measurements) - len(motion.time):
        notes.append(f"{lost} poses without a position, or out of order, are left out")
    if config.vehicle.odom_height and not sensors.has_tilt:
        notes.append("vehicle.odom_height is not used: the bag has no roll and pitch")
    return Drive(motion, frames.pop(), sensors.fixes.datum, notes)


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
