"""Linearises the control chain that really runs, from the outside.

A `Follower` settles on a straight. Copies of it are then disturbed at random, so little that they
answer linearly, and a difference equation is fitted to their commands. Nothing here knows how any
law works, so the analysis cannot drift away from the code.
"""

from copy import deepcopy
from dataclasses import dataclass
from math import ceil, copysign, pi
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from ...config import Config
from ...config.schema import with_values
from ...errors import InputError
from ...follower import Follower
from ...numeric import Array
from ...path.curve import Curve
from ...path.leg import Leg
from ...path.path import Path
from ...records import Command, Measurement, State
from ...vehicle.body import body_of
from ...vehicle.coefficients import Coefficients
from ...vehicle.steering import actuator_of
from ...vehicle.steering.base import TyreLoad

SETTLING_TIME = 30.0  # s for filter gains to converge
SETTLING_SAMPLES = 1500
BURSTS = 5
BURST_TIME = 6.0  # s
BURST_SAMPLES = 150  # at least
# m, rad and rad/s. More would teach the filter a friction. In reverse the yaw is near pi, where
# so little would be lost in rounding.
AMPLITUDE, REVERSE_AMPLITUDE = 1e-13, 1e-10
SENSOR_NOISE = 0.03  # of that: enough to keep the fit's spare poles well damped
LARGEST_ANGLE = 1e4  # amplitudes; a burst ends when the law asks for more, as it may not be linear
STATES = 20  # that a law may have, besides the commands under way
RANK_TOLERANCE = 1e-9
SENSORS = 4  # odometry's offset from the straight, yaw, yaw rate, and the steering angle
POSE, YAW_RATE = (0, 1), (2,)  # of those
_GYRO_LAG = 0.01  # s
_LEAST_DECAY = 1.0  # 1/s; stands in for a valve's, which has none, as the unit of its command


class OperatingPoint(NamedTuple):
    """Driving straight at a constant speed."""

    config: Config
    speed: float  # m/s, negative in reverse

    @property
    def period(self) -> float:
        """Seconds between commands."""
        rate = self.config.controller.rate
        return 1.0 / min(rate, self.config.sim.odom_rate or rate)

    @property
    def delay(self) -> float:
        """Seconds from a measurement to its command's effect."""
        return self.config.sim.odom_age + self.config.steering.delay

    @property
    def pace(self) -> float:
        """Wheelbases per second. Below one is a crawl."""
        return abs(self.speed) / self.config.vehicle.wheelbase

    @property
    def decay(self) -> float:
        """1/s: how fast the nominal steering would turn per radian that its command is off."""
        actuator = actuator_of(self.config)
        if actuator.lag:
            return 1.0 / actuator.lag
        return actuator.resistance(self.speed) * abs(self.speed) or _LEAST_DECAY


@dataclass(frozen=True, slots=True, eq=False)
class LinearController:
    """q[k] = sum of feedback[i] q[k - 1 - i] + sum of weights[i] . y[k - i], for i from zero.

    y are the `SENSORS`; q is the command, as the angle at which it would hold nominal steering.
    """

    feedback: Array
    weights: Array  # one row more than `feedback` has entries
    misfit: float  # the share of the commands, by RMS, that the equation leaves unexplained


def linear_vehicle(point: OperatingPoint, ratio: float) -> tuple[Array, Array]:
    """The continuous dynamics, with the held command as a last state, and the sensors' matrix.

    The states are the paper's, with the sideways speed v beta for beta so that they hold in
    reverse too: that speed, yaw rate, steering angle, yaw, and the offset of the centre of gravity.
    The first two are those of the line between the axles, which carry the mass. A joint swings the
    rear body against that line at once, and a sixth state is what a gyro has seen of this.
    """
    vehicle, v = point.config.vehicle, point.speed
    body, actuator = body_of(point.config), actuator_of(point.config)
    a, speed, sign = Coefficients.of(vehicle), abs(v), copysign(1.0, v)
    sideways, spin, angle, yaw, offset, seen_swing, command = np.eye(7)

    slip = sideways - v * body.crab(AMPLITUDE) / AMPLITUDE * angle
    steer = sign * body.gain * angle
    force = (a.a11 * slip + a.a12 * spin) / speed + a.a13 * steer  # per mass
    turning = (a.a21 * slip + a.a22 * spin) / speed + a.a23 * steer
    if actuator.takes_effort:
        # The front axle's side force, per mass that it carries.
        front = force + vehicle.yaw_inertia / (vehicle.mass * vehicle.cg_to_rear) * turning
        stiffness, pull = actuator.stated_load(v, TyreLoad(0.0, 1.0))
        rack = point.decay * command - ratio * (stiffness * angle - pull * front)
    else:
        rack = point.decay * (command / ratio - angle)
    swing = body.swing(0.0) * rack
    dynamics = [
        force - v * (spin + swing),
        turning,
        rack,
        spin + swing,
        sign * (sideways + vehicle.cg_to_rear * swing) + speed * yaw,
        (swing - seen_swing) / _GYRO_LAG,
        0.0 * command,
    ]
    lever = sign * (vehicle.odom_offset - vehicle.cg_to_rear)
    sensors = [offset + lever * yaw, yaw, spin + seen_swing, angle]
    return np.array(dynamics), np.array(sensors)[:, :-1]


