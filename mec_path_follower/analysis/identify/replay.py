"""What the nominal models would have done with the commands of a recorded drive."""

from dataclasses import replace
from math import copysign, isnan, tan
from random import Random
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...config.sim import SimConfig
from ...config.steering import SteeringConfig
from ...config.vehicle import VehicleConfig
from ...numeric import Array, limit
from ...recording.signals import Signal
from ...sim.flaws import Channel
from ...sim.steering import SimulatedSteering
from ...vehicle.actuators import relax
from ...vehicle.single_track import SingleTrack, Transition


def with_wheelbase(vehicle: VehicleConfig, wheelbase: float) -> VehicleConfig:
    """The vehicle stretched about its centre of gravity."""
    scale = wheelbase / vehicle.wheelbase
    return replace(
        vehicle, cg_to_front=scale * vehicle.cg_to_front, cg_to_rear=scale * vehicle.cg_to_rear
    )


class Rack(NamedTuple):
    """d(delta)/dt = quickness (u - pull - aligning a_f - friction sign(d(delta)/dt))."""

    steering: SteeringConfig  # with its two figures for the torque
    body: SingleTrack
    quickness: float  # the rack's true speed over the stated one
    pull: float  # rad/s, as from a cambered road


class Replay:
    """Steps from each of the rising ``time`` to the next. Results have one value for each."""

    def __init__(self, time: Array, speed: Array) -> None:
        self._edges = np.append(2 * time[0] - time[1], time)
        self._steps = np.diff(self._edges)
        self._speeds = np.interp(time - self._steps / 2, time, speed)

    def steering(
        self, steering: SteeringConfig, friction: float, command: Signal, known: Array
    ) -> tuple[Array, Array]:
        """The sensor's angle after each step, and the road wheel's mean angle during it.

        Where ``known`` is not NaN the actuator was not obeying, and is put at that angle.
        """
        actuator = SimulatedSteering(
            Config(steering=replace(steering, dead_band=0.0), sim=SimConfig(friction=friction))
        )
        ends, means = [], []
        for demand, speed, dt, given in self._rows(steering, command, known):
            if isnan(given):
                means.append(actuator.advance(demand, demand, speed, dt))
            else:
                actuator.angle = given
                means.append(given + steering.offset)
            ends.append(actuator.angle)
        return np.array(ends), np.array(means)

    def rack(
        self, rack: Rack, transitions: list[Transition], command: Signal, known: Array
    ) -> tuple[Array, Array]:
        """The same for a steering that the front tyres push back, so the body runs along."""
        steering, body, quickness, pull = rack
        aligning = steering.max_effort / (steering.torque_factor or 1.0)
        friction = steering.max_effort * steering.torque_friction
        w = r = angle = 0.0
        ends, means = [], []
        rows = self._rows(steering, command, known)
        for step, (demand, speed, dt, given) in zip(transitions, rows, strict=True):
            dw, dr = step.w_by_w * w + step.w_by_r * r, step.r_by_w * w + step.r_by_r * r
            # Over this step, a_f = straight + per_steer tan(delta).
            straight = body.front_load(speed, r + step.settled * dr, dw / dt, dr / dt)
            per_steer = body.front_load(
                speed, step.settled * step.r_by_steer, step.w_by_steer / dt, step.r_by_steer / dt
            )
            mean = angle = angle if isnan(given) else given
            net = demand - pull - aligning * (straight + per_steer * tan(angle + steering.offset))
            if isnan(given) and abs(net) > friction:
                decay = quickness * aligning * max(per_steer, 0.0)
                drive = quickness * (net - copysign(friction, net)) + decay * angle
                angle, mean, _ = relax(angle, drive, decay, steering.max_rate, dt)
                angle, mean = limit(angle, steering.max_angle), limit(mean, steering.max_angle)
            steer = tan(mean + steering.offset)
            w, r = w + dw + step.w_by_steer * steer, r + dr + step.r_by_steer * steer
            ends.append(angle)
            means.append(mean + steering.offset)
        return np.array(ends), np.array(means)

    def transitions(self, vehicle: VehicleConfig) -> list[Transition]:
        """The single-track model over each step, for `yaw_rates`."""
        transition = SingleTrack.of(vehicle).transition
        return list(map(transition, self._speeds.tolist(), self._steps.tolist()))

    def _rows(self, steering: SteeringConfig, command: Signal, known: Array) -> list[list[float]]:
        """For each step: the command that acts in it, the speed, its length, and ``known``."""
        band = steering.dead_band if steering.interface == "effort" else 0.0
        held = command.values - np.clip(command.values, -band, band)
        # The mean of the held commands over each step, which is continuous in the delay.
        integral = np.append(0.0, np.cumsum(held[:-1] * np.diff(command.time)))
        arrived = np.diff(np.interp(self._edges - steering.delay, command.time, integral))
        table = np.column_stack([arrived / self._steps, self._speeds, self._steps, known])
        return list(table.tolist())


def yaw_rates(transitions: list[Transition], angles: Array) -> Array:
    """The yaw rate after each step, given the road wheel's mean angle during it."""
    w = r = 0.0
    rates = []
    for step, steer in zip(transitions, np.tan(angles).tolist(), strict=True):
        w, r = (
            w + step.w_by_w * w + step.w_by_r * r + step.w_by_steer * steer,
            r + step.r_by_w * w + step.r_by_r * r + step.r_by_steer * steer,
        )
        rates.append(r)
    return np.array(rates)


def blurred(values: Array, time: Array, lag: float) -> Array:
    """Low-passed by a first-order ``lag``, and moved forward by as much: no later on average."""
    if lag <= 0.0:
        return values
    read, unused = Channel(delay=0.0, noise=0.0, lag=lag, resolution=0.0).read, Random(0)
    outputs = [read(value, t, unused) for value, t in np.column_stack([values, time]).tolist()]
    return np.asarray(np.interp(time + lag, time, outputs))
