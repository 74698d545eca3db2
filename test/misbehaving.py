"""Vehicles that report wrongly, or do not do as they are told."""

from dataclasses import replace
from functools import cache
from math import cos, inf, sin, tan

import numpy as np
from driving import Drive, configure, curve_path

from mec_path_follower import Path, load_config
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.sim.vehicle import SimulatedVehicle

PRESETS = ("car", "tractor", "f1tenth")


class Misbehaving(SimulatedVehicle):
    """Functions stand between it and the follower, from ``onset`` on.

    ``sense(measurement)`` gives the fields to change. ``act(angle, speed, time)`` gives the angle
    and the speed that the vehicle really aims for.
    """

    def __init__(self, config, path, sense=None, act=None, onset=-inf):
        super().__init__(config, path)
        self._sense, self._act, self._onset = sense, act, onset

    def measure(self):
        true = super().measure()
        wrong = self._sense and self.time >= self._onset
        return replace(true, **self._sense(true)) if wrong else true

    def command(self, effort, steering_angle, speed, time):
        if self._act and time >= self._onset:
            steering_angle, speed = self._act(steering_angle, speed, time)
        super().command(effort, steering_angle, speed, time)


def servo(preset="car", **keys):
    """The preset with an angle servo."""
    return configure(preset, steering__interface="angle", steering__dead_band=0.0, **keys)


def drive(path, config, sense=None, act=None, onset=-inf, **options):
    return Drive(path, config, vehicle=Misbehaving(config, path, sense, act, onset), **options)


@cache
def slalom(preset):
    """Eastwards for a few seconds, then a bend to each side; about 12 s of driving."""
    config = load_config(preset)
    second, sharpest = config.speed.cruise, 0.45 * _tightest(config)
    sharpest = min(sharpest, 0.8 * config.speed.max_lateral_acceleration / second**2)
    knots = second * np.array([2.0, 3.5, 5.0, 7.5, 8.5, 10.0])
    shares = [0.0, 1.0, 1.0, -1.0, -1.0, 0.0]
    return curve_path(lambda s: sharpest * np.interp(s, knots, shares), 10.5 * second)


@cache
def shunt(preset):
    """It starts in a bend, and reverses out of it along the opposite one."""
    config = load_config(preset)
    curvature, length = 0.7 * _tightest(config), max(1.2 * config.vehicle.wheelbase, 1.0)
    there = Curve.from_curvature(lambda s: np.full_like(s, curvature), length, length / 40)
    x, y, heading = there.table[-1, :3]
    c, s, back = -cos(heading), -sin(heading), there.table.copy()
    back[:, :2] = there.table[:, :2] @ [[c, s], [-s, c]] + (x, y)
    back[:, 2] += heading + np.pi
    return Path((Leg(there), Leg(Curve(back, length), -1)))


def _tightest(config):
    return tan(config.steering.max_angle) / config.vehicle.wheelbase
