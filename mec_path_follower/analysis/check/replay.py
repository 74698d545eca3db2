"""The measurements that the nodes would have made of the messages."""

from collections import defaultdict
from dataclasses import dataclass, replace
from math import inf, isfinite

import numpy as np

from ...config import Config
from ...errors import InputError
from ...recording.signals import Signal
from ...records import Measurement
from ...sensing.history import History, stamp_of
from ...sensing.sensors import Sensors
from ...sensing.steering import steering_angle_in
from .topics import Source, Survey, heard
from .wiring import roles_in

_LEAST_POSES = 10
_WILD_STAMP = 30.0  # s from its arrival; one such stamp would hide all that follow it
_LARGEST = 1e9  # beyond this a number is garbage, and would overflow


@dataclass(frozen=True, slots=True)
class Drive:
    """All measurements, usable or not, and the usable part of each signal."""

    measurements: list[Measurement]
    frames: set[str]
    joints: dict[str, Signal]  # the position of each, in its own units
    x: Signal
    y: Signal
    yaw: Signal  # unwrapped
    speed: Signal
    yaw_rate: Signal


def replay(source: Source, found: Survey, config: Config) -> Drive:
    """Under this configuration."""
    roles, sensors, steering = roles_in(found, config), Sensors(config), History[float]()
    measurements, usable, frames = [], [], set()
    joints: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for topic, arrival, message in heard(source, set(roles.values())):
        for role in (role for role, name in roles.items() if name == topic):
            if role == "joints":
                time = stamp_of(message)
                time = arrival if config.ros.restamp or abs(time - arrival) > _WILD_STAMP else time
                for name, position in zip(message.name, message.position, strict=False):
                    joints[name].append((time, float(position)))
                angle = steering_angle_in(message, config.ros)
                if angle is not None and isfinite(angle):
                    steering.add(time, angle)
            elif m := sensors.add(role, message, arrival):
                if "steering_angle" not in config.ros.ignored:
                    m = replace(m, steering_angle=steering.at(m.time))
                measurements.append(m)
                frames.add(sensors.frame or "")
                if abs(m.time - arrival) < _WILD_STAMP and abs(m.x) + abs(m.y) < _LARGEST:
                    usable.append(m)

    def signal(name: str) -> Signal:
        pairs = ((m.time, getattr(m, name)) for m in usable)
        return _signal([(time, inf if value is None else value) for time, value in pairs])

    x, y, yaw, speed, yaw_rate = map(signal, ("x", "y", "yaw", "speed", "yaw_rate"))
    if len(x.time) < _LEAST_POSES:
        topic = roles.get("odom") or roles["tf"]
        raise InputError(
            f"{topic} holds {len(x.time)} usable poses among {len(measurements)}: the others lack "
            "a fix, a finite position or a newer stamp. Wait for a fix, or set ros.odom_topic"
        )
    yaw = Signal(yaw.time, np.unwrap(yaw.values))
    positions = {name: _signal(samples) for name, samples in joints.items()}
    return Drive(measurements, frames, positions, x, y, yaw, speed, yaw_rate)


def _signal(samples: list[tuple[float, float]]) -> Signal:
    return Signal.of([each for each in samples if abs(each[1]) < _LARGEST])
