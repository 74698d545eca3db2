"""Checks the heading against the course, and measures the pose's place on the body and its noise.

A point a ahead of the rear axle moves sideways, in the frame of a heading that is off by e and
late by tau, at

    w = e v + a r + tau v r - s v |v| r

with v the speed, r the yaw rate and s the rear tyres' slip angle per m/s^2. At one speed the last
three cannot be told apart, so tau and s are held to what is usual, and widen the uncertainty of a.
"""

from collections.abc import Iterator
from math import degrees, pi, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ...config import Config
from ...numeric import Array, wrap
from ...recording.signals import Signal, Signals
from ...sensing.motion import motion_of
from ..lags import MOVING, ROW_TIME, SMOOTHING, Movement
from ..regression import Fitted
from .findings import Finding, judge_lag, rounded, without

_ALIGNED = 0.5  # least mean cosine of twice the angle between heading and course
_PLAINLY = 0.05  # by which a mirrored heading has to do better
_OFFSET = 0.05  # rad; the law learns a smaller misalignment by itself
_SQUARE = 0.15  # rad from a right angle within which an offset is a matter of convention
_LEVER = 0.1  # wheelbases by which vehicle.odom_offset may be off
_USUAL_LAG = 0.2  # s, one sigma
_INDEPENDENT = 2.0  # s between independent errors
_WIDE_SMOOTHING = 0.8  # s, for a rough pose, and for a course, which is noisier than a heading
_DRIFT_TIME = 3.0  # s (one sigma) of smoothing: what is slower is drift, not wander
_MEDIAN_THIRD = 0.6745 * sqrt(20)  # sigmas: the median size of a third difference of white noise
_ROUGH = 0.03  # m of white noise
_JUMP_SIGMAS = 8.0  # of white noise, which safety.max_jump has to let pass


def movement_of(drive: Signals, config: Config) -> Movement:
    """Of the centre line, by the pose alone. Without a heading, most of the drive is forwards."""
    time, has_heading = drive.x.time, len(drive.yaw.time) > 1
    yaws = drive.yaw.at(time)  # NaN if there are none
    table = np.column_stack([time, drive.x.values, drive.y.values, yaws, *[time * np.nan] * 2])
    motion = motion_of(table, config.vehicle)
    x, y, yaw = (Signal(motion.time, each) for each in (motion.x, motion.y, motion.yaw))
    if has_heading and _scatter(drive) < _ROUGH:
        return Movement(x, y, yaw)
    movement = Movement(x, y, yaw, _WIDE_SMOOTHING)
    pace = np.abs(movement.speed)
    movement.moving &= pace > 0.3 * np.percentile(pace, 90)  # a crawl's course is all noise
    return movement


def check_heading(drive: Signals, config: Config) -> Iterator[Finding]:
    """Its sense and its zero; then its lag, and how far ahead of the rear axle the pose is."""
    if len(drive.yaw.time) < 2:
        yield Finding("heading", True, "none; it is learnt from the first metres of each drive")
        return
    straight, mirrored = (_alignment(drive, sign) for sign in (1.0, -1.0))
    if not np.ptp(drive.yaw.values):
        fault = "it never changes: the orientation is not filled in"
    elif abs(mirrored) > max(abs(straight) + _PLAINLY, _ALIGNED):
        fault = "it counts clockwise, as a compass does (NED); ROS counts anticlockwise from east"
    elif abs(straight) < _ALIGNED:
        fault = "it does not follow the course: is it in degrees, or in another frame?"
    else:
        yield from _measure(drive, config, float(np.angle(straight)) / 2)
        return
    yield Finding("heading", False, fault, without("yaw", config))


def check_noise(
    drive: Signals, sigmas: Array, movement: Movement, config: Config
) -> Iterator[Finding]:
    """From sample to sample; and slowly, against where the heading says that it should go."""
    noise = _scatter(drive)
    text = f"{1e3 * noise:.1f} mm from sample to sample"
    if len(drive.yaw.time) > 1 and movement.moving.any():
        rows = movement.line.rows(drive.yaw, movement.moving)
        if len(rows) > 1:
            astray = np.cumsum(_fit_sideways(movement, rows, config)[1]) * ROW_TIME
            wander = np.std(astray - gaussian_filter1d(astray, _DRIFT_TIME / ROW_TIME))
            text += f", and it wanders by {1e3 * wander:.0f} mm"
    if len(stated := sigmas[sigmas > 0.0]):
        text += f"; it states {np.median(stated):.2g} m"
    if _JUMP_SIGMAS * noise < config.safety.max_jump:
        yield Finding("pose noise", True, text)
    else:
        keys = {"safety.max_jump": rounded(1.5 * _JUMP_SIGMAS * noise)}
        yield Finding("pose noise", False, f"{text}. Such noise looks like jumps", {**keys})


def _scatter(drive: Signals) -> float:
    """The white noise of the position, from third differences, which motion lacks."""
    places = drive.x.values + 1j * drive.y.values
    chords = places[3:] - places[:-3]
    # Across the course, uneven stamps add nothing. At rest, many localisers hold still.
    across = (np.diff(places, 3) * np.exp(-1j * np.angle(chords))).imag
    moving = np.abs(chords) >= MOVING * (drive.x.time[3:] - drive.x.time[:-3])
    return float(np.median(np.abs(across[moving] if moving.any() else across))) / _MEDIAN_THIRD


