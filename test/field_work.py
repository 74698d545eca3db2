"""Fields, and a tractor that both the follower and a driver can drive."""

import json
from cmath import phase, rect
from functools import cache
from math import acos, exp, pi, remainder, tan, tau

import numpy as np
from driving import configure
from shapes import driven, fitted

from mec_path_follower import Follower, Measurement, State

PERIOD = 0.1  # s


def tractor(**keys):
    servo = {"steering__interface": "angle", "steering__dead_band": 0.0, "steering__delay": 0.0}
    stiff = {"vehicle__cornering_front": 1e6, "vehicle__cornering_rear": 1e6}
    return configure("tractor", controller__rate=1 / PERIOD, **servo, **stiff, **keys)


TRACTOR = tractor()


def field_points(spacing=3.0, rows=5, length=40.0, radius=5.0):
    """Rows along x at y = 0, spacing and so on, in alternate directions, joined by bulb turns."""
    swing, moves = acos((radius + spacing / 2) / (2 * radius)), []
    for row in range(rows):
        k = (-1) ** row / radius
        turn = [(radius * swing, -k), (radius * (pi + 2 * swing), k), (radius * swing, -k)]
        moves += [(length, 0.0), *turn * (row < rows - 1)]
    return driven(*moves, spacing=0.25)[0]


@cache
def field(spacing=3.0, rows=5, length=40.0):
    return fitted(field_points(spacing, rows, length), TRACTOR)


class Rig:
    """A kinematic vehicle, with 1 cm of noise on its position."""

    def __init__(self, path, config=TRACTOR, place=0j, yaw=0.0, saved=None):
        self.path, self.config, self.follower = path, config, Follower(path, config, saved=saved)
        self.place, self.yaw = complex(place), yaw
        self.speed = self.angle = self.time = self.driven = 0.0
        self.trail, self.commands, self.random = [], [], np.random.default_rng(0)

    def step(self, hand=None):
        config, seen = self.config, self.place + self.random.normal(0, 0.01, 2) @ [1, 1j]
        rate = self.speed * tan(self.angle) / config.vehicle.wheelbase
        motion = remainder(self.yaw, tau), self.speed, rate, self.angle
        command = self.follower.step(Measurement(self.time, seen.real, seen.imag, *motion))
        asked = (command.steering_angle, command.speed) if command.active else (self.angle, 0.0)
        angle, speed = hand or asked
        turn = (angle - self.angle) * (1 - exp(-PERIOD / config.steering.lag))
        most = config.steering.max_rate * PERIOD
        self.angle += min(max(turn, -most), most)
        gain = (speed - self.speed) * (1 - exp(-PERIOD / config.speed.lag))
        most = config.speed.stop_deceleration * PERIOD
        self.speed += min(max(gain, -most), most)
        way = self.speed * PERIOD
        swing = way * tan(self.angle) / config.vehicle.wheelbase
        self.place += rect(way, self.yaw + swing / 2)
        self.yaw, self.time = self.yaw + swing, self.time + PERIOD
        self.driven += abs(way) * (hand is None)
        self.trail.append(self.place)
        self.commands.append(command)

    @property
    def command(self):
        return self.commands[-1]

    def run(self, seconds, until=lambda rig: False, hand=None):
        for _ in range(round(seconds / PERIOD)):
            self.step(hand)
            if until(self):
                break
        return self

    def finish(self):
        return self.run(300, lambda rig: rig.command.state is not State.TRACKING)

    def by_hand(self, *targets, speed=1.5):
        """The driver takes over, makes for each point in turn, and stops."""
        self.follower.override()
        for target in targets:
            while ((ahead := (target - self.place) * rect(speed, -self.yaw)).real) > 0.0:
                bearing = phase(ahead) * np.sign(speed) * (abs(target - self.place) > 2.0)
                self.step((min(max(1.5 * bearing, -0.55), 0.55), speed))
        return self.run(3, hand=(0.0, 0.0))

    def restart(self, config=None, path=None):
        """The program dies, the vehicle brakes, and another program takes what was saved."""
        saved = json.loads(json.dumps(self.follower.save(), allow_nan=False))
        self.follower.estop()
        self.run(3, hand=(self.angle, 0.0))
        self.follower = Follower(path or self.path, config or self.config, saved=saved)
        return self.run(1)

    def enabled(self):
        assert self.follower.enable() == ""
        return self

    def waits(self):
        """Where it began to wait."""
        waiting = np.array([0] + ["waiting at" in command.reason for command in self.commands])
        return [self.trail[index] for index in np.flatnonzero(np.diff(waiting) > 0)]
