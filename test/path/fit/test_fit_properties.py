"""What holds for any points: tables are consistent, and a fit survives moving and resampling."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapes import (
    CAR,
    SMALL,
    THREE_POINT_TURN,
    arc,
    curvatures,
    directions,
    driven,
    fitted,
    noise,
    paper_points,
    places,
)

from mec_path_follower import InputError, Path
from mec_path_follower.path.fit.pipeline import MAX_POINTS
from mec_path_follower.path.path import fit_path
from mec_path_follower.path.raw import RawPath
from mec_path_follower.path.sampling import sample_path

SHAPES = {
    "clean": paper_points("paper2")[:800],
    "noisy": paper_points()[:800] + noise(800, 0.03),
    "waypoints": np.array([0, 30, 45 + 25j, 46 + 27j, 30 + 50j, 35 + 80j]),
    "loop": arc(20, 2 * np.pi, 200)[:-1] + noise(199, 0.01),
    "polygon": np.array([0, 40, 50 + 30j, 5 + 40j, 0]),
    "cusps": driven(*THREE_POINT_TURN)[0],
    "widened": driven((15, 0), (5, 1 / 3.2), (15, 0))[0],
}


@pytest.mark.parametrize("name", SHAPES)
def test_each_column_of_the_table_is_the_derivative_of_those_before(name):
    for leg in fitted(SHAPES[name]).legs:
        x, y, heading, curvature, rate = leg.curve.table.T
        step, chords = leg.curve.spacing, np.diff(x + 1j * y)
        assert step <= 0.255
        assert np.allclose(chords / step, np.exp(0.5j * (heading[1:] + heading[:-1])), atol=0.002)
        assert np.allclose(
            np.diff(heading) / step, (curvature[1:] + curvature[:-1]) / 2, atol=0.002
        )
        assert np.allclose(np.diff(curvature) / step, (rate[1:] + rate[:-1]) / 2, atol=0.01)


@pytest.mark.parametrize("name", SHAPES)
@settings(max_examples=8)
@given(st.floats(-np.pi, np.pi), st.complex_numbers(max_magnitude=6e6), st.booleans())
def test_moving_turning_or_mirroring_changes_nothing_else(name, angle, shift, mirrored):
    def moved(points):
        return (points.conj() if mirrored else points) * np.exp(1j * angle) + shift

    path, other = fitted(SHAPES[name]), fitted(moved(SHAPES[name]))
    assert (other.closed, directions(other)) == (path.closed, directions(path))
    assert np.abs(places(other) - moved(places(path))).max() < 1e-4
    assert np.allclose(curvatures(other), (-1 if mirrored else 1) * curvatures(path), atol=1e-4)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("limited", [False, True])
def test_a_fitted_path_that_is_sampled_and_fitted_again_is_the_same(name, limited):
    speeds = np.linspace(1.0, 3.0, len(SHAPES[name])) if limited else None
    path = fitted(SHAPES[name], speeds=speeds)
    samples = sample_path(path)
    limits = samples.speed_limits
    again = fit_path(
        RawPath(samples.points, np.abs(limits), np.sign(limits), samples.headings), CAR
    )
    assert (again.closed, directions(again), again.refusal) == (path.closed, directions(path), "")
    for leg, twin in zip(path.legs, again.legs, strict=True):
        assert twin.curve.length == pytest.approx(leg.curve.length, abs=0.001)
        same = np.array([twin.curve.at(station) for station in leg.curve.stations])
        assert np.abs(same[:, :2] - leg.curve.points).max() < 0.002
        assert np.abs(same[:, 3] - leg.curve.curvatures).max() < 0.01
        if limited:
            inherited = np.interp(leg.curve.stations, twin.curve.stations, twin.speed_limits)
            assert np.allclose(inherited[1:], leg.speed_limits[1:], atol=0.02)
        else:
            assert twin.speed_limits is None


def test_samples_give_the_nose_and_the_steering_in_reverse():
    points, headings, gears = driven((-10, 0.1))
    samples = sample_path(fitted(points, directions=gears, speeds=np.full(len(points), 0.5)))
    assert samples.headings[[0, -1]] == pytest.approx(headings[[0, -1]], abs=0.001)
    assert np.allclose(samples.curvatures, 0.1, atol=0.001)
    assert np.allclose(samples.speed_limits, -0.5)


@settings(max_examples=120)
@given(
    st.lists(st.tuples(st.integers(-6, 6), st.integers(-6, 6)), max_size=25),
    st.sampled_from([1e-4, 0.01, 0.3, 3.0]),
    st.sampled_from([CAR, SMALL]),
)
def test_any_points_give_a_refusal_or_a_path_that_the_vehicle_can_turn(cells, size, config):
    try:
        path = Path.from_points(size * np.array(cells), config)
    except InputError:
        return
    assert np.isfinite(places(path)).all()
    full_lock = np.tan(config.steering.max_angle) / config.vehicle.wheelbase
    assert path.refusal or np.abs(curvatures(path)).max() <= full_lock


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([], "at least two points"),
        ([[1, 2]], "at least two points"),
        ([[1, 2]] * 5, "at least two points"),
        ([1, 2, 3, 4], "N x 2"),
        ([[1, 2, 3], [4, 5, 6]], "N x 2"),
        ([[1, 2], [3]], "N x 2"),
        ([["a", "b"]], "N x 2"),
        ([[0, 0], [1, np.nan]], "point 2 is"),
        ([[0, 0], [1e300, 0]], "point 2 is"),
        ([[0, 0], [5e6, 0]], "5,000 km long"),
        (np.broadcast_to(0.0, (MAX_POINTS + 1, 2)), "2,000,001 points"),
        (np.random.default_rng(0).normal(size=(200, 2)), "scatter about one place"),
    ],
)
def test_unusable_points_get_one_clear_message(points, message):
    with pytest.raises(InputError, match=message):
        Path.from_points(points, CAR)
