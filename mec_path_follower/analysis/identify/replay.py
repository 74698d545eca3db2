"""What the nominal models would have done with the commands of a recorded drive."""

from dataclasses import replace
from math import isnan

import numpy as np

from ...config import Config
from ...config.sim import SimConfig
from ...config.steering import SteeringConfig
from ...config.vehicle import VehicleConfig
from ...numeric import Array
from ...recording.signals import Signal
from ...sim.steering import SimulatedSteering
from ...vehicle.single_track import SingleTrack, Transition


def with_wheelbase(vehicle: VehicleConfig, wheelbase: float) -> VehicleConfig:
    """The vehicle stretched about its centre of gravity."""
    scale = wheelbase / vehicle.wheelbase
    return replace(
        vehicle, cg_to_front=scale * vehicle.cg_to_front, cg_to_rear=scale * vehicle.cg_to_rear
    )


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
        band = steering.dead_band if steering.interface == "effort" else 0.0
        held = command.values - np.clip(command.values, -band, band)
        # The mean of the held commands over each step, which is continuous in the delay.
        integral = np.append(0.0, np.cumsum(held[:-1] * np.diff(command.time)))
        arrived = np.diff(np.interp(self._edges - steering.delay, command.time, integral))

        actuator = SimulatedSteering(
            Config(steering=replace(steering, dead_band=0.0), sim=SimConfig(friction=friction))
        )
        ends, means = [], []
        rows = np.column_stack([arrived / self._steps, self._speeds, self._steps, known])
        for demand, speed, dt, given in rows.tolist():
            if isnan(given):
                means.append(actuator.advance(demand, demand, speed, dt))
            else:
                actuator.angle = given
                means.append(given + steering.offset)
            ends.append(actuator.angle)
        return np.array(ends), np.array(means)

    def transitions(self, vehicle: VehicleConfig) -> list[Transition]:
        """The single-track model over each step, for `yaw_rates`."""
        transition = SingleTrack.of(vehicle).transition
        return list(map(transition, self._speeds.tolist(), self._steps.tolist()))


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
