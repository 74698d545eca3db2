"""The accuracy cases, as data, and how one of them is run."""

from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from pathlib import Path as File
from typing import NamedTuple

import numpy as np

from mec_path_follower import Config, Path, State, load_config, load_path
from mec_path_follower.control.interface import Controller
from mec_path_follower.resources import config_directory
from mec_path_follower.sim.body import SingleTrackBody
from mec_path_follower.sim.run import Run
from mec_path_follower.sim.runner import simulate
from mec_path_follower.sim.vehicle import SimulatedVehicle

Settings = Mapping[str, object]
ControllerFactory = Callable[[Config, Path], Controller]

PAPER_START = {"sim.start_offset": 3.0, "sim.start_speed": 3.0, "sim.score_from": 40.0}
SERVO = {
    "steering.interface": "angle",
    "steering.delay": 0.24,
    "steering.lag": 0.27,
}
_FIELD = {**PAPER_START, "sim.resistance": 200.0}
_STRAIGHT = 1e-3  # 1/m; where the path bends less than this, it is a row


@dataclass(frozen=True)
class Scenario:
    """One row of the table: every combination of its variants, paths and seeds is driven."""

    name: str
    title: str
    target: float  # m, for the largest error
    variants: tuple[Settings, ...]
    settings: Settings = field(default_factory=lambda: _FIELD)
    preset: str = "car"
    paths: tuple[str, ...] = ("paper1", "paper2")  # else an example, or a public track's file
    seeds: int = 3
    multibody: bool = False
    rows_only: bool = False


class Case(NamedTuple):
    """One drive."""

    scenario: Scenario
    variant: Settings
    path: str
    seed: int


class Score(NamedTuple):
    """The outcome of one drive, on the true pose."""

    finished: bool
    reason: str
    max_error: float
    rms_error: float
    rms_steering_rate: float


def _each(key: str, *values: object) -> tuple[Settings, ...]:
    return tuple({key: value} for value in values)


def _field(name: str, title: str, target: float, *variants: Settings) -> Scenario:
    """A flaw on top of field conditions and of the `car` preset's C = 230."""
    return Scenario(name, title, target, variants, PAPER_START)


_TRACTOR = {
    "variants": _each("sim.resistance", 1.67 / 2, 1.67 * 2),
    "settings": {},
    "preset": "tractor",
    "paths": ("rows.csv", "three_point_turn.csv"),
}
SCENARIOS = (
    Scenario(
        "paper",
        "The paper's conditions at 50 Hz, C = 100 to 400",
        0.002,
        _each("sim.resistance", 100, 150, 200, 250, 300, 400),
        {"controller.mode": "adaptive"},
        preset="paper",
        seeds=1,
    ),
    Scenario("matched", "Field, C = C_M", 0.015, ({},)),
    Scenario(
        "field",
        "Field, C = 100 to 400, 10 seeds",
        0.015,
        _each("sim.resistance", 100, 150, 300, 400),
        seeds=10,
    ),
    Scenario("extreme", "Field, C = 50 and C = 800", 0.03, _each("sim.resistance", 50, 800)),
    Scenario(
        "surface",
        "Field, C changing between 150 and 350 every 25 m, over 1 m",
        0.05,
        (
            {"sim.resistance": 150, "sim.other_resistance": 350},
            {"sim.resistance": 350, "sim.other_resistance": 150},
        ),
    ),
    _field(
        "tyres", "Field, cornering stiffness ±40 %", 0.03, *_each("sim.cornering_scale", 0.6, 1.4)
    ),
    _field("mass", "Field, mass +30 %", 0.03, {"sim.mass_scale": 1.3}),
    _field("offset", "Field, steering offset 0.02 rad", 0.03, {"sim.steering_offset": 0.02}),
    _field("slope", "Field, 10 % side slope", 0.03, {"sim.side_slope": 0.1}),
    _field("delay", "Field, delay misstated by ±0.05 s", 0.03, *_each("sim.delay", 0.05, 0.15)),
    _field("no_sensor", "Field, no steering sensor", 0.05, {"sim.steering_sensor": False}),
    _field("slow_odometry", "Field, odometry at 10 Hz", 0.05, {"sim.odom_rate": 10}),
    Scenario(
        "servo",
        "Field, angle servo: 0.24 s delay, 0.27 s lag, ±15 % gain",
        0.05,
        _each("sim.servo_gain", 0.85, 1.15),
        {**PAPER_START, **SERVO},
    ),
    Scenario(
        "multibody",
        "Field, CommonRoad multi-body plant, C = 300",
        0.02,
        ({"sim.resistance": 300},),
        multibody=True,
    ),
    Scenario(
        "suzuka",
        "The multi-body plant on Suzuka, up to 20 m/s and 3 m/s²",
        0.10,
        ({"sim.resistance": 300},),
        {"speed.cruise": 20.0, "speed.max_lateral_acceleration": 3.0},
        paths=("suzuka_track.csv",),
        seeds=1,
        multibody=True,
    ),
    Scenario("rows", "`tractor`, C halved and doubled: on rows", 0.025, rows_only=True, **_TRACTOR),
    Scenario("turns", "`tractor`: with headland and three-point turns", 0.10, **_TRACTOR),
    Scenario(
        "f1tenth",
        "`f1tenth` on the Spielberg raceline, up to 5 m/s",
        0.05,
        ({},),
        {"speed.cruise": 5.0},
        preset="f1tenth",
        paths=("spielberg_raceline.csv",),
    ),
)


