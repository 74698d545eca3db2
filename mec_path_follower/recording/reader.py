"""Turns a recording into signals in SI units, and those into a `Run`."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import atan2, nan
from pathlib import Path
from typing import Any

import numpy as np

from ..bags import open_bag
from ..config import Config
from ..config.ros import RosConfig
from ..config.schema import tracked_offset
from ..errors import InputError
from ..numeric import Array
from ..records import State
from ..sim.run import Event, Run
from ..vehicle.actuators import REST_SPEED
from .folder import MANIFEST, Folder, open_folder
from .signals import Signals, in_state

# Seconds from a stamp to its arrival. A slow disk can hold the recorder up for the longer one.
_LEAST_AGE, _GREATEST_AGE = -1.0, 30.0


@dataclass(frozen=True, slots=True, eq=False)
class Recording:
    """All that the reports need from a folder."""

    folder: Path
    config: Config
    signals: Signals
    events: tuple[Event, ...]
    reference: Array  # N x 2: the last path with points, if it is in odometry's frame
    notes: tuple[str, ...]

    def run(self) -> Run:
        """The drive, from each engagement to the next stop; everything if it never engaged."""
        signals, time = self.signals, self.signals.station.time
        if len(time) < 2 or not len(signals.x.time) or not self.events:
            last = self.events[-1].reason if self.events else ""
            raise InputError(
                f"{self.folder}: it holds no drive along a path"
                + (f"; the gate last said: {last}" if last else "")
            )
        moving = np.abs(signals.speed.at(time)) > REST_SPEED
        braking = moving & ~in_state(self.events, State.IDLE, time)
        driven = in_state(self.events, State.TRACKING, time) | braking
        if driven.sum() >= 2:
            time = time[driven]
        columns = {name: signal.at(time) for name, signal in signals._asdict().items()}
        del columns["yaw_rate"]
        ahead = tracked_offset(self.config) - self.config.vehicle.odom_offset
        columns["x"] += ahead * np.cos(columns["yaw"])
        columns["y"] += ahead * np.sin(columns["yaw"])
        return Run(time, events=self.events, score_from=self.config.sim.score_from, **columns)


def read_recording(place: str | os.PathLike[str]) -> Recording:
    """Read the recording at ``place``, or the latest one in it."""
    folder = open_folder(place)
    try:
        return _read(folder)
    except InputError as error:
        raise InputError(f"{folder.path}: {error}") from None
    except AttributeError as error:
        raise InputError(
            f"{folder.path}: {MANIFEST} names a topic of the wrong type: {error}"
        ) from None


def _read(folder: Folder) -> Recording:
    roles = {name: role for role, name in folder.topics.items()}
    samples: dict[str, list[tuple[float, float]]] = defaultdict(list)
    events: list[Event] = []
    last: dict[str, Any] = {}
    misdated: set[str] = set()
    with open_bag(folder.path) as bag:
        for topic, arrival, message in bag.messages([name for name in roles if name in bag.topics]):
            role, time = roles[topic], _stamp(message) or arrival
            if role != "path" and not _LEAST_AGE < arrival - time < _GREATEST_AGE:
                time = arrival  # one stamp from the future would hide all that follow it
                misdated.add(topic)
            if role != "path" or message.poses:  # an empty one only stops the vehicle
                last[role] = message
            for name, value in _values(role, message, folder.config.ros):
                samples[name].append((time, value))
            if role == "diagnostics":
                for state, reason in _states(message, folder.gate):
                    if not events or events[-1].state is not state:
                        events.append(Event(time, state, reason))
                    elif state is State.IDLE:  # what it waits for changes; the last counts
                        events[-1] = events[-1]._replace(reason=reason)
    wrong = (
        f"{topic} has wrong stamps, replaced by times of arrival" for topic in sorted(misdated)
    )
    notes = (*bag.notes, *wrong)
    return Recording(
        folder.path, folder.config, Signals.of(samples), tuple(events), _reference(last), notes
    )


def _stamp(message: Any) -> float:
    if not hasattr(message, "header"):
        return 0.0
    return float(message.header.stamp.sec + message.header.stamp.nanosec * 1e-9)


def _values(role: str, message: Any, ros: RosConfig) -> Iterator[tuple[str, float]]:
    """The signals in one message, by their names in `Signals`."""
    if role == "odom":
        pose, twist = message.pose.pose, message.twist.twist
        q = pose.orientation
        yield "x", pose.position.x
        yield "y", pose.position.y
        yield "yaw", atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)
        yield "speed", twist.linear.x
        if not ros.imu_topic:
            yield "yaw_rate", twist.angular.z
    elif role == "imu":
        yield "yaw_rate", message.angular_velocity.z
    elif role in ("joint_states", "joint_command"):
        position = _mean(message, message.position, ros.steering_joints)
        angle = (position - ros.steering_zero) / ros.position_gain
        if role == "joint_states":
            yield "steering_angle", angle
        else:
            yield "target_angle", angle
            yield "effort", _mean(message, message.effort, ros.steering_joints) / ros.effort_gain
    elif role == "cmd_vel":
        yield "target_speed", getattr(message, "twist", message).linear.x
    elif role == "frenet":
        yield "station", message.pose.pose.position.x
        yield "error", message.pose.pose.position.y
    elif role == "controller_terms":
        for name in ("resistance", "servo_gain"):
            yield name, _mean(message, message.position, [name])


def _mean(message: Any, values: Any, joints: list[str]) -> float:
    """Over the named joints of a JointState; NaN unless it has them all."""
    by_name = dict(zip(message.name, values, strict=False))
    return float(sum(by_name.get(joint, nan) for joint in joints) / len(joints))


def _states(diagnostics: Any, gate: str) -> Iterator[tuple[State, str]]:
    for status in diagnostics.status:
        values = {pair.key: pair.value for pair in status.values}
        if status.name == gate and values.get("state") in list(State):
            yield State(values["state"]), values.get("reason", "")


def _reference(last: dict[str, Any]) -> Array:
    path, odometry = last.get("path"), last.get("odom")
    if path and odometry and path.header.frame_id in ("", odometry.header.frame_id):
        points = [(entry.pose.position.x, entry.pose.position.y) for entry in path.poses]
        table = np.array(points, dtype=np.float64).reshape(-1, 2)
        return np.asarray(table[np.isfinite(table).all(axis=1)])
    return np.empty((0, 2))
