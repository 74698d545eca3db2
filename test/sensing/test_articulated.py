"""The heading of an articulated machine that reports none."""

import pytest
from driving import configure, straight

from mec_path_follower.sensing.validator import Validator
from mec_path_follower.sim.vehicle import SimulatedVehicle


@pytest.mark.parametrize("gyro", [True, False])
def test_bending_at_rest_turns_it(gyro):
    keys = {"sim__yaw_sensor": False, "sim__yaw_rate_sensor": gyro, "steering__interface": "angle"}
    config = configure("tractor", vehicle__joint_to_rear=1.25, **keys)
    vehicle, validator = SimulatedVehicle(config, straight()), Validator(config)
    for step in range(600):
        vehicle.command(0.0, 0.5 * (step > 500), 1.5 * (step < 350), step / 50)
        vehicle.advance_to(step / 50)
        sample = validator.check(vehicle.measure()).result
    assert vehicle.truth.yaw < -0.2
    assert sample.yaw == pytest.approx(vehicle.truth.yaw, abs=0.04)
