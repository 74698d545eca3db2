"""Clean points are left alone; noise, jitter, outliers and gaps are not."""

import numpy as np
import pytest
from scipy.signal import lfilter
from shapes import (
    CAR,
    SMALL,
    arc,
    curvatures,
    directions,
    distances,
    driven,
    fitted,
    noise,
    paper_points,
    places,
    raw_of,
)

from mec_path_follower import load_config
from mec_path_follower.path.fit.pipeline import fit
from mec_path_follower.path.paper import PAPER_PATHS
from mec_path_follower.path.path import path_of


def assert_is_paper1(path, within, curvature_within):
    (leg,) = path.legs
    assert not path.refusal
    assert leg.direction == 1
    assert path.length == pytest.approx(150.0, abs=0.6)
    inner = slice(8, -8)  # noise moves the ends along the path
    assert distances(places(path)[inner], paper_points()).max() < within
    truth = PAPER_PATHS["paper1"][0](leg.curve.stations)
    assert np.abs(leg.curve.curvatures - truth)[inner].max() < curvature_within


@pytest.mark.parametrize("name", PAPER_PATHS)
@pytest.mark.parametrize("every", [1, 10])
def test_a_dense_sample_of_the_papers_paths_is_left_alone_up_to_its_ends(name, every):
    truth, length = PAPER_PATHS[name]
    path = fitted(paper_points(name)[::every])
    curve = path.legs[0].curve
    assert path.length == pytest.approx(length, abs=0.002)
    assert distances(places(path), paper_points(name)).max() < 0.0005
    assert np.abs(curve.curvatures - truth(curve.stations)).max() < (
        0.0005 if every == 1 else 0.003
    )


@pytest.mark.parametrize("name", PAPER_PATHS)
def test_points_rounded_to_millimetres_stay_within_two(name):
    path = fitted(np.round(paper_points(name), 3))
    curve = path.legs[0].curve
    assert distances(places(path), paper_points(name)).max() < 0.002
    assert np.abs(curve.curvatures - PAPER_PATHS[name][0](curve.stations)).max() < 0.01


@pytest.mark.parametrize("sigma", [0.005, 0.02, 0.1])
def test_noise_is_measured_and_the_fit_is_nearer_the_truth_than_the_points(sigma):
    result = fit(raw_of(paper_points() + noise(1501, sigma)), CAR)
    assert result.noise == pytest.approx(sigma, rel=0.3)
    assert_is_paper1(path_of(result), within=1.5 * sigma, curvature_within=0.025)
    assert np.sqrt(np.mean(distances(places(path_of(result)), paper_points()) ** 2)) < sigma / 2


def test_a_noisy_straight_asks_for_hardly_any_steering():
    path = fitted(np.arange(0, 100, 0.1) + noise(1000, 0.02))
    assert np.abs(curvatures(path)).max() < 0.002


def test_a_consumer_receiver_at_one_hertz_gives_a_drivable_path():
    truth = paper_points()[::30]
    path = fitted(truth + noise(len(truth), 0.7))
    assert directions(path) == [1]
    assert not path.refusal
    assert np.abs(curvatures(path)).max() < 0.12
    assert distances(places(path), paper_points()).max() < 1.5


def test_filtered_noise_is_smoothed_though_it_hardly_shows_from_point_to_point():
    wander = lfilter([0.2], [1, -0.98], noise(1501, 0.05))
    assert_is_paper1(fitted(paper_points() + wander), within=0.2, curvature_within=0.03)


def test_duplicates_change_nothing():
    points = paper_points()
    repeats = np.random.default_rng(0).integers(1, 4, len(points))
    assert np.allclose(places(fitted(np.repeat(points, repeats))), places(fitted(points)))


@pytest.mark.parametrize("config", [CAR, SMALL])
def test_jitter_at_a_standstill_is_neither_a_cusp_nor_distance(config):
    points = paper_points()
    stops = [points[index] + noise(200, 0.04, seed=index) for index in (0, 600, 1500)]
    log = np.concatenate([stops[0], points[:600], stops[1], points[600:], stops[2]])
    assert_is_paper1(
        fitted(log, config), within=0.03, curvature_within=0.1 / config.vehicle.wheelbase
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("config", "step"), [(CAR, 4.0), (SMALL, 1.4)], ids=["car", "small"])
def test_a_phone_that_drifts_during_a_stop_invents_no_manoeuvre(config, step, seed):
    half = np.arange(0, 100, step)
    truth = np.concatenate([half, np.full(40, 100.0), 100 + half])
    error = lfilter([1.0], [1.0, -0.97], noise(len(truth), 0.4, seed))  # 1.6 m, lasting 30 s
    path = fitted(truth + error, config)
    assert (directions(path), path.refusal) == ([1], "")
    assert path.length == pytest.approx(truth[-1], rel=0.05)


