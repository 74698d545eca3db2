"""The adaptive law with sensors that are late or smooth, and steering with friction and play."""

import numpy as np
import pytest
from driving import Drive, configure, curve_path, straight

from benchmarks.scenarios.realistic import BRISK, LATE_POSE, SERVO_SEDAN
from mec_path_follower import Path, State, load_config
from mec_path_follower.sim.trials import healthy_trial


def slalom(speed):
    """A straight to gather speed, three bends of 5 s at 1.5 m/s^2 or less, and a straight."""
    start, bend, sharpest = speed**2 / 4 + speed, 5 * speed, min(1.5 / speed**2, 0.08)

    def curvature(s):
        return sharpest * np.sin(np.pi * np.clip((s - start) / bend, 0, 3)) ** 3

    return curve_path(curvature, 2 * start + 4 * bend), start + bend


def drive_slalom(speed, flaws, preset="car"):
    """The drive, and its largest error after the first bend."""
    path, first_bend = slalom(speed)
    drive = Drive(path, load_config(preset, {**BRISK, "speed.cruise": speed, **flaws}))
    assert drive.summary.state is State.FINISHED, drive.summary.reason
    assert not drive.term("caution").any()
    return drive, np.abs(drive.run.error[drive.run.station > first_bend]).max()


@pytest.mark.parametrize(
    ("speed", "flaws", "most"),
    [
        (3, SERVO_SEDAN, 0.03),
        (12, SERVO_SEDAN, 0.06),
        (12, LATE_POSE, 0.06),
        (12, {"sim.yaw_rate_delay": 0.2}, 0.06),
        (12, {"sim.steering_filter": 0.2}, 0.06),
        (12, {"sim.delay": 0.25}, 0.06),
        (12, {"sim.play": 0.02}, 0.08),
        (3, {"sim.steering_sensor": False, "sim.yaw_rate_sensor": False}, 0.03),
    ],
    ids=["gyro 3", "gyro 12", "pose", "late gyro", "steering", "delay", "play", "no sensors"],
)
def test_one_bend_is_enough_to_learn_a_flaw(speed, flaws, most):
    assert drive_slalom(speed, flaws)[1] < most


def test_a_road_cars_friction_need_not_be_stated():
    keys = {"steering.torque_friction": 0.0, "sim.torque_friction": 0.1}
    assert drive_slalom(15, keys, "sedan")[1] < 0.1


def test_a_road_car_slows_for_corners_that_its_torque_could_not_make():
    config = load_config("sedan")
    corners = Path.from_points([(0, 0), (20, 0), (35, 8), (45, 25), (45, 45)], config)
    drive = Drive(corners, config)
    assert drive.summary.state is State.FINISHED
    assert drive.worst(0) < 0.15


def test_a_rack_without_a_sensor_is_not_believed_to_have_play():
    """By torque, play changes the angle and not the turn; a filter that missed this ran away."""
    trial = healthy_trial(26)
    assert trial.config.steering.torque_factor
    assert not trial.config.sim.steering_sensor
    drive = Drive(trial.path, trial.config)
    assert drive.summary.state is State.FINISHED
    assert drive.worst(0) < 0.3  # it is engaged at 13 m/s, 0.2 m off and on a slope
    assert drive.worst(12) < 0.1


@pytest.mark.parametrize(
    "seed", [2084, 2805, 2957], ids=["no gyro", "at a crawl", "a drifting offset"]
)
def test_plain_gnss_without_a_steering_sensor_trips_no_guard(seed):
    trial = healthy_trial(seed)
    assert not trial.config.sim.steering_sensor
    assert Drive(trial.path, trial.config).summary.state is State.FINISHED


@pytest.mark.parametrize("seed", [3612, 3980])
def test_backlash_that_is_estimated_on_a_rack_keeps_the_filter_stable(seed):
    trial = healthy_trial(seed)
    assert trial.config.steering.torque_factor
    assert Drive(trial.path, trial.config).summary.state is State.FINISHED


@pytest.mark.parametrize("seed", [5240, 5304], ids=["towing", "briskly"])
def test_a_vehicle_that_is_engaged_heading_outwards_has_room_to_turn_back(seed):
    trial = healthy_trial(seed)
    assert trial.config.sim.start_speed
    assert Drive(trial.path, trial.config).summary.state is State.FINISHED


@pytest.mark.parametrize("seed", [3099, 3588])
def test_a_pose_that_wanders_as_the_vehicle_starts_is_not_taken_for_a_delay(seed):
    trial = healthy_trial(seed)
    assert trial.config.sim.position_wander > 0.05
    assert Drive(trial.path, trial.config).summary.state is State.FINISHED


def test_a_wandering_pose_is_followed_calmly():
    """One drive is too short for the wander's own RMS to come near its 20 mm."""
    keys = {"sim__position_noise": 0, "sim__position_wander": 0.02, "sim__start_speed": 12}
    configs = [configure(speed__cruise=12, sim__seed=seed, **keys) for seed in range(4)]
    summaries = [Drive(straight(600), config, duration=30).summary for config in configs]
    assert np.mean([each.rms_error for each in summaries]) < 0.025
    assert np.mean([each.rms_steering_rate for each in summaries]) < 0.018


def test_the_steering_calms_down_while_the_error_stays_small():
    run = Drive(straight(150), configure(), duration=40).run
    rates = np.diff(run.steering_angle) / np.diff(run.time)
    early, late = rates[(run.time[1:] > 3) & (run.time[1:] < 8)], rates[run.time[1:] > 25]
    assert late.std() < 0.75 * early.std()
    assert np.abs(run.error[run.time > 25]).max() < 0.012


def test_a_rocking_antenna_does_not_rock_the_vehicle():
    assert Drive(straight(60), configure(sim__rocking=0.04)).worst(5) < 0.02
