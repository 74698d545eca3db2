"""Seeded random trials: a flawed vehicle that is not as stated, a path, a start and a fault."""

from collections.abc import Mapping
from math import exp, inf, log, pi, tau
from random import Random
from typing import NamedTuple

import numpy as np

from ..config import Config, load_config
from ..config.schema import tracked_offset, with_values
from ..numeric import Array
from ..path.curve import Curve
from ..path.leg import Leg
from ..path.path import Path
from ..vehicle.body import body_of
from .injection import FaultKind, InjectedFault

_PRESETS = ("car", "tractor", "f1tenth", "sedan")
_DRIVING_TIME = 14.0  # s, roughly, on a random path
_HILL_SPEED = 1.0  # m/s of climb: roads for high speeds are not steep


class Trial(NamedTuple):
    """All that one run needs."""

    vehicle: str
    config: Config
    path: Path
    faults: list[InjectedFault]


def random_trial(
    seed: int, vehicle: str | None, overrides: Mapping[str, object], path: Path | None
) -> Trial:
    """The trial of that seed. A vehicle, keys or a path that are given are not varied."""
    random = Random(seed)
    name = vehicle or random.choice(_PRESETS)
    config = load_config(name, overrides)
    if vehicle is None:
        config = with_values(config, {**_variant(random, config), **overrides})
    truth = _truth(random, config, far=random.random() < 0.3)
    truth |= _flaws(random, config)
    config = with_values(config, {**truth, "sim.seed": seed, **overrides})
    return Trial(name, config, path or _path(random, config), _faults(random, config))


def healthy_trial(seed: int) -> Trial:
    """A vehicle with several flaws at once, which starts near its path and has no fault."""
    random = Random(f"healthy {seed}")
    name = random.choice(_PRESETS)
    config = load_config(name)
    config = with_values(config, _variant(random, config))
    truth = _truth(random, config, far=False) | _flaws(random, config) | {"sim.seed": seed}
    config = with_values(config, truth | _site(Random(f"site {seed}"), config))
    if name == "tractor":
        config = with_values(config, _machine(Random(f"machine {seed}"), config))
    config = with_values(config, _pedals(Random(f"pedals {seed}"), config))
    return Trial(name, config, _path(random, config), [])


def _machine(random: Random, config: Config) -> dict[str, object]:
    """Any kind of steering, and sometimes an implement."""
    joint = random.uniform(0.4, 0.7) * config.vehicle.wheelbase
    rear = random.choice((-1.0, -0.5))
    body = random.choice([{}, {"vehicle.joint_to_rear": joint}, {"vehicle.rear_steering": rear}])
    length = random.choice((0.0, random.uniform(2.0, 5.0)))
    implement = {
        "vehicle.tracked_point": "implement",
        "implement.hitch": random.uniform(0.5, 1.2 if length else 2.0),
        "implement.length": length,
        "implement.left": random.choice((0.0, random.uniform(-1.0, 1.0))),
        "sim.implement_tyres": random.uniform(3.0, 10.0),
        "sim.implement_sensor": random.choice((None, "position", "hitch" if length else None)),
    }
    return {**body, **(implement if random.random() < 0.4 else {})}


def _factor(random: Random, most: float) -> float:
    """A factor between 1 / most and most."""
    return exp(random.uniform(-log(most), log(most)))


def _variant(random: Random, config: Config) -> dict[str, object]:
    """Another vehicle of the preset's kind."""
    values: dict[str, object] = {
        "speed.cruise": config.speed.cruise * _factor(random, 2.5),
        "steering.delay": random.uniform(0.02, 0.2),
        "vehicle.odom_offset": random.choice((0.0, config.vehicle.cg_to_rear)),
    }
    if config.steering.torque_factor:
        values["speed.cruise"] = random.uniform(3.0, 30.0)
    elif config.steering.resistance > 100.0 and config.steering.interface == "effort":
        values["speed.cruise"] = random.uniform(1.0, 20.0)
        if random.random() < 0.3:
            values |= {"steering.interface": "angle", "steering.lag": random.uniform(0.05, 0.3)}
        elif random.random() < 0.3:
            values["steering.resistance"] = random.uniform(1.0, 10.0)
    return values


