"""Fits the steering actuator: to its sensor, or without one through the body to the yaw rate.

The measurements do not enter the replay, so their noise does not bias the result although the
drive was made in closed loop.
"""

from dataclasses import replace
from math import exp, hypot, inf
from typing import Any, NamedTuple

import numpy as np

from ...config import Config
from ...config.schema import KEYS, QUICKEST_RACK
from ...numeric import Array
from ...recording.signals import Signal
from ...vehicle.steering import actuator_of
from ..regression import Fitted, Unknown, Values, fit, misfit
from .replay import Flaws, Replay, blurred
from .samples import DriveSamples
from .surfaces import Stretch, find_stretches

FLAW_TOLERANCE = 0.25  # share of a dead band or friction within which it counts as found
CLEARLY_BETTER = 0.8  # share of a misfit below which another model is taken
_SMALL = {"lag": 0.1, "delay": 0.1, "torque_friction": 0.1}  # for the others, 0.01 is small
_VALVE_RESTART = 2.0  # s; nothing centres a valve, so a longer replay would drift away
_NOISE = 0.48  # the mean size of white noise, over the median size of its second differences
_OF_THE_DRIVE = ("pull", "filter")  # no fault of a description


class ActuatorResult(NamedTuple):
    """``fitted`` holds `steering.*` keys by their names, and flaws that have no key."""

    fitted: dict[str, Fitted]
    misfit: float
    stretches: tuple[Stretch, ...] = ()  # of the paper's load, which is ``fitted`` times e^load

    @property
    def values(self) -> dict[str, float]:
        """Without the uncertainties."""
        return {name: each.value for name, each in self.fitted.items()}


