"""Keeping one's place on a path: the faults that users of other followers report."""

from math import cos, pi, sin

import numpy as np
import pytest
from driving import Drive, bend, circle_points, configure, curve_path, moved, straight
from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower import Follower, Measurement, Path, State, load_path
from mec_path_follower.path.leg import Leg
from mec_path_follower.path.paper import paper_path
from mec_path_follower.path.projection import project
from mec_path_follower.path.speed import speed_profile
from mec_path_follower.resources import config_directory
from mec_path_follower.sim.injection import FaultKind, InjectedFault

MEANDER = paper_path("paper2").legs[0].curve


def driven_distance(run):
    return np.hypot(np.diff(run.x), np.diff(run.y)).sum()


@given(st.floats(0, 207), st.floats(-5, 5), st.floats(-2, 2))
def test_projection_inverts_offsetting(station, offset, guess_error):
    point = MEANDER.at(station)
    x, y = point.x - offset * sin(point.heading), point.y + offset * cos(point.heading)
    found = project(MEANDER, x, y, station + guess_error)
    assert found[:2] == pytest.approx((station, offset), abs=1e-4)


def test_a_loop_is_not_skipped_at_its_crossing():
    width = 1.75 * pi / 0.15
    path = curve_path(lambda s: 0.075 * (np.tanh(s - 15) - np.tanh(s - 15 - width)), 30 + width)
    drive = Drive(path, configure())
    assert driven_distance(drive.run) == pytest.approx(path.length, abs=0.2)


def test_a_nearer_crop_row_is_not_jumped_to():
    # Two laps of a spiral lie 1 m apart; a correction of the position moves towards the second.
    angles = np.linspace(0, 4 * pi, 800)
    radii = 9.0 - angles / (2 * pi)
    config = configure(safety__max_jump=1.0)
    path = Path.from_points(np.c_[radii * np.sin(angles), -radii * np.cos(angles)], config)
    drive = Drive(path, config, faults=[InjectedFault(FaultKind.SHIFT, 8.0, 0.5, 0.8)])
    assert drive.summary.state is State.FINISHED
    assert driven_distance(drive.run) == pytest.approx(path.length, abs=1.0)


@pytest.mark.parametrize("behind", [0.0, 0.5, -0.5])
def test_a_route_that_ends_where_it_began_is_driven(behind):
    config = configure(path__closed=False)
    follower = Follower(Path.from_points(circle_points(8.0), config), config)
    commands = [follower.step(Measurement(t / 50, -behind, 0, 0, 0, 0)) for t in range(200)]
    assert commands[-1].state is State.TRACKING
    assert commands[-1].speed > 2.0


def test_a_loop_is_driven_for_its_laps():
    config = configure(path__laps=2)
    drive = Drive(Path.from_points(circle_points(6.0), config), config)
    assert driven_distance(drive.run) == pytest.approx(2 * 2 * pi * 6.0, abs=0.1)


def test_the_last_metre_brings_no_full_lock():
    drive = Drive(straight(15), configure(sim__position_noise=0.02))
    assert np.abs(drive.run.steering_angle[drive.run.station > 14]).max() < 0.03


def test_an_overshot_goal_is_not_turned_round_for():
    config = configure(sim__speed_lag=2.5, sim__start_speed=3.0)
    drive = Drive(straight(12), config)
    assert drive.run.station[-1] > 12.5
    assert drive.summary.reason.startswith("the vehicle has run past the end")
    assert np.abs(drive.run.yaw).max() < 0.02
    assert drive.run.speed.min() >= 0.0


def test_a_reversing_leg_is_driven_after_a_stop_and_pre_steering():
    config = configure("car")
    path = load_path(config_directory() / "paths" / "three_point_turn.csv", config)
    drive = Drive(path, config)
    run, reverse = drive.run, path.legs[1].curve
    assert drive.summary.state is State.FINISHED
    assert -run.speed[run.speed < 0].sum() * 0.02 == pytest.approx(reverse.length, abs=0.1)
    assert drive.summary.max_error < 0.04
    moving_off = np.argmax(run.speed < -0.01)
    needed = -np.arctan(reverse.at(0.0).curvature * config.vehicle.wheelbase)
    assert run.steering_angle[moving_off] == pytest.approx(needed, abs=0.06)


