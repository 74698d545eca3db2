"""Each flaw of the simulated sensors and steering has the size that its key states."""

from math import exp, pi, sqrt

import numpy as np
import pytest
from driving import configure, straight

from mec_path_follower import InputError
from mec_path_follower.config.loading import dump_config, load_config
from mec_path_follower.sim.body import Motion
from mec_path_follower.sim.sensors import SensorModel
from mec_path_follower.sim.steering import SimulatedSteering
from mec_path_follower.sim.vehicle import SimulatedVehicle

EXACT = {f"sim__{name}_noise": 0 for name in ("position", "yaw", "yaw_rate", "steering")}
FIELDS = {"position": "x", "steering": "steering_angle"}
SIGNALS = ("position", "yaw", "speed", "yaw_rate", "steering")


def readings(field, truth, seconds, **keys):
    sensors, times = SensorModel(configure(**EXACT, **keys)), np.arange(0, seconds, 0.02)
    samples = [sensors.read(Motion(*[truth(t)] * 5), truth(t), t) for t in times]
    return times, np.array([getattr(sample, field) for sample in samples])


@pytest.mark.parametrize("flaw", ["delay", "filter"])
@pytest.mark.parametrize("signal", SIGNALS)
def test_a_ramp_is_read_late_by_the_stated_time(signal, flaw):
    keys = {f"sim__{signal}_{flaw}": 0.13}
    for other in SIGNALS:
        times, values = readings(FIELDS.get(other, other), lambda t: 0.5 * t, 3, **keys)
        assert times[-1] - values[-1] / 0.5 == pytest.approx(0.13 * (other == signal), abs=1e-6)


def test_a_signal_is_rounded_to_its_resolution():
    _, values = readings("speed", lambda t: t, 1, sim__speed_resolution=0.25)
    assert set(values) == {0.0, 0.25, 0.5, 0.75, 1.0}


def test_wander_has_its_sigma_and_is_smooth():
    _, x = readings("x", lambda t: 0.0, 400, sim__position_wander=0.02, sim__wander_time=1)
    assert x.std() == pytest.approx(0.02, rel=0.12)
    assert np.diff(x).std() < 0.001


def test_corrections_step_at_their_rate_by_their_size():
    _, x = readings("x", lambda t: 0.0, 100, sim__correction_step=0.01)
    steps = np.diff(x)[np.diff(x) != 0]
    assert len(steps) == 499
    assert steps.std() == pytest.approx(0.01, rel=0.1)


def test_a_share_of_poses_repeats():
    _, x = readings("x", lambda t: t, 100, sim__repeats=0.1)
    assert np.mean(np.diff(x) == 0) == pytest.approx(0.1, abs=0.015)


def test_the_antenna_rocks_sideways_and_only_in_motion():
    sensors = SensorModel(configure(**EXACT, sim__rocking=0.04, sim__rocking_rate=1))
    moving = sensors.read(Motion(0, 0, pi / 2, 3, 0), 0, 0.25)
    assert (moving.x, moving.y) == pytest.approx((-0.04, 0))
    assert sensors.read(Motion(0, 0, pi / 2, 0, 0), 0, 1.25).x == 0


def test_a_profile_sets_keys_that_can_be_overridden_and_stored(tmp_path):
    config = configure(sim__sensors="gnss", sim__position_noise=0.01)
    assert (config.sim.position_wander, config.sim.position_noise) == (0.086, 0.01)
    (tmp_path / "stored.yaml").write_text(dump_config(config))
    assert load_config(tmp_path / "stored.yaml") == config


def test_backlash_leaves_the_wheel_behind_on_the_way_out_and_back():
    steering = SimulatedSteering(configure(steering__interface="angle", sim__play=0.02))
    out, back = ([steering.advance(0, to, 3, 0.01) for _ in range(200)][-1] for to in (0.1, 0))
    assert (out, back) == pytest.approx((0.09, 0.01), abs=1e-6)


def test_a_second_order_servo_overshoots_as_its_damping_says():
    steering = SimulatedSteering(configure(steering__interface="angle", sim__servo_damping=0.5))
    peak = max(steering.advance(0, 0.02, 3, 0.01) for _ in range(100))
    assert peak / 0.02 - 1 == pytest.approx(exp(-pi * 0.5 / sqrt(0.75)), abs=0.02)


def test_a_valve_stays_where_it_was_put():
    steering = SimulatedSteering(configure(steering__resistance=0, sim__resistance=0))
    for effort in [0.2] * 50 + [0.0] * 200:
        steering.advance(effort, 0, 3, 0.01)
    assert steering.angle == pytest.approx(0.1)


@pytest.mark.parametrize("speed", [8.0, 20.0])
@pytest.mark.parametrize(("share", "expected"), [(0.08, 0.0), (0.5, 0.4 * 2.5)])
def test_torque_beyond_friction_holds_a_lateral_acceleration(speed, share, expected):
    keys = {"sim__torque_factor": 2.5, "sim__torque_friction": 0.1, "sim__start_speed": speed}
    config = configure("sedan", **keys)
    vehicle = SimulatedVehicle(config, straight())
    for step in range(1, 500):
        torque = share * min(step / 250, 1)
        vehicle.command(torque * config.steering.max_effort, 0, speed, vehicle.time)
        vehicle.advance_to(step * 0.02)
    assert speed * vehicle.truth.yaw_rate == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"steering__torque_factor": 2.5}, "steering.max_effort"),
        ({"steering__torque_friction": 0.1}, "needs steering.torque_factor"),
        ({"steering__resistance": 0, "controller__mode": "mec"}, "controller.mode=adaptive"),
    ],
)
def test_an_incomplete_description_of_the_steering_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        configure(**keys)


@pytest.mark.parametrize("flaw", ["sim__position_delay", "sim__position_filter"])
def test_a_late_position_is_already_late_in_a_flying_start(flaw):
    config = configure(sim__start_speed=10, sim__position_noise=0, **{flaw: 0.2})
    vehicle = SimulatedVehicle(config, straight())
    for time in (0.0, 0.02, 0.1, 0.3):
        vehicle.advance_to(time)
        assert vehicle.measure().x == pytest.approx(vehicle.truth.x - 2.0, abs=0.05)


def test_a_pose_steps_between_float_and_fix():
    sensors = SensorModel(configure(**EXACT, sim__float_error=0.15, sim__float_time=2))
    samples = [sensors.read(Motion(0, 0, 0, 0, 0), 0, t) for t in np.arange(0, 200, 0.1)]
    errors = np.round([np.hypot(sample.x, sample.y) for sample in samples], 9)
    assert set(errors) == {0.0, 0.15}
    assert np.count_nonzero(np.diff(errors)) == pytest.approx(100, rel=0.1)


@pytest.mark.parametrize("key", ["sim__max_effort_rate", "steering__max_effort_rate"])
def test_a_rate_limited_effort_turns_a_valve_along_a_parabola(key):
    steering = SimulatedSteering(configure(sim__resistance=0, **{key: 0.4}))
    for _ in range(1000):
        steering.advance(0.7, 0, 3, 0.001)
    assert steering.angle == pytest.approx(0.4 / 2, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "reached"), [({"sim__servo_offset": -0.12}, -0.01), ({"sim__servo_step": 0.03}, 0.12)]
)
def test_a_servo_is_off_centre_or_moves_in_steps(keys, reached):
    steering = SimulatedSteering(configure(steering__interface="angle", **keys))
    for _ in range(200):
        steering.advance(0, 0.11, 3, 0.01)
    assert steering.angle == pytest.approx(reached, abs=1e-6)
