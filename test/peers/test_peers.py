"""The benchmark's peers work, so that beating them means something."""

from itertools import product

import numpy as np
import pytest

pytest.importorskip("osqp")

from benchmarks.comparison.page import ratio
from benchmarks.comparison.results import merged, summarise
from benchmarks.peers import LAWS, LENIENT_GATE, Gains, Peer, tuned_gains
from benchmarks.peers.model import Model
from benchmarks.peers.optimiser import Search
from benchmarks.peers.training import vehicle_of
from benchmarks.scenarios import SCENARIOS, Score
from mec_path_follower import Path, State, load_config
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.sim.runner import simulate

BEND = Curve.from_curvature(lambda s: 0.08 * np.sin(np.pi * s / 60.0) ** 2, 35.0)


def drive(peer, gains, settings, preset="car", direction=1):
    config = load_config(preset, {**LENIENT_GATE, "sim.score_from": 20.0, **settings})
    path = Path((Leg(BEND, direction),))
    summary = simulate(path, config, controller=Peer(LAWS[peer], gains, config, path)).summary()
    assert summary.state is State.FINISHED, summary.reason
    return summary


@pytest.mark.parametrize("peer", LAWS)
def test_a_tuned_peer_joins_and_tracks_a_curve_with_the_wrong_resistance(peer):
    settings = {"sim.resistance": 300, "sim.start_offset": 0.5}
    summary = drive(peer, tuned_gains("car", peer), settings)
    assert summary.max_error < 0.03
    assert summary.rms_steering_rate < 0.08


@pytest.mark.parametrize("peer", LAWS)
def test_a_tuned_peer_reverses_a_tractor_through_its_dead_band(peer):
    assert drive(peer, tuned_gains("tractor", peer), {}, "tractor", -1).max_error < 0.03


@pytest.mark.parametrize(
    "flaw",
    [
        {"sim.steering_sensor": False, "sim.resistance": 300},
        {"sim.steering_offset": 0.02},
        {"sim.side_slope": 0.1},
        {"steering.interface": "angle", "sim.servo_gain": 0.85},
    ],
    ids=str,
)
def test_the_shared_equipment_absorbs(flaw):
    assert drive("pure pursuit", Gains(), flaw).max_error < 0.03


def test_the_feed_forward_has_the_textbook_understeer():
    gradient = 1507.0 / 2.55 * (1.25 / 45373.0 - 1.30 / 74406.0)
    steering = Model.of(load_config("car"), 1).cornering(20.0).steering
    assert steering == pytest.approx(2.55 + gradient * 20.0**2)


def test_every_scenario_has_gains_for_every_peer():
    for scenario in SCENARIOS:
        for peer, speed in product(LAWS, (3.0, 12.0)):
            assert min(tuned_gains(vehicle_of(scenario, speed), peer)) > 0.0


def test_the_search_finds_a_minimum_within_its_budget():
    trials = []

    def trial(point):
        trials.append(point)
        return np.exp(point) - [2.0, 0.5, 3.0]

    best = Search(trial, lambda signals: float(signals @ signals), 30).run([np.zeros(3)])
    assert np.exp(best) == pytest.approx([2.0, 0.5, 3.0], rel=0.01)
    assert len(trials) == 30


def result(controller, *errors):
    drives = [(Score(error < 1.0, "left the path", error, error, 0.05), 1e-4) for error in errors]
    return summarise("matched", controller, drives)


def test_one_failed_drive_fails_a_scenario_and_the_ratio_is_to_the_best_peer_left():
    row = [result("adaptive", 0.01, 0.02), result("LQR", 0.001, 2.0), result("MPC", 0.08, 0.04)]
    assert row[1].max_error is None
    assert ratio({each.controller: each for each in row}) == pytest.approx(0.25)


def test_a_partial_run_keeps_only_results_of_the_same_drives():
    old = [result("adaptive", 0.01), result("LQR", 0.02)]
    same, longer = result("adaptive", 0.03), result("adaptive", 0.03, 0.03)
    assert merged(old, [same]) == [same, old[1]]
    assert merged(old, [longer]) == [longer]
