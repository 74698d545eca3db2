"""From a scenario to its drives, and from a drive to its score."""

from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from math import cos, sin
from pathlib import Path as File
from typing import NamedTuple

import numpy as np

from mec_path_follower import Command, Config, Follower, Measurement, Path, load_config, load_path
from mec_path_follower.config.schema import with_values
from mec_path_follower.control.interface import Controller
from mec_path_follower.resources import config_directory
from mec_path_follower.sim.runner import simulate
from mec_path_follower.sim.vehicle import SimulatedVehicle

from ..plants import build_plant, data_sheet
from ..plants.replay import Replay
from .measures import SLOWING_CAUTION, Score, measure
from .roads import ROAD, WINDING_ROAD, road
from .scenario import Scenario, Settings

ControllerFactory = Callable[[Config, Path], Controller]


class Case(NamedTuple):
    """One drive."""

    scenario: Scenario
    variant: Settings
    path: str
    seed: int
    log: File | None = None


def add_tracks_option(parser: ArgumentParser) -> None:
    """Add ``--tracks``: the public race tracks are other people's data, and are not shipped."""
    parser.add_argument(
        "--tracks",
        type=File,
        metavar="DIR",
        help="the folder that holds suzuka_track.csv and spielberg_raceline.csv",
    )


def add_logs_option(parser: ArgumentParser) -> None:
    """Add ``--logs``: nor are the errors of real localisers shipped."""
    parser.add_argument(
        "--logs",
        type=File,
        metavar="DIR",
        help="the folder that holds genesis_rtk.csv and ublox_plain.csv",
    )


def cases(
    scenario: Scenario, tracks: File | None, most_seeds: int = 10, logs: File | None = None
) -> Iterator[Case]:
    """The drives of a scenario; none if its path or its log is not to be had."""
    log = logs / scenario.log if logs and scenario.log else None
    if scenario.log and not (log and log.is_file()):
        return
    paths = [found for name in scenario.paths if (found := _locate(name, tracks))]
    seeds = range(min(scenario.seeds, most_seeds))
    for variant, path, seed in product(scenario.variants, paths, seeds):
        yield Case(scenario, variant, path, seed, log)


def score(case: Case, factory: ControllerFactory | None = None) -> Score:
    """Drive one case, with our controller unless ``factory`` makes another, and measure it."""
    scenario = case.scenario
    settings = {**data_sheet(scenario.plant), **scenario.settings, **case.variant}
    config = load_config(scenario.preset, {**settings, "sim.seed": case.seed})
    if case.path in (ROAD, WINDING_ROAD):
        path, first_bend = road(case.path, config.speed)
        if scenario.after_first_bend:
            config = with_values(config, {"sim.score_from": first_bend})
    else:
        path = _path(case.path, scenario.preset)
    return drive(
        path,
        config,
        build_plant(scenario.plant, config, path),
        controller=factory(config, path) if factory else None,
        replays=[Replay(case.log, case.seed)] if case.log else [],
        rows_only=scenario.rows_only,
    )


def drive(
    path: Path,
    config: Config,
    vehicle: SimulatedVehicle,
    *,
    controller: Controller | None = None,
    replays: Sequence[Replay] = (),
    rows_only: bool = False,
) -> Score:
    """Drive any vehicle along any path, and measure it."""
    pose_error: list[float] = []
    caution: list[float] = []

    def watch(follower: Follower, measurement: Measurement | None, _command: Command) -> None:
        caution.append(follower.terms.caution)
        if measurement is None:
            pose_error.append(pose_error[-1])
            return
        x, y, yaw, *_ = vehicle.truth
        left = (measurement.y - y) * cos(yaw) - (measurement.x - x) * sin(yaw)
        pose_error.append(left - config.vehicle.odom_left)

    run = simulate(
        path, config, controller=controller, vehicle=vehicle, faults=replays, watch=watch
    )
    figures = measure(run, np.array(pose_error), path, config, rows_only)
    return figures._replace(slowed=max(caution) > SLOWING_CAUTION)


def _locate(name: str, tracks: File | None) -> str | None:
    """What to give ``load_path`` for a scenario's path; None if it is not to be had."""
    if not name.endswith(".csv"):
        return name
    folders = [config_directory() / "paths", *([tracks] if tracks else [])]
    return next((str(folder / name) for folder in folders if (folder / name).is_file()), None)


@cache
def _path(source: str, preset: str) -> Path:
    return load_path(source, load_config(preset))
