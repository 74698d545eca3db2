"""The whole configuration, and the rules that span several keys."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from difflib import get_close_matches
from typing import Any

from ..errors import InputError
from .contradictions import remedies
from .controller import ControllerConfig
from .file import FileConfig
from .implement import ImplementConfig
from .keys import Key, Value, keys_of
from .path import PathConfig
from .ros import OPTIONAL_SIGNALS, RosConfig
from .safety import SafetyConfig
from .sensor_profiles import sensor_profile
from .sim import SimConfig
from .sizing import WHEELBASE, geometry, suited
from .speed import SpeedConfig
from .steering import SteeringConfig
from .vehicle import VehicleConfig

PAPER_MODES = ("mec", "conventional")
QUICKEST_RACK = 20.0  # rad/s at full torque
_LEAST_PAPER_RESISTANCE = 0.01  # 1/m


@dataclass(frozen=True, slots=True)
class Config:
    """Every setting, by section: ``config.vehicle.mass``. Make one with ``load_config``."""

    vehicle: VehicleConfig = field(default_factory=VehicleConfig)
    implement: ImplementConfig = field(default_factory=ImplementConfig)
    steering: SteeringConfig = field(default_factory=SteeringConfig)
    speed: SpeedConfig = field(default_factory=SpeedConfig)
    controller: ControllerConfig = field(default_factory=ControllerConfig)
    safety: SafetyConfig = field(default_factory=SafetyConfig)
    path: PathConfig = field(default_factory=PathConfig)
    file: FileConfig = field(default_factory=FileConfig)
    ros: RosConfig = field(default_factory=RosConfig)
    sim: SimConfig = field(default_factory=SimConfig)
    stated: frozenset[str] = field(default=frozenset(), compare=False, repr=False)  # keys given


KEYS: dict[str, Key] = {
    key.name: key
    for section in fields(Config)
    if is_dataclass(section.type)
    for key in keys_of(section.name, section.type)
}


def tracked_offset(config: Config) -> float:
    """Metres from the rear axle forward to the point that the steering law holds on a line."""
    at_cg = config.vehicle.tracked_point == "cg" or config.controller.mode in PAPER_MODES
    return config.vehicle.cg_to_rear if at_cg else 0.0


def values_of(config: Config) -> dict[str, Value]:
    """Every key that is set, by its dotted name."""
    values = {}
    for name in KEYS:
        section, entry = name.split(".")
        values[name] = getattr(getattr(config, section), entry)
    if WHEELBASE not in config.stated:
        del values[WHEELBASE]
    return {name: value for name, value in values.items() if value is not None}


def needed_values(config: Config) -> dict[str, Value]:
    """The keys from which `with_values` makes the same configuration out of the defaults."""
    values = values_of(config)
    defaults, kept = values_of(Config()), config.stated if WHEELBASE in values else ()
    return {name: v for name, v in values.items() if name in kept or v != defaults.get(name)}


def with_values(config: Config, values: Mapping[str, object]) -> Config:
    """A checked copy of ``config`` with some keys changed, and contradictions settled."""
    config = as_given(config, values)
    values = values_of(config)
    for key, value, why in remedies(values):
        warnings.warn(f"{key} = {values[key]:g} {why}; using {value:g}", stacklevel=1)
        config = as_given(config, {key: value})
    return config


def as_given(config: Config, values: Mapping[str, object]) -> Config:
    """The same, with contradictions left in: for a layer that a later one may yet complete."""
    given = {name: find_key(name).check(value) for name, value in _expanded(values).items()}
    if given.get(WHEELBASE, 0.0) is None:
        del given[WHEELBASE]  # as in a dump of the nodes' parameters
    for name, value in geometry(given, values_of(config), config.stated).items():
        config = _changed(config, {name: KEYS[name].check(value)})
    config = replace(_changed(config, given), stated=config.stated | {*given})
    if WHEELBASE in config.stated:
        config = _changed(config, suited(values_of(config), config.stated, KEYS))
    _check_body(config)
    _check_implement(config)
    _check_gains(config.controller)
    _check_steering(config)
    _check_signals(config.ros)
    return config


def is_in_our_sections(name: str) -> bool:
    """Whether it is named like a key. Other dotted names belong to other nodes and libraries."""
    section, dot, _ = name.partition(".")
    return bool(dot) and any(key.startswith(f"{section}.") for key in KEYS)


def find_key(name: str) -> Key:
    """The key of that name, or an error that suggests the nearest."""
    if name in KEYS:
        return KEYS[name]
    completed = [key for key in KEYS if name in key.split(".")]
    nearest = completed or get_close_matches(str(name).lower(), KEYS, n=1, cutoff=0.0)
    raise InputError(f"unknown key {name!r}; did you mean {nearest[0]!r}?")


def _changed(config: Config, values: Mapping[str, Value]) -> Config:
    changes: dict[str, dict[str, Any]] = {}
    for name in values.keys() - {WHEELBASE}:
        section, entry = name.split(".")
        changes.setdefault(section, {})[entry] = values[name]
    sections = {name: replace(getattr(config, name), **new) for name, new in changes.items()}
    return replace(config, **sections)


def _expanded(values: Mapping[str, object]) -> Mapping[str, object]:
    """With ``sim.sensors`` replaced by the keys that it stands for. Those that are given win."""
    profile = KEYS["sim.sensors"].check(values.get("sim.sensors"))
    if profile is None:
        return values
    keys = {f"sim.{name}": value for name, value in sensor_profile(str(profile)).items()}
    return {**keys, **values, "sim.sensors": None}


def _check_body(config: Config) -> None:
    vehicle = config.vehicle
    keys = [f"vehicle.{key}" for key in ("joint_to_rear", "rear_steering") if getattr(vehicle, key)]
    if len(keys) > 1:
        raise InputError(f"give either {keys[0]} or {keys[1]}, not both")
    if (vehicle.joint_to_rear or 0.0) >= vehicle.wheelbase:
        raise InputError(
            f"vehicle.joint_to_rear must be less than the wheelbase, {vehicle.wheelbase:g} m"
        )
    if keys and config.controller.mode in PAPER_MODES:
        raise InputError(
            f"the paper's modes steer only by the front wheels; with {keys[0]}, set "
            "controller.mode=adaptive"
        )
    if keys and vehicle.tracked_point == "cg":
        raise InputError(f"with {keys[0]}, vehicle.tracked_point cannot be cg; use rear_axle")


def _check_implement(config: Config) -> None:
    if config.vehicle.tracked_point == "implement" and config.controller.mode in PAPER_MODES:
        raise InputError(
            "the paper's modes track the centre of gravity, not an implement; set "
            "controller.mode=adaptive or vehicle.tracked_point=cg"
        )


def _check_signals(ros: RosConfig) -> None:
    if unknown := [name for name in ros.ignored if name not in OPTIONAL_SIGNALS]:
        raise InputError(f"ros.ignore takes {', '.join(OPTIONAL_SIGNALS)}, not {unknown[0]!r}")
    for name, scale in (("speed", ros.speed_scale), ("yaw_rate", ros.yaw_rate_scale)):
        if not scale:
            raise InputError(f"ros.{name}_scale cannot be 0; to do without, set ros.ignore={name}")


def _check_steering(config: Config) -> None:
    steering = config.steering
    if steering.interface != "effort":
        return
    by_torque = steering.torque_factor or config.sim.torque_factor
    if by_torque and steering.max_effort > QUICKEST_RACK:
        raise InputError(
            f"with torque_factor, steering.max_effort is the rad/s at which full torque would turn "
            f"unloaded wheels, and cannot be {steering.max_effort:g}; if in doubt, set it to 0.5"
        )
    if steering.torque_friction and not steering.torque_factor:
        raise InputError("steering.torque_friction needs steering.torque_factor as well")
    if config.controller.mode in PAPER_MODES and steering.resistance < _LEAST_PAPER_RESISTANCE:
        raise InputError(
            f"the paper's modes need a steering.resistance of {_LEAST_PAPER_RESISTANCE:g} or more; "
            "steer a valve with controller.mode=adaptive"
        )


def _check_gains(gains: ControllerConfig) -> None:
    for name, (first, second, third) in {
        "alpha": (gains.alpha1, gains.alpha2, gains.alpha3),
        "k": (gains.k1, gains.k2, gains.k3),
    }.items():
        if min(first, second, third) <= 0.0 or first * second <= third:
            raise InputError(
                f"controller.{name}1..3 = {first:g}, {second:g}, {third:g} are not Hurwitz: "
                f"all must be positive, and {name}1 * {name}2 must exceed {name}3"
            )
