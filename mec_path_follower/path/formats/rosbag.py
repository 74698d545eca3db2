"""A bag of ROS 1 or 2: the drive on a topic of poses or fixes, or the paths on a Path topic."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from ...bags import Bag, open_bag
from ...config.schema import Config
from ...errors import InputError
from ...geodesy import to_degrees
from ...numeric import Array
from ...records import Measurement
from ...sensing.motion import motion_of, table_of
from ...sensing.playback import Playback, roles_in
from ...sensing.roles import FIX, KINDS, ODOMETRY, TRANSFORMS
from ...vehicle.implement import tracked_trail
from .motion import doubt_about
from .signals import signals_in
from .stamps import plan_in
from .track import Track, check_count, pairs

_PATH = "nav_msgs/msg/Path"
_RVIZ_TOPICS = ("goal_pose", "initialpose", "goal")  # poses, but no drive


def read(source: Path, config: Config) -> list[Track]:
    """The drive, or one curve for each different path."""
    with open_bag(source) as bag:
        topic = _choose_topic(bag.topics, config)
        if bag.topics[topic] == _PATH:
            tracks = _paths(message for _, _, message in bag.messages([topic]))
        else:
            tracks = [_drive(bag, topic, config)]
    for track in tracks:
        frame = [f"x and y are in the frame {track.frame!r}"] if track.frame else []
        track.notes = [f"read from {topic}", *frame, *track.notes, *bag.notes]
    return tracks


def _choose_topic(topics: dict[str, str], config: Config) -> str:
    """Unless one is named: the configured pose, or else Odometry or a Path, or else any other.

    Configured Odometry does not settle it, since that is every vehicle's default.
    """
    kinds, wanted = (*KINDS["odom"], _PATH), config.file.topic.strip("/")
    usable = sorted(name for name, kind in topics.items() if kind in kinds)
    usable += ["/tf"] * (bool(config.ros.pose_frame) and topics.get("/tf") == TRANSFORMS)
    if not usable:
        raise InputError(f"the bag holds no {', '.join(kinds)}; to read /tf, set ros.pose_frame")
    matches = [name for name in usable if name.strip("/") == wanted]
    if not wanted:
        configured = "/tf" if config.ros.pose_frame else f"/{config.ros.odom_topic.lstrip('/')}"
        matches = (
            [name for name in usable if name.endswith(configured) and topics[name] != ODOMETRY]
            or [name for name in usable if topics[name] in (ODOMETRY, _PATH)]
            or [name for name in usable if name.rpartition("/")[2] not in _RVIZ_TOPICS]
        )
    if len(matches) != 1:
        cause = f"no poses on {config.file.topic}" if wanted else "several topics could be the path"
        raise InputError(f"{cause}; set file.topic to one of {', '.join(usable)}")
    return matches[0]


def _drive(bag: Bag, topic: str, config: Config) -> Track:
    """With only the headings and speeds that were reported, since the fit trusts those."""
    roles = roles_in(bag.topics, config)
    roles = {role: roles[role] for role in ("tf_static", "imu", "twist") if role in roles}
    roles["tf" if bag.topics[topic] == TRANSFORMS else "odom"] = topic
    ros = config.ros if "imu" in roles else replace(config.ros, imu_topic=None)
    own_plane = replace(config.file, datum_latitude=None, datum_longitude=None)
    playback = Playback(bag, roles, replace(config, ros=ros, file=own_plane))
    sensors, frames, notes = playback.sensors, playback.frames, list[str]()
    measurements = []
    for *_, measurement in playback:
        if measurement:
            measurements.append(measurement)
            check_count(len(measurements))
    if len(frames) > 1:
        raise InputError(f"the poses must keep to one frame, but have {sorted(frames)}")
    measurements = _usable(measurements, bag.topics[topic] == FIX, notes)
    if not measurements:
        raise InputError(f"{topic} holds no position")
    motion = motion_of(table_of(measurements), config.vehicle)
    # To repeat the drive, the tracked point must go where it went, not where the sensor did.
    track = Track(tracked_trail(config, motion.x, motion.y, motion.yaw), notes=notes)
    if any(each.yaw is not None for each in measurements):
        track.yaws = motion.yaw
    if any(each.speed for each in measurements):
        track.speeds, track.recorded = motion.speed, True
    if config.vehicle.odom_height and not sensors.has_tilt:
        notes.append("vehicle.odom_height is not used: the bag has no roll and pitch")
    if datum := sensors.fixes.datum:
        track.points, track.geographic = to_degrees(track.points, datum), True
    else:
        track.frame = frames.pop()
    return track


def _usable(measurements: list[Measurement], fixes: bool, notes: list[str]) -> list[Measurement]:
    """Each with a position and a time of its own, and without headings that were not filled in."""
    points = pairs([(each.x, each.y) for each in measurements])
    placed = np.isfinite((points if fixes else _finite(points, "message")).sum(axis=1))
    if not placed.all():
        notes.append(f"messages without a fix are left out ({np.sum(~placed)})")
        measurements, points = list(compress(measurements, placed)), points[placed]
    if not (np.diff([each.time for each in measurements]) > 0.0).all():  # the bag's order holds
        measurements = [replace(each, time=float(row)) for row, each in enumerate(measurements)]
    yaws = np.array([each.yaw for each in measurements], dtype=float)
    known = np.isfinite(yaws)
    if known.any() and (doubt := doubt_about(yaws[known], points[known])):
        notes.append(f"orientation is not used: {doubt}")
        measurements = [replace(each, yaw=None) for each in measurements]
    return measurements


def _paths(messages: Iterable[Any]) -> list[Track]:
    tracks, total = {}, 0
    for message in messages:
        poses = tuple(_pose(stamped.pose) for stamped in message.poses)
        stamps = [(each.header.stamp.sec, each.header.stamp.nanosec) for each in message.poses]
        plan = plan_in(pairs(stamps))
        frames = tuple(each.header.frame_id for each in message.poses)
        content = poses, plan and tuple(stamps), tuple(frame.partition("?")[2] for frame in frames)
        if poses and content not in tracks:
            check_count(total := total + len(poses))
            tracks[content] = track = _track(_finite(poses, "pose"), message.header.frame_id)
            track.signals = signals_in(frames)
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
    return Track(values[:, :2], yaws=_yaws(values), frame=frame)
