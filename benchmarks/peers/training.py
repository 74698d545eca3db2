"""The drives on which peers are tuned: the scored kinds of mismatch, on other paths and seeds."""

from collections.abc import Callable
from functools import cache
from math import inf
from typing import Any, NamedTuple

import numpy as np

from mec_path_follower import Path, load_config
from mec_path_follower.numeric import Array
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg

from ..scenarios import Scenario, Settings
from ..scenarios.mismatch import SERVO
from ..scenarios.realistic import FUSED, LATE_POSE, POSE_ALONE, SERVO_SEDAN, SLOW_POSE, WANDER
from .gains import Gains

_GENTLE = Gains(0.08, 1.5, 0.15, 1.0, 0.15, 0.3, 0.35, 0.5, heading_filter=4.0)
_BY_TORQUE = Gains(0.3, 2.0, 0.12, 1.5, 0.2, 0.5, 0.3, 0.45)
_FILTERS = ("heading_filter", "discrepancy_filter")
_FRICTION = ("friction", "friction_width")


@cache
def _wave(curvature: float, wavelength: float, length: float) -> Path:
    """Bends to the left and right that begin gently."""

    def bend(s: Array) -> Array:
        fade_in = np.tanh((10.0 * s / wavelength) ** 2)
        result: Array = curvature * fade_in * np.sin(2 * np.pi * s / wavelength)
        return result

    return Path((Leg(Curve.from_curvature(bend, length)),))


@cache
def _circuit(size: float) -> Path:
    """A straight to gather speed, a fast sweep, and a tight corner. ``size`` is its radius."""

    def bend(s: Array) -> Array:
        x = s / size
        sweep, corner = np.exp(-(((x - 9.5) / 2.0) ** 2)), np.exp(-(((x - 17.5) / 1.2) ** 2))
        result: Array = (corner - 0.2 * sweep) / size
        return result

    return Path((Leg(Curve.from_curvature(bend, 21.0 * size, size / 50.0)),))


@cache
def _headland() -> Path:
    """Two rows and a turn with a reversing leg, fitted to points, like a user's."""
    step = 0.25
    stretches = [(9.0, 0.0), (5.0, -0.19), (-3.5, 0.19), (6.0, -0.17), (14.0, 0.0)]
    points, heading = [0j], 0.0
    for length, curvature in stretches:
        for _ in range(round(abs(length) / step)):
            turn = np.sign(length) * step * curvature
            points.append(points[-1] + np.sign(length) * step * np.exp(1j * (heading + turn / 2)))
            heading += turn
    xy = np.column_stack([np.real(points), np.imag(points)])
    return Path.from_points(xy, load_config("tractor"))


def _bends() -> Path:
    return _wave(0.08, 72.0, 50.0)


def _long_bends() -> Path:
    return _wave(-0.09, 90.0, 75.0)


class Lesson(NamedTuple):
    """Drives that count as one: like a scenario's, the worst of them matters."""

    variants: tuple[Settings, ...]
    path: Callable[[], Path] = _bends
    capped: bool = True  # whether the cap on steering activity applies


class Vehicle(NamedTuple):
    """What gets one set of gains: a vehicle, with the sensors and the actuator that it has."""

    preset: str
    settings: Settings
    lessons: tuple[Lesson, ...]
    start: Gains | str  # of the search; a name means the same peer's gains for that vehicle
    activity: float = 0.075  # rad/s of RMS steering rate, in quadrature with the path's own
    plant: str = ""
    also_tuned: tuple[str, ...] = ()  # `Gains` besides those that every vehicle has tuned
    duration: float | None = None  # s after which a drive is cut short; else it must finish


def _resistances(*values: float) -> tuple[Settings, ...]:
    return tuple({"sim.resistance": value} for value in values)


def _at(speed: float, *variants: Settings, capped: bool = True) -> Lesson:
    """Bends as brisk as the scored roads', entered at full speed."""
    under_way = {"speed.cruise": speed, "sim.start_speed": speed}
    return Lesson(
        tuple({**under_way, **variant} for variant in variants),
        lambda: _wave(min(0.08, 1.9 / speed**2), 12.0 * speed, 30.0 * speed + speed**2 / 2),
        capped,
    )


def _flawed(*lessons: Lesson, start: Gains = _GENTLE, **changes: Any) -> Vehicle:
    """A car with real sensors, which need the filters tuned too."""
    return Vehicle("car", {}, lessons, start, also_tuned=_FILTERS, duration=16.0)._replace(
        **changes
    )


