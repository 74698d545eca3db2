"""Sparse points: straights, corners, coarse curves, and turns that are too tight."""

import re

import numpy as np
import pytest
from shapes import (
    CAR_RADIUS,
    SMALL,
    TRACTOR,
    arc,
    curvatures,
    distances,
    driven,
    fitted,
    paper_points,
    places,
)

from mec_path_follower import load_config, load_path
from mec_path_follower.path.paper import meander_curvature

MARGIN_CURVATURE = np.tan(0.9 * 0.6) / 2.55  # the car's, with a tenth of its steering to spare


@pytest.mark.parametrize("degrees", [5, 20, 45, 90, 105])
@pytest.mark.parametrize("points_per_side", [2, 401])
def test_a_corner_keeps_its_straights_and_is_cut_on_the_inside_only(degrees, points_per_side):
    way_out = np.exp(1j * np.radians(degrees))
    side = np.linspace(0, 40, points_per_side)
    path = fitted(np.append(side - 40, way_out * side[1:]))
    points = places(path)
    assert not path.refusal
    assert min(points.imag.min(), (points / way_out).imag.min()) > -0.002
    assert distances(points[np.abs(points) > 10], [-40, 0, 40 * way_out]).max() < 0.002
    assert np.allclose(points[[0, -1]], [-40, 40 * way_out], atol=0.001)
    assert -0.005 < curvatures(path).min() < curvatures(path).max() < MARGIN_CURVATURE


@pytest.mark.parametrize("decimals", [2, 9])
@pytest.mark.parametrize("spacing", [0.1, 0.5])
def test_a_corner_between_resampled_or_rounded_points_is_cut_like_any_other(spacing, decimals):
    corners = np.exp(0.4j) * np.array([0, 40.04, 40.04 + 40j])
    points = np.interp(np.arange(0, 80, spacing), [0, 40.04, 80.04], corners)
    path = fitted(np.round(points, decimals))
    assert not path.refusal
    assert np.abs(curvatures(path)).max() < MARGIN_CURVATURE
    assert (places(path) * np.exp(-0.4j)).imag.min() > -0.1


@pytest.mark.parametrize("seed", range(5))
def test_distant_waypoints_with_slight_turns_are_not_smoothed_away_as_noise(seed):
    turns = np.random.default_rng(seed).uniform(-0.3, 0.3, 20)
    waypoints = np.cumsum(28 * np.exp(1j * np.cumsum(turns)))
    assert distances(waypoints, places(fitted(waypoints))).max() < 0.6


def test_two_points_are_a_straight():
    path = fitted([1 + 1j, 4 + 5j])
    assert path.length == pytest.approx(5.0)
    assert np.abs(curvatures(path)).max() < 1e-6


def test_rows_given_by_their_ends_stay_straight_beside_a_dense_headland_turn():
    points = places(fitted([-80, *arc(6, np.pi, 20), -80 + 12j], TRACTOR))
    rows = points[points.real < -2]
    assert np.minimum(np.abs(rows.imag), np.abs(rows.imag - 12)).max() < 0.002


def test_a_zigzag_of_waypoints_is_shape_and_not_noise():
    waypoints = 15 * np.arange(16) + 3j * (np.arange(16) % 2)
    points = places(fitted(waypoints))
    assert distances(waypoints, points).max() < 0.5
    assert -0.002 < points.imag.min() < points.imag.max() < 3.002


def test_a_coarse_circle_is_a_circle_and_not_a_polygon():
    path = fitted(arc(15, 2 * np.pi, 13))
    assert np.allclose(curvatures(path), 1 / 15, rtol=0.01)


@pytest.mark.parametrize("steps", [[50], [3, 38, 11, 25, 40, 6]])
def test_a_coarse_or_uneven_sample_of_a_curve_stays_smooth(steps):
    chosen = np.cumsum([0, *np.resize(steps, 200)])
    curve = fitted(paper_points("paper2")[chosen[chosen < 2071]]).legs[0].curve
    assert np.abs(curve.curvatures - meander_curvature(curve.stations)).max() < 0.02


@pytest.mark.parametrize(
    "waypoints", [[0, 30, 31 + 1j, 31 + 30j], [0, 20, 20 + 3j, 40 + 3j]], ids=["chamfer", "jog"]
)
def test_corners_too_close_for_an_arc_each_are_turned_together(waypoints):
    path = fitted(waypoints)
    assert not path.refusal
    assert np.abs(curvatures(path)).max() < MARGIN_CURVATURE
    assert places(path).imag.min() > -0.2


def test_a_slightly_tight_turn_is_widened_within_the_tolerance():
    points = driven((20, 0), (5, 1 / 3.2), (20, 0))[0]
    path = fitted(points)
    assert not path.refusal
    assert np.abs(curvatures(path)).max() < MARGIN_CURVATURE
    assert 0.1 < distances(points, places(path)).max() < 0.51


def test_a_planners_half_turn_at_full_lock_can_be_driven():
    path = fitted(driven((15, 0), (np.pi * CAR_RADIUS, 1 / CAR_RADIUS), (15, 0))[0])
    assert not path.refusal
    assert np.abs(curvatures(path)).max() <= 1 / CAR_RADIUS


HAIRPIN = driven((30, 0), (1.5 * np.pi, 1 / 1.5), (30, 0))[0]  # about (30, 1.5)


@pytest.mark.parametrize("points", [HAIRPIN, [0, 31, 31 + 3j, 3j]], ids=["dense", "sparse"])
def test_a_hairpin_is_refused_with_its_place_and_both_radii(points):
    refusal = fitted(points).refusal
    station, x, y, radius, needed = map(float, re.findall(r"\d+\.\d+", refusal)[:5])
    assert 29 < station < 35
    assert abs(complex(x, y) - (30 + 1.5j)) < 2
    assert 1.1 < radius < 1.6
    assert needed == pytest.approx(CAR_RADIUS, abs=0.01)
    assert "path.allow_tight_turns" in refusal


def test_the_same_hairpin_suits_a_smaller_vehicle():
    assert not fitted(HAIRPIN, SMALL).refusal


def test_a_tight_turn_that_is_allowed_is_left_as_it_is():
    path = fitted(HAIRPIN, load_config("car", {"path.allow_tight_turns": True}))
    assert not path.refusal
    assert distances(HAIRPIN, places(path)).max() < 0.02


def test_a_larger_tolerance_turns_a_hairpin_into_a_bulb():
    path = fitted(HAIRPIN, load_config("car", {"path.tolerance": 4}))
    assert not path.refusal
    assert np.ptp(places(path).imag) > 2 * CAR_RADIUS


def test_a_corner_that_misses_its_waypoint_by_much_is_refused_until_the_tolerance_allows_it():
    waypoints = [0, 40, 10 + 30j]
    assert "misses point 2 by 8." in fitted(waypoints).refusal
    assert not fitted(waypoints, load_config("car", {"path.tolerance": 9})).refusal


def test_a_set_tolerance_holds_at_waypoints_too():
    refusal = fitted([0, 40, 40 + 40j], load_config("car", {"path.tolerance": 1})).refusal
    assert "the tolerance is 1.000 m" in refusal


def test_the_papers_paths_are_checked_too():
    stiff = load_config("car", {"steering.max_angle": 0.2})  # turns 12.6 m
    assert not load_path("paper1", stiff).refusal
    assert "radius of 10.00 m" in load_path("paper2", stiff).refusal
