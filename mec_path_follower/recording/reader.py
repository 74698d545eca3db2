"""Turns any log into signals in SI units, and those into a `Run`."""

import os
from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import inf, isfinite, nan
from pathlib import Path
from typing import Any

import numpy as np

from ..config import Config
from ..config.ros import RosConfig
from ..errors import InputError
from ..numeric import Array
from ..records import Measurement, State
from ..sensing.history import History
from ..sensing.motion import motion_of
from ..sensing.playback import JOINTS, MessageSource, Playback, find_topic, roles_in
from ..sensing.roles import KINDS, ODOMETRY
from ..sensing.sensors import with_datum
from ..sensing.steering import effort_in, mean_of, steering_angle_in
from ..sim.run import Run, StateChange, Warnings
from ..vehicle.actuators import REST_SPEED
from ..vehicle.implement import tracked_trail
from .csv_log import CsvLog
from .folder import MANIFEST, Folder
from .log import Log, LogOptions, open_log
from .signals import LARGEST, Signal, Signals, in_state

_MOTION = ("x", "y", "yaw", "speed", "yaw_rate")
_MEASURED = ("time", *_MOTION, "steering_angle", "position_sigma")
_COMMANDED_TWISTS = ("geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped")
_FINEST = 0.008  # s between the samples that are kept of a signal; more would only fill the memory


@dataclass(frozen=True, slots=True, eq=False)
class Recording:
    """All that is read from a log."""

    place: Path
    config: Config
    signals: Signals
    events: tuple[StateChange, ...] = ()  # none if the log does not hold our gate's
    reference: Array = field(default_factory=lambda: np.empty((0, 2)))  # the last path's points
    notes: tuple[str, ...] = ()
    warnings: tuple[tuple[float, str], ...] = ()  # the gate's, as in `Run`
    further: Mapping[str, Signal] = field(default_factory=dict)  # such as the path's signals
    has_position: bool = True  # False: x and y are dead reckoning
    datum: tuple[float, float] | None = None  # of x and y, if they were latitude and longitude
    # The rest is for `mec check`, and is dropped by `completed`.
    table: Array = field(default_factory=lambda: np.empty((0, len(_MEASURED))))
    joints: Mapping[str, Signal] = field(default_factory=dict)  # each in its own units
    frames: frozenset[str] = frozenset()  # of the poses

    def measurements(self) -> Iterator[Measurement]:
        """All of them, usable or not. In ``table``, NaN stands for None and infinity for NaN."""
        for row in self.table:
            yield Measurement(*(None if value != value else value for value in row.tolist()))  # type: ignore[arg-type]

    def completed(self) -> "Recording":
        """With the heading, speed and yaw rate that were not reported worked out from the rest."""
        table = self.table[:, : 1 + len(_MOTION)].copy()
        table[:, 1:][~(np.abs(table[:, 1:]) < LARGEST)] = nan
        time, *columns = motion_of(table, self.config.vehicle)
        motion = {name: Signal(time, each) for name, each in zip(_MOTION, columns, strict=True)}
        if self.signals.yaw_rate.values.any():  # an IMU's is finer than the poses
            del motion["yaw_rate"]
        signals = self.signals._replace(**motion)
        return replace(self, signals=signals, table=np.empty((0, len(_MEASURED))), joints={})

    def run(self) -> Run:
        """The drive, from each engagement to the next stop; everything if it never engaged."""
        signals = self.signals
        time = signals.station.time if len(signals.station.time) > 1 else signals.x.time
        if min(len(time), len(signals.x.time)) < 2:
            last = f"; the gate last said: {self.events[-1].reason}" if self.events else ""
            raise InputError(f"{self.place}: it holds no drive{last}")
        moving = np.abs(signals.speed.at(time)) > REST_SPEED
        braking = moving & ~in_state(self.events, State.IDLE, time)
        driven = in_state(self.events, State.TRACKING, time) | braking
        if driven.sum() >= 2:
            time = time[driven]
        names = set(Signals._fields) - {"yaw_rate", "target_throttle", "target_brake"}
        columns = {name: getattr(signals, name).near(time) for name in names - set(_MOTION)}
        columns |= {name: getattr(signals, name).at(time) for name in names & set(_MOTION)}
        columns["station"] = signals.along(time)
        trail = tracked_trail(self.config, columns["x"], columns["y"], columns["yaw"])
        columns["x"], columns["y"] = trail.T
        return Run(
            time,
            **columns,
            events=self.events,
            score_from=self.config.sim.score_from,
            warnings=self.warnings,
            signals={name: signal.held_at(time) for name, signal in self.further.items()},
        )


