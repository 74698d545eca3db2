"""Recognises an articulated or four-wheel-steered machine that is described as front-steered."""

from collections.abc import Iterator

import numpy as np

from ...config import Config
from ...recording.signals import Signal
from ...vehicle.body import body_of
from ..lags import ROW_TIME, Movement
from .findings import Finding

_LEAST_SHARE = 0.2  # of the wheelbase: the shortest arm, or shift of the pivot, that counts
_AGREEING = 0.12  # of the wheelbase
_USUAL_LAG = 0.1  # s, one sigma, of the steering's sensor against the pose
_INDEPENDENT = 1.0  # s between independent errors


def check_kind(
    angle: Signal, movement: Movement, stated: Config, found: Config
) -> Iterator[Finding]:
    """``found`` has the keys by which a front-steered vehicle would explain the drive best."""
    if body_of(stated).lead or len(angle.time) < 2:
        return
    wheelbase = stated.vehicle.wheelbase
    # Four-wheel steering looks like a shorter car: the same front axle, and a rear one further on.
    pivot = stated.vehicle.odom_offset - found.vehicle.odom_offset
    shorter = found.vehicle.wheelbase
    if stated.ros.steering_ratio != 1.0:
        shorter *= found.ros.steering_ratio / stated.ros.steering_ratio
    if (
        pivot > _LEAST_SHARE * wheelbase
        and abs(pivot + shorter - wheelbase) < _AGREEING * wheelbase
    ):
        text = (
            f"it turns about a point {pivot:.2f} m ahead of the rear axle, as a wheelbase of "
            f"{shorter:.2f} m would: the rear wheels steer too"
        )
        share = max(round(-pivot / shorter, 1), -1.0)
        yield Finding("kind of steering", False, text, {"vehicle.rear_steering": share})
    elif (arm := _front_arm(angle, movement)) > _LEAST_SHARE * wheelbase:
        text = (
            f"the body first swings against the steering, as if a joint lay {arm:.2f} m behind the "
            "front axle: it is articulated; a tape measure does better"
        )
        joint = round(max(wheelbase - arm, 0.1 * wheelbase), 2)
        yield Finding("kind of steering", False, text, {"vehicle.joint_to_rear": joint})


def _front_arm(angle: Signal, movement: Movement) -> float:
    """The l of  r = k (v (a - tau a' + q a'') - l a'),  or 0 if a delay explains the turns too.

    With a the steering angle. A delay of T = l / v + tau shows as q = T^2 / 2, and a low-pass as
    more. A joint shows as l alone.
    """
    line, v = movement.line, movement.speed
    rows = line.rows(angle, movement.moving)
    if len(rows) * ROW_TIME < 10 * _INDEPENDENT:
        return 0.0
    values, rate = angle.at(line.time), line.rate(angle)
    bend = np.gradient(rate, line.time)
    columns = line.smooth(v * values), -rate, -v * rate, v * bend, line.smooth(v * values**3), v
    terms, observed = np.column_stack(columns)[rows], movement.yaw_rate[rows]
    weights = np.linalg.lstsq(terms, observed, rcond=None)[0]
    variance = np.mean((observed - terms @ weights) ** 2) * _INDEPENDENT / ROW_TIME + 1e-12
    prior = np.diag([0.0, 0.0, (_USUAL_LAG * abs(weights[0]) + 1e-9) ** -2, 0.0, 0.0, 0.0])
    covariance = np.linalg.pinv(terms.T @ terms / variance + prior)
    weights = covariance @ terms.T @ observed / variance
    _, arm, lag, q = weights[:4] / (weights[0] or np.inf)
    _, arm_sigma, _, q_sigma = np.sqrt(np.diag(covariance))[:4] / (abs(weights[0]) or 1.0)
    delay = lag + arm / np.average(np.abs(v[rows]), weights=rate[rows] ** 2 + 1e-12)
    return float(arm) if arm > 3 * arm_sigma and q + 2 * q_sigma < 0.4 * delay**2 else 0.0
