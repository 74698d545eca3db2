"""The plants from outside behave as their descriptions say."""

from math import atan2, pi

import numpy as np
import pytest

from benchmarks.plants.replay import Replay
from mec_path_follower import Path, load_config
from mec_path_follower.sim.vehicle import SimulatedVehicle


@pytest.fixture
def car():
    module = pytest.importorskip("benchmarks.plants.mujoco_car", exc_type=ImportError)
    config = load_config("car", module.DATA_SHEET | {"sim.start_speed": 15.0})
    return module.MujocoCar(config, Path(())), config


def ramp(car, config, start, end):
    """Change the share of full torque slowly. Returns the cornering that it ends with."""
    for share in np.linspace(start, end, 200):
        car.command(share * config.steering.max_effort, 0.0, 15.0, car.time)
        car.advance_to(car.time + 0.1)
    return car.truth.speed * car.truth.yaw_rate


def test_the_mujoco_cars_torque_figures_are_those_of_a_circle_that_tightens_and_opens(car):
    tightening = ramp(*car, 0.0, 0.5)
    ramp(*car, 0.5, 0.9)
    opening = ramp(*car, 0.9, 0.5)
    assert (opening + tightening) / 2 / 0.5 == pytest.approx(
        car[1].steering.torque_factor, rel=0.03
    )
    assert (opening - tightening) / 2 == pytest.approx(0.29, abs=0.03)


def test_the_mujoco_cars_tyres_are_as_stiff_as_its_slip_angles_say(car):
    cornering, (plant, config) = ramp(*car, 0.0, 0.5), car
    before, body = plant.truth, config.vehicle
    plant.advance_to(plant.time + 0.02)
    after = plant.truth
    course = atan2(after.y - before.y, after.x - before.x)
    rear = (before.yaw + after.yaw) / 2 - course
    front = after.steering_angle + rear - body.wheelbase * after.yaw_rate / after.speed
    force = body.mass * cornering / body.wheelbase
    assert force * body.cg_to_front / rear == pytest.approx(body.cornering_rear, rel=0.05)
    assert force * body.cg_to_rear / front == pytest.approx(body.cornering_front, rel=0.05)


def test_a_replayed_error_lies_in_the_vehicles_frame_and_turns_back_at_the_logs_end(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time_s,along_m,left_m,yaw_rad\n0,0,0,0\n1,0.2,0.03,0.01\n2,0,0.5,0\n")
    settings = {"sim.start_heading": pi / 2, "sim.start_speed": 7.5, "sim.position_noise": 0.0}
    vehicle = SimulatedVehicle(load_config("car", settings), Path(()), start_time=3.0)
    clean = vehicle.measure()
    struck = Replay(log, seed=0).inject(clean, vehicle, None)
    assert (struck.x, struck.y, struck.yaw - clean.yaw) == pytest.approx((-0.03, 0.1, 0.01))
