"""Sensors and steering with the flaws of real ones, on roads that are driven from rest."""

from math import inf
from typing import Any

from ..plants.replay import PLAIN, RTK, SENSORS
from .roads import ROAD, WINDING_ROAD
from .scenario import Scenario, Settings, each

BRISK = {"speed.max_acceleration": 2.0, "speed.max_deceleration": 2.0}
# The body of the `sedan` preset, with a servo in place of its rack and with field noise.
SERVO_SEDAN = {
    "vehicle.mass": 1600.0,
    "vehicle.yaw_inertia": 2700.0,
    "vehicle.cg_to_front": 1.2,
    "vehicle.cg_to_rear": 1.55,
    "vehicle.cornering_front": 100000.0,
    "vehicle.cornering_rear": 130000.0,
    "steering.interface": "angle",
    "steering.lag": 0.15,
    "sim.yaw_rate_filter": 0.1,
}
LATE_POSE = {"sim.position_delay": 0.2, "sim.yaw_delay": 0.2}
WANDER = {"sim.position_noise": 0.0, "sim.position_wander": 0.02, "sim.wander_time": 2.0}
FUSED = {"sim.position_noise": 0.0, "sim.correction_step": 0.0115}  # from fixes of 2 cm
POSE_ALONE = {
    "sim.odom_rate": 10.0,
    "sim.speed_sensor": False,
    "sim.yaw_rate_sensor": False,
    "sim.steering_sensor": False,
}
SLOW_POSE = {"sim.odom_rate": 2.0, "safety.timeout": 1.0, "sim.command_timeout": 1.0}

_LATE = (
    *(
        {f"sim.{signal}_{flaw}": 0.2}
        for signal in ("position", "yaw", "speed", "yaw_rate", "steering")
        for flaw in ("delay", "filter")
    ),
    LATE_POSE,
    {"sim.delay": 0.25},
    {"steering.delay": 0.25, "sim.delay": 0.1},
)


def _on_road(
    name: str, title: str, target: float, flaws: Settings, *speeds: float, **more: Any
) -> Scenario:
    title = f"{title}, {' and '.join(f'{speed:g}' for speed in speeds)} m/s"
    variants = each("speed.cruise", *speeds)
    return Scenario(name, title, target, variants, {**BRISK, **flaws}, paths=(ROAD,), **more)


def _pose(name: str, title: str, flaws: Settings, fast: float = 12.0, log: str = "") -> Scenario:
    """No follower can be much better than its pose, so that sets the bound."""
    return _on_road(name, title, inf, flaws, 3.0, fast, log=log, most_over_pose=1.2)


def _gyro(speed: int, target: float, seeds: int) -> Scenario:
    title = "Yaw rate low-passed by 0.1 s, angle servo"
    return _on_road(
        f"gyro_{speed}", title, target, SERVO_SEDAN, speed, seeds=seeds, after_first_bend=True
    )


def _late(speed: int, target: float) -> Scenario:
    return Scenario(
        f"late_{speed}",
        f"Any one signal 0.2 s late or low-passed, or the delay off by 0.15 s, {speed} m/s",
        target,
        _LATE,
        {**BRISK, "speed.cruise": speed},
        paths=(ROAD,),
        seeds=1,
        after_first_bend=True,
    )


REALISTIC = (
    Scenario(
        "sedan",
        "`sedan`, steered by torque, from rest to 30 m/s on a real RTK log's errors",
        0.1,
        ({},),
        {**SENSORS[RTK], "speed.cruise": 30.0},
        preset="sedan",
        paths=(WINDING_ROAD,),
        log=RTK,
        most_on_straights=0.01,
    ),
    _on_road(
        "mujoco",
        "A car in MuJoCo, steered by torque against friction",
        0.1,
        {},
        15.0,
        plant="mujoco",
        most_on_straights=0.01,
    ),
    _pose("rtk_log", "A real RTK log's errors", SENSORS[RTK], 15.0, RTK),
    _pose("gnss_log", "A real log's errors without RTK", SENSORS[PLAIN], 15.0, PLAIN),
    _pose("wander", "A pose that wanders by 2 cm", WANDER),
    _pose("fused", "A fused pose, from fixes of 2 cm at 5 Hz", FUSED),
    _pose("lidar", "A lidar localiser's stepping pose", {"sim.sensors": "lidar"}),
    _on_road("rocking", "An antenna that rocks by 4 cm", 0.04, {"sim.rocking": 0.04}, 3.0),
    _on_road("pose_alone", "A pose at 10 Hz and no other sensor", 0.05, POSE_ALONE, 3.0),
    _on_road("slow_pose", "All sensors at 2 Hz", inf, SLOW_POSE, 3.0),
    _gyro(3, 0.03, seeds=3),
    _gyro(12, 0.06, seeds=6),
    _late(1, inf),
    _late(3, 0.03),
    _late(12, 0.06),
    _late(30, inf),
    _on_road("play", "0.02 rad of backlash behind the sensor", 0.08, {"sim.play": 0.02}, 12.0),
    _on_road("more_play", "0.03 rad of backlash", inf, {"sim.play": 0.03}, 12.0),
)
