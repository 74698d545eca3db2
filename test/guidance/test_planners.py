"""Plans with the habits of Nav2's planners, made afresh from the vehicle once a second."""

from math import pi
from types import SimpleNamespace

import numpy as np
import pytest
from driving import configure
from planners import Trip, as_received, hybrid_a_star, navfn, replanning, theta_star
from shapes import directions

from mec_path_follower import State

WESTWARDS = SimpleNamespace(x=0.0, y=0.0, yaw=pi)
PRESETS = {"car": 1.0, "tractor": 1.0, "f1tenth": 0.25}  # the size of the scene


def replanned(planner, preset, near):
    config = configure(preset)
    points, yaws = planner(WESTWARDS)
    path = as_received(points, yaws, config)
    assert directions(path) == [1]
    trip = Trip(path, config, replanning(planner, config, near), duration=45.0)
    assert trip.state is State.FINISHED, trip.reason
    assert not trip.rests()
    assert trip.run.speed.min() >= 0.0
    return trip, points


@pytest.mark.parametrize(
    ("planner", "preset"), [(navfn, "car"), (navfn, "f1tenth"), (theta_star, "tractor")]
)
def test_a_grid_plan_leads_forwards_round_the_obstacle(planner, preset):
    size = PRESETS[preset]
    goal, centre, radius = size * (-23.98 + 0.013j), size * (-12 - 3j), size * 6.0
    trip, _ = replanned(planner(goal, centre, radius), preset, near=0.0)
    assert np.abs(trip.trail - centre).min() > radius - 0.1  # two cells
    assert trip.trail[-1] == pytest.approx(goal, abs=0.15)


@pytest.mark.parametrize("preset", ["car", "f1tenth"])
def test_a_hybrid_plan_ends_at_the_goal_with_its_heading(preset):
    size = PRESETS[preset]
    goal = size * (-16 + 12j)
    trip, first = replanned(hybrid_a_star(goal, 1.9, size * 5.0), preset, near=size * 4.0)
    assert trip.off(first) < 0.1
    assert trip.trail[-1] == pytest.approx(goal, abs=0.05)
    assert np.angle(np.exp(1j * (trip.run.yaw[-1] - 1.9))) == pytest.approx(0.0, abs=0.05)
