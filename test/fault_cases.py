"""Faults to inject into a car that drives round a circle, offline and on the nodes alike."""

from collections.abc import Callable
from dataclasses import replace
from math import nan
from typing import NamedTuple


class FaultCase(NamedTuple):
    """``sense`` gets a measurement and the one at the onset; ``act`` the angle and the speed."""

    code: str
    sense: Callable = lambda m, first: m
    act: Callable = lambda angle, speed: (angle, speed)
    signal: str = ""
    proven_by_hand: bool = False  # at rest nothing shows that its cause is gone


def _changed(change):
    return lambda m, first: replace(m, **change(m, first))


FAULT_CASES = [
    FaultCase("odometry_silent", lambda m, first: None),
    FaultCase("non_finite_input", _changed(lambda m, _: {"x": nan})),
    FaultCase("position_jump", _changed(lambda m, _: {"y": m.y + 1.0})),
    FaultCase("frozen_stamps", _changed(lambda _, first: {"time": first.time})),
    FaultCase("time_backwards", _changed(lambda m, _: {"time": m.time - 2.0})),
    FaultCase("frozen_pose", _changed(lambda _, first: {"x": first.x, "y": first.y})),
    FaultCase("uncertain_pose", _changed(lambda m, _: {"position_sigma": 2.0})),
    FaultCase("steering_silent", _changed(lambda m, _: {"steering_angle": None})),
    FaultCase("bad_steering_angle", _changed(lambda m, _: {"steering_angle": 4.0})),
    FaultCase("steering_stuck", act=lambda angle, speed: (0.0, speed)),
    FaultCase("no_progress", act=lambda angle, speed: (angle, 0.0)),
    FaultCase("too_fast", act=lambda angle, speed: (angle, 2.0 * speed)),
    FaultCase("estop", signal="estop"),
    FaultCase("override", signal="override"),
    FaultCase(
        "bad_yaw_rate", _changed(lambda m, _: {"yaw_rate": -m.yaw_rate}), proven_by_hand=True
    ),
]