def _alignment(drive: Signals, sign: float) -> complex:
    """The mean of exp(2i (course - heading)), which is the same forwards and in reverse."""
    yaw = Signal(drive.yaw.time, sign * drive.yaw.values)
    body = Movement(
        drive.x, drive.y, yaw, _WIDE_SMOOTHING if _scatter(drive) > _ROUGH else SMOOTHING
    )
    squares = body.line.rate(drive.x) ** 2 + body.line.rate(drive.y) ** 2
    rows = body.line.rows(drive.yaw, squares > MOVING**2)
    along = (body.speed + 1j * body.sideways)[rows]
    # Each moment counts alike, or one jump of the pose would outweigh the drive.
    return complex(np.mean(along**2 / squares[rows])) if len(rows) else 0j


def _measure(drive: Signals, config: Config, axis: float) -> Iterator[Finding]:
    def turned(angle: float) -> Movement:
        yaw = Signal(drive.yaw.time, drive.yaw.values + angle)
        return movement_of(drive._replace(yaw=yaw), config)

    movement = turned(axis)
    is_said_to_reverse = len(drive.speed.time) > 0 and drive.speed.values.sum() < 0.0
    if movement.speed.sum() < 0.0 and not is_said_to_reverse:
        axis += pi
        movement = turned(axis)
    rows = movement.line.rows(drive.yaw, movement.moving)
    (error, lever, lag), _ = _fit_sideways(movement, rows, config)
    yield _judge_offset(error._replace(value=wrap(axis + error.value)), config)
    yield judge_lag("heading", "yaw", lag, config, has_heading=True)

    vehicle = config.vehicle
    lever = lever._replace(value=lever.value + vehicle.pivot)
    if lever.uncertainty < vehicle.wheelbase:
        text = (
            f"{round(lever.value, 2) + 0.0:.2f} +- {lever.uncertainty:.2f} m ahead of the rear axle"
        )
        if abs(lever.value - vehicle.odom_offset) < lever.uncertainty + _LEVER * vehicle.wheelbase:
            yield Finding("pose's place", True, text)
        else:
            text += f", not {vehicle.odom_offset:g} m; a tape measure does better"
            if lever.value < vehicle.odom_offset - _LEVER * vehicle.wheelbase and not vehicle.pivot:
                text += ". If the rear wheels steer, set vehicle.rear_steering instead"
            keys = {"vehicle.odom_offset": float(np.clip(round(lever.value, 2), -20, 20))}
            yield Finding("pose's place", False, text, {**keys})


def _judge_offset(offset: Fitted, config: Config) -> Finding:
    size, uncertainty = degrees(abs(offset.value)), degrees(offset.uncertainty)
    text = f"{size:.1f} +- {uncertainty:.1f} degrees off the course"
    if abs(offset.value) < _OFFSET + offset.uncertainty:
        return Finding("heading", True, text)
    right = round(offset.value / (pi / 2)) * pi / 2
    is_square = right != 0.0 and abs(offset.value - right) < _SQUARE
    if is_square:
        text += ": it counts from another axis"
        text += ", or most of the drive was in reverse" * (abs(right) > 3.0)
    if config.ros.imu_topic:
        text += (
            ". If it is the IMU's: one that is turned needs vehicle.imu_yaw instead, and one "
            "without a compass ros.imu_heading: false"
        )
    total = wrap(config.ros.yaw_offset + (right if is_square else offset.value))
    return Finding("heading", False, text, {"ros.yaw_offset": round(total, 4)})


def _fit_sideways(
    movement: Movement, rows: NDArray[np.intp], config: Config
) -> tuple[list[Fitted], Array]:
    """e, a and tau of the equation above, and what it leaves unexplained."""
    vehicle = config.vehicle
    slip = vehicle.mass * vehicle.cg_to_front / vehicle.wheelbase / vehicle.cornering_rear
    v, r = movement.speed[rows], movement.yaw_rate[rows]
    terms = np.column_stack([v, r, v * r, -v * abs(v) * r])
    observed = movement.sideways[rows] - slip * terms[:, 3]
    prior = np.diag(np.array([1.0, 10.0, _USUAL_LAG, slip / 2]) ** -2)
    repeats = _INDEPENDENT / ROW_TIME
    left = observed
    for _ in range(4):  # each round knows the noise better, and weighs the pose's jumps less
        noise = max(1.5 * float(np.median(abs(left))), 1e-3 * float(np.median(abs(v))))
        weighted = terms.T / (repeats * np.maximum(noise, abs(left) / 2) ** 2)
        covariance = np.linalg.inv(weighted @ terms + prior)
        values = covariance @ weighted @ observed
        left = observed - terms @ values
    uncertainties = 2 * np.sqrt(np.diag(covariance))
    return list(map(Fitted, values[:3].tolist(), uncertainties[:3].tolist())), left