class _Rig:
    """A follower on a straight along the x axis."""

    def __init__(self, point: OperatingPoint) -> None:
        speed, steering = abs(point.speed), point.config.steering
        # These flaws are not small, and the law is built to cancel them.
        changes = {f"steering.{flaw}": 0.0 for flaw in ("dead_band", "torque_friction", "offset")}
        changes["speed.cruise"] = speed
        if point.speed < 0.0:
            changes["speed.reverse"] = speed
        config = with_values(point.config, changes)
        braking = speed**2 / config.speed.max_deceleration
        length = (
            3 * speed * (_settling_length(point) + _burst_length(point)) * point.period + braking
        )
        curve = Curve.from_curvature(np.zeros_like, length, spacing=length / 100)
        self._follower = Follower(Path((Leg(curve, 1 if point.speed > 0.0 else -1),)), config)
        self._point, self._time = point, 0.0
        self.command = Command(0.0, 0.0, 0.0, State.IDLE)  # the last one
        self._servo = not actuator_of(config).takes_effort
        self._unit = 1.0 / steering.gain if self._servo else point.decay

    def answer(self, offset: float, yaw: float, yaw_rate: float, steering: float) -> float:
        """The command q for the next measurement."""
        (config, speed), time = self._point, self._time
        self._time += self._point.period
        x = abs(speed) * time + config.vehicle.wheelbase
        yaw += 0.0 if speed > 0.0 else pi
        sim = config.sim
        fitted = sim.yaw_sensor, sim.speed_sensor, sim.yaw_rate_sensor, sim.steering_sensor
        signals = zip((yaw, speed, yaw_rate, steering), fitted, strict=True)
        measurement = Measurement(time, x, offset, *(y if has else None for y, has in signals))
        self.command = command = self._follower.step(measurement, time + sim.odom_age)
        return (command.steering_angle if self._servo else command.effort) / self._unit


def linearise(point: OperatingPoint) -> LinearController:
    """The small-signal behaviour of projector, controller and gate together."""
    settled = _Rig(point)
    for _ in range(_settling_length(point)):
        settled.answer(0.0, 0.0, 0.0, 0.0)
    if settled.command.state is not State.TRACKING:
        reason = settled.command.reason
        raise InputError(
            f"cannot analyse {point.speed:g} m/s, as the gate will not drive: {reason}"
        )

    order = _order(point)
    random = np.random.default_rng(0)
    bursts = [_burst(deepcopy(settled), point, random) for _ in range(BURSTS)]
    rows = np.vstack(bursts)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)  # a growing answer must not drown the rest
    regressors, commands = rows[:, :-1], rows[:, -1]
    # Of the many equations that fit, the smallest has its spare poles inside the unit circle.
    fit = np.linalg.lstsq(regressors, commands, rcond=RANK_TOLERANCE)[0].astype(np.float64)
    misfit = np.linalg.norm(regressors @ fit - commands) / np.linalg.norm(commands)
    return LinearController(fit[:order], fit[order:].reshape(-1, SENSORS), float(misfit))


def _order(point: OperatingPoint) -> int:
    return STATES + ceil(point.delay / point.period)


def _settling_length(point: OperatingPoint) -> int:
    return max(ceil(SETTLING_TIME / point.period), SETTLING_SAMPLES)


def _burst_length(point: OperatingPoint) -> int:
    return max(ceil(BURST_TIME / point.period), BURST_SAMPLES, 2 * _order(point))


def _burst(rig: _Rig, point: OperatingPoint, random: np.random.Generator) -> Array:
    """A row per sample: earlier commands, measurements from now backwards, then the command.

    The rig steers a linear vehicle, because a filter's gains still drift a little, and measurements
    that no vehicle could give swell that drift until it hides the slow poles.
    """
    dynamics, sensors = linear_vehicle(point, 1.0)
    step, state = expm(dynamics * point.period)[:-1], np.zeros(len(dynamics) - 1)
    noise = random.standard_normal((2, _burst_length(point), 1 + SENSORS))
    disturbances = noise[0] + np.cumsum(noise[1], axis=0) / 3  # the random walk excites slow modes
    amplitude = AMPLITUDE if point.speed > 0.0 else REVERSE_AMPLITUDE
    order, delay = _order(point), round(point.delay / point.period)
    commands, history, rows = np.zeros(order), np.zeros((order + 1) * SENSORS), []
    for push, errors in zip(disturbances[:, 0], disturbances[:, 1:], strict=True):
        y = sensors @ state + SENSOR_NOISE * errors
        q = rig.answer(*(amplitude * y).tolist()) / amplitude
        if abs(rig.command.steering_angle) > LARGEST_ANGLE * amplitude:
            break
        history = np.concatenate([y, history[:-SENSORS]])
        rows.append(np.concatenate([commands, history, [q]]))
        commands = np.concatenate([[q], commands[:-1]])
        state = step @ np.append(state, commands[delay] + push)
    return np.array(rows)
