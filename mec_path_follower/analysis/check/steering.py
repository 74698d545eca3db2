"""Finds the steering's joint, and measures its sign, ratio, zero and lag, and the wheelbase.

A turn shows only the ratio times the wheelbase. A joint that is in radians at the road wheel
gives the wheelbase; any other gives its ratio, for the wheelbase as described.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import degrees
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...config.keys import Value
from ...config.vehicle import VehicleConfig
from ...recording.reader import Recording
from ...recording.signals import Signal
from ...vehicle.single_track import SingleTrack
from ..lags import Match, Movement
from .findings import Finding, judge_lag, rounded, without
from .rates import UNEXPLAINED

_SHARE = 0.15  # by which ratio or wheelbase may be off; the law learns that much
_ZERO = 0.03  # rad at the road wheel, likewise
_CERTAIN_SHARE, _CERTAIN_ZERO = 0.04, 0.004  # uncertainties within which a measure is kept
_RADIANS = 0.05, 1.6  # the ratios between which a joint may be the road wheel of another vehicle
_DEGREES = degrees(1.0)
_COLUMN = 10.0, 26.0  # the ratios of a steering wheel
_CENTRED = 0.1  # rad at the road wheel within which an angle in degrees has its zero
_TWINS = 1.3  # factor within which the ratios of a left and a right wheel agree
_WIDEST = 1.3  # rad; beyond it the tangent would blow an outlier up
_ROUNDS = 3
_TYRES = 0.35, 0.5, 0.7, 1.4, 2.0, 2.8, 4.0  # factors of their stiffness that are tried
_CLEARLY = 0.9  # share of the misfit below which other tyres are taken


class _Joint(NamedTuple):
    """position = zero + gain * angle"""

    names: list[str]
    position: Signal
    gain: float
    zero: float
    match: Match  # of the angle that these give


def check_steering(drive: Recording, movement: Movement, config: Config) -> Iterator[Finding]:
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
            others = ", ".join(sorted(drive.joints.keys() - set(ros.steering_joints)))
            text = fault + f", and none of {others} is the steering" * bool(others)
            yield Finding("steering joint", False, text, without("steering_angle", config))
            return
        names = ",".join(joint.names)
        text = f"{fault}; {names} follows the turns"
        yield Finding("steering joint", False, text, {"ros.steering_joint": names})

    config = _with_likeliest_tyres(joint, movement, config)
    joint = _fitted(joint.names, drive, movement, config) or joint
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
    yield judge_lag(
        "steering", "steering_angle", joint.match.lag, config, len(drive.signals.yaw.time) > 1
    )


def _fitted(
    names: list[str], drive: Recording, movement: Movement, config: Config
) -> _Joint | None:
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
    return movement.match_steering(Signal(position.time, angle), vehicle)


def _likeliest(drive: Recording, movement: Movement, config: Config) -> _Joint | None:
    """The best single joint, or the mean of a left and a right wheel."""
    fits = (_fitted([name], drive, movement, config) for name in drive.joints)
    joints = sorted(filter(None, fits), key=lambda joint: joint.match.misfit)
    twins = [each for each in joints if 1 / _TWINS < each.gain / joints[0].gain < _TWINS]
    if len(twins) == 2:
        return _fitted(sorted(each.names[0] for each in twins), drive, movement, config)
    return joints[0] if joints else None


def _with_likeliest_tyres(joint: _Joint, movement: Movement, config: Config) -> Config:
    """Wrong understeer passes for a wrong ratio, unless turns at several speeds tell them apart."""

    def stiffened(factor: float) -> VehicleConfig:
        front, rear = config.vehicle.cornering_front, config.vehicle.cornering_rear
        return replace(config.vehicle, cornering_front=factor * front, cornering_rear=factor * rear)

    if _understeer(movement, config) < _SHARE:
        return config
    matches = {k: _match(*joint[1:4], movement, stiffened(k)).misfit for k in _TYRES}
    best = min(matches, key=matches.__getitem__)
    is_clear = matches[best] < _CLEARLY * joint.match.misfit
    return replace(config, vehicle=stiffened(best)) if is_clear else config


def _understeer(movement: Movement, config: Config) -> float:
    """The share that it adds to the steering, at the speed of the turns."""
    speed = np.average(np.abs(movement.speed), weights=movement.yaw_rate**2 * movement.moving)
    body = SingleTrack.of(config.vehicle)
    return abs(body.steering_per_curvature(float(speed)) / body.wheelbase - 1.0)


def _uncertainty(joint: _Joint, movement: Movement, config: Config) -> float:
    """As a share: that of the fit, and half of the understeer's."""
    fit = min(joint.match.scale.uncertainty, joint.match.misfit)
    return fit + _understeer(movement, config) / 2


