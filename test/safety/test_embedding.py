"""`Follower` in a program that gives it nothing but measurements."""

from dataclasses import replace
from math import cos, sin

import numpy as np
import pytest
from driving import Drive, circle_points, configure, curve_path, moved, straight

from mec_path_follower import Follower, Measurement, Path, State
from mec_path_follower.path.leg import Leg


def cruising(time, heading=0.0, stamp=None):
    """Straight ahead at 3 m/s, whatever is commanded."""
    x, y = 3 * time * cos(heading), 3 * time * sin(heading)
    return Measurement(time if stamp is None else stamp, x, y, heading, 3.0, 0.0)


@pytest.mark.parametrize("kind", [np.float32, np.float64, int])
def test_any_kind_of_number_will_do(kind):
    follower = Follower(straight(), configure())
    for step in range(5):
        command = follower.step(Measurement(np.float64(step / 50), *np.zeros(6).astype(kind)))
    assert command.state is State.TRACKING
    assert {type(command.effort), type(command.steering_angle), type(command.speed)} == {float}


@pytest.mark.parametrize("rate", [10, 50, 200])
def test_frozen_odometry_stops_it_in_time_at_any_rate(rate):
    follower = Follower(straight(), configure())
    commands = [follower.step(cruising(min(step / rate, 1.0))) for step in range(2 * rate)]
    assert commands[round(1.3 * rate)].state is State.TRACKING
    assert (commands[round(1.5 * rate)].speed, commands[-1].state) == (0.0, State.FAULT)


def test_a_fast_loop_may_repeat_slow_odometry():
    follower = Follower(straight(), configure())
    commands = [follower.step(cruising(step // 20 / 10)) for step in range(600)]
    assert {command.state for command in commands} == {State.TRACKING}


@pytest.mark.parametrize("stray", [-30.0, -0.25, 0.25, 30.0])
def test_one_stray_stamp_is_ridden_through(stray):
    follower = Follower(straight(), configure())
    for step in range(100):
        command = follower.step(cruising(step / 50, stamp=step / 50 + stray * (step == 40)))
    assert command.state is State.TRACKING


def test_after_the_clock_is_set_back_it_can_be_enabled_again():
    follower = Follower(straight(), configure())
    for step in range(120):
        command = follower.step(cruising(step / 50, stamp=step / 50 - 100 * (step > 40)))
    assert command.reason == "time runs backwards"
    assert follower.enable() == ""


def test_a_path_sent_again_and_again_does_not_excuse_leaving_it():
    follower = Follower(straight(), configure(safety__max_steering_error=3))
    for step in range(300):
        if step % 10 == 0:
            follower.set_path(moved(straight(), dx=1e-6 * step))
        command = follower.step(cruising(step / 50, heading=0.1))
    assert "left the path: 1.5" in command.reason


def test_overrunning_a_cusp_is_a_fault():
    there = straight(6).legs[0]
    follower = Follower(Path((there, Leg(there.curve, -1))), configure())
    command = [follower.step(cruising(step / 50)) for step in range(140)][-1]
    assert command.state is State.FAULT
    assert "does not stop" in command.reason


def test_a_finished_loop_is_not_driven_again_for_a_rounding_error():
    config = configure("f1tenth")
    points = np.array(circle_points(1.5))
    drive = Drive(Path.from_points(points, config), config, {0.0: lambda follower: follower})
    follower, run = drive.replies[0], drive.run
    follower.set_path(Path.from_points(points + 1e-6, config))
    for step in range(1, 20):
        at_rest = Measurement(
            run.time[-1] + step / 50, run.x[-1], run.y[-1], run.yaw[-1], 0, 0, 0.2
        )
        assert follower.step(at_rest).state is State.FINISHED


def test_the_number_of_laps_can_be_changed_on_the_way():
    config = configure("f1tenth", path__laps=3)
    path = Path.from_points(circle_points(1.5), config)
    drive = Drive(path, config, {1.0: lambda follower: follower.set_path(replace(path, laps=1))})
    assert drive.summary.distance == pytest.approx(path.length, abs=0.1)


def test_engaging_in_a_curve_with_straight_wheels_does_not_run_far_wide():
    circle = curve_path(lambda s: np.full_like(s, 0.1), 40)
    drive = Drive(circle, configure(sim__start_speed=3), duration=10)
    assert drive.summary.max_error < 0.4
    assert drive.worst(8) < 0.02
