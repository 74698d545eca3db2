"""The benchmarks' measures tell what they claim to, on signals whose answer is known."""

from math import inf, tau

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.scenarios import BY_NAME, Case, Score, score
from benchmarks.scenarios.measures import swing
from benchmarks.scenarios.roads import ROAD, WINDING_ROAD, road
from mec_path_follower import load_config
from mec_path_follower.path.speed import speed_profile

TIME = np.arange(0.0, 40.0, 0.02)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0.5, 5.5), st.floats(0.001, 2.0), st.floats(-1.0, 1.0))
def test_the_swing_of_a_sine_is_its_amplitude(period, amplitude, mean):
    error = mean + amplitude * np.sin(tau * TIME / period)
    assert swing(TIME, error, 6.0) == pytest.approx(amplitude, rel=0.02)


@pytest.mark.parametrize(
    "error",
    [
        3.0 * np.exp(-0.7 * TIME) * np.cos(TIME),
        0.5 * np.sin(tau * TIME / 15.0),
        0.3 * np.exp(-((TIME - 9.0) ** 2)),
        0.0 * TIME,
    ],
    ids=["an approach", "a slow drift", "one excursion", "nothing"],
)
def test_what_does_not_go_on_swinging_is_no_oscillation(error):
    assert swing(TIME, error, 6.0) < 0.01


def test_an_oscillation_that_sets_in_late_is_found_under_noise():
    noise = np.random.default_rng(0).normal(0.0, 0.001, len(TIME))
    error = noise + np.where(TIME > 30.0, 0.1 * np.sin(tau * TIME / 2.5), 0.0)
    assert swing(TIME, error, 6.0) == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize("name", [ROAD, WINDING_ROAD])
@pytest.mark.parametrize("speed", [3.0, 30.0])
def test_a_road_can_be_driven_at_its_speed(name, speed):
    config = load_config("sedan", {"speed.cruise": speed})
    path, first_bend = road(name, config.speed)
    (leg,) = path.legs
    assert speed_profile(leg, config)[leg.curve.stations > first_bend].min() == pytest.approx(speed)
    assert leg.curve.at(first_bend).curvature == pytest.approx(0.0, abs=1e-4)


def test_the_poses_own_error_is_that_of_the_sensor():
    flaws = {"speed.cruise": 3.0, "sim.position_noise": 0.0, "vehicle.odom_left": 0.5}
    result = score(Case(BY_NAME["rocking"], flaws, ROAD, seed=0))
    assert result.pose_error == pytest.approx(0.04 / np.sqrt(2.0), rel=0.05)


def test_each_bound_of_a_scenario_is_held():
    good = Score(True, "", 0.09, 0.02, 0.05, 0.009, 0.02, swing=0.04)
    assert BY_NAME["mujoco"].misses([good]) == BY_NAME["wander"].misses([good]) == []
    for name, change in [
        ("mujoco", {"finished": False}),
        ("mujoco", {"max_error": 0.11}),
        ("mujoco", {"straight_steering_rate": 0.011}),
        ("mujoco", {"swing": 0.06}),
        ("wander", {"rms_error": 0.025, "max_error": inf}),
    ]:
        assert len(BY_NAME[name].misses([good, good._replace(**change)])) == 1
