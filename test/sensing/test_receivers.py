"""Fixes as real drivers fill them, and IMUs in NED, through the whole chain."""

from dataclasses import replace
from math import pi, radians
from random import Random

import numpy as np
import pytest
import vehicle_messages as sent
from driving import Drive, straight
from misbehaving import servo
from scipy.spatial.transform import Rotation
from vehicle_messages import make, vector

from mec_path_follower import Config, Measurement, State
from mec_path_follower.config.schema import with_values
from mec_path_follower.sensing.sensors import Sensors
from mec_path_follower.sim.vehicle import SimulatedVehicle

DATUM = {"file.datum_latitude": 48.0, "file.datum_longitude": 11.0}
APPROXIMATED, DIAGONAL = 1, 2


class Receiver(SimulatedVehicle):
    """``quality(time)`` gives the status, the stated sigma and the true error to the left."""

    def __init__(self, config, quality, kind):
        super().__init__(config, straight())
        self._reader, self._quality, self._kind = Sensors(config), quality, kind

    def measure(self):
        true = super().measure()
        status, sigma, error = self._quality(true.time)
        fix = replace(
            sent.fix(replace(true, y=true.y + error)),
            status=make("sensor_msgs/NavSatStatus", status, 1),
            position_covariance=np.eye(3).ravel() * sigma**2,
            position_covariance_type=self._kind,
        )
        m = self._reader.add("odom", fix, true.time)
        return replace(true, x=m.x, y=m.y, position_sigma=m.position_sigma)


def drive(quality, kind=DIAGONAL, duration=5.0, rate=10.0):
    config = with_values(servo("tractor", sim__start_speed=2.0, sim__odom_rate=rate), DATUM)
    return Drive(straight(), config, vehicle=Receiver(config, quality, kind), duration=duration)


def test_a_fix_that_steadily_states_metres_is_not_driven_on():
    floating = drive(lambda t: (2, 2.4, 0.0), APPROXIMATED, duration=1.0)
    assert not any(command.active for command in floating.commands)
    assert "safety.max_position_sigma" in floating.commands[-1].reason


def test_a_fix_that_steadily_states_centimetres_is():
    fixed = drive(lambda t: (2, 0.012, 0.0), APPROXIMATED, duration=1.0)
    assert (fixed.summary.state, fixed.run.warnings) == (State.TRACKING, ())


def test_odometry_may_still_state_a_large_constant_for_unknown():
    sensors, message = Sensors(Config()), sent.odometry(Measurement(1.0, 0.0, 0.0, 0.0, 0.0, 0.0))
    message.pose.covariance[0] = 5.0
    assert [sensors.add("odom", message, 1.0).position_sigma for _ in range(2)] == [None, None]
    message.pose.covariance[0] = 9.0
    assert sensors.add("odom", message, 1.0).position_sigma == 3.0


@pytest.mark.parametrize("rate", [10.0, 50.0])
@pytest.mark.parametrize("onset", [0.0, 4.0], ids=["a step", "a drift"])
@pytest.mark.parametrize("status", [0, 2], ids=["u-blox", "Septentrio"])
def test_float_is_a_warning_and_the_return_of_the_fix_is_no_fault(status, onset, rate):
    def quality(t):
        if 2.0 < t < 9.0:
            return status, 0.4, 0.39 * min((t - 2.0) / (onset + 1e-9), 1.0)
        return 2, 0.014 + 0.001 * (round(t) % 2), 0.0

    run = drive(quality, duration=15.0, rate=rate)
    assert [change.state for change in run.run.events] == [State.TRACKING]
    ((time, text),) = [each for each in run.run.warnings if "much worse" in each[1]]
    assert time == pytest.approx(2.0, abs=0.15)
    assert "0.40 m" in text
    assert run.worst(14.0) < 0.15


def test_a_jump_that_no_change_of_sigma_announces_is_still_a_fault():
    assert drive(lambda t: (2, 0.4, 0.6 * (t > 2.0))).commands[-1].fault == "position_jump"


def test_half_a_second_of_float_at_three_centimetres_is_nothing():
    run = drive(lambda t: (0, 0.03, 0.02) if 2.0 < t < 2.6 else (2, 0.014, 0.0))
    assert (run.summary.state, run.run.warnings) == (State.TRACKING, ())


@pytest.mark.parametrize(("kind", "sigma"), [(0, 0.0), (DIAGONAL, 0.014), (APPROXIMATED, 0.05)])
def test_a_status_that_falls_counts_unless_the_receiver_estimates_its_error(kind, sigma):
    run = drive(lambda t: (0, sigma, 0.0) if t > 2.0 else (2, 0.014, 0.0), kind)
    assert run.commands[-1].fault == "uncertain_pose"


def test_a_sigma_that_only_scatters_or_settles_gives_no_warning():
    uniform = Random(1).uniform
    assert not drive(lambda t: (2, uniform(0.05, 0.16), 0.0)).run.warnings
    assert not drive(lambda t: (2, 0.001 + min(0.05 * t, 0.2), 0.0)).run.warnings


FLU_TO_FRD, ENU_TO_NED = Rotation.from_euler("x", pi), Rotation.from_euler("xz", [pi, pi / 2])
TILTED = Rotation.from_euler("xyz", [radians(4.0), radians(-3.0), 0.7])


def under_a_mast(world, mounting, has_force=True, **keys):
    """Where a tilted vehicle at the datum is found, and whether its IMU is doubted."""
    keys = {f"vehicle.{key}": value for key, value in keys.items()} | DATUM
    sensors = Sensors(
        with_values(Config(), keys | {"ros.imu_topic": "imu", "vehicle.odom_height": 3.0})
    )
    x, y, _ = TILTED.apply([0.0, 0.0, 3.0])
    here, axes = Measurement(1.0, x, y, 0.7, 1.0, 0.1), TILTED * mounting
    imu = replace(
        sent.imu(here),
        orientation=make("geometry_msgs/Quaternion", *(world * axes).as_quat().tolist()),
        angular_velocity=vector(*mounting.inv().apply([0.0, 0.0, 0.1])),
        linear_acceleration=vector(*axes.inv().apply([0.0, 0.0, 9.81 * has_force])),
    )
    sensors.add("imu", imu, 1.0)
    return sensors.add("odom", sent.fix(here), 1.0), sensors.imu.is_upside_down


@pytest.mark.parametrize("has_force", [True, False])
@pytest.mark.parametrize("world", [ENU_TO_NED, Rotation.identity()], ids=["NED", "ENU"])
def test_an_imu_with_z_down_brings_the_antenna_to_the_ground_in_either_world(world, has_force):
    m, doubted = under_a_mast(world, FLU_TO_FRD, has_force, imu_roll=pi)
    assert (m.x, m.y, m.yaw, m.yaw_rate) == pytest.approx((0.0, 0.0, 0.7, 0.1), abs=2e-3)
    assert not doubted


@pytest.mark.parametrize("world", [ENU_TO_NED, Rotation.identity()], ids=["NED", "ENU"])
def test_one_whose_mounting_is_not_stated_is_noticed(world):
    assert under_a_mast(world, FLU_TO_FRD)[1]
    assert not under_a_mast(Rotation.identity(), Rotation.identity())[1]
