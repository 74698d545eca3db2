"""Long paths in few points."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.path.outline import look_alike, outline, thinned
from mec_path_follower.path.path import Path

WHEELBASE = 2.5
ROAD = Path((Leg(Curve.from_curvature(lambda s: 0.1 * np.sin(s / 9) ** 5, 20_000.0, 0.2)),))


def places(curve, stations):
    return np.array([complex(*curve.at(station)[:2]) for station in stations])


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.floats(0.0, 20_000.0))
def test_an_outline_keeps_to_its_budget_and_is_exact_near_the_viewer(station):
    curve = ROAD.legs[0].curve
    (stations,) = outline(ROAD, places(curve, [station])[0], WHEELBASE, 3000)
    assert len(stations) <= 3002
    assert (stations[0], stations[-1]) == (0.0, curve.length)
    near = stations[np.abs(stations - station) < 30.0]
    corners, middles = places(curve, near), places(curve, (near[1:] + near[:-1]) / 2)
    assert np.abs((corners[1:] + corners[:-1]) / 2 - middles).max() < 0.025  # half a pixel


def test_a_thinned_path_is_the_same_to_a_millimetre():
    curve, thin = ROAD.legs[0].curve, thinned(ROAD, WHEELBASE).legs[0].curve
    stations = np.linspace(0.0, curve.length, 999)
    assert len(thin.table) < len(curve.table) / 4
    assert np.abs(places(thin, stations) - places(curve, stations)).max() < 1e-3


@pytest.mark.parametrize(("shift", "expected"), [(0.001, True), (0.1, False)])
def test_a_shifted_path_looks_different(shift, expected):
    curve = ROAD.legs[0].curve
    moved = Curve(curve.table + np.array([shift, 0, 0, 0, 0]), curve.length)
    assert look_alike(ROAD, Path((Leg(moved),)), 0.01) is expected
