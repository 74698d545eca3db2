"""With `safety.resume_within`, a pose that goes bad for a while is a pause."""

from math import inf, nan

import numpy as np
import pytest
from driving import bend
from misbehaving import PRESETS, drive, servo, slalom

from mec_path_follower import Follower, State

LOST = {"x": nan, "y": nan, "position_sigma": inf}
BAD_POSES = {
    "no fix": lambda m: LOST,
    "float": lambda m: {"y": m.y + 0.6, "position_sigma": 2.4},
    "jump": lambda m: {"y": m.y + 3.0},
}
KEYS = {"controller__rate": 20.0, "sim__start_speed": 2.0, "safety__resume_within": 8.0}


def outage(bad, start=4.0, end=9.0, afterwards=lambda m: {}):
    return lambda m: {} if m.time < start else bad(m) if m.time < end else afterwards(m)


def states(run):
    return [str(change.state) for change in run.run.events]


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("kind", BAD_POSES)
def test_it_stops_and_goes_on_once_the_pose_has_been_good_for_a_while(preset, kind):
    paused = drive(slalom(preset), servo(preset, **KEYS), outage(BAD_POSES[kind]))
    assert states(paused) == ["tracking", "idle", "tracking", "finished"]
    assert "safety.resume_within" in paused.run.events[1].reason
    assert paused.stop_time(4.0) <= 4.5
    assert 11.0 <= paused.run.events[2].time < 12.0
    assert np.abs(paused.run.speed[paused.between(7.5, 11.0)]).max() < 0.03
    assert all(command.active and not command.fault for command in paused.commands)
    assert paused.worst(4.0) < 0.15


def test_a_heading_that_was_learnt_from_the_course_outlasts_the_pause():
    """The pose has a heading for its first second, which stands in for the drive by hand."""

    def antenna_only(m):
        alone = {"yaw": m.yaw if m.time < 1.0 else None, "speed": None, "yaw_rate": None}
        return alone | outage(BAD_POSES["no fix"], 8.0, 13.0)(m)

    paused = drive(bend(40.0), servo("tractor", **KEYS), antenna_only)
    assert states(paused) == ["idle", "tracking", "idle", "tracking", "finished"]
    assert paused.worst(8.0) < 0.15


def test_it_is_off_by_default():
    stopped = drive(bend(), servo(sim__start_speed=2.0), outage(BAD_POSES["no fix"]))
    assert states(stopped) == ["tracking", "fault"]


def test_a_pose_that_stays_bad_for_longer_is_a_fault():
    late = drive(bend(), servo(**KEYS), outage(BAD_POSES["no fix"], end=13.0))
    assert (states(late), late.commands[-1].fault) == (["tracking", "idle", "fault"], "no_fix")
    assert late.run.events[-1].time == pytest.approx(4.45 + 8.0, abs=0.1)


@pytest.mark.parametrize(
    "elsewhere",
    [lambda m: {"y": m.y + 1.0}, lambda m: {"x": m.x + 3.0}, lambda m: {"yaw": m.yaw + 0.3}],
)
def test_a_pose_that_comes_back_elsewhere_is_not_driven_on(elsewhere):
    moved = drive(bend(), servo(**KEYS), outage(BAD_POSES["no fix"], 2.0, 7.0, elsewhere))
    assert states(moved) == ["tracking", "idle", "fault"]
    assert "not to where the vehicle should have stopped" in moved.summary.reason


def test_a_pose_that_flickers_is_not_yet_good():
    flicker = outage(lambda m: LOST if m.time % 2.0 < 0.8 else {}, end=inf)
    assert states(drive(bend(), servo(**KEYS), flicker)) == ["tracking", "idle", "fault"]


@pytest.mark.parametrize("stop", [Follower.estop, Follower.override, Follower.disable])
def test_a_stop_cancels_the_pause(stop):
    lost = outage(BAD_POSES["no fix"])
    stopped = drive(bend(), servo(**KEYS), lost, actions={5.0: stop}, duration=14)
    assert not stopped.run.target_speed[stopped.between(4.5)].any()
    assert not stopped.commands[-1].enabled


def test_another_fault_cancels_the_pause():
    lost = outage(BAD_POSES["no fix"], afterwards=lambda m: {"steering_angle": None})
    assert drive(bend(), servo(**KEYS), lost).commands[-1].fault == "steering_silent"


def test_a_driver_who_sets_the_speed_gets_no_pause():
    config = servo(speed__control="driver", **KEYS)
    lost = drive(bend(), config, outage(BAD_POSES["no fix"]), lambda a, v, t: (a, 2.0), duration=6)
    assert lost.summary.state is State.FAULT
