"""Closure, laps, reversals and the source's speeds."""

import numpy as np
import pytest
from shapes import THREE_POINT_TURN, arc, curvatures, directions, driven, fitted, noise

from mec_path_follower import InputError, load_config
from mec_path_follower.path.fit.pipeline import fit
from mec_path_follower.path.raw import RawPath

CIRCLE = arc(20, 2 * np.pi, 252)
SQUARE = [0, 40, 40 + 40j, 40j]
RECTANGLE = [0, 50, 50 + 20j, 20j]


@pytest.mark.parametrize(
    "points",
    [CIRCLE, CIRCLE[:-1], arc(20, 2 * np.pi, 25)[:-1], np.append(CIRCLE, CIRCLE[1])],
    ids=["repeated", "not repeated", "coarse", "a step past the start"],
)
def test_a_loop_is_recognised_and_has_no_seam(points):
    path = fitted(points, load_config("car", {"path.laps": 3}))
    assert (path.closed, path.laps) == (True, 3)
    assert path.length == pytest.approx(40 * np.pi, abs=0.01)
    assert np.allclose(curvatures(path), 1 / 20, atol=1e-4)


def test_a_logged_lap_that_ends_beside_its_start_merges_gently():
    drift = 0.15j * np.linspace(0, 1, len(CIRCLE))
    path = fitted(CIRCLE + drift + noise(len(CIRCLE), 0.01))
    assert path.closed
    assert np.abs(curvatures(path) - 1 / 20).max() < 0.06


def test_waypoints_that_return_to_the_first_are_a_loop_with_a_corner_there():
    path = fitted([*SQUARE, 0])
    first, last = path.legs[0].curve.table[[0, -1]]
    assert path.closed
    assert np.allclose(last - first, [0, 0, 2 * np.pi, 0, 0], atol=1e-6)


@pytest.mark.parametrize(
    "points",
    [CIRCLE[:-10], SQUARE, driven((10, 0), (15 * np.pi, 0.1), (10, 0))[0]],
    ids=["5 m short", "a U", "back at the start at a right angle"],
)
def test_a_route_that_only_ends_near_its_start_is_open(points):
    path = fitted(points, load_config("car", {"path.laps": 3}))
    assert (path.closed, path.laps) == (False, 1)


@pytest.mark.parametrize("spacing", [0.1, 1.0, 5.0])
def test_a_rectangle_with_its_sides_filled_in_is_the_loop_of_its_corners(spacing):
    points = np.interp(np.arange(0, 140.01, spacing), [0, 50, 70, 120, 140], [*RECTANGLE, 0])
    path = fitted(points)
    assert path.closed
    assert path.length == pytest.approx(fitted([*RECTANGLE, 0]).length, abs=0.05)


def test_a_coarse_figure_eight_is_not_closed_at_its_crossing():
    t = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    path = fitted(40 * np.sin(t) + 20j * np.sin(2 * t))
    assert (path.closed, path.refusal) == (True, "")


@pytest.mark.parametrize(
    "points", [RECTANGLE, [*RECTANGLE, 0, 50], [25, *RECTANGLE[1:], 0, 40]], ids=str
)
def test_closing_waypoints_keeps_every_corner(points):
    path = fitted(points, load_config("car", {"path.closed": True}))
    assert not path.refusal
    assert path.length == pytest.approx(fitted([*RECTANGLE, 0]).length, abs=0.05)


@pytest.mark.parametrize(
    "points", [CIRCLE[:-10], np.append(CIRCLE, CIRCLE[1:20]), np.append(CIRCLE, CIRCLE[1:150])]
)
def test_the_user_can_close_a_lap_that_ends_early_or_late(points):
    path = fitted(points, load_config("car", {"path.closed": True}))
    assert path.closed
    assert path.length == pytest.approx(40 * np.pi, abs=0.05)


def test_the_user_can_keep_a_loop_open():
    assert not fitted(CIRCLE, load_config("car", {"path.closed": False})).closed


def test_what_cannot_be_a_loop_is_not_made_one():
    for points in [0, 10], driven(*THREE_POINT_TURN)[0]:
        with pytest.raises(InputError, match=r"unset path\.closed"):
            fitted(points, load_config("car", {"path.closed": True}))