class ActuatorFit:
    """The commands of a drive, and what they did."""

    def __init__(self, drive: DriveSamples, config: Config) -> None:
        self._drive, self._config = drive, config
        self._replay, self._uniform = Replay(drive.time, drive.speed), np.zeros_like(drive.time)
        replayed = drive.settled(drive.commanded)
        self._rows = drive.settled(replayed) & drive.moving
        self._known = np.where(replayed, np.nan, drive.angle)
        self._observed = (drive.angle if drive.has_sensor else drive.yaw_rate)[self._rows]
        self._takes_effort = actuator_of(config).takes_effort
        if drive.has_sensor and self._takes_effort and not config.steering.resistance:
            restarts = np.diff(drive.time // _VALVE_RESTART, prepend=0.0) > 0.0
            self._known = np.where(restarts, drive.angle, self._known)

    def best(self) -> ActuatorResult:
        """With the kind of load that fits best."""
        steering = self._config.steering
        if not self._takes_effort:
            return self._fit(self._keys(gain=steering.gain, lag=steering.lag), self._uniform)
        if steering.torque_factor:
            stated = self._torque()
            if not self._leaves_room(stated):
                return stated
            rival = self._fit(self._resistance(), self._uniform)
            return rival if rival.misfit < CLEARLY_BETTER * stated.misfit else stated
        uniform = self._fit(self._resistance(), self._uniform)
        value, uncertainty = uniform.fitted["resistance"]
        if value < uncertainty and not steering.resistance:
            uniform.fitted["resistance"] = Fitted(0.0, uncertainty)
        stated = self._along_the_drive(uniform)
        # The two figures of a torque are shares of the full one, so that must have been stated.
        if steering.max_effort <= QUICKEST_RACK and self._leaves_room(stated):
            rival = self._torque()
            # A load that is free to vary can mimic any other, so it has to be far better.
            if rival.misfit < min(CLEARLY_BETTER * uniform.misfit, 2 * stated.misfit):
                return rival
        return stated

    def misfit_of(self, config: Config, result: ActuatorResult) -> float:
        """Of a configuration just as it stands."""
        if result.misfit == inf:
            return inf
        values = {name: value for name, value in result.values.items() if name in _OF_THE_DRIVE}
        return misfit(self._model(config, values, self._uniform), self._observed)

    def _leaves_room(self, result: ActuatorResult) -> bool:
        """Whether another model could do clearly better: none explains the sensor's noise."""
        bends = np.abs(np.diff(self._observed, 2))
        return result.misfit < inf and CLEARLY_BETTER * result.misfit > _NOISE * np.median(bends)

    def _resistance(self) -> dict[str, Unknown]:
        """The paper's load, with a dead band; and with friction, which would pass for delay."""
        drive, small = self._drive, 0.01 * self._effort_per(None)
        # From the steady state, u = C |v| delta.
        start = {"resistance": self._effort_per(np.abs(drive.speed) * drive.angle)}
        if drive.has_sensor:  # else a dead band could not be told from the tyres
            start["dead_band"] = self._config.steering.dead_band
        return self._keys(**start) | {"friction": Unknown(small, 0.0, inf, small)}

    def _torque(self) -> ActuatorResult:
        """The tyres' side force and friction, on a rack of any speed and a road of any camber."""
        drive, full = self._drive, self._config.steering.max_effort
        factor = full / (self._effort_per(drive.speed * drive.yaw_rate) + 1e-9)
        unknowns = self._keys(torque_factor=factor, torque_friction=0.05)
        unknowns["quickness"] = Unknown(1.0, 0.01, QUICKEST_RACK / full, 0.1)
        unknowns["pull"] = Unknown(0.0, -0.5, 0.5, 0.1)
        # Friction makes the misfit jagged in the delay, so its slope is taken over a wide step.
        unknowns["delay"] = unknowns["delay"]._replace(small=1.0)
        return self._fit(unknowns, self._uniform)

    def _along_the_drive(self, uniform: ActuatorResult) -> ActuatorResult:
        """With a load for each surface; and as ``resistance``, their geometric mean."""
        if uniform.misfit == inf or not uniform.values["resistance"]:
            return uniform
        value, uncertainty = uniform.fitted["resistance"]
        start, end = self._drive.time[self._rows][[0, -1]].tolist()
        uniform = uniform._replace(stretches=(Stretch(start, end, 0.0, uncertainty / value),))
        if not self._leaves_room(uniform):
            return uniform
        load, stretches = self._stretches(uniform.values)
        if len(stretches) == 1:
            return uniform
        load, stretches = self._stretches(self._shared(uniform.values, load))
        result = self._fit(self._resistance(), load) if len(stretches) > 1 else uniform
        if result.misfit > CLEARLY_BETTER * uniform.misfit:
            return uniform
        value, uncertainty = result.fitted["resistance"]
        shift = float(load[self._rows].mean())
        result.fitted["resistance"] = Fitted(exp(shift) * value, exp(shift) * uncertainty)
        shifted = (
            Stretch(start, end, each - shift, hypot(spread, uncertainty / value))
            for start, end, each, spread in stretches
        )
        return result._replace(stretches=tuple(shifted))

    def _shared(self, values: Values, load: Array) -> Values:
        """What all surfaces share, fitted with each one's load left free (variable projection).

        Else an offset would stay split up into one load for left bends and one for right bends.
        """
        fixed, unknowns = {"resistance": values["resistance"]}, self._resistance()
        del unknowns["resistance"]
        for name in unknowns.keys() & values.keys():
            unknowns[name] = unknowns[name]._replace(start=values[name])
        jacobian = self._model(self._config, values, load + 0.03) - self._model(
            self._config, values, load
        )
        parts = np.unique(load[self._rows], return_inverse=True)[1]

        def model(values: Values) -> Array:
            modelled = self._model(self._config, {**values, **fixed}, load)
            steps = np.bincount(parts, jacobian * (self._observed - modelled))
            return np.asarray(
                modelled + jacobian * (steps / (np.bincount(parts, jacobian**2) + 1e-30))[parts]
            )

        fitted = fit(model, self._drive.time[self._rows], self._observed, unknowns)
        return fixed | {name: each.value for name, each in fitted.items() if _shows(name, *each)}

    def _stretches(self, values: Values) -> tuple[Array, list[Stretch]]:
        def residuals(load: Array) -> Array:
            return np.asarray(self._model(self._config, values, load) - self._observed)

        return find_stretches(residuals, self._drive.time, self._rows)

    def _effort_per(self, load: Array | None) -> float:
        """The spread of the commands, over that of ``load`` if one is given."""
        if not self._rows.any():
            return 0.0
        efforts = self._drive.command.at(self._drive.time[self._rows])
        return float(np.std(efforts) / (1.0 if load is None else np.std(load[self._rows]) + 1e-9))

    def _keys(self, **start: float) -> dict[str, Unknown]:
        """These, and what every kind of actuator has."""
        start["delay"] = 0.0
        if not self._drive.has_sensor:
            start["offset"] = self._config.steering.offset
        unknowns = {name: unknown(name, value) for name, value in start.items()}
        if late := self._drive.lag.value:  # any part of it may be a low-pass, which also rounds off
            unknowns["filter"] = Unknown(late / 2, 0.0, late, 0.1)
        return unknowns

    def _model(self, config: Config, values: Values, load: Array) -> Array:
        keys: dict[str, Any] = {name: values[name] for name in values if is_key(name)}
        if "resistance" in keys:
            keys["torque_factor"] = None
        config, drive = replace(config, steering=replace(config.steering, **keys)), self._drive
        flaws = Flaws(**{name: values[name] for name in Flaws._fields if name in values})
        scale = self._config.ros.effort_scale / config.ros.effort_scale
        command = Signal(drive.command.time, scale * drive.command.values)
        end, mean = self._replay.steering(config, flaws, command, self._known, load)
        sensed = end if drive.has_sensor else self._replay.yaw_rates(config, mean)
        return blurred(sensed, drive.time, values.get("filter", 0.0))[self._rows]

    def _fit(self, unknowns: dict[str, Unknown], load: Array) -> ActuatorResult:
        """On a fast actuator some flaws mimic delay, so they stay only if they show clearly."""
        drive, time = self._drive, self._drive.time[self._rows]
        if not drive.is_enough(self._rows):
            stated = {name: getattr(self._config.steering, name, None) for name in unknowns}
            return ActuatorResult({name: Fitted(stated[name] or 0.0, inf) for name in stated}, inf)

        def model(values: Values) -> Array:
            return self._model(self._config, values, load)

        # The search is local, and the configured delay may be far off.
        first = {name: each.start for name, each in unknowns.items()}
        delays = np.arange(0.0, KEYS["steering.delay"].high, max(2 * drive.period, 0.06)).tolist()
        nearest = min(delays, key=lambda d: misfit(model(first | {"delay": d}), self._observed))
        unknowns["delay"] = unknowns["delay"]._replace(start=nearest)
        fitted = fit(model, time, self._observed, unknowns)
        shown = {
            name: unknowns[name]._replace(start=value)
            for name, (value, uncertainty) in fitted.items()
            if _shows(name, value, uncertainty)
        }
        if len(shown) < len(fitted):
            fitted = fit(model, time, self._observed, shown)
        delay, uncertainty = fitted["delay"]
        fitted["delay"] = Fitted(delay, hypot(uncertainty, drive.lag.uncertainty))
        result = ActuatorResult(fitted, inf)
        return result._replace(misfit=misfit(model(result.values), self._observed))


def _shows(name: str, value: float, uncertainty: float) -> bool:
    if name == "quickness":
        return abs(value - 1.0) > max(2 * uncertainty, FLAW_TOLERANCE)
    return name not in ("dead_band", "friction") or uncertainty <= FLAW_TOLERANCE * value


def is_key(name: str) -> bool:
    """Whether a preset can state it."""
    return f"steering.{name}" in KEYS


def unknown(name: str, start: float) -> Unknown:
    """The `steering.*` key of that name, within its range."""
    key = KEYS[f"steering.{name}"]
    return Unknown(min(max(start, key.low), key.high), key.low, key.high, _SMALL.get(name, 0.01))
