"""A path that is sent again is the same job, and one that has changed is not."""

from functools import cache
from math import pi

import numpy as np
import pytest
from driving import configure
from hypothesis import given, settings
from hypothesis import strategies as st
from planners import BENDS, SHUNT, Course, Trip
from shapes import CAR, arc, curvatures, fitted, places

from mec_path_follower import State
from mec_path_follower.guidance.resending import length_added

BEND = (3, 0), (7, 1 / 8)
WAYS = {
    "whole": lambda course: lambda _, path=course.path(): path,  # noqa: B008
    "pruned": lambda course: course.pruner(),
    "own pose first": lambda course: course.pruner(own_pose=True),
    "resampled": lambda course: course.pruner(own_pose=True, between=True),
    "local": lambda course: course.pruner(100, own_pose=True),
}
ARC = arc(10.0, 1.5, 101)  # 15 m


@cache
def sent_once(preset, moves):
    course = Course(moves, configure(preset))
    return course, Trip(course.path(), course.config)


def changes(preset, moves, way, rate):
    """Metres and the share of time by which resending changes the drive."""
    course, once = sent_once(preset, moves)
    again = Trip(course.path(), course.config, WAYS[way](course), rate, duration=2 * once.time)
    assert (once.state, again.state) == (State.FINISHED, State.FINISHED), again.reason
    apart = max(again.off(once.trail), once.off(again.trail), abs(again.trail[-1] - once.trail[-1]))
    return apart, abs(again.time / once.time - 1.0)


@pytest.mark.parametrize(
    ("preset", "moves", "way", "rate"),
    [
        ("car", SHUNT, "pruned", 1),
        ("tractor", BEND, "own pose first", 1),
        ("tractor", BEND, "whole", 10),
        ("f1tenth", BENDS, "resampled", 1),
        ("f1tenth", BENDS, "local", 10),
    ],
)
def test_resending_leaves_the_drive_as_it_was(preset, moves, way, rate):
    apart, longer = changes(preset, moves, way, rate)
    assert apart <= 0.03
    assert longer <= 0.05


@settings(max_examples=15)
@given(st.floats(0.05, 12.0), st.floats(0.05, 0.4), st.floats(15.0, 20.0), st.floats(-0.3, 0.3))
def test_other_points_on_the_same_line_add_only_what_lies_beyond(start, spacing, end, aside):
    stations = np.linspace(start, end, round((end - start) / spacing))
    points = 10j * (1 - np.exp(0.1j * stations))
    points[0] += 1j * aside * np.exp(0.1j * start)
    added = length_added(fitted(ARC), fitted(points), start, CAR)
    assert added == pytest.approx(end - 15.0, abs=0.01)


def column(usual, at_60):
    return np.where(np.arange(20, 101) == 60, at_60, usual)


@pytest.mark.parametrize(
    ("points", "columns"),
    [
        (ARC[20:] + 0.01j, {}),
        (ARC[20:90], {}),
        (ARC[70:], {}),
        (ARC[20:] + 0.05j * np.exp(-((np.arange(-40, 41) / 10) ** 2)), {}),
        (ARC[20:], {"speeds": column(1.0, 1.0)}),
        (ARC[20:], {"waits": column(np.nan, 0.0)}),
        (ARC[20:], {"directions": column(-1.0, -1.0)}),
    ],
    ids=["nudged", "shortened", "starts far ahead", "swerves", "slower", "stops", "reverses"],
)
def test_any_change_to_what_is_left_is_a_new_path(points, columns):
    assert length_added(fitted(ARC), fitted(ARC[20:]), 3.0, CAR) == 0.0
    assert length_added(fitted(ARC), fitted(points, **columns), 3.0, CAR) is None


@pytest.mark.parametrize("name", ["speeds", "waits"])
def test_a_limit_or_a_stop_that_is_lifted_is_a_new_path(name):
    usual = 2.0 if name == "speeds" else np.nan
    old = fitted(ARC[20:], **{name: column(usual, 1.0)})
    assert length_added(old, fitted(ARC[30:], **{name: column(usual, 1.0)[10:]}), 1.5, CAR) == 0.0
    lifted = fitted(ARC[30:], **{name: column(usual, usual)[10:]})
    assert length_added(old, lifted, 1.5, CAR) is None


@pytest.mark.parametrize("aside", [0.02, -0.4, 1.2])
def test_an_own_pose_beside_the_path_makes_no_kink(aside):
    path = fitted(np.append(1j * aside, ARC[1:]))
    assert not path.refusal
    assert curvatures(path) == pytest.approx(0.1, abs=0.01)
    assert any("first point lies" in note for note in path.notes) == (abs(aside) > 0.05)


def test_a_first_point_that_can_be_steered_from_stays():
    points = np.append(-1.0, arc(5.0, pi / 2, 9))
    assert places(fitted(points))[0] == pytest.approx(-1.0, abs=0.005)


def test_a_plan_that_turns_back_waits_for_the_vehicle_to_stop():
    config = configure()
    there, back = (Course([(length, 0)], config).path() for length in (30, -10))
    back = fitted(places(back) + 12.0, config, directions=-np.ones(len(places(back))))
    trip = Trip(there, config, actions={4.0: lambda follower: follower.set_path(back)})
    assert trip.state is State.FINISHED
    assert trip.trail[-1] == pytest.approx(2.0, abs=0.03)
    assert not (trip.run.target_speed * trip.run.speed < -0.05).any()