def add_tracks_option(parser: ArgumentParser) -> None:
    """Add ``--tracks``: the public race tracks are other people's data, and are not shipped."""
    parser.add_argument(
        "--tracks",
        type=File,
        metavar="DIR",
        help="the folder that holds suzuka_track.csv and spielberg_raceline.csv",
    )


def locate(name: str, tracks: File | None) -> str | None:
    """What to give ``load_path`` for a scenario's path; None if it is not to be had."""
    if not name.endswith(".csv"):
        return name
    folders = [config_directory() / "paths", *([tracks] if tracks else [])]
    return next((str(folder / name) for folder in folders if (folder / name).is_file()), None)


def cases(scenario: Scenario, tracks: File | None, most_seeds: int = 10) -> Iterator[Case]:
    """The drives of a scenario; none if its path is not to be had."""
    paths = [found for name in scenario.paths if (found := locate(name, tracks))]
    seeds = range(min(scenario.seeds, most_seeds))
    for variant, path, seed in product(scenario.variants, paths, seeds):
        yield Case(scenario, variant, path, seed)


def drive(case: Case, factory: ControllerFactory | None = None) -> tuple[Run, Path]:
    """Drive one case, with our controller unless ``factory`` makes another."""
    scenario, body = case.scenario, SingleTrackBody
    settings = {**scenario.settings, **case.variant, "sim.seed": case.seed}
    if scenario.multibody:
        from .plants.multibody import MultiBody, data_sheet  # needs commonroad-vehicle-models

        settings, body = {**data_sheet(), **settings}, MultiBody
    config = load_config(scenario.preset, settings)
    path = _path(case.path, scenario.preset)
    controller = factory(config, path) if factory else None
    vehicle = SimulatedVehicle(config, path, body=body)
    return simulate(path, config, controller=controller, vehicle=vehicle), path


def score(case: Case, factory: ControllerFactory | None = None) -> Score:
    """Drive one case and measure it."""
    run, path = drive(case, factory)
    summary = run.summary()
    worst, rms = summary.max_error, summary.rms_error
    if case.scenario.rows_only:
        error = run.error[_on_rows(path, run)]
        worst, rms = float(np.abs(error).max()), float(np.sqrt(np.mean(error**2)))
    finished = summary.state is State.FINISHED
    return Score(finished, summary.reason, worst, rms, summary.rms_steering_rate)


@cache
def _path(source: str, preset: str) -> Path:
    return load_path(source, load_config(preset))


def _on_rows(path: Path, run: Run) -> np.ndarray:
    """Which samples lie where the path is straight and runs along the x axis."""
    starts = np.cumsum([0.0, *(leg.curve.length for leg in path.legs)])
    stations = np.concatenate(
        [leg.curve.stations + s for leg, s in zip(path.legs, starts[:-1], strict=True)]
    )
    table = np.concatenate([leg.curve.table for leg in path.legs])
    row = (np.abs(table[:, 3]) < _STRAIGHT) & (np.abs(np.sin(table[:, 2])) < 0.01)
    return np.interp(run.station, stations, row) > 0.5