def _truth(random: Random, config: Config, far: bool) -> dict[str, object]:
    """How the vehicle differs from what the controller is told, and where it starts."""
    steering, reach = config.steering, config.safety.max_start_offset
    load: dict[str, object] = {"sim.resistance": steering.resistance * _factor(random, 2.5)}
    if steering.torque_factor:
        load = {
            "sim.torque_factor": steering.torque_factor * random.uniform(0.9, 1.4),
            "sim.torque_friction": steering.torque_friction * _factor(random, 1.4),
            "sim.effort_gain": _factor(random, 1.15),
            "sim.rack_inertia": random.uniform(0.0, 0.04),
        }
    return load | {
        "sim.servo_gain": steering.gain * _factor(random, 1.15),
        "sim.lag": steering.lag * _factor(random, 1.3),
        "sim.delay": max(steering.delay + random.uniform(-0.04, 0.04), 0.0),
        "sim.steering_offset": steering.offset + random.uniform(-0.02, 0.02),
        "sim.steering_ratio": _factor(random, 1.08),
        "sim.mass_scale": _factor(random, 1.2),
        "sim.cornering_scale": _factor(random, 1.3),
        "sim.side_slope": random.uniform(-0.08, 0.08),
        "sim.speed_lag": config.speed.lag * _factor(random, 1.3),
        "sim.speed_noise": random.choice((0.0, 0.01)),
        "sim.speed_scale": _factor(random, 1.02),
        "sim.yaw_bias": random.uniform(-0.01, 0.01),
        "sim.yaw_rate_bias": random.uniform(-0.005, 0.005),
        "sim.steering_sensor": random.random() < 0.8,
        "sim.odom_rate": random.choice((10.0, 20.0, 50.0, 50.0, 50.0, 100.0, 200.0)),
        "sim.odom_jitter": random.uniform(0.0, 0.2),
        "sim.odom_age": random.uniform(0.0, 0.05),
        "sim.start_offset": random.uniform(-1.0, 1.0) * reach * (1.05 if far else 0.03),
        "sim.start_heading": random.uniform(-1.0, 1.0) * (0.6 * pi if far else 0.05),
        "sim.start_speed": 0.0 if far else random.choice((0.0, config.speed.cruise / 2)),
    }


def _flaws(random: Random, config: Config) -> dict[str, object]:
    """A kind of sensor, and up to three further flaws of the sensors or the steering."""
    small = config.vehicle.wheelbase < 1.0  # which drives indoors, and has no cab
    kind = random.choice((None, "rtk", "lidar") if small else (None, "rtk", "lidar", "gnss"))
    late = random.choice(("position", "yaw", "speed", "yaw_rate", "steering"))
    lateness = random.uniform(0.0, 0.2)
    choices: list[dict[str, object]] = [
        {f"sim.{late}_{random.choice(('delay', 'filter'))}": lateness},
        {"sim.position_wander": random.uniform(0.0, 0.02)},
        {"sim.correction_step": random.uniform(0.0, 0.015)},
        {"sim.repeats": 0.01},
        {"sim.steering_resolution": 0.002, "sim.speed_resolution": 0.02},
        {"sim.rocking": 0.0 if small else random.uniform(0.0, 0.04)},
        {"sim.play": random.uniform(0.0, 0.02) / max(config.speed.cruise / 12.0, 1.0)},
        {"sim.servo_damping": random.uniform(0.5, 1.0)},
        {"sim.yaw_rate_sensor": False},
    ]
    values: dict[str, object] = {"sim.sensors": kind}
    for flaw in random.sample(choices, 3):
        values |= flaw
    return values


