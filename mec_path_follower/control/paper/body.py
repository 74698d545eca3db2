"""The paper's vehicle model in discrete time: steered by its acceleration, or by measurements.

Every step is a backward Euler step, which is stable however stiff the tyres make the model.
"""

from typing import NamedTuple

from ...numeric import clamp
from ...vehicle.coefficients import Coefficients


class PlantState(NamedTuple):
    """The state x_p."""

    sideslip: float  # [beta]
    yaw_rate: float  # [psi-dot], r in the formulas
    steering_angle: float  # [delta]


def steady_body(a: Coefficients, delta: float, r: float, v: float) -> PlantState:
    """The state whose sideslip has settled under this steering angle and yaw rate."""
    return PlantState(-v / a.a11 * a.sideslip_rate(0.0, r, delta, v), r, delta)


def observe(
    a: Coefficients, body: PlantState, delta: float, r: float, v: float, h: float
) -> PlantState:
    """The state ``h`` seconds on, given its yaw rate and steering angle: the sideslip observer.

    It is the model's first row. An error in the estimate decays at a_11 / v, on any vehicle.
    """
    beta = body.sideslip + h * a.sideslip_rate(0.0, r, delta, v)
    return PlantState(beta / (1.0 - h * a.a11 / v), r, delta)


def implied_steering(a: Coefficients, body: PlantState, r: float, v: float, h: float) -> float:
    """The steering angle that took the yaw rate to ``r`` in ``h`` seconds: the second row."""
    r_dot = (r - body.yaw_rate) / h
    return (r_dot - a.yaw_acceleration(body.sideslip, r, 0.0, v)) / a.a23


def advance(a: Coefficients, body: PlantState, delta: float, v: float, h: float) -> PlantState:
    """The state after ``h`` seconds at the steering angle ``delta``."""
    m11, m12 = 1.0 - h * a.a11 / v, h * (1.0 - a.a12 / v**2)
    m21, m22 = -h * a.a21, 1.0 - h * a.a22 / v
    b1, b2 = body.sideslip + h * a.a13 / v * delta, body.yaw_rate + h * a.a23 * delta
    determinant = m11 * m22 - m12 * m21
    return PlantState(
        (m22 * b1 - m12 * b2) / determinant, (m11 * b2 - m21 * b1) / determinant, delta
    )


def steer_to(
    a: Coefficients, body: PlantState, lateral: float, v: float, h: float, low: float, high: float
) -> PlantState:
    """The state after ``h`` seconds that has the lateral acceleration ``lateral``.

    This inverts the model, so what runs inside are the zero dynamics. The steering angle stays
    between ``low`` and ``high``, and the acceleration then falls short.
    """
    at_zero, at_one = (a.lateral_acceleration(*advance(a, body, d, v, h), v) for d in (0.0, 1.0))
    return advance(a, body, clamp((lateral - at_zero) / (at_one - at_zero), low, high), v, h)
