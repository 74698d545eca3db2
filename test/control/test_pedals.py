"""Driving by throttle and brake, on a cart whose pedals the follower has not been told about."""

from functools import cache

import numpy as np
import pytest
from driving import Drive, configure, straight

from mec_path_follower import Follower, Measurement, Path, State
from mec_path_follower.sim.injection import FaultKind, InjectedFault
from mec_path_follower.sim.runner import simulate

SLOPES = [0.0, 0.12, pytest.param(-0.12, marks=pytest.mark.slow)]
OUT_AND_BACK = [(x, 0.0) for x in [*np.arange(0.0, 17.0, 0.2), *np.arange(17.0, 13.9, -0.2)]]


def pedals_of(drive):
    return np.array([(command.throttle, command.brake) for command in drive.commands]).T


@cache
def shunt(slope):
    config = configure("cart", sim__hill_slope=slope, sim__creep=0.3, speed__cruise=2.5)
    return Drive(Path.from_points(OUT_AND_BACK, config), config)


@pytest.mark.parametrize("slope", SLOPES)
def test_it_cruises_stops_and_shifts_on_any_slope(slope):
    drive = shunt(slope)
    run = drive.run
    assert drive.summary.state is State.FINISHED, drive.summary.reason
    cruising = np.flatnonzero(run.target_speed == 2.5)[75:]
    assert run.speed[cruising] == pytest.approx(2.5, abs=0.25)
    shift = np.argmax(run.target_speed < 0.0)
    assert abs(run.speed[shift]) < 0.1
    assert (run.x[shift], run.x[-1]) == pytest.approx((17.0, 14.0), abs=0.15)
    for onwards in (run.x[:shift], -run.x[shift:]):
        assert np.max(np.maximum.accumulate(onwards) - onwards) < 0.1
    assert pedals_of(drive)[:, -1].tolist() == [0.0, 0.6]


@pytest.mark.parametrize("slope", SLOPES)
def test_both_pedals_are_down_only_to_start_uphill(slope):
    drive = shunt(slope)
    both = pedals_of(drive).all(axis=0)
    assert set(np.sign(drive.run.target_speed[both])) == ({np.sign(slope)} if slope else set())
    assert np.abs(drive.run.speed[both]).max(initial=0.0) < 0.3


def test_the_jerk_is_limited_while_it_moves():
    speed = shunt(0.0).run.speed[::5]
    jerk = np.diff(speed, 2) / 0.1**2
    assert np.abs(jerk[np.abs(speed[2:]) > 0.3]).max() < 5.0


@pytest.mark.parametrize("kind", [FaultKind.SILENCE, FaultKind.ESTOP, FaultKind.OVERRIDE])
def test_a_fault_applies_the_known_brake_and_stops_it_downhill(kind):
    config = configure("cart", sim__hill_slope=-0.12, sim__start_speed=2, speed__stop_brake=0.7)
    drive = Drive(straight(), config, faults=[InjectedFault(kind, 1.0)], duration=6)
    stops = {(c.throttle, c.brake) for c in drive.commands if c.state is State.FAULT}
    assert (0.0, 0.7) in stops <= {(0.0, 0.7), (0.0, 1.0)}
    assert abs(drive.run.speed[-1]) < 0.01


def test_a_known_brake_that_proves_too_weak_is_pressed_fully():
    config = configure("cart", sim__hill_slope=-0.12, sim__start_speed=2, speed__stop_brake=0.2)
    drive = Drive(straight(), config, {1.0: Follower.estop}, duration=6)
    assert (drive.commands[-1].brake, drive.run.speed[-1]) == (1.0, pytest.approx(0, abs=0.01))


def test_a_driver_who_drives_on_gets_the_full_brake_only_from_an_estop_that_is_overdue():
    follower = Follower(straight(), configure("cart", controller__rate=10))

    def brakes(start, end):
        times = np.arange(start, end, 0.1)
        return {follower.step(Measurement(t, 3 * t, 0, 0, 3, 0, 0)).brake for t in times}

    brakes(0, 1)
    follower.override()
    assert brakes(1, 6) == {0.6}
    follower.estop()
    assert brakes(6, 7) == {0.6}
    assert brakes(7, 10) == {0.6, 1.0}


def test_taking_over_a_moving_vehicle_does_not_brake_it():
    drive = Drive(straight(), configure("cart", sim__start_speed=3), duration=3)
    assert pedals_of(drive)[1].max() < 0.2
    assert drive.run.speed.min() > 2.5


def test_the_throttle_does_not_wind_up_while_a_kit_shifts():
    def wait(waiting):
        return lambda follower: follower._gate.wait_for_drive(waiting)

    config = configure("cart", sim__throttle_gain=9)
    drive = Drive(straight(), config, {0.0: wait(True), 8.0: wait(False)}, duration=11)
    assert drive.summary.state is State.TRACKING, drive.summary.reason
    assert not pedals_of(drive)[0, drive.between(0, 8)].any()
    assert drive.run.speed[-1] > 0.3
    assert np.diff(drive.run.speed).max() / 0.02 < 1.5


def test_a_hill_that_is_too_steep_ends_in_a_fault_on_the_brake():
    config = configure("cart", sim__hill_slope=0.2, sim__throttle_gain=1.2)
    run = simulate(straight(), config, duration=15)
    assert run.summary().state is State.FAULT
    assert (run.x[-1], run.speed[-1]) == (pytest.approx(0.0, abs=0.45), 0.0)
