"""Checks the speed and the yaw rate against the way that the pose moves."""

from collections.abc import Iterator, Mapping
from math import copysign, pi

import numpy as np

from ...config import Config
from ...numeric import Array
from ...recording.signals import Signal, Signals
from ...vehicle.body import body_of
from ..lags import ROW_TIME, Match, Movement
from .findings import Finding, judge_lag, rounded, without

UNEXPLAINED = 0.5  # the misfit from which a signal is something else

_SPEED_UNITS = {"km/h": 1 / 3.6, "mph": 0.44704, "knots": 0.51444, "cm/s": 0.01, "mm/s": 0.001}
_TURN_UNITS = {"degrees per second": pi / 180}
_SPEED_SHARE, _TURN_SHARE = 0.05, 0.1  # by which a scale may be off; the law learns that much
_WHEELS = 1.5  # factor beyond which no wrong size of wheel explains a speed
_BIAS = 0.03  # rad/s, likewise
_WORLD = 0.05  # the misfit from which a twist may be in the world's frame
_REVERSING = 0.3  # m/s; a slower pose may only be wandering
_LEAST_REVERSING = 2.0  # s on end; a shorter spell may be a jump of the pose
_TIGHTER, _SPIN = 1.3, 0.1  # factor, and rad/s more, by which a turn may exceed full lock's
_LEAST_TURN = 1.0  # s on end
_ON_THE_SPOT = 0.1  # m of radius


def check_speed(drive: Signals, movement: Movement, config: Config) -> Iterator[Finding]:
    """Its frame, sign, unit and lag."""
    speed = drive.speed
    if len(speed.time) < 2:
        yield Finding("speed", True, "none; it is worked out from the pose")
        return
    match = movement.match_speed(speed, config.vehicle.odom_left)
    if not speed.values.any():
        fault = "it is always zero: the twist is not filled in"
    elif match.misfit > _WORLD and _eastwards(drive, movement).misfit < match.misfit / 2:
        fault = "the twist is in the world's frame, and has to be in the vehicle's own"
    elif _has_no_sign(speed, movement):
        fault = "it has no sign: it is the same in reverse as forwards"
    elif match.misfit > UNEXPLAINED:
        fault = "it does not follow the pose's motion; check ros.twist_topic"
    else:
        scale = config.ros.speed_scale
        yield _judge_scale("speed", match, scale, _SPEED_UNITS, _SPEED_SHARE)
        yield judge_lag("speed", "speed", match.lag, config, has_heading=True)
        return
    yield Finding("speed", False, fault, without("speed", config))


def check_yaw_rate(drive: Signals, movement: Movement, config: Config) -> Iterator[Finding]:
    """Its sign, unit, bias and lag."""
    if len(drive.yaw_rate.time) < 2:
        yield Finding("yaw rate", True, "none; it is worked out from the pose")
        return
    match = movement.match_yaw_rate(drive.yaw_rate)
    if not drive.yaw_rate.values.any():
        fault = "it is always zero: set ros.imu_topic, or do without"
    elif match.misfit > UNEXPLAINED:
        fault = "it does not follow the pose's turns; check the IMU's axes, vehicle.imu_*"
    elif abs(match.bias.value) > _BIAS + match.bias.uncertainty:
        fault = f"it reads {match.bias.value:.3f} rad/s on a straight; calibrate the gyro"
    else:
        yield _judge_scale("yaw rate", match, config.ros.yaw_rate_scale, _TURN_UNITS, _TURN_SHARE)
        yield judge_lag("yaw rate", "yaw_rate", match.lag, config, len(drive.yaw.time) > 1)
        return
    yield Finding("yaw rate", False, fault, without("yaw_rate", config))


def check_turns(drive: Signals, movement: Movement, config: Config) -> Iterator[Finding]:
    """Whether the vehicle as described could have made them. A course alone is too rough."""
    least = config.vehicle.wheelbase / body_of(config).steer(config.steering.max_angle)
    speed, rate = np.abs(movement.speed), np.abs(movement.yaw_rate)
    rows = movement.line.rows(drive.yaw, rate > _TIGHTER * speed / least + _SPIN)
    if len(drive.yaw.time) > 1 and _longest(movement.line.time[rows]) >= _LEAST_TURN:
        radius = np.percentile(speed[rows] / rate[rows], 10)
        text = (
            f"as tight as a radius of {radius:.2f} m, where full lock gives {least:.2f} m; give "
            "your own vehicle with --vehicle, with its wheelbase and steering.max_angle"
        )
        skids = ". One that turns on the spot cannot be driven" * bool(radius < _ON_THE_SPOT)
        yield Finding("turns", False, text + skids)


def _eastwards(drive: Signals, movement: Movement) -> Match:
    line = movement.line
    return line.match(line.rate(drive.x), drive.speed, movement.moving, biased=False)


def _has_no_sign(speed: Signal, movement: Movement) -> bool:
    ways = [movement.line.rows(speed, sign * movement.speed > _REVERSING) for sign in (1, -1)]
    if min(_longest(movement.line.time[rows]) for rows in ways) < _LEAST_REVERSING:
        return False
    forwards, backwards = (np.median(speed.at(movement.line.time[rows])) for rows in ways)
    return bool(forwards * backwards > 0.0)


def _longest(times: Array) -> float:
    """Seconds of the longest spell of rows without a break."""
    spells = np.split(times, np.flatnonzero(np.diff(times) > 1.5 * ROW_TIME) + 1)
    return ROW_TIME * max(map(len, spells))


def _judge_scale(
    subject: str, match: Match, configured: float, units: Mapping[str, float], share: float
) -> Finding:
    factor = match.scale.value
    share += min(match.scale.uncertainty / abs(factor), match.misfit)
    text = f"it reads {1 / factor:.3g} times what the pose does"
    if abs(factor - 1.0) < share:
        return Finding(subject, True, text)
    scale = configured * factor
    name, size = min({"": 1.0, **units}.items(), key=lambda unit: abs(abs(scale) / unit[1] - 1.0))
    causes = ["its sign is inverted"] * (factor < 0.0)
    if abs(abs(scale) / size - 1.0) < share:
        scale = copysign(size, scale)
        causes += [f"it is in {name}"] * bool(name)
    text += f": {' and '.join(causes or ['its scale is off'])}"
    if subject == "speed" and not causes and not 1 / _WHEELS < factor < _WHEELS:
        text += ", or the pose is not in metres"
    return Finding(subject, False, text, {f"ros.{subject.replace(' ', '_')}_scale": rounded(scale)})