def read_recording(place: str | os.PathLike[str]) -> Recording:
    """Read the recording at ``place``, or the latest one in it, as it was configured."""
    with open_log(place, LogOptions()) as log:
        return read_log(log, log.config).completed()


def read_log(log: Log, config: Config, every_joint: bool = False) -> Recording:
    """The signals as they were reported, under this configuration."""
    if isinstance(log.source, CsvLog):
        return _read_table(log.source, log.place, config)
    try:
        return _read_messages(log, log.source, config, every_joint)
    except AttributeError as error:
        raise InputError(f"{MANIFEST} names a topic of the wrong type: {error}") from None


def _read_table(log: CsvLog, place: Path, config: Config) -> Recording:
    ros, found = config.ros, dict(log.signals)
    joint = found.get("steering_angle")
    joints = dict.fromkeys(ros.steering_joints, joint) if joint else {}
    for name, (zero, gain) in {
        "yaw": (-ros.yaw_offset, 1.0),
        "speed": (0.0, 1 / ros.speed_scale),
        "yaw_rate": (0.0, 1 / ros.yaw_rate_scale),
        "steering_angle": (ros.steering_zero, ros.position_gain),
        "target_angle": (ros.steering_zero, ros.position_gain),
        "effort": (0.0, ros.effort_gain),
    }.items():
        if (signal := found.pop(name, None)) and name not in ros.ignored:
            found[name] = Signal(signal.time, (signal.values - zero) / gain)
    found["error"] = found.pop("lateral_error", Signal.of([]))
    signals = Signals(*(found.pop(name, Signal.of([])) for name in Signals._fields))
    time = signals.x.time
    columns = [getattr(signals, name).at(time) for name in _MEASURED[1:-1]]
    table = np.column_stack([time, *columns, np.full_like(time, nan)])
    return Recording(
        *(place, config, signals),
        notes=tuple(log.notes),
        further=found,
        has_position=log.has_position,
        datum=log.datum[:2] if log.datum else None,
        table=table,
        joints=joints,
    )


class _Samples(defaultdict[str, "array[float]"]):
    """Times and values by name, at eight bytes each."""

    def __init__(self) -> None:
        super().__init__(lambda: array("d"))

    def add(self, name: str, time: float, value: float | None) -> None:
        samples = self[name]
        if value is not None and not (samples and 0.0 <= time - samples[-2] < _FINEST):
            samples.extend((time, value))

    def signals(self) -> dict[str, Signal]:
        return {name: Signal.of(self.pop(name)) for name in list(self)}


def _read_messages(log: Log, source: MessageSource, config: Config, every_joint: bool) -> Recording:
    manifest, ros = log.manifest, config.ros
    roles = _roles(source.topics, config, manifest)
    playback = Playback(source, roles, with_datum(config, manifest.datum if manifest else None))
    sensors, steering = playback.sensors, History[float]()
    samples, joints, further, table = _Samples(), _Samples(), _Samples(), array("d")
    events: list[StateChange] = []
    path, warnings = None, Warnings()
    for role, time, message, measurement in playback:
        if measurement:
            values = [getattr(measurement, name) for name in _MEASURED]
            values[_MEASURED.index("steering_angle")] = steering.at(time)
            table.extend(nan if each is None else each if each == each else inf for each in values)
        elif role == "imu" and sensors.imu.yaw_rate.samples:
            samples.add("yaw_rate", *sensors.imu.yaw_rate.samples[-1])
        elif role == "path":
            path = message if message.poses else path  # an empty one only stops the vehicle
        elif role == "diagnostics":
            for status in _statuses(message, manifest.gate if manifest else None):
                _add_event(events, time, State(status["state"]), status.get("reason", ""))
                warnings.note(status.get("warnings", "").split(". "), time)
        elif role == "signals" or (role == "joint_states" and every_joint):
            for name, position in zip(message.name, message.position, strict=False):
                (further if role == "signals" else joints).add(name, time, position)
        for name, value in _values(role, message, ros):
            samples.add(name, time, value)
            if name == "steering_angle" and value is not None and isfinite(value):
                steering.add(time, value)
    wrong = (f"{each} has wrong stamps, replaced by times of arrival" for each in playback.misdated)
    rows = np.asarray(table).reshape(-1, len(_MEASURED))
    datum = sensors.fixes.datum
    return Recording(
        *(log.place, config, _signals(rows, samples.signals()), tuple(events)),
        reference=_reference(path, sensors.frame),
        notes=(*log.notes, *sorted(wrong)),
        warnings=tuple(warnings.values()),
        further=further.signals(),
        datum=datum[:2] if datum else None,
        table=rows,
        joints=joints.signals(),
        frames=frozenset(playback.frames),
    )


