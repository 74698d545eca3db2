"""Healthy vehicles that differ from the model in kind, and not only in their figures."""

from math import pi, radians

import numpy as np
import pytest
from driving import Drive, configure, curve_path, straight

from mec_path_follower import State, load_config, load_path
from mec_path_follower.config.loading import presets
from mec_path_follower.resources import config_directory

pytestmark = pytest.mark.slow


def u_turn(radius, row):
    def curvature(s):
        return (np.tanh(s - row) - np.tanh(s - row - pi * radius)) / (2 * radius)

    return curve_path(curvature, 2 * row + pi * radius)


def finished(path, config):
    drive = Drive(path, config)
    assert drive.summary.state is State.FINISHED, drive.summary.reason
    return drive


def said(drive, words):
    return any(words in text for _, text in drive.run.warnings)


def test_a_heading_that_is_askew_is_allowed_for_within_a_few_wheelbases_and_named():
    drive = finished(straight(40), configure(sim__yaw_bias=radians(8)))
    assert np.abs(drive.run.error[drive.run.station > 6 * 2.55]).max() < 0.05
    assert said(drive, "ros.yaw_offset")


def test_a_hillside_leaves_no_lasting_offset_on_either_row():
    keys = {"sim__hill_slope": 0.25, "sim__hill_direction": pi / 2}
    drive = finished(u_turn(5, 25), configure("tractor", **keys))
    assert drive.worst(0) < 0.15
    assert np.abs(drive.run.error[drive.run.station > 55]).max() < 0.03


@pytest.mark.parametrize("stated", [None, 0.4])
def test_a_power_steering_that_is_slow_to_build_its_torque(stated):
    config = configure("sedan", sim__max_effort_rate=0.4, steering__max_effort_rate=stated)
    assert finished(straight(150), config).worst(0) < 0.1


@pytest.mark.parametrize("sensor", [True, False])
def test_a_servo_that_is_off_centre(sensor):
    config = configure("f1tenth", sim__servo_offset=-0.12, sim__steering_sensor=sensor)
    assert finished(u_turn(1.6, 3), config).worst(0) < 0.1


def test_a_servo_that_moves_in_coarse_steps_is_dithered():
    keys = {"speed__cruise": 5, "sim__servo_step": 0.032}
    assert finished(u_turn(12, 25), configure("f1tenth", **keys)).worst(0) < 0.1


def test_a_fine_servo_is_not():
    drive = finished(straight(40), configure("f1tenth", speed__cruise=5))
    assert drive.summary.rms_steering_rate < 0.05


def test_the_speed_plan_knows_a_column_that_cannot_hold_a_turn_at_speed():
    keys = {"steering__resistance": 2, "sim__resistance": 2, "steering__max_effort": 1.6}
    assert finished(u_turn(5, 15), configure(**keys)).worst(0) < 0.1


def test_a_rack_that_is_weaker_than_stated_slows_the_vehicle_and_says_so():
    drive = finished(u_turn(25, 50), configure("sedan", sim__torque_factor=1.9))
    assert said(drive, "so the vehicle slows")
    assert drive.worst(0) < 0.3


def test_tyres_near_their_grip_slow_the_vehicle_and_say_so():
    keys = {"speed__cruise": 12, "speed__max_lateral_acceleration": 3.5, "sim__grip": 0.35}
    tightening = curve_path(lambda s: np.clip((s - 80) / 1500, 0.0, 0.025), 200)
    drive = finished(tightening, configure(**keys))
    assert said(drive, "near their grip")
    assert drive.worst(0) < 0.5


@pytest.mark.parametrize("preset", sorted(set(presets()) - {"paper"}))
def test_every_preset_keeps_within_a_decimetre_on_the_shipped_turn(preset):
    config = load_config(preset)
    path = load_path(config_directory() / "paths" / "three_point_turn.csv", config)
    if path.refusal:
        pytest.skip(path.refusal)
    assert finished(path, config).worst(0) < 0.1
