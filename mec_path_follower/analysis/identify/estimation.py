"""Estimates the body's and the steering's parameters from a drive, and makes a preset of them.

The recorded commands are replayed through the model, whose parameters are adjusted until it does
what the sensors saw. The figures of one fit make up for each other's errors, so they go into the
preset together or not at all, and only if the preset then explains the drive better.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import exp, hypot, inf, isfinite
from typing import NamedTuple

from ...config import Config
from ...config.schema import as_given, with_values
from ...recording.signals import Signals
from ...sim.run import StateChange
from ..pedals import PedalFit, fit_pedals
from ..regression import Fitted
from .actuator import CLEARLY_BETTER, FLAW_TOLERANCE, ActuatorFit, is_key
from .body import BodyFit, body_keys
from .samples import DriveSamples

_UNITS = {"resistance": "1/m", "dead_band": "rad/s", "lag": "s", "delay": "s"}
_UNITS |= {"torque_factor": "m/s^2", "max_effort": "rad/s", "offset": "rad", "wheelbase": "m"}
_MODEL_ERROR = 0.01  # share of each value that the simplified models leave open
_RELATIVE_TOLERANCE, _TORQUE_TOLERANCE = 0.05, 0.1
_OFFSET_TOLERANCE = 0.002  # rad
_VALVE_TOLERANCE = 0.05  # 1/m of resistance: wheels that would take 20 m to centre themselves
_ROUGH = 3.0  # tolerances within which a fit still replaces a description that is clearly worse


class ParameterEstimate(NamedTuple):
    """One parameter. All but ``wheelbase`` and ``tyres`` are named as under ``steering.``."""

    name: str
    unit: str
    configured: float | None
    value: float
    uncertainty: float  # two standard errors; infinite if the drive says nothing about it
    tolerance: float

    @property
    def determined(self) -> bool:
        """Whether the uncertainty is small enough to rely on the value."""
        return self.uncertainty <= self.tolerance


class JointFit(NamedTuple):
    """Parameters that were fitted together. A misfit is a mean error, in ``unit``."""

    estimates: list[ParameterEstimate]
    unit: str
    given_misfit: float
    misfit: float  # of the preset that they would give

    @property
    def is_certain(self) -> bool:
        """Whether all are determined; or nearly, while the given description is clearly wrong."""
        slack = _ROUGH if self.misfit < CLEARLY_BETTER * self.given_misfit else 1.0
        return all(each.uncertainty <= slack * each.tolerance for each in self.estimates)

    @property
    def is_written(self) -> bool:
        """Whether they go into the preset."""
        return self.is_certain and self.misfit <= self.given_misfit


class Surface(NamedTuple):
    """A stretch of the drive over which C is constant."""

    start: float  # s
    end: float
    resistance: Fitted


class Identification(NamedTuple):
    """All that a drive tells of a vehicle."""

    fits: dict[str, JointFit]  # the actuator's and, with a steering sensor, the body's
    preset: Config
    lags: dict[str, Fitted]  # s behind the pose
    surfaces: list[Surface]  # none unless the load is the paper's
    was_commanded: bool
    pedals: PedalFit | None = None

    @property
    def estimates(self) -> list[ParameterEstimate]:
        """Of all fits."""
        return [each for fit in self.fits.values() for each in fit.estimates]


def identify(signals: Signals, events: Sequence[StateChange], config: Config) -> Identification:
    """Raises `InputError` if the drive is too short or too straight, or its sensors disagree."""
    drive, preset, fits = DriveSamples(signals, events, config), config, {}
    if drive.has_sensor:
        body = BodyFit(drive, config)
        fits["body"], preset = _judge(body.fitted, body.misfit_of, "rad/s", drive, config, preset)
        if "tyres" in body.fitted:  # they decide how much of the yaw rate's lag is the body's own
            drive = DriveSamples(signals, events, preset)
    actuator = ActuatorFit(drive, preset)
    result = actuator.best()
    misfit_of, unit = partial(actuator.misfit_of, result=result), "rad" if fits else "rad/s"
    fit, preset = _judge(result.fitted, misfit_of, unit, drive, config, preset)
    surfaces = []
    for start, end, load, uncertainty in result.stretches:
        value = result.values["resistance"] * exp(load)
        if isfinite(result.fitted["resistance"].uncertainty):
            uncertainty = value * hypot(uncertainty, _MODEL_ERROR)
            surfaces.append(Surface(start, end, Fitted(value, uncertainty)))
    pedals = fit_pedals(signals, preset)
    preset = with_values(
        preset, pedals.keys(preset) if pedals else {}
    )  # settles contradictions too
    return Identification(
        {"actuator": fit, **fits}, preset, drive.lags, surfaces, result.misfit < inf, pedals
    )


def _judge(
    fitted: Mapping[str, Fitted],
    misfit_of: Callable[[Config], float],
    unit: str,
    drive: DriveSamples,
    given: Config,
    preset: Config,
) -> tuple[JointFit, Config]:
    """A fit, and the preset so far with its keys if they deserve it."""
    if "quickness" in fitted:  # which a preset states as the rate at full torque
        rate = Fitted(*(given.steering.max_effort * each for each in fitted["quickness"]))
        fitted = {**fitted, "max_effort": rate}
    stated = {"wheelbase": given.vehicle.wheelbase, "tyres": 1.0}
    stated |= {name: getattr(given.steering, name) for name in fitted if is_key(name)}
    estimates = [
        _estimate(name, stated[name], fitted[name], drive) for name in fitted if name in stated
    ]
    if not all(isfinite(each.uncertainty) for each in estimates):
        return JointFit(estimates, unit, misfit_of(given), inf), preset
    candidate = _with_estimates(preset, estimates)
    fit = JointFit(estimates, unit, misfit_of(given), misfit_of(candidate))
    return fit, candidate if fit.is_written else preset


def _estimate(
    name: str, configured: float | None, found: Fitted, drive: DriveSamples
) -> ParameterEstimate:
    value = found.value
    tolerance = {
        "delay": drive.period + drive.lag.uncertainty,
        "lag": max(drive.period, _RELATIVE_TOLERANCE * value),
        "resistance": _RELATIVE_TOLERANCE * value or _VALVE_TOLERANCE,
        "offset": _OFFSET_TOLERANCE,
        "max_effort": 2 * FLAW_TOLERANCE * value,
        "torque_factor": _TORQUE_TOLERANCE * value,
        "torque_friction": FLAW_TOLERANCE * max(value, 0.04),
        **dict.fromkeys(["dead_band", "tyres"], FLAW_TOLERANCE * value),
    }.get(name, _RELATIVE_TOLERANCE * value)
    # A fast actuator shows only between which two samples it moved.
    floor = drive.period / 2 if name == "delay" else _MODEL_ERROR * value
    uncertainty = hypot(found.uncertainty, floor)
    return ParameterEstimate(name, _UNITS.get(name, ""), configured, value, uncertainty, tolerance)


def _with_estimates(config: Config, estimates: Sequence[ParameterEstimate]) -> Config:
    """With one kind of load only."""
    found = {each.name: each.value for each in estimates}
    keys = {f"steering.{name}": value for name, value in found.items() if is_key(name)}
    if "wheelbase" in found:
        keys |= {f"vehicle.{name}": value for name, value in body_keys(config, found).items()}
    values: dict[str, object] = {name: f"{value:.4g}" for name, value in keys.items()}
    if "max_effort" in found:  # the same commands reach the actuator; only their unit changes
        scale = float(f"{found['max_effort']:.4g}") / config.steering.max_effort
        values["ros.effort_scale"] = config.ros.effort_scale / scale
        for name in ("dead_band", "max_effort_rate"):
            if stated := getattr(config.steering, name):
                values[f"steering.{name}"] = scale * stated
    if "resistance" in found:
        values |= {"steering.torque_factor": None, "steering.torque_friction": 0.0}
    return as_given(config, values)
