"""On a busy computer, each stage runs late by its own time and catches up in bursts."""

import numpy as np

from mec_path_follower import Path, load_config
from mec_path_follower.control.modes import make_controller
from mec_path_follower.guidance.projector import Projector
from mec_path_follower.guidance.route import Route
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.safety.gate.gate import Gate
from mec_path_follower.sensing.validator import Validator
from mec_path_follower.sim.scorer import Scorer
from mec_path_follower.sim.sensors import sample_times
from mec_path_follower.sim.vehicle import SimulatedVehicle


def test_the_steering_keeps_its_rate_when_the_stages_run_up_to_50_ms_late():
    config, random = load_config("car"), np.random.default_rng(1)
    path = Path((Leg(Curve.from_curvature(lambda s: 0.13 * np.sin(s / 3), 40.0, 0.1), 1),))
    vehicle, scorer = SimulatedVehicle(config, path), Scorer(path)
    projector, controller, gate = Projector(config), make_controller(config), Gate(config, True)
    projector.set_route(Route.prepare(path, config))
    validator = Validator(config)
    stepped = issued = largest = station = 0.0
    for time in sample_times(config, vehicle.time):
        vehicle.advance_to(time)
        validation = validator.check(vehicle.measure())
        stepped = max(stepped, time + config.sim.odom_age + random.uniform(0, 0.05))
        issued = max(issued, stepped + random.uniform(0, 0.05))
        tracking = projector.step(validation.result)
        gate.observe(validation, issued)
        gate.track(tracking, issued)
        command = gate.command(controller.step(tracking, stepped), issued)
        controller.applied(command)
        projector.applied(command)
        vehicle.command(command.effort, command.steering_angle, command.speed, issued)
        station, error = scorer.score(vehicle.truth.x, vehicle.truth.y, vehicle.truth.speed)
        largest = max(largest, abs(error))
        if time > 14.0:
            break
    assert station > 30
    assert largest < 0.05
