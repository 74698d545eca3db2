"""Whatever the controller proposes, and whatever it claims, the gate keeps the limits."""

import numpy as np
import pytest
from driving import Drive, configure, curve_path, straight
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower.analysis.sweep import broken_limits, peak_lateral_acceleration
from mec_path_follower.control.modes import make_controller
from mec_path_follower.records import Preview, Proposal, StopPlan, Terms
from mec_path_follower.sim.vehicle import SimulatedVehicle

LIMIT = 6.0  # m/s^2, the default


class Scripted:
    """The real controller until ``onset``; then each (seconds, effort, angle, C) in turn."""

    def __init__(self, config, onset, script):
        self._inner, self._speed, self._script = make_controller(config), config.speed, script
        self._ends, self._onset = np.cumsum([row[0] for row in script]), onset
        self.applied = self._inner.applied

    def step(self, tracking, now):
        if now < self._onset:
            return self._inner.step(tracking, now)
        index = np.searchsorted(self._ends, (now - self._onset) % self._ends[-1])
        _, effort, angle, claim = self._script[index]
        plan, stamp = StopPlan(Preview(1.0, (angle,)), claim), tracking.measurement.time
        return Proposal(stamp, effort, angle, 1e3, plan, Terms(resistance=claim))


def flying(speed, interface, **keys):
    keys |= {"speed__cruise": speed, "sim__start_speed": speed, "steering__interface": interface}
    return configure(**keys)


def any_size(usual):
    return st.floats(-usual, usual) | st.sampled_from([-1e12, 1e12])


ROWS = st.tuples(st.floats(0.05, 2.0), any_size(500.0), any_size(0.3), any_size(2000.0))


@pytest.mark.parametrize("interface", ["effort", "angle"])
@settings(max_examples=40)
@given(
    script=st.lists(ROWS, min_size=1, max_size=4),
    onset=st.sampled_from([0.0, 0.0, 1.0]),
    speed=st.floats(4.0, 30.0),
    load=st.floats(-1.0, 1.0),
    tyres=st.floats(0.6, 2.0),
    gain=st.floats(0.8, 1.25),
)
def test_no_proposal_corners_too_hard_or_leaves_the_path_unnoticed(
    interface, script, onset, speed, load, tyres, gain
):
    truth = {"sim__resistance": 200 * 10**load, "sim__cornering_scale": tyres}
    config = flying(speed, interface, sim__servo_gain=gain, **truth)
    drive = Drive(straight(200), config, controller=Scripted(config, onset, script), duration=4)
    assert peak_lateral_acceleration(drive.run) < 1.2 * LIMIT
    assert not broken_limits(drive.commands, config)
    outside = np.abs(drive.run.error) > config.safety.max_offset + 0.1
    assert all(command.fault for command, out in zip(drive.commands, outside, strict=True) if out)


@pytest.mark.parametrize("interface", ["effort", "angle"])
@pytest.mark.parametrize("tyres", [0.6, 2.0])
def test_a_lasting_turn_settles_at_the_limit_whatever_the_tyres_and_is_named(interface, tyres):
    wide = {"safety__max_offset": 25.0, "safety__max_steering_error": 1.0}
    config = flying(15.0, interface, sim__cornering_scale=tyres, **wide)
    wild = Scripted(config, 1.0, [(1.0, 1e12, 50.0, 2000.0)])
    drive = Drive(straight(200), config, controller=wild, duration=6)
    assert 0.85 * LIMIT < peak_lateral_acceleration(drive.run) < 1.05 * LIMIT
    assert drive.commands[-1].fault == "left_path"
    assert "held back by safety.max_lateral_acceleration" in drive.summary.reason
    assert "safety.max_lateral_acceleration" in drive.run.warnings[0][1]


def test_a_car_that_understeers_twice_as_much_as_stated_is_left_alone_in_motorway_bends():
    """At 25 m/s it needs 2.3 times the angle of the neutral car that its keys describe."""
    true = flying(25.0, "angle", sim__cornering_scale=1.1, speed__max_lateral_acceleration=3.5)
    neutral = {"vehicle__cornering_front": 74e3, "vehicle__cornering_rear": 77e3}
    told = flying(25.0, "angle", speed__max_lateral_acceleration=3.5, **neutral)
    knots = 25.0 * np.array([2.0, 4.0, 6.5, 10.5, 13.0, 15.0])
    path = curve_path(lambda s: 3.0 / 625 * np.interp(s, knots, [0, 1, 1, -1, -1, 0]), 600.0)
    drive = Drive(path, told, vehicle=SimulatedVehicle(true, path), duration=16)
    assert drive.summary.state == "tracking"
    assert drive.worst(0.0) < 0.5
    assert not any("held back" in text for _, text in drive.run.warnings)


def test_a_controller_that_is_stuck_in_the_past_cannot_hide_that_it_leaves_the_path():
    config = flying(3.0, "angle")
    stuck = Scripted(config, 2.0, [(1.0, 0.0, 0.02, 200.0)])
    drive = Drive(straight(200), config, controller=stuck, duration=20)
    assert drive.commands[-1].fault == "left_path"
    assert drive.worst(0.0) < 2.0


def test_a_lock_that_is_too_small_for_the_path_is_named():
    config = flying(3.0, "angle", steering__max_angle=0.1)
    drive = Drive(curve_path(lambda s: np.full_like(s, 0.08), 40.0), config)
    assert drive.commands[-1].fault == "left_path"
    assert "held back by steering.max_angle" in drive.summary.reason
