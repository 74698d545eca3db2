"""Finds the steering's joint, and measures its sign, ratio, zero and lag, and the wheelbase.

A turn shows only the ratio times the wheelbase. A joint that is in radians at the road wheel
gives the wheelbase; any other gives its ratio, for the wheelbase as described.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...config.keys import Value
from ...config.vehicle import VehicleConfig
from ...recording.signals import Signal
from ...vehicle.single_track import SingleTrack
from ..lags import Match, Movement
from .findings import Finding, judge_lag, rounded, without
from .rates import UNEXPLAINED
from .replay import Drive

_SHARE = 0.15  # by which ratio or wheelbase may be off; the law learns that much
_ZERO = 0.03  # rad at the road wheel, likewise
_CERTAIN_SHARE, _CERTAIN_ZERO = 0.04, 0.004  # uncertainties within which a measure is kept
_RADIANS = 0.05, 1.6  # the ratios between which a joint may be the road wheel of another vehicle
_DEGREES = 40.0  # a ratio that no column has in radians
_TWINS = 1.3  # factor within which the ratios of a left and a right wheel agree
_WIDEST = 1.3  # rad; beyond it the tangent would blow an outlier up
_ROUNDS = 3


class _Joint(NamedTuple):
    """position = zero + gain * angle"""

    names: list[str]
    position: Signal
    gain: float
    zero: float
    match: Match  # of the angle that these give


def check_steering(drive: Drive, movement: Movement, config: Config) -> Iterator[Finding]:
    """With no sensor there is nothing to measure, and nothing wrong."""
    ros = config.ros
    if not drive.joints or "steering_angle" in ros.ignored:
        yield Finding("steering", True, "no sensor; measure the wheelbase with a tape")
        return
    joint = _fitted(ros.steering_joints, drive, movement, config)
    if joint is not None:
        yield Finding("steering joint", True, f"{ros.steering_joint} follows the turns")
    else:
        is_there = set(ros.steering_joints) <= set(drive.joints)
        fault = f"{ros.steering_joint} " + (
            "does not follow the turns" if is_there else "is absent"
        )
        joint = _likeliest(drive, movement, config)
        if joint is None:
            text = f"{fault}, and none of {', '.join(sorted(drive.joints))} is the steering"
            yield Finding("steering joint", False, text, without("steering_angle", config))
            return
        names = ",".join(joint.names)
        text = f"{fault}; {names} follows the turns"
        yield Finding("steering joint", False, text, {"ros.steering_joint": names})

    if joint.gain * ros.position_gain < 0.0:
        text = "the vehicle turns right where the joint says left"
        yield Finding("steering sign", False, text, {"ros.steering_inverted": joint.gain < 0.0})
    else:
        yield Finding("steering sign", True, "left is left")
    if ros.steering_ratio == 1.0 and _RADIANS[0] < abs(joint.gain) < _RADIANS[1]:
        joint, finding = _judge_wheelbase(joint, movement, config)
        yield finding
    else:
        yield _judge_ratio(joint, movement, config)
    yield _judge_zero(joint, config)
    yield judge_lag("steering", "steering_angle", joint.match.lag, config, len(drive.yaw.time) > 1)


def _fitted(names: list[str], drive: Drive, movement: Movement, config: Config) -> _Joint | None:
    """For the mean of these joints; None unless that explains the turns."""
    signals = [drive.joints.get(name, Signal.of([])) for name in names]
    if not all(len(each.time) and np.ptp(each.values) for each in signals):
        return None
    time = signals[0].time
    position = Signal(time, np.mean([each.at(time) for each in signals], axis=0))
    # It starts from a gain at which the tangent is still straight.
    gain, zero = 10 * float(np.std(position.values)), float(np.median(position.values))
    for _ in range(_ROUNDS):
        match = _match(position, gain, zero, movement, config.vehicle)
        if not match.misfit < UNEXPLAINED:
            return None
        gain /= match.scale.value
        zero += match.bias.value * gain
    return _Joint(names, position, gain, zero, match)


def _match(
    position: Signal, gain: float, zero: float, movement: Movement, vehicle: VehicleConfig
) -> Match:
    angle = np.clip((position.values - zero) / gain, -_WIDEST, _WIDEST)
    return movement.match_steering(Signal(position.time, np.tan(angle)), vehicle)


def _likeliest(drive: Drive, movement: Movement, config: Config) -> _Joint | None:
    """The best single joint, or the mean of a left and a right wheel."""
    fits = (_fitted([name], drive, movement, config) for name in drive.joints)
    joints = sorted(filter(None, fits), key=lambda joint: joint.match.misfit)
    twins = [each for each in joints if 1 / _TWINS < each.gain / joints[0].gain < _TWINS]
    if len(twins) == 2:
        return _fitted(sorted(each.names[0] for each in twins), drive, movement, config)
    return joints[0] if joints else None


def _doubt(joint: _Joint, movement: Movement, config: Config) -> float:
    """As a share: that of the fit, and half of what understeer adds at the speed of the turns."""
    speed = np.average(np.abs(movement.speed), weights=movement.yaw_rate**2 * movement.moving)
    body = SingleTrack.of(config.vehicle)
    understeer = abs(body.steering_per_curvature(float(speed)) / body.wheelbase - 1.0)
    return min(joint.match.scale.uncertainty, joint.match.misfit) + understeer / 2


def _judge_wheelbase(joint: _Joint, movement: Movement, config: Config) -> tuple[_Joint, Finding]:
    stated, factor, ratio = config.vehicle, abs(joint.gain), abs(joint.gain)
    joint = joint._replace(gain=joint.gain / ratio)
    for _ in range(_ROUNDS):
        match = _match(joint.position, joint.gain, joint.zero, movement, _scaled(stated, factor))
        factor /= match.scale.value
        zero = joint.zero + match.bias.value * joint.gain / match.scale.value
        joint = joint._replace(zero=zero, match=match)
    vehicle, doubt = _scaled(stated, factor), _doubt(joint, movement, config)
    text = f"{vehicle.wheelbase:.3g} +- {max(doubt, 0.01) * vehicle.wheelbase:.2g} m"
    keys: dict[str, Value] = {
        "vehicle.cg_to_front": rounded(vehicle.cg_to_front),
        "vehicle.cg_to_rear": rounded(vehicle.cg_to_rear),
    }
    if abs(factor - 1.0) < _SHARE + doubt:
        is_news = doubt < _CERTAIN_SHARE and abs(factor - 1.0) > max(doubt, 0.02)
        return joint, Finding("wheelbase", True, text, keys if is_news else {})
    text += (
        f", not {stated.wheelbase:.3g} m. If you have measured that, keep it, and set "
        f"ros.steering_ratio to {ratio:.3g} instead"
    )
    return joint, Finding("wheelbase", False, text, keys)


def _scaled(vehicle: VehicleConfig, factor: float) -> VehicleConfig:
    front, rear = factor * vehicle.cg_to_front, factor * vehicle.cg_to_rear
    return replace(vehicle, cg_to_front=front, cg_to_rear=rear)


def _judge_ratio(joint: _Joint, movement: Movement, config: Config) -> Finding:
    ratio, stated = abs(joint.gain), config.ros.steering_ratio
    doubt, off = _doubt(joint, movement, config), abs(ratio / stated - 1.0)
    text = (
        f"for a wheelbase of {config.vehicle.wheelbase:.3g} m, {ratio:.3g} +- "
        f"{max(doubt, 0.01) * ratio:.2g} per rad at the road wheel"
    )
    keys: dict[str, Value] = {"ros.steering_ratio": rounded(ratio)}
    if off < _SHARE + doubt:
        is_news = doubt < _CERTAIN_SHARE and off > max(doubt, 0.02)
        return Finding("steering ratio", True, text, keys if is_news else {})
    unit = "; the joint seems to be in degrees" * (ratio > _DEGREES > stated)
    return Finding("steering ratio", False, f"{text}, not {stated:g}{unit}", keys)


def _judge_zero(joint: _Joint, config: Config) -> Finding:
    zero = joint.zero + config.steering.offset * joint.gain  # which that key accounts for
    off, doubt = (zero - config.ros.steering_zero) / joint.gain, joint.match.bias.uncertainty
    text = f"on a straight it reads {off:.3f} +- {max(doubt, 0.001):.3f} rad at the road wheel"
    keys: dict[str, Value] = {"ros.steering_zero": round(zero, 4)}
    if abs(off) > _ZERO + doubt:
        return Finding("steering zero", False, text, keys)
    return Finding("steering zero", True, text, keys if doubt < _CERTAIN_ZERO < abs(off) else {})
