"""Closes the linearised controller round the linear vehicle, sampled exactly and with its delay."""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.linalg import eig, expm

from ...numeric import Array
from .probe import LinearController, OperatingPoint, linear_vehicle

# The fitted equation has more poles than the law. The spare ones all but cancel against zeros, so
# the loop's gain hardly moves them: less than this, in 1/s per unit of gain. Real ones move by 0.1.
SPARE_POLE = 2e-3


class Late(NamedTuple):
    """Sensors whose readings are older than their stamps."""

    sensors: tuple[int, ...] = ()
    lag: float = 0.0  # s


_ON_TIME = Late()


@dataclass(frozen=True, slots=True)
class SampledLoop:
    """The closed loop about one operating point."""

    point: OperatingPoint
    controller: LinearController

    def is_stable(
        self, ratio: float = 1.0, gain: float = 1.0, extra_delay: float = 0.0, late: Late = _ON_TIME
    ) -> bool:
        """Whether every pole lies inside the unit circle.

        The vehicle differs from the nominal one, unknown to the controller: ``ratio`` is C / C_M
        (of a servo, its stated gain over its true one), and ``gain`` multiplies the command.
        """
        unforced, actuation, _ = self.transition(ratio, extra_delay, late)
        poles, left, right = eig(unforced + gain * actuation, left=True)
        outside = np.abs(poles) >= 1.0
        left, right = left[:, outside].conj(), right[:, outside]
        sensitivity = (left * (gain * actuation @ right)).sum(axis=0) / (left * right).sum(axis=0)
        pace = min(self.point.pace, 1.0)  # at a crawl, real poles too move by distance
        return bool(np.all(np.abs(sensitivity) < SPARE_POLE * pace * self.point.period))

    def transition(
        self, ratio: float = 1.0, extra_delay: float = 0.0, late: Late = _ON_TIME
    ) -> tuple[Array, Array, Array]:
        """One period of the vehicle, the controller, and the commands and readings under way.

        The second matrix holds what the commands do to the vehicle, and the first all the rest.
        The third gives the two commands that act in this period, the newer one first.
        """
        period, controller = self.point.period, self.controller
        dynamics, sensors = linear_vehicle(self.point, ratio)
        whole, part = divmod(self.point.delay + extra_delay, period)
        # Within a period the older of two commands acts for `part` seconds, then the newer.
        first, second = expm(dynamics * part)[:-1], expm(dynamics * (period - part))[:-1]
        older, newer = second[:, :-1] @ first[:, -1], second[:, -1]

        rows, age = list(late.sensors), ceil(late.lag / period)
        sizes = [len(first), len(controller.feedback), int(whole) + 1, age * len(rows)]
        vehicle, memory, under_way, past = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
        y = sensors @ vehicle
        readings = np.vstack([y[rows], past])
        if age:  # between the two oldest readings
            *_, younger, oldest = np.split(readings, age + 1)
            y[rows] = oldest + (age - late.lag / period) * (younger - oldest)
        q = memory[0] + controller.weights[0] @ y  # the observer canonical form
        commands = np.vstack([q, under_way])
        remembered = np.eye(len(memory), k=1) @ memory + np.outer(controller.feedback, q)
        unforced = [
            second[:, :-1] @ first[:, :-1] @ vehicle,
            remembered + controller.weights[1:] @ y,
            commands[:-1],
            readings[: len(past)],
        ]
        actuation = np.outer(newer, commands[-2]) + np.outer(older, commands[-1])
        return np.vstack(unforced), vehicle.T @ actuation, commands[-2:]
