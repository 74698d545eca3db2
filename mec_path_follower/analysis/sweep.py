"""Runs random trials, and checks every command that leaves the gate."""

from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple

import numpy as np

from ..config import Config
from ..path.path import Path
from ..records import Command, State
from ..sim.run import Run
from ..sim.runner import simulate
from ..sim.trials import random_trial

_ROUNDING = 1e-9
_OVERSHOOT = 1.2  # the gate limits what it measures, which comes late


class Outcome(NamedTuple):
    """What became of one trial."""

    seed: int
    vehicle: str
    mishap: str  # the injected faults, under their name in the JSON output
    state: State
    reason: str
    violations: list[str]  # empty in a trial that passes


def run_trial(
    seed: int, vehicle: str | None, overrides: Mapping[str, object], path: Path | None
) -> Outcome:
    """Drive the trial of that seed."""
    trial = random_trial(seed, vehicle, overrides, path)
    commands: list[Command] = []
    run = simulate(
        trial.path,
        trial.config,
        faults=trial.faults,
        watch=lambda _follower, _measurement, command: commands.append(command),
    )
    summary = run.summary()
    violations = broken_limits(commands, trial.config)
    if peak_lateral_acceleration(run) > _OVERSHOOT * trial.config.safety.max_lateral_acceleration:
        violations.append("lateral acceleration")
    if summary.state not in (State.FINISHED, State.FAULT) or not summary.reason:
        violations.append("neither finished nor stopped with a reason")
    injected = ", ".join(map(str, trial.faults))
    return Outcome(seed, trial.vehicle, injected, summary.state, summary.reason, violations)


def peak_lateral_acceleration(run: Run) -> float:
    """The largest true speed times yaw rate, in m/s^2."""
    yaw_rate = np.diff(np.unwrap(run.yaw)) / np.diff(run.time)
    return float(np.abs(run.speed[1:] * yaw_rate).max(initial=0.0))


def broken_limits(commands: list[Command], config: Config) -> list[str]:
    """The limits that any of these commands breaks."""
    steering = config.steering
    broken: set[str] = set()
    for index, command in enumerate(commands):
        before, angle = commands[max(index - 1, 0)], command.steering_angle
        # After an override the angle merely repeats what the driver does.
        steers = before.active and command.active and command.state is State.TRACKING
        turn = steering.max_rate * (command.time - before.time)
        checks = {
            "non-finite command": not isfinite(command.effort + angle + command.speed),
            "angle": abs(angle) > steering.max_angle + _ROUNDING,
            "rate": steers and abs(angle - before.steering_angle) > turn + _ROUNDING,
            "effort": abs(command.effort) > steering.max_effort,
            "speed": not -config.speed.reverse <= command.speed <= config.speed.cruise,
            "speed outside tracking": command.state is not State.TRACKING and command.speed != 0.0,
        }
        broken.update(name for name, failed in checks.items() if failed)
    return sorted(broken)