def _site(random: Random, config: Config) -> dict[str, object]:
    """Bumps, a hillside and a receiver that loses its fix, each on every third site."""
    wheelbase, outdoors = config.vehicle.wheelbase, config.vehicle.wheelbase >= 1.0
    steepest = min(0.15, _HILL_SPEED / config.speed.cruise)
    choices: list[dict[str, object]] = [
        {"sim.bumps": random.uniform(0.0, 0.006) * wheelbase},
        {
            "sim.hill_slope": random.uniform(0.0, steepest),
            "sim.hill_direction": random.uniform(-pi, pi),
            "sim.side_slope": 0.0,
        },
        {
            "sim.float_error": random.uniform(0.03, 0.15) * outdoors,
            "sim.float_time": random.uniform(2.0, 6.0),
        },
    ]
    drawn = [choice for choice in choices if random.random() < 1 / 3]
    return {key: value for choice in drawn for key, value in choice.items()}


def _pedals(random: Random, config: Config) -> dict[str, object]:
    """Every fourth vehicle of full size is driven by pedals that are strong enough for it."""
    if random.random() > 1 / 4 or config.vehicle.wheelbase < 1.0:
        return {}
    return {
        "speed.interface": "pedals",
        "sim.throttle_gain": random.uniform(3.5, 9.0),
        "sim.brake_gain": random.uniform(8.0, 14.0),
        "sim.dead_travel": random.uniform(0.0, 0.2),
        "sim.pedal_lag": config.speed.lag * random.uniform(0.15, 0.7),
        "sim.creep": random.choice((0.0, random.uniform(0.1, 0.6))),
        "sim.engine_braking": random.uniform(0.0, 1.0),
    }


def _path(random: Random, config: Config) -> Path:
    """A winding path that the vehicle can drive, sometimes with a leg in reverse."""
    wheelbase, cruise = config.vehicle.wheelbase, config.speed.cruise
    sharpest = min(
        (0.35 if config.implement.hitch else 0.6) * body_of(config).max_curvature,
        1.5 * config.speed.max_lateral_acceleration / cruise**2,
    )

    def winding(length: float) -> Curve:
        scale = max(10 * wheelbase, 4 * cruise)
        waves = [(random.random(), tau / (scale * random.uniform(1, 4))) for _ in range(2)]

        def curvature(s: Array) -> Array:
            bends: Array = np.mean([size * np.sin(rate * s) for size, rate in waves], axis=0)
            return side * sharpest * bends

        side = random.choice((-1.0, 1.0))
        return Curve.from_curvature(curvature, length, wheelbase / 10)

    first = winding(max(_DRIVING_TIME * cruise, 12 * wheelbase))
    if tracked_offset(config) or config.implement.length or random.random() < 0.8:
        return Path((Leg(first),))
    back = winding(3 * wheelbase)
    x, y, heading = first.table[-1, :3]
    place = complex(x, y) - (back.table[:, 0] + 1j * back.table[:, 1]) * np.exp(1j * heading)
    turned = [place.real, place.imag, back.table[:, 2] + heading + pi, *back.table[:, 3:].T]
    return Path((Leg(first), Leg(Curve(np.column_stack(turned), back.length), -1)))


def _faults(random: Random, config: Config) -> list[InjectedFault]:
    """Nothing, something brief, or something lasting."""
    start, jump = random.uniform(2.0, 0.8 * _DRIVING_TIME), config.safety.max_jump
    brief = [
        InjectedFault(FaultKind.SILENCE, start, random.uniform(0.05, 0.25)),
        InjectedFault(FaultKind.NAN, start, 0.1),
        InjectedFault(FaultKind.SHIFT, start, 0.02, random.uniform(0.1, 50.0)),
        InjectedFault(FaultKind.SHIFT, start, inf, random.uniform(-0.04, 0.04)),
    ]
    sizes = {FaultKind.SHIFT: 5 * jump, FaultKind.STALE_STAMPS: 2.0}
    lasting = [InjectedFault(kind, start, inf, sizes.get(kind, 0.0)) for kind in FaultKind]
    return random.choice([[], [random.choice(brief)], [random.choice(lasting)]])
