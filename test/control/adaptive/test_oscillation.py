"""An oscillation never lasts, and what is none is left alone."""

from math import exp, sin

import numpy as np
from driving import Drive, configure, straight
from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower import State
from mec_path_follower.control.adaptive.oscillation import HOPELESS, OscillationGuard
from mec_path_follower.sim.vehicle import SimulatedVehicle

DT, BANDWIDTH = 0.02, 4.0


def watched(offset, duration, driven=1.0, guard=None):
    """``driven`` is the share of the offset's changes that the heading makes."""
    guard = guard or OscillationGuard()
    for time in np.arange(0.0, duration, DT):
        guard.watch(offset(time), driven * (offset(time) - offset(time - DT)) / DT, BANDWIDTH, DT)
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
    assert drive.term("caution").any()
    assert drive.worst(24) < 0.05


def test_an_oscillation_that_nothing_calms_slows_the_vehicle_and_then_stops_it():
    config = configure(speed__cruise=8, sim__start_speed=8)
    drive = Drive(straight(600), config, vehicle=Shoved(config, straight(600)), duration=60)
    assert "weaves" in drive.summary.reason
    assert drive.run.speed[drive.between(drive.stop_time(1.0))][0] < 4.0


class Shoved(SimulatedVehicle):
    """Something pulls the wheels to and fro."""

    def command(self, effort, angle, speed, time):
        pull = 400.0 / max(self.truth.speed, 3.0) * sin(1.5 * time)
        super().command(effort + pull * (speed > 0), angle, speed, time)