def _judge_wheelbase(joint: _Joint, movement: Movement, config: Config) -> tuple[_Joint, Finding]:
    stated, factor, ratio = config.vehicle, abs(joint.gain), abs(joint.gain)
    joint = joint._replace(gain=joint.gain / ratio)
    for _ in range(_ROUNDS):
        match = _match(joint.position, joint.gain, joint.zero, movement, _scaled(stated, factor))
        factor /= match.scale.value
        zero = joint.zero + match.bias.value * joint.gain / match.scale.value
        joint = joint._replace(zero=zero, match=match)
    vehicle, uncertainty = _scaled(stated, factor), _uncertainty(joint, movement, config)
    text = f"{vehicle.wheelbase:.3g} +- {max(uncertainty, 0.01) * vehicle.wheelbase:.2g} m"
    keys: dict[str, Value] = {
        "vehicle.cg_to_front": rounded(vehicle.cg_to_front),
        "vehicle.cg_to_rear": rounded(vehicle.cg_to_rear),
    }
    if abs(factor - 1.0) < _SHARE + uncertainty:
        differs = uncertainty < _CERTAIN_SHARE and abs(factor - 1.0) > max(uncertainty, 0.02)
        return joint, Finding("wheelbase", True, text, keys if differs else {})
    text += (
        f", not {stated.wheelbase:.3g} m. If you have measured that, keep it, and set "
        f"ros.steering_ratio to {ratio:.3g} instead"
    )
    return joint, Finding("wheelbase", False, text, keys)


def _scaled(vehicle: VehicleConfig, factor: float) -> VehicleConfig:
    front, rear = factor * vehicle.cg_to_front, factor * vehicle.cg_to_rear
    joint = vehicle.joint_to_rear and min(vehicle.joint_to_rear, front + rear)
    return replace(vehicle, cg_to_front=front, cg_to_rear=rear, joint_to_rear=joint)


def _judge_ratio(joint: _Joint, movement: Movement, config: Config) -> Finding:
    ratio, stated = abs(joint.gain), config.ros.steering_ratio
    uncertainty, off = _uncertainty(joint, movement, config), abs(ratio / stated - 1.0)
    text = (
        f"for a wheelbase of {config.vehicle.wheelbase:.3g} m, {ratio:.4g} +- "
        f"{float(f'{max(uncertainty, 0.01) * ratio:.2g}'):g} per rad at the road wheel"
    )
    keys: dict[str, Value] = {"ros.steering_ratio": rounded(ratio)}
    if off < _SHARE + uncertainty:
        differs = uncertainty < _CERTAIN_SHARE and off > max(uncertainty, 0.02)
        return Finding("steering ratio", True, text, keys if differs else {})
    unit = _unit(ratio, joint.zero) * (stated == 1.0)
    return Finding("steering ratio", False, f"{text}, not {stated:g}{unit}", keys)


def _unit(ratio: float, zero: float) -> str:
    """An angle is near zero on a straight. A potentiometer or an encoder counts from anywhere."""
    is_centred = abs(zero) < _CENTRED * ratio
    if is_centred and _COLUMN[0] < ratio / _DEGREES < _COLUMN[1]:
        return "; it may be the steering wheel's angle in degrees"
    if is_centred and abs(ratio / _DEGREES - 1.0) < 2 * _SHARE:
        return "; it may be in degrees"
    return "; it may be a sensor's raw counts" * (ratio > _COLUMN[1])


def _judge_zero(joint: _Joint, config: Config) -> Finding:
    zero = joint.zero + config.steering.offset * joint.gain  # which that key accounts for
    off, uncertainty = (zero - config.ros.steering_zero) / joint.gain, joint.match.bias.uncertainty
    text = (
        f"on a straight it reads {off:.3f} +- {max(uncertainty, 0.001):.3f} rad at the road wheel"
    )
    keys: dict[str, Value] = {"ros.steering_zero": round(zero, 4)}
    if abs(off) > _ZERO + uncertainty:
        return Finding("steering zero", False, text, keys)
    return Finding(
        "steering zero", True, text, keys if uncertainty < _CERTAIN_ZERO < abs(off) else {}
    )
