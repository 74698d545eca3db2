"""Closes the linearised controller round the linear vehicle, sampled exactly and with its delay."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eig, expm

from ...numeric import Array
from .probe import LinearController, OperatingPoint, linear_vehicle

# The fitted equation has more poles than the law. The spare ones all but cancel against zeros, so
# the loop's gain hardly moves them: less than this, in 1/s per unit of gain. Real ones move by 0.1.
SPARE_POLE = 2e-3


@dataclass(frozen=True, slots=True)
class SampledLoop:
    """The closed loop about one operating point."""

    point: OperatingPoint
    controller: LinearController

    def is_stable(self, ratio: float = 1.0, gain: float = 1.0, extra_delay: float = 0.0) -> bool:
        """Whether every pole lies inside the unit circle.

        The vehicle differs from the nominal one, unknown to the controller: ``ratio`` is C / C_M
        (of a servo, its stated gain over its true one), and ``gain`` multiplies the command.
        """
        unforced, actuation = self._transition(ratio, extra_delay)
        poles, left, right = eig(unforced + gain * actuation, left=True)
        outside = np.abs(poles) >= 1.0
        left, right = left[:, outside].conj(), right[:, outside]
        sensitivity = (left * (gain * actuation @ right)).sum(axis=0) / (left * right).sum(axis=0)
        pace = min(self.point.pace, 1.0)  # at a crawl, real poles too move by distance
        return bool(np.all(np.abs(sensitivity) < SPARE_POLE * pace * self.point.period))

    def _transition(self, ratio: float, extra_delay: float) -> tuple[Array, Array]:
        """One period of the vehicle, the controller and the commands under way, as two matrices.

        The second holds what the commands do to the vehicle, and the first all the rest.
        """
        period, controller = self.point.period, self.controller
        dynamics, sensors = linear_vehicle(self.point, ratio)
        whole, late = divmod(self.point.delay + extra_delay, period)
        # Within a period the older of two commands acts for `late` seconds, then the newer.
        first, second = expm(dynamics * late)[:-1], expm(dynamics * (period - late))[:-1]
        older, newer = second[:, :-1] @ first[:, -1], second[:, -1]

        sizes = [len(first), len(controller.feedback), int(whole) + 1]
        vehicle, memory, under_way = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
        y = sensors @ vehicle
        q = memory[0] + controller.weights[0] @ y  # the observer canonical form
        commands = np.vstack([q, under_way])
        remembered = np.eye(len(memory), k=1) @ memory + np.outer(controller.feedback, q)
        unforced = [
            second[:, :-1] @ first[:, :-1] @ vehicle,
            remembered + controller.weights[1:] @ y,
            commands[:-1],
        ]
        actuation = np.outer(newer, commands[-2]) + np.outer(older, commands[-1])
        return np.vstack(unforced), vehicle.T @ actuation
