"""Planned stops, cusps and the end, also with drives that cannot crawl or steer at rest."""

import numpy as np
import pytest
from driving import circle_points, configure
from planners import SHUNT, Course, Trip
from shapes import fitted

from mec_path_follower import State
from mec_path_follower.sim.vehicle import SimulatedVehicle

PRESETS = "car", "tractor", "f1tenth"
LANE = (5, 0), (7, 0.1)


class Awkward(SimulatedVehicle):
    """Ignores speeds under ``crawl``. At rest its wheels may be locked, or spring to the centre."""

    def __init__(self, config, path, crawl=0.0, at_rest=None):
        super().__init__(config, path)
        self.crawl, self.at_rest = crawl, at_rest

    def command(self, effort, steering_angle, speed, time):
        self.steering.jammed = self.at_rest == "locked" and abs(self.truth.speed) < 0.02
        angle = 0.0 if self.at_rest == "centred" and not speed else steering_angle
        super().command(effort, angle, speed * (abs(speed) >= self.crawl), time)


def awkward_trip(course, **flaws):
    path = course.path()
    return Trip(path, course.config, vehicle=Awkward(course.config, path, **flaws), duration=90.0)


def assert_stops(trip, course, stops, slack=2.5):
    """``slack`` is the seconds that moving off may take."""
    assert trip.state is State.FINISHED, trip.reason
    assert len(trip.rests()) == len(stops)
    for (place, stood), (station, wait) in zip(trip.rests(), stops.items(), strict=True):
        assert place == pytest.approx(course.points[course.index(station)], abs=0.05)
        assert wait <= stood < wait + slack


@pytest.mark.parametrize("preset", PRESETS)
def test_it_stands_at_each_stop_for_as_long_as_stated(preset):
    stops = {4: 0.0, 8: 3.0}
    course = Course(LANE, configure(preset), stops)
    trip = Trip(course.path(), course.config)
    assert_stops(trip, course, stops, slack=1.0)
    waited = sum(command.reason == "waiting at a planned stop" for command in trip.commands)
    assert 0.02 * waited == pytest.approx(3.0, abs=0.1)


@pytest.mark.parametrize("plan", [{"behind": 3}, {"own_pose": True}, {"jitter": 0.01}])
def test_a_resent_stop_is_made_once_and_in_full(plan):
    course = Course(LANE, configure("f1tenth"), {6: 2.0})
    trip = Trip(course.path(), course.config, course.pruner(**plan), 3.0, duration=20.0)
    assert_stops(trip, course, {6: 2.0}, slack=1.0)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("flaw", ["sim__position_delay", "sim__position_filter"])
def test_a_late_position_does_not_make_it_overrun(preset, flaw):
    stops = {6: 1.0}
    course = Course(LANE, configure(preset, **{flaw: 0.15}), stops)
    trip = Trip(course.path(), course.config)
    assert_stops(trip, course, stops)
    assert trip.trail[-1] == pytest.approx(course.points[-1], abs=0.05)


def test_a_stop_without_end_ends_the_drive():
    course = Course(LANE, configure("f1tenth"), {7: np.inf})
    trip = Trip(course.path(), course.config)
    assert trip.state is State.FINISHED
    assert trip.trail[-1] == pytest.approx(course.points[course.index(7)], abs=0.05)


def test_a_stop_at_the_start_delays_it_and_one_at_a_cusp_lengthens_that():
    course = Course(((4, 0), (-4, 0)), configure("f1tenth"), {0: 2.0, 4: 3.0})
    trip = Trip(course.path(), course.config)
    assert 2.0 <= trip.run.time[np.argmax(trip.run.speed > 0.03)] < 2.5
    assert_stops(trip, course, {4: 3.0}, slack=1.0)


def test_a_stop_on_a_loop_is_made_in_every_lap():
    config = configure("f1tenth", path__laps=2)
    points = np.array(circle_points(1.5, 100)) @ [1, 1j]
    waits = np.where(np.arange(100) == 40, 1.0, np.nan)
    trip = Trip(fitted(points, config, waits=waits), config)
    assert [place for place, _ in trip.rests()] == pytest.approx([points[40]] * 2, abs=0.05)


def test_a_stop_that_comes_while_driving_is_made():
    config = configure("f1tenth")
    later = Course([(30, 0)], config, {22: 1.0})
    actions = {1.0: lambda follower: follower.set_path(later.path(10))}
    assert_stops(Trip(Course([(30, 0)], config).path(), config, actions=actions), later, {22: 1.0})


@pytest.mark.parametrize(("preset", "crawl"), [("car", 0.5), ("f1tenth", 0.2)])
def test_a_drive_that_cannot_crawl_gets_through_cusps_and_to_the_end(preset, crawl):
    course = Course(SHUNT[1:3], configure(preset))
    trip = awkward_trip(course, crawl=crawl)
    assert trip.state is State.FINISHED, trip.reason
    assert trip.off(course.points) < 0.1
    assert trip.trail[-1] == pytest.approx(course.points[-1], abs=0.05)


def test_a_speed_control_that_stays_short_uphill_reaches_the_end():
    config = configure(sim__hill_slope=0.12, sim__speed_droop=0.68)  # 0.8 m/s short
    course = Course([(8, 0)], config)
    trip = Trip(course.path(), config)
    assert trip.state is State.FINISHED, trip.reason
    assert trip.trail[-1] == pytest.approx(course.points[-1], abs=0.15)


@pytest.mark.parametrize(
    ("preset", "at_rest"), [("car", "centred"), ("tractor", "locked"), ("f1tenth", "centred")]
)
def test_wheels_that_cannot_steer_at_rest_start_in_a_bend_and_get_through_cusps(preset, at_rest):
    interface = "angle" if at_rest == "centred" else "effort"
    course = Course(SHUNT[1:3], configure(preset, steering__interface=interface))
    trip = awkward_trip(course, at_rest=at_rest, crawl=0.3 * (preset == "car"))
    assert trip.state is State.FINISHED, trip.reason
    assert trip.off(course.points) < 0.06


@pytest.mark.parametrize(
    ("preset", "sensors"), [("car", "lidar"), ("tractor", "rtk"), ("f1tenth", "lidar")]
)
def test_the_last_approach_only_slows_down(preset, sensors):
    course = Course([(8, 0)], configure(preset, sim__sensors=sensors))
    trip = Trip(course.path(), course.config)
    asked = trip.run.target_speed
    assert trip.state is State.FINISHED
    assert np.diff(asked[asked.argmax() :]).max() <= 0.0
    assert trip.trail[-1].real == pytest.approx(course.points[-1].real, abs=0.08)


@pytest.mark.parametrize(("preset", "lag"), [("car", 0.9), ("f1tenth", 0.3)])
def test_a_drive_that_is_slower_than_stated_overruns_nothing(preset, lag):
    course = Course([(10, 0)], configure(preset, sim__speed_lag=lag))
    trip = Trip(course.path(), course.config)
    assert trip.state is State.FINISHED
    assert trip.trail[-1] == pytest.approx(course.points[-1], abs=0.05)


def test_a_stall_short_of_a_stop_is_not_taken_for_it():
    course = Course(LANE, configure("car"), {8: 3.0})
    place, stood = awkward_trip(course, crawl=0.4).rests()[-1]
    assert place == pytest.approx(course.points[course.index(8)], abs=0.05)
    assert stood >= 3.0
