"""Whole drives on Chrono's vehicles, and the search for the gains of its followers."""

from collections.abc import Mapping, Sequence
from math import inf

import numpy as np

from mec_path_follower import Follower, Path, State, load_config
from mec_path_follower.numeric import clamp, limit

from ..scenarios.measures import SLOWING_CAUTION
from .cases import PERIOD, Case, Course, owners_keys
from .peers import ChronoFollower
from .plant import ChronoPlant
from .results import Drive, Peer, Tuning

_LOST = 3.0  # m from the path
_LONGEST = 240.0  # s
_SECOND_SEED = 1000  # added for the second drive: it meets other noise and other bumps
_SEARCH_STEPS = 1.25, 1.1  # the factors by which the search varies a gain, coarse and fine


def drive(
    case: Case,
    seed: int,
    follower: Follower | ChronoFollower,
    bound: float = _LOST,
    whole: bool = True,
) -> Drive:
    """From rest to the end, or only through the bends. An error over ``bound`` loses it."""
    plant, course = ChronoPlant(case, seed), Course.of(case)
    index, integral, slowed, rows = 0, 0.0, False, []
    while True:
        measurement = plant.measure()
        command = follower.step(measurement)
        index, error = course.locate(*plant.motion()[:2], index)
        rows.append((error, plant.steering_angle, index in course.bends))
        slowed |= isinstance(follower, Follower) and follower.terms.caution > SLOWING_CAUTION
        past_bends = not whole and index > course.bends.stop + 2.0 / PERIOD
        if command.state is State.FINISHED or past_bends:
            failure = ""
            break
        if command.state is State.FAULT or abs(error) > bound or plant.time > _LONGEST:
            failure = command.reason or ("out of time" if plant.time > _LONGEST else "lost")
            break
        # The vehicle's own speed control, the same for all: PI on the pedals.
        short = command.speed - measurement.speed
        integral = clamp(integral + 0.4 * short * PERIOD, -0.5, 0.8) if command.speed else 0.0
        pedal = limit(0.6 * short + integral, 1.0) if command.speed else -0.5
        steering = command.effort if case.rack_force else command.steering_angle
        plant.advance(steering, max(pedal, 0.0), max(-pedal, 0.0))
    errors, angles, in_bends = np.transpose(rows)
    rate = np.sqrt(np.mean(np.diff(angles, prepend=0.0) ** 2)) / PERIOD
    figures = np.abs(errors).max(), rate, in_bends.sum() * PERIOD
    return Drive(*(round(float(x), 4) for x in figures), bool(slowed), failure)


def drive_ours(case: Case, seed: int, count: int, keys: Mapping[str, object]) -> list[Drive]:
    """One or two drives, each the second with the calibration that the first has saved."""
    config = load_config("car", {**owners_keys(case), **keys})
    path = Path.from_points(Course.of(case).points[::5], config)
    follower = Follower(path, config)
    drives = [drive(case, seed, follower)]
    if count > 1:
        follower = Follower(path, config, saved=follower.save() | {"progress": None})
        drives.append(drive(case, seed + _SECOND_SEED, follower))
    return drives


def tune(case: Case, seed: int) -> Tuning:
    """The best of a few starts for each law, then a compass search on the largest error."""
    vehicle, errors = case.vehicle, {}

    def best_with(*candidates: Tuning) -> Tuning:
        for tuning in candidates:
            if tuning not in errors:
                bound = min([_LOST, *errors.values()])
                result = drive(case, seed, ChronoFollower(case, tuning), bound, whole=False)
                errors[tuning] = inf if result.failure else result.max_error
        return min(errors, key=errors.__getitem__)

    def varied(tuning: Tuning, factor: float) -> list[Tuning]:
        # A look-ahead is tried at the same curvature for a point on the path: gain x distance^2.
        power = 2 if tuning.law == "pid" else 0
        changes = [
            {"look_ahead": tuning.look_ahead * factor, "gain": tuning.gain / factor**power},
            {"gain": tuning.gain * factor**0.5},
            {"rack_gain": tuning.rack_gain * factor**2},
        ]
        return [tuning._replace(**change).rounded() for change in changes]

    reach, rack_gain = max(0.55 * case.speed, vehicle.wheelbase), 5.0 * bool(case.rack_force)
    starts = []
    for distance in (reach, 1.5 * reach):
        pursuit = 2 * vehicle.wheelbase / (vehicle.lock * distance**2)
        starts += [("pid", distance, pursuit * factor) for factor in (1.2, 1.6)]
        starts += [("sr", distance, 0.023), ("stanley", distance, 0.5)]
    best = best_with(*(Tuning(*start, rack_gain).rounded() for start in starts))
    for factor in _SEARCH_STEPS:
        before = None
        while best != before:
            before, best = best, best_with(*varied(best, factor), *varied(best, 1 / factor))
    return best


def peer_of(case: Case, tuning: Tuning, seeds: Sequence[int], bound: float = _LOST) -> Peer:
    """That follower's whole drives, up to the first that fails."""
    drives = {}
    for seed in seeds:
        drives[seed] = drive(case, seed, ChronoFollower(case, tuning), bound)
        if drives[seed].failure:
            break
    return Peer(tuning, drives)


def refined(case: Case, peer: Peer) -> Peer:
    """Try a softer loop, and integral action, on the whole drives of all seeds."""
    tuning, seeds = peer.tuning, list(peer.drives)
    softer = {"look_ahead": 1.2 * tuning.look_ahead, "gain": tuning.gain / 1.2**2}
    for change in (softer, {"integral": 0.2}, {"integral": 0.6}):
        worst = max(each.max_error for each in peer.drives.values())
        rival = peer_of(case, peer.tuning._replace(**change).rounded(), seeds, worst)
        if not any(each.failure for each in rival.drives.values()):
            peer = rival
    return peer