def test_steering_does_not_twitch_at_waypoints():
    config = configure("paper", controller__mode="adaptive", sim__start_offset=0.0)
    drive = Drive(Path.from_points(circle_points(20.0, 12, 0.5), config), config)
    cruising = (drive.run.station > 10) & (drive.run.station < 52)
    assert drive.steering_rate()[cruising].max() < 0.03


def test_a_new_path_takes_over_without_a_jump():
    lane = moved(straight(80), dy=2.0)
    drive = Drive(straight(80), configure(), {6.0: lambda f: f.set_path(lane)}, duration=16)
    assert drive.steering_rate()[drive.between(6)].max() < 0.65
    assert np.abs(np.diff(drive.run.target_angle[drive.between(5.98, 6.06)])).max() < 0.4 * 0.02
    assert drive.run.error[-1] == pytest.approx(2.0, abs=0.02)
    assert drive.run.error.max() < 2.03


def test_replanning_at_10_hz_costs_no_accuracy():
    config, whole = configure(), bend(60)
    points = whole.legs[0].curve.points

    def plan_from(time):
        first = int(max(3.0 * time - 8.0, 0.0) / 0.1)
        return lambda f: f.set_path(Path.from_points(points[first : first + 300 : 2], config))

    drive = Drive(whole, config, {t: plan_from(t) for t in np.arange(1, 11, 0.1)}, duration=11)
    assert drive.summary.state is State.TRACKING
    assert drive.worst(4) < Drive(whole, config, duration=11).worst(4) + 0.002
    assert drive.steering_rate()[drive.between(7)].max() < 0.2


def test_the_same_path_again_keeps_its_progress():
    config = configure(path__laps=2)
    again = {t: lambda f: f.set_path(Path.from_points(circle_points(6.0), config)) for t in (8, 20)}
    drive = Drive(Path.from_points(circle_points(6.0), config), config, again)
    assert driven_distance(drive.run) == pytest.approx(2 * 2 * pi * 6.0, abs=0.1)


def test_an_empty_path_stops_the_vehicle_and_the_next_one_resumes():
    path = bend(40)
    actions = {7.0: lambda f: f.set_path(Path(())), 11.0: lambda f: f.set_path(path)}
    drive = Drive(path, configure(), actions)
    assert drive.stop_time(7.0) < 7.1
    assert [event.state for event in drive.run.events] == [
        "tracking",
        "idle",
        "tracking",
        "finished",
    ]
    assert drive.worst(6) < 0.03


def test_a_path_after_the_end_is_driven_too():
    config = configure()
    follower = Follower(straight(10), config)
    there = [follower.step(Measurement(t / 50, 10.0, 0, 0, 0, 0, 0)) for t in range(5)]
    follower.set_path(moved(straight(10), dx=10.0))
    onwards = [follower.step(Measurement(t / 50, 10.0, 0, 0, 0, 0, 0)) for t in range(5, 50)]
    assert there[-1].state is State.FINISHED
    assert (onwards[-1].state, onwards[-1].speed > 0.5) == (State.TRACKING, True)


def test_the_speed_profile_keeps_every_limit():
    config = configure(speed__cruise=15, steering__max_rate=0.1)
    limits = np.where(MEANDER.stations > 180, 2.0, np.inf)
    speed = speed_profile(Leg(MEANDER, 1, limits), config)
    steering = np.arctan(2.55 * MEANDER.curvatures)
    assert (speed**2 * np.abs(MEANDER.curvatures)).max() <= 3.0 + 1e-9
    assert (np.abs(np.gradient(steering, MEANDER.spacing)) * speed).max() < 0.1
    assert np.abs(np.diff(speed**2)).max() / (2 * MEANDER.spacing) <= 1.0 + 1e-9
    assert speed[-1] == 2.0
    assert speed.max() > 5.0