@pytest.mark.parametrize("stale", [30, -3j])
@pytest.mark.parametrize("order", [1, -1])
def test_a_stale_fix_at_either_end_of_a_log_is_left_out(stale, order):
    log = np.append(np.zeros(30), np.arange(0, 40, 0.2)) + noise(230, 0.015)
    path = fitted(np.append(stale, log)[::order])
    assert (directions(path), path.refusal) == ([1], "")
    assert path.length == pytest.approx(39.8, abs=0.1)


def test_a_stated_noise_overrules_the_estimate_either_way():
    slalom = 6 * np.arange(15) + 0.5j * (-1) ** np.arange(15)
    exact, rough = (fitted(slalom, load_config("car", {"path.noise": n})) for n in (0, 1))
    assert np.ptp(places(exact)[50:-50].imag) > 0.5
    assert np.ptp(places(rough)[50:-50].imag) < 0.05


def test_a_receiver_that_drifts_before_the_start_does_not_put_the_path_in_reverse():
    log = np.concatenate([np.linspace(1.5, 0, 40), paper_points()]) + noise(1541, 0.01)
    assert_is_paper1(fitted(log), within=0.03, curvature_within=0.025)


@pytest.mark.parametrize("back", [3, 30, 100, 450])
def test_a_jump_back_is_dropped(back):
    points = paper_points()
    log = np.concatenate([points[:500], points[500 - back :]])
    assert_is_paper1(fitted(log), within=0.002, curvature_within=0.002)


@pytest.mark.parametrize("back", [40, 600])
def test_a_stretch_that_a_noisy_log_replays_is_no_shunt(back):
    rows = np.r_[:700, 700 - back : 1501]
    path = fitted((paper_points() + noise(1501, 0.02))[rows])
    assert_is_paper1(path, within=0.04, curvature_within=0.03)
    assert "repeat a stretch" in path.notes[0]


def test_a_gap_in_a_second_lap_is_no_replay_and_has_a_note():
    laps = arc(20, 3.9 * np.pi, 2451)
    path = fitted(np.delete(laps + noise(2451, 0.01), np.s_[1500:1600]))
    assert path.length == pytest.approx(78 * np.pi, abs=0.3)
    assert any("the longest of 10.0 m" in note for note in path.notes)


@pytest.mark.parametrize("seed", range(10, 14))
@pytest.mark.parametrize(("step", "memory", "stop"), [(0.3, 0.994, 100), (0.2, 0.997, 200)])
def test_a_fast_receiver_without_rtk_invents_no_cusp_for_a_small_car(step, memory, stop, seed):
    half, rest = np.arange(0, 50, step), np.zeros(stop)
    truth = np.concatenate([rest, half, rest + 50, half + 50, rest + 100])
    error = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise(len(truth), 1.3, seed))
    assert directions(fitted(truth + error, SMALL)) == [1]


def test_localisation_that_slides_back_and_goes_on_is_no_reversal():
    points, headings, _ = driven((20, 0), (-3, 0), (20, 0))
    path = fitted(points + noise(len(points), 0.01), headings=headings)
    assert directions(path) == [1]
    assert path.length == pytest.approx(37.0, abs=0.1)


def test_outliers_are_ignored_and_counted():
    log = paper_points()[::5] + noise(301, 0.02)
    strays = [30, 100, 101, 200]
    log[strays] += [5j, 20, 21, 0.7j]
    result = fit(raw_of(log), CAR)
    assert_is_paper1(path_of(result), within=0.05, curvature_within=0.025)
    assert set(log[strays]) <= set(result.ignored @ [1, 1j])


@pytest.mark.parametrize("sigma", [0.0, 0.02])
def test_a_gap_in_a_bend_is_bridged_along_the_bend(sigma):
    log = np.delete(paper_points() + noise(1501, sigma), np.s_[250:420])  # its chord is 2.3 m off
    assert_is_paper1(fitted(log), within=0.35, curvature_within=0.04)


def test_a_log_that_drifts_sideways_as_it_stops_does_not_end_at_full_lock():
    log = np.append(np.arange(0, 40, 0.05), 40 + arc(0.6, 1.2, 30))
    path = fitted(log + noise(len(log), 0.003))
    assert not path.refusal
    assert np.abs(curvatures(path)).max() < 0.05


def test_a_grid_planners_staircase_becomes_the_line_that_it_stands_for():
    columns = np.arange(300)
    path = fitted(0.05 * (columns + 1j * np.round(0.07 * columns)), SMALL)
    assert distances(places(path), [0, 15 + 1.05j]).max() < 0.02
    assert np.abs(curvatures(path)).max() < 0.02
