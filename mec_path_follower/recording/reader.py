"""Turns a recording into signals in SI units, and those into a `Run`."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from ..bags import open_bag
from ..config import Config
from ..config.ros import RosConfig
from ..config.schema import tracked_offset
from ..errors import InputError
from ..numeric import Array
from ..records import Measurement, State
from ..sensing.history import stamp_of
from ..sensing.motion import Motion, motion_of
from ..sensing.roles import KINDS
from ..sensing.sensors import Sensors, with_datum
from ..sensing.steering import effort_in, mean_of, steering_angle_in
from ..sim.run import Event, Run, Warnings
from ..vehicle.actuators import REST_SPEED
from .folder import MANIFEST, Folder, open_folder
from .signals import Signal, Signals, in_state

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
    warnings: tuple[tuple[float, str], ...] = ()  # the gate's, as in `Run`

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
        start = self.config.sim.score_from
        return Run(time, events=self.events, score_from=start, warnings=self.warnings, **columns)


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
    measurements: list[Measurement] = []
    misdated: set[str] = set()
    path, warnings = None, Warnings()

    def dating(role: str, stamp: float, arrival: float) -> float:
        if role == "joint_states" and folder.config.ros.restamp:
            return arrival
        if stamp and not _LEAST_AGE < arrival - stamp < _GREATEST_AGE:
            misdated.add(folder.topics[role])
            return arrival  # one stamp from the future would hide all that follow it
        return stamp or arrival

    sensors = Sensors(with_datum(folder.config, folder.datum), dating)
    with open_bag(folder.path) as bag:
        for topic, arrival, message in bag.messages([name for name in roles if name in bag.topics]):
            role = roles[topic]
            if role in KINDS:
                if measurement := sensors.add(role, message, arrival):
                    measurements.append(measurement)
                elif role == "imu" and sensors.imu.yaw_rate.samples:  # finer than the poses
                    samples["yaw_rate"].append(sensors.imu.yaw_rate.samples[-1])
            elif role == "path":
                path = message if message.poses else path  # an empty one only stops the vehicle
            else:
                time = dating(role, stamp_of(message), arrival)
                for name, value in _values(role, message, folder.config.ros):
                    samples[name].append((time, nan if value is None else value))
                if role == "diagnostics":
                    for status in _statuses(message, folder.gate):
                        _add_event(events, time, State(status["state"]), status.get("reason", ""))
                        warnings.note(status.get("warnings", "").split(". "), time)
    wrong = (
        f"{topic} has wrong stamps, replaced by times of arrival" for topic in sorted(misdated)
    )
    signals = _with_motion(Signals.of(samples), motion_of(measurements, folder.config.vehicle))
    reference = _reference(path, sensors.frame)
    notes = (*bag.notes, *wrong)
    given = tuple(warnings.values())
    return Recording(folder.path, folder.config, signals, tuple(events), reference, notes, given)


def _with_motion(signals: Signals, motion: Motion) -> Signals:
    time, *columns = motion
    x, y, yaw, speed, yaw_rate = (Signal(time, column) for column in columns)
    yaw_rate = signals.yaw_rate if len(signals.yaw_rate.time) else yaw_rate
    return signals._replace(x=x, y=y, yaw=yaw, speed=speed, yaw_rate=yaw_rate)


def _values(role: str, message: Any, ros: RosConfig) -> Iterator[tuple[str, float | None]]:
    """The signals in one message, by their names in `Signals`."""
    if role == "joint_states" and "steering_angle" not in ros.ignored:
        yield "steering_angle", steering_angle_in(message, ros)
    elif role == "joint_command":
        yield "target_angle", steering_angle_in(message, ros)
        yield "effort", effort_in(message, ros)
    elif role == "cmd_vel":
        yield "target_speed", getattr(message, "twist", message).linear.x
    elif role == "frenet":
        yield "station", message.pose.pose.position.x
        yield "error", message.pose.pose.position.y
    elif role == "controller_terms":
        for name in ("resistance", "servo_gain"):
            yield name, mean_of([name], message, message.position)


def _add_event(events: list[Event], time: float, state: State, reason: str) -> None:
    if not events or events[-1].state is not state:
        events.append(Event(time, state, reason))
    elif state is State.IDLE:  # what it waits for changes; the last counts
        events[-1] = events[-1]._replace(reason=reason)


def _statuses(diagnostics: Any, gate: str) -> Iterator[dict[str, str]]:
    for status in diagnostics.status:
        values = {pair.key: pair.value for pair in status.values}
        if status.name == gate and values.get("state") in list(State):
            yield values


def _reference(path: Any, frame: str | None) -> Array:
    if path and frame is not None and path.header.frame_id in ("", frame):
        points = [(entry.pose.position.x, entry.pose.position.y) for entry in path.poses]
        table = np.array(points, dtype=np.float64).reshape(-1, 2)
        return np.asarray(table[np.isfinite(table).all(axis=1)])
    return np.empty((0, 2))
