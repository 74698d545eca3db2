"""A minute's drive by hand in the simulator: slaloms at a changing speed, a stop, and reversing."""

from math import sin

import numpy as np

from mec_path_follower import Path
from mec_path_follower.config.schema import with_values
from mec_path_follower.sim.sensors import sample_times
from mec_path_follower.sim.vehicle import SimulatedVehicle


def drive_by_hand(config, seconds=60.0):
    """The measurements, of which the first second and the last are taken at rest."""
    config = with_values(
        config, {"steering.interface": "angle", "sim.start_speed": 0, "sim.start_heading": 0.7}
    )
    vehicle, measurements = SimulatedVehicle(config, Path(()), 100.0), []
    pace = min(config.speed.cruise, 8.0)
    lock = min(0.6 * config.steering.max_angle, 2.5 * config.vehicle.wheelbase / pace**2)
    shares = [0.0, 0.02, 0.1, 0.3, 0.45, 0.6, 0.72, 0.8, 0.84, 0.92, 0.96]
    speeds = [0.0, 0.0, pace, 0.5 * pace, pace, 0.7 * pace, pace, 0.0, -0.8, -0.8, 0.0]
    for time in sample_times(config, 100.0):
        vehicle.advance_to(time)
        measurements.append(vehicle.measure())
        t = time - 100.0
        if t > seconds:
            break
        angle = lock * (0.7 * sin(0.45 * t) + 0.3 * sin(1.3 * t))
        vehicle.command(0.0, angle, float(np.interp(t / seconds, shares, speeds)), time)
    return measurements