_UNDER_WAY = {"sim.start_speed": 3.0, "sim.score_from": 10.0}
_PATCHES = {"sim.resistance": 350, "sim.other_resistance": 150, "sim.patch_length": 20.0}
_BIASED = {"sim.side_slope": -0.1, "sim.steering_offset": 0.02, "sim.score_from": 35.0}
_ON_A_CIRCUIT = {"speed.cruise": 20.0, "sim.start_speed": 14.0}
# The lags that cost a peer most.
_LATE = (
    {"sim.yaw_rate_delay": 0.2},
    {"sim.yaw_delay": 0.2},
    LATE_POSE,
    {"sim.steering_delay": 0.2},
    {"sim.delay": 0.25},
)
_POSES = ({**WANDER, **FUSED}, {"sim.sensors": "lidar"}, {"sim.sensors": "gnss"})
VEHICLES = {
    "car": Vehicle(
        "car",
        _UNDER_WAY,
        (
            Lesson(_resistances(100, 400)),
            Lesson((_PATCHES,), capped=False),
            Lesson(({"sim.cornering_scale": 0.6, "sim.delay": 0.15},)),
            Lesson((_BIASED,), _long_bends),
            Lesson(({"sim.mass_scale": 1.3, "sim.delay": 0.05},)),
        ),
        Gains(servo_integral=3.0, observer=0.7, lookahead=0.27, lookahead_time=0.22),
    ),
    # Gains that survive this range would cost the peers dearly in all the other scenarios.
    "car with C from 50 to 800": Vehicle(
        "car",
        _UNDER_WAY,
        (Lesson(_resistances(50, 800), capped=False),),
        Gains(0.08, 2.1, 0.15, observer=0.1, lookahead=0.45, lookahead_time=0.35),
    ),
    "car without a steering sensor": Vehicle(
        "car",
        {**_UNDER_WAY, "sim.steering_sensor": False},
        (Lesson(({},)), Lesson(({},), _long_bends)),
        "car",
    ),
    "car with odometry at 10 Hz": Vehicle(
        "car",
        {**_UNDER_WAY, "sim.odom_rate": 10},
        (Lesson(({}, {})), Lesson(({}, {}), _long_bends)),
        Gains(servo_integral=1.5, drift_filter=0.1, lookahead=0.25, lookahead_time=0.2),
    ),
    "car with an angle servo": Vehicle(
        "car",
        {**_UNDER_WAY, **SERVO},
        (Lesson(({"sim.servo_gain": 0.85}, {"sim.servo_gain": 1.15})),),
        Gains(0.1, 1.0, 0.15, drift_filter=0.1, observer=0.5, lookahead=0.15, lookahead_time=0.18),
    ),
    "paper": Vehicle(
        "paper",
        {**_UNDER_WAY, "controller.mode": "adaptive", "sim.start_offset": 0.05},
        (Lesson(_resistances(100, 400), lambda: _wave(0.08, 60.0, 60.0)),),
        Gains(0.1, 20.0, 0.05, 5.0, 2.0, 3.0, 0.12, 0.06),
    ),
    "multi-body car": Vehicle(
        "car",
        {**_UNDER_WAY, "sim.resistance": 300},
        (Lesson(({},)), Lesson((_ON_A_CIRCUIT,), lambda: _circuit(18.0))),
        Gains(servo_integral=4.0, lookahead=0.1, lookahead_time=0.35),
        plant="multibody",
    ),
    "tractor": Vehicle(
        "tractor",
        {},
        (Lesson(_resistances(1.67 / 2, 1.67 * 2), _headland),),
        Gains(servo_proportional=0.5, lookahead=0.25, lookahead_time=0.2),
    ),
    "f1tenth": Vehicle(
        "f1tenth",
        {"speed.cruise": 5.0},
        (Lesson(({}, {}), lambda: _circuit(2.4)),),
        Gains(smoothing=0.05, lookahead=0.8, lookahead_time=0.15),
        activity=0.3,  # the same share of its rate limit as the car's
    ),
    **{
        f"late signals at {speed} m/s": _flawed(_at(speed, *_LATE), duration=11.0)
        for speed in (3, 12, 30)
    },
    **{
        f"real poses at {speed} m/s": _flawed(*(_at(speed, pose) for pose in _POSES))
        for speed in (3, 12)
    },
    **{f"late gyro at {speed} m/s": _flawed(_at(speed, SERVO_SEDAN)) for speed in (3, 12)},
    "rocking antenna": _flawed(_at(3, {"sim.rocking": 0.04})),
    "pose alone": _flawed(_at(3, POSE_ALONE), duration=28.0),
    "sensors at 2 Hz": _flawed(_at(3, SLOW_POSE), duration=28.0),
    "play": _flawed(_at(12, {"sim.play": 0.025}), duration=22.0),
    "sedan": _flawed(
        _at(6, {}), _at(30, {}), preset="sedan", also_tuned=_FRICTION, start=_BY_TORQUE
    ),
    "MuJoCo car": _flawed(
        _at(15, {}), plant="mujoco", also_tuned=_FRICTION, start=_BY_TORQUE, duration=20.0
    ),
}
_OWN_GAINS = {
    "extreme": "car with C from 50 to 800",
    "no_sensor": "car without a steering sensor",
    "slow_odometry": "car with odometry at 10 Hz",
    "servo": "car with an angle servo",
    "multibody": "multi-body car",
    "suzuka": "multi-body car",
    "mujoco": "MuJoCo car",
    "rocking": "rocking antenna",
    "pose_alone": "pose alone",
    "slow_pose": "sensors at 2 Hz",
    "play": "play",
    "more_play": "play",
    "late_1": "late signals at 3 m/s",
    **{f"late_{speed}": f"late signals at {speed} m/s" for speed in (3, 12, 30)},
    **{f"gyro_{speed}": f"late gyro at {speed} m/s" for speed in (3, 12)},
}


def vehicle_of(scenario: Scenario, speed: float) -> str:
    """Whose gains a peer uses on a drive of this scenario at this cruise speed."""
    if scenario.most_over_pose < inf:
        return f"real poses at {3 if speed <= 3.0 else 12} m/s"
    return _OWN_GAINS.get(scenario.name, scenario.preset)
