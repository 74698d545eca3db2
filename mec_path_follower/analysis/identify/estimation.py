"""Estimates the steering's parameters and the wheelbase from a drive.

The recorded commands are replayed through the model, whose parameters are adjusted until it does
what the sensors saw.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import hypot, isfinite
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...config.schema import with_values
from ...config.vehicle import VehicleConfig
from ...numeric import Array
from ...recording.signals import Signals, in_state
from ...records import State
from ...sim.run import Event
from ...vehicle.single_track import SingleTrack
from .actuator import FLAW_TOLERANCE, ActuatorFit, unknown
from .regression import Fitted, Unknown, Values, fit
from .replay import Replay, blurred, with_wheelbase, yaw_rates
from .samples import Drive

_UNITS = {"resistance": "1/m", "dead_band": "rad/s", "gain": "", "lag": "s", "delay": "s"}
_UNITS |= {"torque_factor": "m/s^2", "torque_friction": "", "offset": "rad", "wheelbase": "m"}
_MODEL_ERROR = 0.01  # share of each value that the simplified models leave open
_RELATIVE_TOLERANCE, _TORQUE_TOLERANCE = 0.05, 0.1
_OFFSET_TOLERANCE = 0.002  # rad
_VALVE_TOLERANCE = 0.05  # 1/m of resistance: wheels that would take 20 m to centre themselves


class Estimate(NamedTuple):
    """One parameter. All but ``wheelbase`` are named as under ``steering.``."""

    name: str
    unit: str
    configured: float | None
    value: float
    uncertainty: float  # two standard errors; infinite if the drive says nothing about it
    determined: bool  # whether that is small enough to use the value


def identify(signals: Signals, events: Sequence[Event], config: Config) -> list[Estimate]:
    """Raises `InputError` if the drive is too short or too straight, or its sensors disagree."""
    drive = Drive(signals, events, config)
    body = _fit_body(drive, config) if drive.has_sensor else {}
    explained = _with_body(config, body)
    if "tyres" in body:  # they decide how much of the yaw rate's lag is the body's own
        drive = Drive(signals, events, explained)
    body = {name: body[name] for name in ("offset", "wheelbase") if name in body}
    command = signals.target_angle if config.steering.interface == "angle" else signals.effort
    commanded = in_state(events, State.TRACKING, drive.time)
    actuator = ActuatorFit(drive, command, commanded, explained).estimates()

    estimates = []
    for name, (value, uncertainty) in (actuator | body).items():
        configured = getattr(config.vehicle if name == "wheelbase" else config.steering, name)
        tolerance = {
            "delay": drive.period + drive.lag.uncertainty,
            "lag": max(drive.period, _RELATIVE_TOLERANCE * value),
            "resistance": _RELATIVE_TOLERANCE * value or _VALVE_TOLERANCE,
            "offset": _OFFSET_TOLERANCE,
            "dead_band": FLAW_TOLERANCE * value,
            "torque_factor": _TORQUE_TOLERANCE * value,
            "torque_friction": FLAW_TOLERANCE * value,
        }.get(name, _RELATIVE_TOLERANCE * value)
        # A fast actuator shows only between which two samples it moved.
        floor = drive.period / 2 if name == "delay" else _MODEL_ERROR * value
        uncertainty = hypot(uncertainty, floor)
        determined = uncertainty <= tolerance and isfinite(uncertainty)
        estimates.append(Estimate(name, _UNITS[name], configured, value, uncertainty, determined))
    return estimates


def with_estimates(config: Config, estimates: Sequence[Estimate]) -> Config:
    """``config`` with the estimates that are determined, and with one kind of load only."""
    found = {entry.name: entry.value for entry in estimates if entry.determined}
    values: dict[str, object] = {}
    if "wheelbase" in found:
        vehicle = with_wheelbase(config.vehicle, found.pop("wheelbase"))
        values["vehicle.cg_to_front"] = f"{vehicle.cg_to_front:.4g}"
        values["vehicle.cg_to_rear"] = f"{vehicle.cg_to_rear:.4g}"
    values |= {f"steering.{name}": f"{value:.4g}" for name, value in found.items()}
    if "resistance" in found or not found.get("torque_factor", config.steering.torque_factor):
        values |= {"steering.torque_factor": None, "steering.torque_friction": 0.0}
    return with_values(config, values)


def _fit_body(drive: Drive, config: Config) -> dict[str, Fitted]:
    """The offset and wheelbase that turn the measured angle into the measured yaw rate.

    Where the understeer changes with the speed, it is told from the wheelbase as ``tyres``.
    """
    vehicle, rows = config.vehicle, drive.settled(drive.moving)
    mean = (drive.angle + np.append(drive.angle[0], drive.angle[:-1])) / 2
    transitions = lru_cache(3)(Replay(drive.time, drive.speed).transitions)

    def model(values: Values) -> Array:
        rates = yaw_rates(transitions(_reshaped(vehicle, values)), mean + values["offset"])
        rates = blurred(rates, drive.time, values.get("filter", 0.0))
        return np.asarray(np.interp(drive.time[rows] - values.get("lag", 0.0), drive.time, rates))

    unknowns = {"offset": unknown("offset", config.steering.offset)}
    unknowns["wheelbase"] = Unknown(*(vehicle.wheelbase * share for share in (1, 0.1, 10, 0.1)))
    if late := drive.gyro_lag.value:  # a low-pass shrinks the turns, as a longer wheelbase would
        unknowns["filter"] = Unknown(late / 2, 0.0, late, 0.1)
    speeds = np.percentile(np.abs(drive.speed[rows]), [10, 90]).tolist()
    slow, fast = map(SingleTrack.of(vehicle).steering_per_curvature, speeds)
    if abs(fast - slow) > _RELATIVE_TOLERANCE * vehicle.wheelbase:
        unknowns["tyres"] = Unknown(1.0, 0.2, 5.0, 0.1)
        unknowns["lag"] = Unknown(0.0, -0.2, 0.2, 0.1)  # the signals were aligned by the old tyres
    return fit(model, drive.time[rows], drive.yaw_rate[rows], unknowns)


def _reshaped(vehicle: VehicleConfig, values: Values) -> VehicleConfig:
    tyres = values.get("tyres", 1.0)
    return replace(
        with_wheelbase(vehicle, values["wheelbase"]),
        cornering_front=tyres * vehicle.cornering_front,
        cornering_rear=tyres * vehicle.cornering_rear,
    )


def _with_body(config: Config, body: dict[str, Fitted]) -> Config:
    """With the body that explains the drive, so that its side forces are the true ones."""
    if not body or not isfinite(body["wheelbase"].uncertainty):
        return config
    values = {name: each.value for name, each in body.items()}
    steering = replace(config.steering, offset=values["offset"])
    return replace(config, vehicle=_reshaped(config.vehicle, values), steering=steering)