def _roles(topics: Mapping[str, str], config: Config, manifest: Folder | None) -> dict[str, str]:
    """A recording's manifest knows its remappings. Else the stack's topics have their own names."""
    sensors, ros = roles_in(topics, config), config.ros
    if manifest:
        roles = dict(manifest.topics)
        if roles_in(topics, manifest.config) == sensors:
            return roles
        return {role: name for role, name in roles.items() if role not in KINDS} | sensors
    ours = {
        "joint_command": find_topic(topics, ros.joint_command_topic, [JOINTS]),
        "cmd_vel": find_topic(topics, ros.cmd_vel_topic, _COMMANDED_TWISTS),
        "pedal_command": find_topic(topics, ros.pedal_command_topic, [JOINTS]),
        "path": find_topic(topics, ros.path_topic, ["nav_msgs/msg/Path"]),
        "frenet": find_topic(topics, "frenet", [ODOMETRY]),
        **{role: find_topic(topics, role, [JOINTS]) for role in ("controller_terms", "signals")},
        "diagnostics": find_topic(topics, "diagnostics", ["diagnostic_msgs/msg/DiagnosticArray"]),
    }
    return sensors | {role: name for role, name in ours.items() if name}


def _signals(table: Array, found: dict[str, Signal]) -> Signals:
    placed = (np.abs(table[:, 1:3]) < LARGEST).all(axis=1)
    for column, name in enumerate(_MOTION, 1):
        if name not in found:
            found[name] = Signal.of(table[:, [0, column]][placed])
    found["yaw"] = Signal(found["yaw"].time, np.unwrap(found["yaw"].values))
    return Signals(*(found.get(name, Signal.of([])) for name in Signals._fields))


def _values(role: str, message: Any, ros: RosConfig) -> Iterator[tuple[str, float | None]]:
    """The signals in one message, by their names in `Signals`."""
    if role == "joint_states" and "steering_angle" not in ros.ignored:
        yield "steering_angle", steering_angle_in(message, ros)
    elif role == "joint_command":
        yield "target_angle", steering_angle_in(message, ros)
        yield "effort", effort_in(message, ros)
    elif role == "cmd_vel":
        yield "target_speed", getattr(message, "twist", message).linear.x
    elif role == "pedal_command":
        for name in ("throttle", "brake"):
            yield f"target_{name}", mean_of([name], message, message.position)
    elif role == "frenet":
        yield "station", message.pose.pose.position.x
        yield "error", message.pose.pose.position.y
    elif role == "controller_terms":
        for name in ("resistance", "servo_gain"):
            yield name, mean_of([name], message, message.position)


def _add_event(events: list[StateChange], time: float, state: State, reason: str) -> None:
    if not events or events[-1].state is not state:
        events.append(StateChange(time, state, reason))
    elif state is State.IDLE:  # what it waits for changes; the last counts
        events[-1] = events[-1]._replace(reason=reason)


def _statuses(diagnostics: Any, gate: str | None) -> Iterator[dict[str, str]]:
    for status in diagnostics.status:
        values = {pair.key: pair.value for pair in status.values}
        is_gate = status.name == gate if gate else status.name.endswith("/command_gate")
        if is_gate and values.get("state") in list(State):
            yield values


def _reference(path: Any, frame: str | None) -> Array:
    if path and frame is not None and path.header.frame_id in ("", frame):
        points = [(entry.pose.position.x, entry.pose.position.y) for entry in path.poses]
        table = np.array(points, dtype=np.float64).reshape(-1, 2)
        return np.asarray(table[np.isfinite(table).all(axis=1)])
    return np.empty((0, 2))
