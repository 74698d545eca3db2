"""What the controller's models of actuator and body would have done in a recorded drive."""

from functools import lru_cache
from math import log
from random import Random
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...config.vehicle import VehicleConfig
from ...numeric import Array
from ...recording.signals import Signal
from ...sim.flaws import Channel
from ...symbolic import compiled, tan, where
from ...vehicle.body import body_of
from ...vehicle.single_track import SingleTrack
from ...vehicle.steering import actuator_of
from ...vehicle.steering.base import Errors, TyreLoad

_NO_EFFORT_RATE = 20.0  # ln of a factor that takes an unstated limit away


class Flaws(NamedTuple):
    """What a drive shows of an actuator, and no key can state."""

    friction: float = 0.0  # rad/s
    quickness: float = 1.0  # its true speed over the stated one
    pull: float = 0.0  # share of the full effort, as from a cambered road


class Replay:
    """Steps from each of the rising ``time`` to the next. Results have one value for each."""

    def __init__(self, time: Array, speed: Array) -> None:
        self._edges = np.append(2 * time[0] - time[1], time)
        self._steps = np.diff(self._edges)
        self._speeds = np.interp(time - self._steps / 2, time, speed)
        self._transitions = lru_cache(3)(self._discretise)

    def steering(
        self, config: Config, flaws: Flaws, command: Signal, known: Array, load: Array
    ) -> tuple[Array, Array]:
        """The sensor's angle after each step, and its mean during it. The body runs along.

        Where ``known`` is not NaN the actuator was not obeying, and is put at that angle.
        ``load`` is ln(true load / stated load) in each step.
        """
        steering, actuator = config.steering, actuator_of(config)
        actuator.friction += flaws.friction
        tyres, body = SingleTrack.of(config.vehicle), body_of(config)
        stated = Errors(
            log_quickness=log(flaws.quickness),
            log_effort_rate=0.0 if steering.max_effort_rate else _NO_EFFORT_RATE,
        )

        def step(*arguments: float) -> tuple[float, ...]:
            angle, drive, w, r, sent, speed, dt, obeys, given, heavier, *transition = arguments
            w_w, w_r, w_steer, r_w, r_r, r_steer, settled = transition
            errors = stated._replace(log_gain=-heavier) if actuator.takes_effort else stated
            dw, dr = w_w * w + w_r * r, r_w * w + r_r * r
            # Over this step, a_f = straight + per_steer tan(delta).
            straight = tyres.front_load(speed, r + settled * dr, dw / dt, dr / dt)
            per_steer = tyres.front_load(speed, settled * r_steer, w_steer / dt, r_steer / dt)
            slope = where(per_steer > 0.0, per_steer, 0.0)
            side = straight + per_steer * tan(angle + steering.offset)
            drive = actuator.arriving(drive, sent, dt, errors)
            pulled = drive - flaws.pull * steering.max_effort
            end, mean, _ = actuator.step(
                angle, pulled, speed, TyreLoad(slope, side - slope * angle), dt, errors
            )
            end, mean = where(obeys > 0.5, end, given), where(obeys > 0.5, mean, given)
            steer = body.steer(mean + steering.offset)
            return end, drive, w + dw + w_steer * steer, r + dr + r_steer * steer, mean

        inputs = compiled(lambda value: [actuator.input(value, value)], 1)
        held = np.ravel(list(map(inputs, command.values.tolist())))
        sent = self._arriving(Signal(command.time + steering.delay, held))
        columns = sent, self._speeds, self._steps, np.isnan(known), known, load
        rows = np.column_stack([*columns, self._transitions(config.vehicle)]).tolist()
        advance, angle, drive, w, r = compiled(step, 17), 0.0, 0.0, 0.0, 0.0
        ends, means = [], []
        for row in rows:
            angle, drive, w, r, mean = advance(angle, drive, w, r, *row)
            ends.append(angle)
            means.append(mean)
        return np.array(ends), np.array(means)

    def yaw_rates(self, config: Config, angles: Array) -> Array:
        """The yaw rate after each step, given the sensor's mean angle during it."""
        body, angles = body_of(config), angles + config.steering.offset
        shape = compiled(lambda angle: [body.steer(angle), body.swing(angle)], 1)
        steers, swings = np.transpose(list(map(shape, angles.tolist())))
        w = r = 0.0
        rates = []
        rows = np.column_stack([self._transitions(config.vehicle), steers]).tolist()
        for w_w, w_r, w_steer, r_w, r_r, r_steer, _, steer in rows:
            w, r = w + w_w * w + w_r * r + w_steer * steer, r + r_w * w + r_r * r + r_steer * steer
            rates.append(r)
        return np.asarray(rates + swings * np.gradient(angles, self._edges[1:]))

    def _arriving(self, command: Signal) -> Array:
        """The mean of the held commands over each step, which is continuous in their delay."""
        integral = np.append(0.0, np.cumsum(command.values[:-1] * np.diff(command.time)))
        return np.asarray(np.diff(np.interp(self._edges, command.time, integral)) / self._steps)

    def _discretise(self, vehicle: VehicleConfig) -> Array:
        def entries(speed: float, dt: float) -> tuple[float, ...]:
            t = SingleTrack.of(vehicle).transition(speed, dt)
            return t.w_by_w, t.w_by_r, t.w_by_steer, t.r_by_w, t.r_by_r, t.r_by_steer, t.settled

        quick = compiled(entries, 2)
        return np.array(list(map(quick, self._speeds.tolist(), self._steps.tolist())))


def blurred(values: Array, time: Array, lag: float) -> Array:
    """Low-passed by a first-order ``lag``, and moved forward by as much: no later on average."""
    if lag <= 0.0:
        return values
    read, unused = Channel(delay=0.0, noise=0.0, lag=lag, resolution=0.0).read, Random(0)
    outputs = [read(value, t, unused) for value, t in np.column_stack([values, time]).tolist()]
    return np.asarray(np.interp(time + lag, time, outputs))
