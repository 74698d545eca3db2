"""The adaptive law on vehicles that are not as it is told."""

import numpy as np
import pytest
from driving import Drive, bend, configure, curve_path, straight

from mec_path_follower import Follower, State
from mec_path_follower.analysis.sweep import broken_limits
from mec_path_follower.sim.injection import FaultKind, InjectedFault
from mec_path_follower.sim.vehicle import SimulatedVehicle


@pytest.mark.parametrize("resistance", [50.0, 800.0])
def test_a_curve_reveals_the_steering_resistance(resistance):
    drive = Drive(bend(), configure(sim__resistance=resistance), duration=12)
    assert drive.run.resistance[-1] == pytest.approx(resistance, rel=0.05)
    assert drive.worst(7) < 0.015


@pytest.mark.parametrize("resistance", [80.0, 300.0, 500.0])
def test_it_is_learnt_when_setting_off_in_a_curve(resistance):
    circle = curve_path(lambda s: np.full_like(s, 0.1), 30)
    drive = Drive(circle, configure(sim__resistance=resistance), duration=6)
    assert drive.run.resistance[-1] == pytest.approx(resistance, rel=0.05)
    assert drive.worst(0) < 0.025


def test_the_estimate_is_frozen_on_a_straight_and_at_rest():
    drive = Drive(straight(40), configure(sim__resistance=260))
    assert drive.summary.state is State.FINISHED
    late = drive.between(5)
    assert not drive.term("learning")[late].any()
    assert np.ptp(drive.run.resistance[late]) == 0.0


def test_the_estimate_keeps_its_bounds_when_the_steering_jams():
    drive = Drive(bend(), configure(), faults=[InjectedFault(FaultKind.JAMMED_STEERING, 1.0)])
    assert drive.summary.state is State.FAULT
    assert 19.99 < drive.run.resistance.min() <= drive.run.resistance.max() < 2000.01


def test_a_servos_gain_and_offset_are_learnt():
    config = configure(
        steering__interface="angle", steering__lag=0.27, sim__servo_gain=0.85,
        sim__steering_offset=0.02,
    )  # fmt: skip
    drive = Drive(bend(), config, duration=15)
    assert drive.run.servo_gain[-1] == pytest.approx(0.85, abs=0.03)
    assert drive.terms[-1].steering_offset == pytest.approx(0.02, abs=0.004)


def test_the_terms_add_up_to_the_command():
    drive = Drive(bend(), configure(), duration=8)
    total = drive.term("nominal") + drive.term("compensation")
    assert total[50:] == pytest.approx(drive.run.effort[50:])


@pytest.mark.parametrize(
    "keys",
    [
        {"sim__odom_rate": 200},
        {"sim__odom_rate": 10, "sim__odom_jitter": 0.3, "sim__odom_age": 0.08},
        {"steering__resistance": 1.1, "sim__resistance": 2.0},
        {"vehicle__odom_offset": 2.0},
        {"vehicle__tracked_point": "cg"},
        {"sim__speed_scale": 1.04, "sim__yaw_rate_bias": 0.02, "sim__speed_noise": 0.02},
        {"sim__position_noise": 0.04},
        {"speed__cruise": 0.5},
    ],
    ids=str,
)
def test_one_tuning_rule_serves_other_sensors_and_actuators(keys):
    length = 16 if "speed__cruise" in keys else 35
    drive = Drive(bend(length), configure(**keys))
    assert drive.summary.state is State.FINISHED
    assert drive.worst(6) < 0.04
    assert drive.run.station[-1] == pytest.approx(length, abs=0.1)


@pytest.mark.parametrize(
    ("offset", "heading", "speed"),
    [(10, 0, 3), (-10, -1.5, 3), (10, -1.5, 3), (0, 1.5, 3), (10, 0, 20)],
)
def test_a_distant_path_is_joined_without_zig_zag(offset, heading, speed):
    config = configure(
        sim__start_offset=offset, sim__start_heading=heading, sim__start_speed=speed,
        speed__cruise=speed,
    )  # fmt: skip
    drive = Drive(straight(500), config, duration=24)
    assert drive.summary.state is State.TRACKING
    side = np.sign(offset or heading)
    assert (side * drive.run.error).min() > -0.05
    assert drive.worst(22) < 0.02
    assert not broken_limits(drive.commands, config)


def test_a_start_at_the_centre_of_a_curve_gives_finite_commands():
    config = configure(sim__start_offset=10.0)
    drive = Drive(curve_path(lambda s: np.full_like(s, 0.1), 50), config, duration=40)
    assert not broken_limits(drive.commands, config)
    assert drive.summary.state is not State.IDLE


def test_braking_into_a_hairpin_and_speeding_out_of_it_is_fed_forward():
    exact = dict.fromkeys(("sim__position_noise", "sim__yaw_noise", "sim__yaw_rate_noise"), 0)
    config = configure("f1tenth", speed__cruise=5, sim__grip=3, sim__steering_noise=0, **exact)
    drive = Drive(curve_path(lambda s: 0.45 * np.exp(-(((s - 25) / 3) ** 2)), 45), config)
    assert drive.run.speed.max() > 1.5 * drive.run.speed[abs(drive.run.station - 25).argmin()]
    assert drive.worst(0) < 0.008


def test_a_turn_too_tight_for_the_steering_winds_nothing_up():
    kink = curve_path(lambda s: 0.31 * np.exp(-(((s - 15) / 3) ** 4)), 60)
    drive = Drive(kink, configure())
    assert drive.summary.state is State.FINISHED
    assert drive.term("saturated").any()
    assert (
        drive.run.error.max() < 0.06
    )  # it is carried outwards, to the right, and does not overshoot
    assert abs(drive.run.error[-1]) < 0.02


@pytest.mark.parametrize("preset", ["car", "tractor", "f1tenth"])
def test_the_wheels_hold_still_at_rest(preset):
    config, path = configure(preset), bend(14)
    vehicle, follower, angles = SimulatedVehicle(config, path), Follower(path, config), []
    for step in range(1100):
        vehicle.advance_to(step / 50)
        command = follower.step(vehicle.measure())
        vehicle.command(command.effort, command.steering_angle, command.speed, command.time)
        angles.append(vehicle.truth.steering_angle)
    assert command.state is State.FINISHED
    assert np.ptp(angles[-150:]) < 1e-4
    assert angles[-1] == pytest.approx(np.arctan(0.056 * config.vehicle.wheelbase), abs=0.03)


def test_a_vehicle_that_hardly_answers_the_speed_command_is_still_steered():
    drive = Drive(bend(50), configure(sim__start_speed=2.0, sim__speed_lag=5.0), duration=12)
    assert drive.worst(4) < 0.015
