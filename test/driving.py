"""Short drives, for the tests of the control chain."""

from math import cos, pi, sin

import numpy as np

from mec_path_follower import Path, load_config
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.sim.runner import simulate


def configure(preset="car", **keys):
    """A configuration, with ``sim__seed=1`` standing for ``sim.seed``."""
    return load_config(preset, {key.replace("__", "."): value for key, value in keys.items()})


def curve_path(curvature, length):
    return Path((Leg(Curve.from_curvature(curvature, length)),))


def straight(length=60.0):
    return curve_path(np.zeros_like, length)


def bend(length=60.0, curvature=0.06):
    """A few metres of straight that ease into a circle."""
    return curve_path(lambda s: curvature * (1 + np.tanh((s - 10) / 3)) / 2, length)


def moved(path, dx=0.0, dy=0.0):
    curve = path.legs[0].curve
    return Path((Leg(Curve(curve.table + np.array([dx, dy, 0, 0, 0]), curve.length)),))


def circle_points(radius, count=200, turns=1.0):
    angles = np.linspace(0, 2 * pi * turns, count)
    return [(radius * sin(a), radius * (1 - cos(a))) for a in angles]


class Drive:
    """A simulated run, with the commands and terms of each sample.

    ``actions`` maps a time to a function that is called once with the follower.
    """

    def __init__(self, path, config, actions=None, **options):
        self.commands, self.terms, self.replies = [], [], []
        pending = sorted((actions or {}).items())

        def watch(follower, measurement, command):
            self.commands.append(command)
            self.terms.append(follower.terms)
            if pending and command.time >= pending[0][0]:
                self.replies.append(pending.pop(0)[1](follower))

        self.run = simulate(path, config, watch=watch, **options)
        self.summary = self.run.summary()

    def between(self, start, end=np.inf):
        return (self.run.time >= start) & (self.run.time < end)

    def worst(self, start, end=np.inf):
        return np.abs(self.run.error[self.between(start, end)]).max()

    def term(self, name):
        return np.array([getattr(terms, name) for terms in self.terms])

    def stop_time(self, after):
        """When zero speed was first commanded."""
        return self.run.time[(self.run.time >= after) & (self.run.target_speed == 0.0)][0]

    def steering_rate(self):
        return np.abs(np.diff(self.run.steering_angle, prepend=0.0)) / 0.02
