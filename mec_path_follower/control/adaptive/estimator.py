"""An extended Kalman filter for the vehicle's motion, its steering resistance and its quirks."""

from math import ceil, cos, hypot, sin

import numpy as np
from scipy.linalg.lapack import dposv

from ...config import Config
from ...numeric import Array, limit, wrap
from ...records import Sample
from ...vehicle.actuators import REST_SPEED
from ...vehicle.single_track import SingleTrack
from . import belief as at
from .belief import MEASURED, SIZE, Belief
from .jacobian import Linearisation
from .motion import LONGEST_STEP, Actuation, Actuators, advance_body
from .noise import SensorNoise
from .uncertainty import EXCITING, Uncertainty

_LONGEST_GAP = 1.0  # s without measurements after which the motion is measured anew
_STRAIGHT = 0.02  # rad: the corrections on a straight stay within this ...
_BRISK = 4.0  # ... and above this many m/s they shrink as the speed grows
_UNKNOWN_GAIN = 0.2  # sigma of log_gain above which even small angles are worth learning from
_CORNERING = 10.0  # sigmas of the yaw rate's noise from which a turn shows the tyres
_NO_SENSOR = 1e6  # the variance of a measurement that does not exist


class Estimator:
    """Keeps `belief` at the time of the latest measurement."""

    def __init__(self, config: Config, actuators: Actuators) -> None:
        self._config, self._actuators = config, actuators
        self._nominal, self._linearisation = SingleTrack.of(config.vehicle), Linearisation(config)
        self._uncertainty, self._noise = Uncertainty(config), SensorNoise()
        self.belief = Belief()
        self.learning = False  # whether the actuator's gain was observable in the last step
        self._time: float | None = None
        self._covariance: Array
        self._expected: list[float] = []  # the variances that the next innovations should have
        self._sensors = np.eye(MEASURED, SIZE)
        self._sensors[at.YAW_RATE, at.GYRO_BIAS] = 1.0
        self.forget()

    def update(self, measurement: Sample) -> None:
        """Move the belief to the measurement's time, and correct it."""
        start, self._time = self._time, measurement.time
        if start is None or not 0.0 < measurement.time - start < _LONGEST_GAP:
            self._restart(measurement)
            return
        elapsed = measurement.time - start
        steps = ceil(elapsed / LONGEST_STEP)
        jacobian, actuation = self._predict(start, elapsed / steps)
        for step in range(1, steps):
            later, actuation = self._predict(start + step * elapsed / steps, elapsed / steps)
            jacobian = later @ jacobian

        belief, sensed = self.belief, measurement.steering_angle
        dx, dy = measurement.x - belief.x, measurement.y - belief.y
        if hypot(dx, dy) > 2 * self._config.safety.max_jump + abs(belief.speed) * elapsed:
            self._restart(measurement)
            return
        others = (
            wrap(measurement.yaw - belief.yaw),
            measurement.speed - belief.speed,
            measurement.yaw_rate - belief.yaw_rate - belief.gyro_bias,
            0.0 if sensed is None else sensed - belief.angle,
        )
        ahead_x, ahead_y = cos(belief.yaw), sin(belief.yaw)
        along, across = dx * ahead_x + dy * ahead_y, dy * ahead_x - dx * ahead_y
        variances = self._noise.digest((along, across, *others), self._expected)
        variances[at.X] = variances[at.Y] = (variances[at.X] + variances[at.Y]) / 2
        if sensed is None:
            variances[at.ANGLE] = _NO_SENSOR
            jacobian[: at.SIDEWAYS + 1, at.RATIO] = 0.0  # it would pass for the actuator's gain

        surprises = self._noise.surprises
        in_doubt = (
            surprises[at.YAW_RATE if sensed is None else at.ANGLE]
            or self._covariance.item(at.LOG_GAIN, at.LOG_GAIN) > _UNKNOWN_GAIN**2
        )
        exciting = (EXCITING if in_doubt else _STRAIGHT) / max(abs(belief.speed) / _BRISK, 1.0)
        self.learning = (
            actuation.free > 0.0
            and actuation.commanded
            and abs(belief.angle - belief.centre) > exciting
            and abs(belief.speed) > REST_SPEED
        )
        self._covariance = self._uncertainty.spread(
            self._covariance,
            jacobian,
            belief,
            surprises,
            elapsed,
            sensed=sensed is not None,
            commanded=actuation.commanded,
            learning=self.learning,
        )
        self._correct((dx, dy, *others), variances)

    def forget(self) -> None:
        """Drop all that has been learnt, except where the steering stands."""
        steering, self._time = self._config.steering, None
        self.belief = Belief(angle=self.belief.angle, delay=steering.delay, offset=steering.offset)
        self._covariance = self._uncertainty.start.copy()

    def _restart(self, m: Sample) -> None:
        """Take the motion from a measurement; what has been learnt of the vehicle is kept."""
        belief, moving = self.belief, slice(0, at.SPEED_BIAS + 1)
        belief.x, belief.y, belief.yaw, belief.speed = m.x, m.y, m.yaw, m.speed
        belief.yaw_rate, belief.sideways, belief.speed_bias = m.yaw_rate, 0.0, 0.0
        if m.steering_angle is not None:
            belief.angle = m.steering_angle
        elif abs(m.speed) > 10 * REST_SPEED:
            steer = m.yaw_rate / m.speed * self._nominal.steering_per_curvature(m.speed)
            belief.angle = limit(belief.angle_for(steer), self._config.steering.max_angle)
        self._covariance[moving, :] = self._covariance[:, moving] = 0.0
        self._covariance[moving, moving] = self._uncertainty.start[moving, moving]
        self._expected = self._covariance.diagonal()[:MEASURED].tolist()
        self.learning = False

    def _predict(self, start: float, dt: float) -> tuple[Array, Actuation]:
        """One step of the model. Returns its Jacobian."""
        belief, noise = self.belief, self._noise
        actuation = self._actuators.advance(belief, start, dt)
        if not actuation.commanded:
            belief.speed_bias = 0.0
        elif noise.surprises[at.ANGLE] or noise.surprises[at.YAW_RATE]:
            # A model with the wrong gain hits limits that the vehicle does not, and must learn.
            actuation.free = dt
        step = belief.tyres(self._nominal).transition(actuation.mean_speed * belief.speed_scale, dt)
        stride = advance_body(belief, actuation, step, dt, self._config.vehicle.odom_offset)
        ahead_x, ahead_y = cos(belief.yaw + stride.turn / 2), sin(belief.yaw + stride.turn / 2)
        belief.x += stride.along * ahead_x - stride.across * ahead_y
        belief.y += stride.along * ahead_y + stride.across * ahead_x
        belief.yaw += stride.turn

        # On a straight, steer and slip are mostly noise, and learning from them would drift.
        cornering = (belief.yaw_rate**2 / (_CORNERING**2 * noise.variances[at.YAW_RATE])) ** 2
        jacobian = self._linearisation.of_actuators(belief, actuation, dt)
        self._linearisation.add_body(
            jacobian, belief, actuation.mean_angle, step, stride, cornering / (1.0 + cornering)
        )
        return jacobian, actuation

    def _correct(self, innovations: tuple[float, ...], variances: list[float]) -> None:
        belief, covariance = self.belief, self._covariance
        seen = self._sensors.dot(covariance)
        expected = seen.dot(self._sensors.T)
        diagonal = expected.ravel()[:: MEASURED + 1]
        self._expected = (diagonal + self._noise.variances).tolist()
        diagonal += variances
        _, gain, failed = dposv(expected, seen)
        if failed:  # rounding has spoilt the covariance
            self._covariance = self._uncertainty.start.copy()
            return
        state = np.dot(innovations, gain) + belief.values()
        corrected = covariance - seen.T.dot(gain)
        if not self.learning:  # frozen, but its uncertainty still counts: a Schmidt filter
            state[at.LOG_GAIN] = belief.log_gain
            corrected[at.LOG_GAIN, at.LOG_GAIN] = covariance[at.LOG_GAIN, at.LOG_GAIN]
        self._covariance = (corrected + corrected.T) * 0.5
        bounded = np.minimum(np.maximum(state, self._uncertainty.lowest), self._uncertainty.highest)
        self.belief = Belief(*bounded.tolist())
