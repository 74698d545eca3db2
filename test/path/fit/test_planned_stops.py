"""Planned stops, from the points to the legs."""

import numpy as np
import pytest
from pytest import approx

from mec_path_follower import load_config
from mec_path_follower.path.path import fit_path
from mec_path_follower.path.raw import RawPath

CAR = load_config("car")


def with_stops(points, waits, **columns):
    column = np.full(len(points), np.nan)
    column[list(waits)] = list(waits.values())
    points = np.asarray(points, dtype=complex) + 100 + 50j
    raw = RawPath(np.column_stack([points.real, points.imag]), waits=column, **columns)
    return fit_path(raw, CAR)


def test_stops_keep_their_places_and_waits():
    (leg,) = with_stops(np.arange(31), {0: 2.0, 14: 0.0, 20: 7.5}).legs
    assert np.array(leg.stops) == approx(np.array([(0, 2), (14, 0), (20, 7.5)]), abs=1e-3)


def test_a_stop_without_end_ends_the_path():
    path = with_stops(np.arange(31), {15: np.inf, 20: 1.0})
    assert path.length == approx(15.0, abs=1e-3)
    assert path.legs[0].stops == ()


def test_a_stop_belongs_to_its_own_pass_of_a_place():
    there, back = with_stops([*range(11), *range(10, -1, -1)], {11: 3.0, 17: 1.0}).legs
    assert np.array(there.stops) == approx(np.array([(10, 3)]), abs=1e-3)
    assert np.array(back.stops) == approx(np.array([(6, 1)]), abs=1e-3)


def test_a_loop_has_stops_up_to_its_seam():
    path = with_stops(20 * np.exp(2j * np.pi * np.arange(101) / 100), {25: 1.0, 100: 2.0})
    assert path.closed
    expected = np.array([(10 * np.pi, 1), (40 * np.pi, 2)])
    assert np.array(path.legs[0].stops) == approx(expected, abs=0.01)


@pytest.mark.parametrize("turn", [0.4, np.pi / 2])
@pytest.mark.parametrize("spacing", [100.0, 1.0])
def test_the_path_swings_out_to_reach_a_stop_on_a_corner(turn, spacing):
    corners = [0, 100, 100 + 100 * np.exp(1j * turn)]
    points = np.interp(np.arange(0, 200.1, spacing), [0, 100, 200], corners)
    path = with_stops(points, {len(points) // 2: 5.0})
    ((station, _),), curve = path.stops, path.legs[0].curve
    assert not path.refusal
    assert curve.at(station)[:2] == approx((200, 50), abs=0.02)
    assert curve.at(60.0).y == approx(50, abs=0.005)
    assert "swings out" in path.notes[-1]


def test_a_stop_that_the_curve_cannot_reach_is_remarked_on():
    path = with_stops([0, 40, 40 + 40j, 40j, 0], {4: 5.0})
    assert "the stop at point 5" in path.notes[-1] or "the stop at point 1" in path.notes[-1]
