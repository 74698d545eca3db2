"""Fits the steering actuator: to its sensor, or without one through the body to the yaw rate.

The measurements do not enter the replay, so their noise does not bias the result although the
drive was made in closed loop.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import hypot, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...config import Config
from ...config.schema import KEYS, QUICKEST_RACK
from ...config.steering import SteeringConfig
from ...numeric import Array
from ...recording.signals import Signal
from ...vehicle.single_track import SingleTrack, Transition
from .regression import Fitted, Unknown, Values, fit
from .replay import Rack, Replay, blurred, yaw_rates
from .samples import Drive

FLAW_TOLERANCE = 0.25  # share of a dead band or friction within which it counts as found
_SMALL = {"lag": 0.1, "delay": 0.1, "torque_friction": 0.1}  # for the others, 0.01 is small
_CLEARLY_BETTER = 0.8  # share of the stated load's misfit below which the other load is taken
_VALVE_RESTART = 2.0  # s; nothing centres a valve, so a longer replay would drift away

_Replayed = tuple[Array, Array]  # the sensor's angle after each step; the road wheel's during it


class _Result(NamedTuple):
    fitted: dict[str, Fitted]
    misfit: float


class ActuatorFit:
    """The commands of a drive, and what they did."""

    def __init__(
        self, drive: Drive, command: Signal, commanded: NDArray[np.bool_], config: Config
    ) -> None:
        self._drive, self._command, self._config = drive, command, config
        self._replay = Replay(drive.time, drive.speed)
        replayed = drive.settled(commanded & drive.covered(command))
        self._rows = drive.settled(replayed) & drive.moving
        self._known = np.where(replayed, np.nan, drive.angle)
        self._observed = (drive.angle if drive.has_sensor else drive.yaw_rate)[self._rows]

    def estimates(self) -> dict[str, Fitted]:
        """Under the names of their `steering.*` keys. A load is that which fits best."""
        steering = self._config.steering
        if steering.interface == "angle":
            return self._servo().fitted
        stated, other = self._resistance, self._torque
        if steering.torque_factor:
            stated, other = other, stated
        best = stated()
        # The two figures of a torque are shares of the full one, so that must have been stated.
        if steering.max_effort <= QUICKEST_RACK:
            rival = other()
            best = rival if rival.misfit < _CLEARLY_BETTER * best.misfit else best
        return best.fitted

    @cached_property
    def _transitions(self) -> list[Transition]:
        return self._replay.transitions(self._config.vehicle)

    def _servo(self) -> _Result:
        def replay(steering: SteeringConfig, _: Values) -> _Replayed:
            return self._replay.steering(steering, 0.0, self._command, self._known)

        steering = self._config.steering
        return self._fit(replay, {"gain": steering.gain, "lag": steering.lag}, {})

    def _resistance(self) -> _Result:
        """The paper's load, with a dead band; and with friction, which would pass for delay."""
        drive, steering, known = self._drive, self._config.steering, self._known
        # From the steady state, u = C |v| delta.
        start = {"resistance": self._effort_per(np.abs(drive.speed) * drive.angle)}
        if drive.has_sensor:  # else a dead band could not be told from the tyres
            start["dead_band"] = steering.dead_band
            if not steering.resistance:
                restarts = np.diff(drive.time // _VALVE_RESTART, prepend=0.0) > 0.0
                known = np.where(restarts, drive.angle, known)

        def replay(steering: SteeringConfig, values: Values) -> _Replayed:
            steering = replace(steering, torque_factor=None)
            return self._replay.steering(
                steering, values.get("friction", 0.0), self._command, known
            )

        small = 0.01 * self._effort_per(None)
        others = {"friction": Unknown(small, 0.0, inf, small)}
        result = self._fit(replay, start, others, doubtful=("dead_band", "friction"))
        value, uncertainty = result.fitted["resistance"]
        if value < uncertainty and not steering.resistance:
            result.fitted["resistance"] = Fitted(0.0, uncertainty)
        return result

    def _torque(self) -> _Result:
        """The tyres' side force and friction, on a rack of any speed and a road of any camber."""
        drive, full = self._drive, self._config.steering.max_effort
        body = SingleTrack.of(self._config.vehicle)

        def replay(steering: SteeringConfig, values: Values) -> _Replayed:
            rack = Rack(steering, body, values["quickness"], values["pull"] * full)
            return self._replay.rack(rack, self._transitions, self._command, self._known)

        factor = full / (self._effort_per(drive.speed * drive.yaw_rate) + 1e-9)
        start = {"torque_factor": factor, "torque_friction": 0.05}
        others = {"quickness": Unknown(1.0, 0.05, 20.0, 0.1), "pull": Unknown(0.0, -0.5, 0.5, 0.1)}
        # Friction makes the misfit jagged in the delay, so its slope is taken over a wide step.
        others["delay"] = unknown("delay", 0.0)._replace(small=1.0)
        return self._fit(replay, start, others)

    def _effort_per(self, load: Array | None) -> float:
        """The spread of the commands, over that of ``load`` if one is given."""
        if not self._rows.any():
            return 0.0
        efforts = self._command.at(self._drive.time[self._rows])
        return float(np.std(efforts) / (1.0 if load is None else np.std(load[self._rows]) + 1e-9))

    def _fit(
        self,
        replay: Callable[[SteeringConfig, Values], _Replayed],
        start: dict[str, float],
        others: dict[str, Unknown],
        doubtful: tuple[str, ...] = (),
    ) -> _Result:
        """Fit the keys in ``start``, the delay, and ``others`` that are not reported.

        On a fast actuator some flaws mimic delay. The ``doubtful`` stay only if they show clearly.
        """
        drive, rows, steering = self._drive, self._rows, self._config.steering
        start = {**start, "delay": 0.0, **({} if drive.has_sensor else {"offset": steering.offset})}
        if not drive.is_enough(rows):
            unseen = {name: Fitted(getattr(steering, name) or 0.0, inf) for name in start}
            return _Result(unseen, inf)

        def model(values: Values) -> Array:
            keys: dict[str, Any] = {name: values[name] for name in start if name in values}
            end, mean = replay(replace(steering, **keys), values)
            sensed = end if drive.has_sensor else yaw_rates(self._transitions, mean)
            return blurred(sensed, drive.time, values.get("filter", 0.0))[rows]

        def misfit(values: Values) -> float:
            return float(np.abs(model(values) - self._observed).mean())

        unknowns = {name: unknown(name, value) for name, value in start.items()} | others
        if drive.lag.value:  # any part of it may be a low-pass, which also rounds off
            unknowns["filter"] = Unknown(drive.lag.value / 2, 0.0, drive.lag.value, 0.1)
        # The search is local, and the configured delay may be far off.
        first = {name: each.start for name, each in unknowns.items()}
        delays = np.arange(0.0, KEYS["steering.delay"].high, 2 * drive.period).tolist()
        nearest = min(delays, key=lambda delay: misfit(first | {"delay": delay}))
        unknowns["delay"] = unknowns["delay"]._replace(start=nearest)
        fitted = fit(model, drive.time[rows], self._observed, unknowns)
        shown = {
            name: unknowns[name]._replace(start=value)
            for name, (value, uncertainty) in fitted.items()
            if name not in doubtful or uncertainty <= FLAW_TOLERANCE * value
        }
        if len(shown) < len(fitted):
            fitted = fit(model, drive.time[rows], self._observed, shown)
        delay, uncertainty = fitted["delay"]
        fitted["delay"] = Fitted(delay, hypot(uncertainty, drive.lag.uncertainty))
        return _Result(
            {name: fitted[name] for name in start if name in fitted},
            misfit({name: each.value for name, each in fitted.items()}),
        )


def unknown(name: str, start: float) -> Unknown:
    """The `steering.*` key of that name, within its range."""
    key = KEYS[f"steering.{name}"]
    return Unknown(min(max(start, key.low), key.high), key.low, key.high, _SMALL.get(name, 0.01))
