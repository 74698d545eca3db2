"""Paths to a goal and through clicked points."""

from math import degrees, nan, pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import InputError, Path, State, load_config
from mec_path_follower.numeric import wrap
from mec_path_follower.path.goal_planner import GoalPlanner
from mec_path_follower.path.manoeuvre import PlanarPose, Planner
from mec_path_follower.sim.runner import simulate

CAR = load_config("car")
START = PlanarPose(500_000 + 5_000_000j, 0.7)
coordinates = st.floats(-12, 12)


def nose(leg, row):
    x, y, heading = leg.curve.table[row, :3]
    return PlanarPose(complex(x, y), heading + (pi if leg.direction < 0 else 0.0))


def from_start(ahead, left, turn=0.0):
    return PlanarPose(START.place + complex(ahead, left) * np.exp(1j * START.yaw), START.yaw + turn)


def planned(config, goal):
    planner = Planner(config)
    return planner.path(START, planner.to_pose(START, goal))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from(["car", "f1tenth", "paper"]), coordinates, coordinates, st.floats(-pi, pi))
def test_any_goal_is_reached_by_a_short_path_within_the_steerings_travel(name, x, y, turn):
    config = load_config(name)
    wheelbase = config.vehicle.wheelbase
    goal = from_start(x * wheelbase, y * wheelbase, turn)
    path = planned(config, goal)
    firsts, lasts = [nose(leg, 0) for leg in path.legs], [nose(leg, -1) for leg in path.legs]
    for reached, wanted in zip([START, *lasts], [*firsts, goal], strict=True):
        assert abs(reached.place - wanted.place) < 0.021
        assert abs(wrap(reached.yaw - wanted.yaw)) < 0.011
    radius = wheelbase / np.tan(min(config.steering.max_angle, 0.6))
    assert all(np.abs(leg.curve.curvatures).max() < 1 / radius for leg in path.legs)
    assert path.length < abs(goal.place - START.place) + 6 * pi * radius
    assert name != "paper" or len(path.legs) <= 1  # which tracks a point that cannot reverse


@pytest.mark.parametrize("ahead", [30.0, 0.4, -0.4, -6.0])
def test_a_goal_in_line_is_driven_to_in_a_straight_line(ahead):
    (leg,) = planned(CAR, from_start(ahead, 0)).legs
    assert leg.direction * leg.curve.length == pytest.approx(ahead, abs=1e-3)


@pytest.mark.parametrize("name", ["tractor", "f1tenth"])
def test_the_vehicle_arrives_within_5_cm_and_2_degrees(name):
    config = load_config(name, {"sim.start_speed": 0, "sim.start_offset": 0})
    goal = from_start(2 * config.vehicle.wheelbase, 2 * config.vehicle.wheelbase, 2.6)
    run = simulate(planned(config, goal), config)
    assert run.events[-1].state is State.FINISHED
    assert abs(complex(run.x[-1], run.y[-1]) - goal.place) < 0.05
    assert abs(degrees(wrap(run.yaw[-1] - goal.yaw))) < 2.0


def test_a_moving_vehicle_is_stopped_once_and_the_path_begins_where_it_stands():
    planner = GoalPlanner(CAR)
    planner.go_to(from_start(30, 0), START)
    assert planner.next_path(START, standing=False).legs == ()
    assert planner.next_path(from_start(1, 0), standing=False) is None
    assert planner.next_path(from_start(2, 0), standing=True).length == pytest.approx(28, abs=1e-3)
    assert planner.next_path(from_start(2, 0), standing=True) is None


@pytest.mark.parametrize(
    "goal", [PlanarPose(0j, 0.0), PlanarPose(complex(nan, 0), 0.0), PlanarPose(START.place, nan)]
)
def test_a_senseless_goal_is_an_error_and_the_one_before_it_stays(goal):
    planner = GoalPlanner(CAR)
    planner.go_to(from_start(30, 0), START)
    with pytest.raises(InputError, match=r"km away|not valid"):
        planner.go_to(goal, START)
    assert planner.next_path(START, standing=True).length == pytest.approx(30, abs=1e-3)


def test_each_point_lengthens_the_path_without_a_stop_and_a_double_click_counts_once():
    planner, before = GoalPlanner(CAR), None
    points = [from_start(*place).place for place in [(15, 0), (25, 12), (24, 14), (-5, 20)]]
    for point in points:
        planner.add(point, START, arrived=True)  # at the end of some earlier path
        planner.add(point + 0.1, START, arrived=True)
        (leg,) = planner.next_path(START, standing=before is None).legs
        if before is not None:
            assert leg.curve.at(before.length)[:2] == pytest.approx(before.points[-1], abs=1e-3)
        before = leg.curve
    assert planner.points == points
    assert all(np.abs(before.points @ (1, 1j) - point).min() < 0.06 for point in points)


@pytest.mark.parametrize("why", ["arrived", "driven away", "another path"])
def test_a_point_begins_a_new_path_once_the_last_is_over(why):
    planner = GoalPlanner(CAR)
    planner.add(from_start(10, 0).place, START, arrived=False)
    planner.notice(planner.next_path(START, standing=True))
    assert planner.points
    vehicle = {"arrived": from_start(10, 0), "driven away": from_start(5, 8)}.get(why, START)
    if why == "another path":
        planner.notice(Path(planned(CAR, from_start(30, 0)).legs))
    planner.add(vehicle.ahead(7.0).place, vehicle, arrived=why == "arrived")
    assert planner.next_path(vehicle, standing=True).length == pytest.approx(7.0, abs=0.01)
