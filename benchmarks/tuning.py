"""Tune the peers, each with the same optimiser.

A search goes on from the saved gains unless another start is better, so it never weakens a peer.
"""

import json
from argparse import ArgumentParser
from itertools import count
from math import inf
from time import process_time
from typing import Any

import numpy as np

from mec_path_follower import Config, Path, State, load_config
from mec_path_follower.numeric import Array
from mec_path_follower.output import write_atomically
from mec_path_follower.sim.run import Run
from mec_path_follower.sim.runner import simulate

from .jobs import positive
from .peers import GAINS_FILE, LAWS, LENIENT_GATE, Gains, Peer, tuned_gains
from .peers.gains import SHARED
from .peers.optimiser import Search
from .peers.training import VEHICLES, Vehicle
from .plants import build_plant, data_sheet
from .scenarios import Settings

TRIALS = 60
_FIRST_SEED = 1000  # the scored seeds count from zero
_SAMPLES = 3000  # per signal: room for the longest drive, so that all trials have one shape
_CAP_PENALTY = 30.0  # makes a tenth too much steering cost as much as a third more error
_RETREAT = {"lookahead_time": 2.0, "damping": 0.4, "observer": 0.4, "servo_integral": 0.6}


class Course:
    """One vehicle's training drives, and what they cost a peer."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, seeds = vehicle, count(_FIRST_SEED)
        self._drives = [
            (self._config({**variant, "sim.seed": next(seeds)}), lesson.path(), lesson.capped)
            for lesson in vehicle.lessons
            for variant in lesson.variants
        ]
        self._lesson_starts = np.cumsum([0, *(len(x.variants) for x in vehicle.lessons)])[:-1]

    def trial(self, peer: str, gains: Gains) -> Array | None:
        """Every drive's two signals, end to end; None if a drive fails."""
        signals = []
        for config, path, capped in self._drives:
            run = simulate(
                path,
                config,
                controller=Peer(LAWS[peer], gains, config, path),
                vehicle=build_plant(self._vehicle.plant, config, path),
                duration=self._vehicle.duration or _SAMPLES / config.controller.rate,
            )
            if run.events[-1].state is not (
                State.TRACKING if self._vehicle.duration else State.FINISHED
            ):
                return None
            signals.append(self._signals(run, config, path, capped))
        return np.ravel(signals)

    def cost(self, signals: Array) -> float:
        """The mean logarithm of the lessons' errors, and a penalty on steering above the cap.

        The 6-norm stands in for the largest error, which in a short drive is mostly luck.
        """
        squares = signals.reshape(len(self._drives), 2, -1) ** 2
        errors, rates = squares[:, 0], squares[:, 1]
        powers = np.add.reduceat((errors * errors * errors).sum(axis=1), self._lesson_starts)
        excess = np.log(np.maximum(rates.sum(axis=1), 1.0)) / 2
        return float(np.log(powers).mean() / 6 + _CAP_PENALTY * excess.max() ** 2)

    def _config(self, variant: Settings) -> Config:
        settings = {**LENIENT_GATE, **self._vehicle.settings, **variant}
        return load_config(self._vehicle.preset, {**data_sheet(self._vehicle.plant), **settings})

    def _signals(self, run: Run, config: Config, path: Path, capped: bool) -> Array:
        """The error; and the steering rate, scaled so that its norm is 1 at the cap."""
        scored, dt = run.station[1:] >= run.score_from, np.diff(run.time)
        curves = [leg.curve for leg in path.legs]
        stations = np.cumsum([0.0, *(c.spacing for c in curves for _ in c.curvatures[1:])])
        curvatures = np.concatenate(
            [[0.0], *(x.direction * x.curve.curvatures[1:] for x in path.legs)]
        )
        needed = np.arctan(config.vehicle.wheelbase * np.interp(run.station, stations, curvatures))
        needed_rate = np.clip(
            np.diff(needed) / dt, -config.steering.max_rate, config.steering.max_rate
        )
        cap = np.sqrt(np.sum(scored * (self._vehicle.activity**2 + needed_rate**2)))
        signals = scored * np.array(
            [run.error[1:], capped * np.diff(run.steering_angle) / dt / cap]
        )
        return np.pad(signals, ((0, 0), (0, _SAMPLES + 1 - len(dt))))


def tune(
    peer: str, vehicle: Vehicle, starts: list[Gains], trials: int
) -> tuple[dict[str, float], float]:
    """The best gains found, and their cost."""
    names, course = (*SHARED, *vehicle.also_tuned, *LAWS[peer].tuned), Course(vehicle)

    def named(point: Array) -> dict[str, float]:
        return {name: float(f"{x:.4g}") for name, x in zip(names, np.exp(point), strict=True)}

    search = Search(lambda point: course.trial(peer, Gains(**named(point))), course.cost, trials)
    points = [np.log([getattr(start, name) for name in names]) for start in dict.fromkeys(starts)]
    retreat = np.log([_RETREAT.get(name, 1.0) for name in names])
    return named(search.run(points, retreat)), search.best_cost


def starting_gains(peer: str, name: str) -> list[Gains]:
    """The peer's saved gains or some guesses, and those of the two best other peers here."""
    vehicle, saved = VEHICLES[name], _saved().get(name, {})
    costs = {other: saved[other].get("cost", inf) for other in saved if other != peer}
    starts = [tuned_gains(name, other) for other in sorted(costs, key=costs.__getitem__)[:2]]
    if peer in saved:
        return [tuned_gains(name, peer), *starts]
    own = tuned_gains(vehicle.start, peer) if isinstance(vehicle.start, str) else vehicle.start
    if not vehicle.also_tuned:
        return [own, *starts]
    car = tuned_gains("car", peer)
    if not starts:
        return [own, car, car._replace(heading_filter=20.0)]
    return [starts[0]._replace(**{gain: getattr(car, gain) for gain in LAWS[peer].tuned}), *starts]


def main() -> None:
    """Tune, and save after each peer."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--vehicles", nargs="+", choices=VEHICLES, default=list(VEHICLES))
    parser.add_argument("--peers", nargs="+", choices=LAWS, default=list(LAWS))
    parser.add_argument("--trials", type=positive, default=TRIALS)
    arguments = parser.parse_args()
    for name in arguments.vehicles:
        for peer in arguments.peers:
            began, starts = process_time(), starting_gains(peer, name)
            spent = _saved().get(name, {}).get(peer, {}).get("trials", 0)
            gains, cost = tune(peer, VEHICLES[name], starts, arguments.trials)
            saved = _saved()
            record = {"trials": spent + arguments.trials, "cost": round(cost, 3)}
            saved.setdefault(name, {})[peer] = gains | record
            write_atomically(GAINS_FILE, json.dumps(saved, indent=1) + "\n")
            print(f"{name}, {peer}: cost {cost:.3f}, {process_time() - began:.0f} s", flush=True)


def _saved() -> dict[str, Any]:
    return json.loads(GAINS_FILE.read_text()) if GAINS_FILE.exists() else {}


if __name__ == "__main__":
    main()
