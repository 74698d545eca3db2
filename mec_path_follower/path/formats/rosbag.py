"""A rosbag2: the drive on an Odometry topic, or the paths on a Path topic."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...bags import open_bag
from ...config.schema import Config, tracked_offset
from ...errors import InputError
from ...numeric import Array
from .stamps import plan_in
from .track import Track, check_count, pairs

_ODOMETRY, _PATH = "nav_msgs/msg/Odometry", "nav_msgs/msg/Path"


def read(source: Path, config: Config) -> list[Track]:
    """The drive, or one curve for each different path."""
    with open_bag(source) as bag:
        topic = _choose_topic(bag.topics, config.file.topic)
        messages = (message for _, _, message in bag.messages([topic]))
        tracks = [_drive(messages, config)] if bag.topics[topic] == _ODOMETRY else _paths(messages)
    for track in tracks:
        track.notes = [f"read from {topic}", *track.notes, *bag.notes]
    return tracks


def _choose_topic(topics: dict[str, str], wanted: str) -> str:
    usable = sorted(name for name, kind in topics.items() if kind in (_ODOMETRY, _PATH))
    if not usable:
        raise InputError(f"the bag holds no {_ODOMETRY} or {_PATH} message")
    matches = [name for name in usable if wanted.strip("/") in ("", name.strip("/"))]
    if len(matches) != 1:
        cause = f"no Odometry or Path on {wanted}" if wanted else "several topics could be the path"
        raise InputError(f"{cause}; set file.topic to one of {', '.join(usable)}")
    return matches[0]


def _drive(messages: Iterable[Any], config: Config) -> Track:
    rows, frames = [], set()
    for message in messages:
        rows.append((*_pose(message.pose.pose), message.twist.twist.linear.x))
        frames.add(message.header.frame_id)
        check_count(len(rows))
    if len(frames) != 1:
        raise InputError(f"the odometry must keep to one frame, but has {sorted(frames)}")
    values = _finite(rows, "message")
    track = _track(values, frames.pop())
    track.speeds, track.recorded = values[:, -1], True
    # To repeat the drive, the tracked point must go where it went, not where the sensor did.
    ahead = tracked_offset(config) - config.vehicle.odom_offset
    yaws = _yaws(values)
    track.points = track.points + ahead * np.column_stack([np.cos(yaws), np.sin(yaws)])
    return track


def _paths(messages: Iterable[Any]) -> list[Track]:
    tracks, total = {}, 0
    for message in messages:
        poses = tuple(_pose(stamped.pose) for stamped in message.poses)
        stamps = [(each.header.stamp.sec, each.header.stamp.nanosec) for each in message.poses]
        plan = plan_in(pairs(stamps))
        content = poses, plan and tuple(stamps)
        if poses and content not in tracks:
            check_count(total := total + len(poses))
            tracks[content] = track = _track(_finite(poses, "pose"), message.header.frame_id)
            if plan:
                track.speeds, track.directions, track.waits = plan
    return list(tracks.values())


def _pose(pose: Any) -> tuple[float, ...]:
    turn = pose.orientation
    return pose.position.x, pose.position.y, turn.x, turn.y, turn.z, turn.w


def _finite(rows: Any, noun: str) -> Array:
    values = np.array(rows, dtype=float)
    if not (finite := np.isfinite(values).all(axis=1)).all():
        raise InputError(f"{noun} {finite.argmin() + 1} holds a number that is not finite")
    return values


def _yaws(values: Array) -> Array:
    x, y, z, w = values[:, 2:6].T
    yaws: Array = np.arctan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return yaws


def _track(values: Array, frame: str) -> Track:
    return Track(values[:, :2], yaws=_yaws(values), notes=[f"x and y are in the frame {frame!r}"])
