"""Drive Chrono's sedan, Gator and bus by their pedals, with nothing tuned."""

import sys
from argparse import ArgumentParser
from collections.abc import Callable
from math import pi, tan

import numpy as np

from mec_path_follower import Follower, Path, State, load_config
from mec_path_follower.numeric import Array

from ..jobs import run_all
from ..pages import DOCS, markdown, replace_section
from .cases import BUS, GATOR, PERIOD, SEDAN, Case, owners_keys
from .options import parsed

_VEHICLES = {"sedan": (SEDAN._replace(step=0.001), 5.0), "gator": (GATOR, 3.0), "bus": (BUS, 4.0)}
_GRADES = {"level": 0.0, "uphill": 0.12, "downhill": -0.12, "turn": 0.0}
_CRUISING = 6.0  # s
_SETTLING = 1.5  # s at the full command from which the speed counts, and at rest after the end
_LONGEST = 120.0  # s
_SPACING = 0.1  # m


def three_point_turn(case: Case) -> Array:
    """Three legs that each turn by a sixth of a circle."""
    sharpest = 0.7 * tan(case.vehicle.lock) / case.vehicle.wheelbase
    count = round(pi / 3 / (sharpest / 2) / _SPACING)
    turning = np.tile(sharpest * np.sin(np.linspace(0.0, pi, count)) ** 2, 3)
    steps = np.repeat([1, -1, 1], count) * np.exp(1j * np.cumsum(turning) * _SPACING) * _SPACING
    points = np.cumsum(np.append(0.0, steps))
    return np.column_stack([points.real, points.imag])


def out_and_back(case: Case) -> Array:
    """A straight with some cruising, and then a few metres in reverse."""
    length = case.speed * (case.speed / case.vehicle.acceleration + _CRUISING)
    back = 0.0 if case.run_up and case.grade < 0.0 else 4.0
    x = np.append(np.arange(0.0, length, _SPACING), length - np.arange(0.0, back, _SPACING))
    return np.column_stack([x, np.zeros_like(x)])


def drive(name: str, watch: Callable[..., None] | None = None) -> list[str]:
    """One row of the table."""
    from .plant import ChronoPlant

    vehicle, _, ground = name.partition("_")
    # The bus has too little torque at rest to move off uphill, in either gear.
    case = Case(
        *_VEHICLES[vehicle], 1.0, grade=_GRADES[ground], pedals=True, run_up=vehicle == "bus"
    )
    config = load_config("car", {**owners_keys(case), "speed.interface": "pedals"})
    path = Path.from_points((three_point_turn if ground == "turn" else out_and_back)(case), config)
    plant, follower = ChronoPlant(case, seed=0), Follower(path, config)
    gear, end, rows = 1, _LONGEST, []
    while plant.time < end:
        command, truth = follower.step(plant.measure()), plant.motion()
        gear = int(np.sign(command.speed)) or gear
        plant.advance(command.steering_angle, command.throttle, command.brake, gear)
        both = command.throttle > 0.0 < command.brake
        rows.append((truth.x, truth.y, truth.speed, command.speed, gear, both))
        if command.state in (State.FINISHED, State.FAULT):
            end = min(end, plant.time + _SETTLING)
        if watch:
            watch(plant, command, follower)
    x, y, speed, asked, gears, both = np.transpose(rows)

    cruising = np.flatnonzero(asked >= case.speed)[round(_SETTLING / PERIOD) :]
    stops, rolled = [], []
    legs = np.split(np.arange(len(x)), np.flatnonzero(np.diff(gears)) + 1)
    for leg, samples in zip(path.legs, legs, strict=False):
        goal_x, goal_y, heading = leg.curve.table[-1, :3]
        last = samples[-1]
        stops.append((x[last] - goal_x) * np.cos(heading) + (y[last] - goal_y) * np.sin(heading))
        onwards = np.cumsum(leg.direction * speed[samples]) * PERIOD
        rolled.append(np.max(np.maximum.accumulate(onwards) - onwards))
    return [
        f"`{name}`",
        command.fault or str(command.state),
        f"{np.abs(speed[cruising] - case.speed).max():.2f}" if cruising.size else "",
        ", ".join(f"{stop:+.2f}" for stop in stops),
        f"{max(rolled):.2f}",
        f"{both.sum() * PERIOD:.1f}",
    ]


def main() -> int:
    """Without names, it rewrites its table in docs/connecting/pedals.md."""
    every = [f"{vehicle}_{ground}" for vehicle in _VEHICLES for ground in _GRADES]
    parser = ArgumentParser(prog="python -m benchmarks.chrono.pedals", description=__doc__)
    arguments = parsed(parser, every)
    header = ["Case", "Outcome", "Speed error, m/s", "Stops, m past", "Rolled back, m", "Both, s"]
    table = markdown(header, run_all(drive, arguments.names or every, arguments.jobs))
    print(table)
    if not arguments.names:
        replace_section(DOCS / "connecting" / "pedals.md", "chrono", table)
    return 0


if __name__ == "__main__":
    sys.exit(main())
