"""Estimates the steering's parameters and the wheelbase from a drive.

The recorded commands are replayed through the model, whose parameters are adjusted until it does
what the sensors saw. The measurements never enter the actuator's replay, so their noise does not
bias the result although the drive was made in closed loop.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import hypot, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...config import Config
from ...config.schema import KEYS, with_values
from ...numeric import Array
from ...recording.signals import Signal, Signals, in_state
from ...records import State
from ...sim.run import Event
from .regression import Fitted, Unknown, Values, fit
from .replay import Replay, with_wheelbase, yaw_rates
from .samples import Drive

_FLAWS = ("dead_band", "friction")
_UNITS = {"resistance": "1/m", "dead_band": "rad/s", "gain": "", "lag": "s", "delay": "s"}
_UNITS |= {"offset": "rad", "wheelbase": "m"}
_SMALL = {"lag": 0.1, "delay": 0.1}  # s; for the others 0.01 of their unit is small
_MODEL_ERROR = 0.01  # share of each value that the simplified models leave open
_RELATIVE_TOLERANCE, _OFFSET_TOLERANCE, _FLAW_TOLERANCE = 0.05, 0.002, 0.25


class Estimate(NamedTuple):
    """One parameter. All but ``wheelbase`` are named as under ``steering.``."""

    name: str
    unit: str
    configured: float
    value: float
    uncertainty: float  # two standard errors; infinite if the drive says nothing about it
    determined: bool  # whether that is small enough to use the value


def identify(signals: Signals, events: Sequence[Event], config: Config) -> list[Estimate]:
    """Raises `InputError` if the drive is too short or too straight, or its sensors disagree."""
    drive = Drive(signals, events, config)
    command = signals.target_angle if config.steering.interface == "angle" else signals.effort
    fitted = _fit_actuator(drive, command, in_state(events, State.TRACKING, drive.time), config)
    if drive.has_sensor:
        fitted |= _fit_body(drive, config)

    estimates = []
    for name, (value, uncertainty) in fitted.items():
        configured = getattr(config.vehicle if name == "wheelbase" else config.steering, name)
        tolerance = {
            "delay": drive.period,
            "lag": max(drive.period, _RELATIVE_TOLERANCE * value),
            "offset": _OFFSET_TOLERANCE,
            "dead_band": _FLAW_TOLERANCE * value,
        }.get(name, _RELATIVE_TOLERANCE * value)
        # A fast actuator shows only between which two samples it moved.
        floor = drive.period / 2 if name == "delay" else _MODEL_ERROR * value
        uncertainty = hypot(uncertainty, floor)
        determined = uncertainty <= tolerance
        estimates.append(Estimate(name, _UNITS[name], configured, value, uncertainty, determined))
    return estimates


def with_estimates(config: Config, estimates: Sequence[Estimate]) -> Config:
    """``config`` with the estimates that are determined."""
    values = {}
    for name, value in ((entry.name, entry.value) for entry in estimates if entry.determined):
        if name == "wheelbase":
            vehicle = with_wheelbase(config.vehicle, value)
            values["vehicle.cg_to_front"] = vehicle.cg_to_front
            values["vehicle.cg_to_rear"] = vehicle.cg_to_rear
        else:
            values[f"steering.{name}"] = value
    return with_values(config, {key: f"{value:.4g}" for key, value in values.items()})


def _fit_actuator(
    drive: Drive, command: Signal, commanded: NDArray[np.bool_], config: Config
) -> dict[str, Fitted]:
    """Against the steering sensor; without one, through the body against the yaw rate."""
    steering = config.steering
    names = ["gain", "lag"] if steering.interface == "angle" else ["resistance", "dead_band"]
    names = [*names, "delay"]
    if not drive.has_sensor:  # a dead band could not be told from the tyres
        names = [name for name in [*names, "offset"] if name != "dead_band"]
    replayed = drive.settled(commanded & drive.covered(command))
    rows = drive.settled(replayed) & drive.moving
    if not drive.is_enough(rows):
        return {name: Fitted(getattr(steering, name), inf) for name in names}

    replay = Replay(drive.time, drive.speed)
    known = np.where(replayed, np.nan, drive.angle)
    transitions = [] if drive.has_sensor else replay.transitions(config.vehicle)
    observed = (drive.angle if drive.has_sensor else drive.yaw_rate)[rows]

    def model(values: Values) -> Array:
        changes: dict[str, Any] = {name: values[name] for name in names if name in values}
        trial, friction = replace(steering, **changes), values.get("friction", 0.0)
        end, mean = replay.steering(trial, friction, command, known)
        return (end if drive.has_sensor else yaw_rates(transitions, mean))[rows]

    # The search is local, and the configured values may be far off.
    start = {name: getattr(steering, name) for name in names}
    if "resistance" in start:  # from the steady state, u = C |v| delta
        pull = (np.abs(drive.speed) * drive.angle)[rows]
        start["resistance"] = float(np.std(command.at(drive.time[rows])) / (np.std(pull) + 1e-9))
    delays = np.arange(0.0, KEYS["steering.delay"].high, 2 * drive.period).tolist()
    start["delay"] = min(
        delays, key=lambda delay: np.abs(model({**start, "delay": delay}) - observed).sum()
    )
    unknowns = _unknowns(start)
    if "resistance" in start:  # friction, left out, would pass for delay
        small = 0.01 * float(np.std(command.values))
        unknowns["friction"] = Unknown(small, 0.0, inf, small)
    fitted = fit(model, drive.time[rows], observed, unknowns)
    # On a fast actuator these two mimic delay, so they stay only if the drive shows them.
    unseen = [name for name in _FLAWS if name in fitted and not _significant(fitted[name])]
    if unseen:
        again = {
            name: unknown._replace(start=fitted[name].value)
            for name, unknown in unknowns.items()
            if name not in unseen
        }
        fitted = fit(model, drive.time[rows], observed, again)
    return {name: fitted[name] for name in names if name in fitted}


def _fit_body(drive: Drive, config: Config) -> dict[str, Fitted]:
    """The offset and wheelbase that turn the measured angle into the measured yaw rate."""
    vehicle, rows = config.vehicle, drive.settled(drive.moving)
    mean = (drive.angle + np.append(drive.angle[0], drive.angle[:-1])) / 2
    transitions = lru_cache(2)(Replay(drive.time, drive.speed).transitions)

    def model(values: Values) -> Array:
        steps = transitions(with_wheelbase(vehicle, values["wheelbase"]))
        return yaw_rates(steps, mean + values["offset"])[rows]

    unknowns = _unknowns({"offset": config.steering.offset})
    unknowns["wheelbase"] = Unknown(*(vehicle.wheelbase * share for share in (1, 0.1, 10, 0.1)))
    return fit(model, drive.time[rows], drive.yaw_rate[rows], unknowns)


def _significant(flaw: Fitted) -> bool:
    return flaw.uncertainty <= _FLAW_TOLERANCE * flaw.value


def _unknowns(start: Values) -> dict[str, Unknown]:
    keys = {name: KEYS[f"steering.{name}"] for name in start}
    return {
        name: Unknown(start[name], key.low, key.high, _SMALL.get(name, 0.01))
        for name, key in keys.items()
    }
