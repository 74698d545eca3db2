"""An oscillation never lasts, and what is none is left alone."""

from math import exp, sin

import numpy as np
import pytest
from driving import Drive, configure, straight
from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower import State, load_config
from mec_path_follower.control.adaptive.oscillation import HOPELESS, OscillationGuard
from mec_path_follower.sim.vehicle import SimulatedVehicle

DT, BANDWIDTH = 0.02, 4.0


def watched(offset, duration, driven=1.0, guard=None):
    """``driven`` is the share of the offset's changes that the heading makes."""
    guard = guard or OscillationGuard()
    for time in np.arange(0.0, duration, DT):
        guard.watch(
            offset(time), driven * (offset(time) - offset(time - DT)) / DT, 0, BANDWIDTH, DT
        )
    return guard


@given(st.floats(0.1, 1.0), st.floats(2.0, 10.0), st.floats(-1.0, 1.0))
def test_a_lasting_swing_of_any_size_and_pace_ends_in_a_stop(size, pace, middle):
    assert watched(lambda t: middle + size * sin(pace * t), 45.0).caution >= HOPELESS


@given(st.floats(0.0, 0.5), st.floats(1.0, 10.0))
def test_a_disturbance_that_dies_down_is_no_oscillation(size, pace):
    assert watched(lambda t: size * exp(-0.4 * pace * t) * sin(pace * t), 15.0).caution == 0.0


def test_a_pose_that_swings_without_the_heading_is_no_oscillation():
    assert watched(lambda t: 0.15 * sin(2 * t), 60.0, driven=0.5).caution == 0.0


def test_a_small_swing_never_slows_the_vehicle_and_is_forgiven():
    guard = watched(lambda t: 0.04 * sin(6 * t), 60.0)
    assert guard.gentleness < 1.0
    assert guard.pace == 1.0
    assert watched(lambda t: 0.0, 130.0, guard=guard).caution == 0.0


def test_a_steering_much_later_than_stated_is_calmed():
    keys = {"speed__cruise": 10, "sim__start_speed": 10, "sim__start_offset": 0.2}
    config = configure(steering__interface="angle", sim__delay=0.55, **keys)
    drive = Drive(straight(600), config, duration=30)
    assert drive.summary.state is State.TRACKING
    assert drive.worst(24) < 0.05


def test_an_oscillation_that_nothing_calms_slows_the_vehicle_and_stops_it_until_enable():
    config, path = (
        configure(speed__cruise=8, sim__start_speed=8, safety__max_steering_error=1),
        straight(600),
    )
    vehicle = Swinging(config, path)

    def recover(follower):
        vehicle.swings = False
        return follower.enable()

    drive = Drive(path, config, vehicle=vehicle, duration=100)
    assert drive.commands[-1].fault == "oscillation"
    assert drive.run.speed[drive.between(drive.stop_time(1.0))][0] < 4.0

    stopped, vehicle = drive.stop_time(1.0), Swinging(config, path)
    again = Drive(path, config, {stopped + 0.2: recover}, vehicle=vehicle, duration=stopped + 10)
    assert again.replies == [""]
    assert again.summary.state is State.TRACKING
    assert again.terms[-1].caution == 0.0


@pytest.mark.parametrize(
    ("preset", "flaws"),
    [("car", {"sim.bumps": 0.03}), ("tractor", {"sim.float_error": 0.15, "speed.cruise": 1.0})],
    ids=["bumps", "a pose that steps"],
)
def test_the_ground_and_the_localiser_are_not_taken_for_one(preset, flaws):
    drive = Drive(straight(200), load_config(preset, flaws), duration=45)
    assert drive.summary.state is State.TRACKING
    assert drive.term("caution").max() <= 0.5


class Swinging(SimulatedVehicle):
    """Its wheels swing evenly, as do those of a loop that no gain calms."""

    swings = True

    def command(self, effort, angle, speed, time):
        pull = 600.0 / max(self.truth.speed, 3.0) * sin(1.5 * time) * self.swings
        super().command(effort + pull * (speed > 0), angle, speed, time)
