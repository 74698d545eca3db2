"""Steering by the last plan."""

import pytest
from driving import configure, straight

from mec_path_follower.records import Preview, Proposal, Setpoint, StopPlan
from mec_path_follower.safety.gate.fallback import Fallback
from mec_path_follower.sim.vehicle import SimulatedVehicle


def test_a_rack_that_a_slope_pushes_is_held_at_the_plan():
    config = configure("sedan", sim__side_slope=0.08, sim__start_speed=4.0)
    vehicle, fallback = SimulatedVehicle(config, straight()), Fallback(config)
    ahead = Preview(100.0, [0.0, 0.0])
    fallback.follow(Proposal(0.0, 0.0, 0.0, 4.0, StopPlan(ahead)), vehicle.measure())
    last = Setpoint(0.0, 0.0, 4.0)
    for step in range(1, 200):
        vehicle.advance_to(step / 50)
        last = fallback.setpoint(last, vehicle.measure(), 0.3, 0.02)
        vehicle.command(*last, step / 50)
    assert vehicle.truth.steering_angle == pytest.approx(0.0, abs=0.03)