@pytest.mark.parametrize("told", ["nothing", "headings", "directions"])
@pytest.mark.parametrize(("spacing", "sigma"), [(0.1, 0.0), (1.0, 0.0), (0.1, 0.02)])
def test_a_three_point_turn_has_two_cusps_at_which_the_legs_meet(told, spacing, sigma):
    points, headings, gears = driven(*THREE_POINT_TURN, spacing=spacing)
    columns = {
        "nothing": {},
        "headings": {"headings": headings},
        "directions": {"directions": gears},
    }
    path = fitted(points + noise(len(points), sigma), **columns[told])
    assert directions(path) == [1, -1, 1]
    assert not path.refusal
    assert [leg.curve.length for leg in path.legs] == pytest.approx(
        [26, 4, 25.7], abs=0.01 + 8 * sigma
    )
    for earlier, later in zip(path.legs, path.legs[1:], strict=False):
        end, start = earlier.curve.table[-1], later.curve.table[0]
        assert np.allclose(end[:2], start[:2], atol=0.001)
        assert np.cos(end[2] - start[2]) == pytest.approx(-1.0, abs=1e-6)


def test_waypoints_that_go_out_and_back_reverse():
    path = fitted([0, 20, 5])
    assert directions(path) == [1, -1]
    assert path.length == pytest.approx(35.0)


def test_a_path_may_begin_in_reverse_and_shunt_by_less_than_jitter_if_its_source_says_so():
    points, headings, gears = driven((-5, 0.1), (0.4, 0), (-5, 0))
    assert directions(fitted(points, headings=headings)) == [-1, 1, -1]
    assert directions(fitted(points, directions=gears)) == [-1, 1, -1]


def test_backing_out_of_a_bay_does_not_put_the_journey_in_reverse():
    assert directions(fitted(driven((-6, 0.2), (200, 0))[0])) == [-1, 1]
    assert directions(fitted(driven((6, 0.2), (-20, 0))[0])) == [1, -1]


def test_a_gear_that_flickers_is_no_cusp():
    points, _, gears = driven((20, 0))
    gears[100] = -1
    assert directions(fitted(points, directions=gears)) == [1]


def test_headings_that_do_not_lie_along_the_path_are_ignored():
    assert directions(fitted(np.arange(20.0), headings=np.full(20, 2.0))) == [1]


def test_turning_on_the_spot_is_refused_and_not_taken_for_reversing():
    points = np.concatenate([np.arange(0, 20, 0.5), np.arange(20, 5, -0.5)])
    path = fitted(points, headings=np.where(np.arange(len(points)) < 41, 0, np.pi))
    assert directions(path) == [1]
    assert path.refusal


def test_doubling_back_along_a_straight_in_forward_gear_is_a_turn_that_cannot_be_made():
    points = np.concatenate([np.arange(0, 20, 0.5), np.arange(20, 5, -0.5)]) + noise(70, 0.003)
    assert "the vehicle needs" in fitted(points, directions=np.ones(70)).refusal


@pytest.mark.parametrize("setting", [{"vehicle.tracked_point": "cg"}, {"controller.mode": "mec"}])
def test_reversing_is_never_allowed_while_the_centre_of_gravity_is_tracked(setting):
    config = load_config("car", {**setting, "path.allow_tight_turns": True, "path.tolerance": 99})
    assert fitted([0, 20, 5], config).refusal.startswith("at 20.0 m along (x = 20.0, y = ")


def test_speeds_become_limits_at_their_places():
    x = np.arange(0, 60.1, 0.5)
    leg = fitted(x, speeds=np.where(x < 30, 5.0, 1.0)).legs[0]
    assert np.allclose(leg.speed_limits[leg.curve.stations < 29.4], 5.0)
    assert np.allclose(leg.speed_limits[leg.curve.stations > 30.1], 1.0)


def test_between_waypoints_the_lower_limit_holds():
    leg = fitted([0, 50, 100, 150], speeds=np.array([5.0, 5.0, 1.0, 5.0])).legs[0]
    assert np.allclose(leg.speed_limits[leg.curve.stations < 49.9], 5.0)
    assert np.allclose(leg.speed_limits[:-1][leg.curve.stations[:-1] > 50.1], 1.0)


def test_a_logged_stop_strands_nobody():
    x = np.arange(60.0)
    speeds = np.where(np.isin(x, [0, 1, 30, 59]), 0.0, 2.0)
    assert np.allclose(fitted(x, speeds=speeds).legs[0].speed_limits, 2.0)
    assert fitted(x, speeds=0 * x).legs[0].speed_limits is None


def test_a_point_at_a_crossing_is_measured_against_its_own_branch():
    turn = np.linspace(0.3, 6.0, 501)
    eight = RawPath(np.column_stack([40 * np.cos(turn), 20 * np.sin(2 * turn)]))
    assert fit(eight, load_config("car")).deviations.distances.max() < 0.002
