"""An extended Kalman filter for the vehicle's motion, its steering, and its sensors' flaws."""

from math import ceil, cos, hypot, sin, sqrt

import numpy as np
from scipy.linalg.lapack import dposv

from ..config import Config
from ..numeric import Array, clamp, limit
from ..records import Sample
from ..vehicle.actuators import REST_SPEED
from . import history as of
from . import sensors
from . import state as at
from .calibration import Calibration
from .command_buffer import CommandBuffer
from .history import MotionHistory
from .model import LONGEST_STEP, Actuation, model_of
from .noise import SensorNoise
from .priors import Priors
from .process_noise import EXCITING, ProcessNoise, rolling
from .sensors import CHANNELS, MeasurementModel
from .stall import Stall
from .state import MOVING, SIZE, Estimate
from .timing import promptest, retime
from .unlearning import Unlearning

_LONGEST_GAP = 1.0  # s without measurements after which the motion is measured anew
_STRAIGHT = 0.02  # rad: the corrections on a straight stay within this ...
_UNSENSED = 0.04  # rad: ... or this, if only the vehicle's turning shows them ...
_BRISK = 4.0  # ... and above this many m/s they shrink as the speed grows
_UNKNOWN_GAIN = 0.2  # sigma of log_gain above which even small angles are worth learning from
_CORNERING = (
    0.015  # rad/s, plus the gyro's noise, from which a turn shows the tyres and the geometry
)
_SWING_TIMING = 0.3  # s by which a joint's moves are taken to be mistimed
_ECHO = 1.0  # s for which a correction counts as new
_NIS_MEMORY, _REVIEW = 2.0, 0.07  # s
_IDENTITY = np.eye(CHANNELS)


class Estimator:
    """Keeps `estimate` at the time of the latest measurement. Tell `commands` what was sent."""

    def __init__(self, config: Config, calibration: Calibration | None = None) -> None:
        self._config, self.model = config, model_of(config)
        self.commands, self.history = CommandBuffer(self.model.actuator), MotionHistory()
        self._priors, self.noise = Priors(config), SensorNoise()
        self._process_noise = ProcessNoise(config, self._priors, self.noise)
        self._sensors, self._stall = MeasurementModel(self.history), Stall(config.steering.max_rate)
        self._unlearning, self._unreviewed = Unlearning(self._priors), 0.0
        self._planned_turn, self._commanded = 0.0, False
        self._jacobian = np.eye(SIZE)
        self.estimate = Estimate()
        self.learning = False  # whether the actuator's gain was observable in the last step
        self.delay_sigma = 0.0  # s by which `Estimate.delay` may be off
        self.nis = 0.0  # the normalised innovation squared, per reading: 1 or less if consistent
        self._time: float | None = None
        self._turning, self._corrections = 0.0, np.zeros(SIZE)
        self.reset(calibration)

    def update(self, sample: Sample, planned_turn: float) -> None:
        """Move the estimate to the sample's time, and correct it.

        ``planned_turn`` is the yaw rate that the path calls for. Only that can show tyres and
        geometry: the vehicle's own turning also answers the noise, which would bias them.
        """
        plain = _CORNERING + sqrt(self.noise.channels[sensors.YAW_RATE].variance)
        self._planned_turn, self.noise.degraded = planned_turn, sample.degraded
        self._turning = clamp(abs(planned_turn) / plain - 0.5, 0.0, 1.0)
        start, self._time = self._time, sample.time
        if start is None or not 0.0 < sample.time - start < _LONGEST_GAP:
            self._restart(sample)
            return
        elapsed = sample.time - start
        steps = ceil(elapsed / LONGEST_STEP)
        for step in range(steps):
            self._predict(start + step * elapsed / steps, elapsed / steps, sample)
        innovations = self._sensors.compare(sample, self.estimate, self._covariance, self._turning)
        jump = hypot(innovations[sensors.ALONG] or 0.0, innovations[sensors.ACROSS] or 0.0)
        if jump > 2 * self._config.safety.max_jump + abs(self.estimate.speed) * elapsed:
            self._restart(sample)
            return
        state = self._corrected(innovations, elapsed)
        self._unreviewed += elapsed
        if self._unreviewed > _REVIEW:
            self._review(state, sample)
        self.estimate = Estimate._make(state)

    def sigma(self, state: int) -> float:
        """How far a state may be off."""
        return sqrt(max(self._covariance.item(state, state), 0.0))

    def calibration(self) -> Calibration:
        """What has been learnt of the vehicle."""
        return Calibration.of(self.estimate, self._covariance)

    def reset(self, calibration: Calibration | None) -> None:
        """Know only this, or only the description, and where the steering stands."""
        steering, self._time = self._config.steering, None
        self.estimate = Estimate(
            angle=self.estimate.angle, delay=steering.delay, offset=steering.offset
        )
        self._covariance: Array = self._priors.covariance.copy()
        if calibration is not None:
            self.estimate, self._covariance = calibration.applied(self.estimate, self._covariance)

    def _restart(self, m: Sample) -> None:
        """Take the motion from a sample; what has been learnt of the vehicle is kept."""
        s, model, moving = self.estimate, self.model, slice(0, at.SPEED_BIAS + 1)
        angle = s.angle if m.steering_angle is None else m.steering_angle
        if m.steering_angle is None and abs(m.speed) > 10 * REST_SPEED:
            steer = m.yaw_rate / m.speed * model.tyres.steering_per_curvature(m.speed)
            angle = limit(model.wheel_for(s, steer) - s.offset, model.body.max_angle)
        s = s._replace(x=m.x, y=m.y, yaw=m.yaw, speed=m.speed, yaw_rate=m.yaw_rate, angle=angle)
        self.estimate = s._replace(sideways=0.0, speed_bias=0.0, contact=0.0, anchor=angle)
        self._covariance[moving, :] = self._covariance[:, moving] = 0.0
        self._covariance[moving, moving] = self._priors.covariance[moving, moving]
        self.history.restart()
        self._corrections[:] = 0.0
        self.learning = False

    def _predict(self, start: float, dt: float, sample: Sample) -> None:
        """One step of the model, and of the covariance."""
        s, signals, sensed = self.estimate, self.noise.channels, sample.steering_angle is not None
        inputs = self.commands.during(start - s.delay, dt)
        # A model with the wrong gain runs into limits that the vehicle does not.
        changed = (
            self._stall.stalled or signals[sensors.ANGLE if sensed else sensors.YAW_RATE].change
        )
        self._commanded = inputs.commanded
        self._turning = turning = self._turning * inputs.commanded
        # Without a sensor, the ratio would pass for the actuator's gain.
        evidence = rolling(s.speed), turning, turning * sensed, float(bool(changed)), 1.0
        lag, age, history = s.position_lag, s.position_lag + s.drive_lag, self.history
        past = lag, age, *history.back(of.SPEED, age), *history.motion(lag)[2:]
        result = self.model.linearised(*s, *inputs, *past, *evidence, dt)

        contact, anchor, free = result[MOVING : MOVING + 3]
        bias = s.speed_bias * inputs.commanded
        new = Estimate._make((*result[:MOVING], bias, *s[MOVING + 1 : -2], contact, anchor))
        self.estimate = new
        jacobian = self._jacobian
        jacobian.ravel()[: MOVING * SIZE] = result[MOVING + 3 :]
        self._stall.predicted(new.angle - s.angle, dt)
        rate = 0.0 if self._stall.stalled else (new.angle - s.angle) / dt
        step = Actuation(dt, rate, (new.speed - s.speed) / dt, inputs.commanded)
        self._remember(step, new.yaw_rate - s.yaw_rate, new.sideways - s.sideways)
        driven = inputs.commanded and inputs.speed != 0.0  # told to stand, some steerings centre
        self.learning = driven and bool(free or changed) and self._shows_gain(bool(changed), sensed)

        variances = self._covariance.ravel()[:: SIZE + 1]
        variances += self._process_noise.before(new, step, self.learning)
        self._covariance = jacobian.dot(self._covariance).dot(jacobian.T)
        memory = clamp(jacobian.item(at.ANGLE, at.ANGLE), 0.0, 1.0)
        self._process_noise.after(self._covariance, new, step, memory, sensed)

    def _review(self, state: list[float], sample: Sample) -> None:
        """What changes slowly: the doubt of each state, and the delay."""
        dt, self._unreviewed = self._unreviewed, 0.0
        variances, sensed = self._covariance.ravel()[:: SIZE + 1], sample.steering_angle is not None
        # A driver's turns teach no lags, so a late pose would pass for a slide.
        credence = self.noise.credence(self.estimate.slide) * self._commanded
        self._unlearning.apply(variances, sample.speed, credence, sensed, dt)
        lag, self.delay_sigma = promptest(sample, state, variances.tolist())
        retime(state, self.history, lag, self._config.steering.delay, dt)
        self._priors.bound_lags(state[at.DELAY])

    def _remember(self, step: Actuation, turning: float, sliding: float) -> None:
        """How the model answers a correction is no part of what a late sensor has yet to see."""
        dt, moved = step.dt, self._jacobian.dot(self._corrections)
        echo = (moved - self._corrections).tolist()
        self._corrections = moved * (_ECHO / (_ECHO + dt))
        self.history.add(
            dt,
            step.acceleration * dt - echo[at.SPEED],
            turning - echo[at.YAW_RATE],
            step.rate * dt - echo[at.ANGLE],
            sliding - echo[at.SIDEWAYS],
        )

    def _shows_gain(self, changed: bool, sensed: bool) -> bool:
        s, unsure = self.estimate, changed or self.sigma(at.LOG_GAIN) > _UNKNOWN_GAIN
        exciting = (EXCITING if unsure else _STRAIGHT) if sensed else _UNSENSED
        exciting /= max(abs(s.speed) / _BRISK, 1.0)
        return abs(s.angle - s.centre) > exciting and abs(s.speed) > REST_SPEED

    def _corrected(self, innovations: list[float | None], dt: float) -> list[float]:
        """The state after the readings. The covariance is updated too."""
        s, covariance, jacobian = self.estimate, self._covariance, self._sensors.jacobian
        priors, signals = self._priors, self.noise.channels
        if swing := self.model.body.swing(0.0):  # a joint's every move shows in the gyro, in full
            turning = (swing * _SWING_TIMING) ** 2 * self.history.steering.mean_square
            self._sensors.inflation[sensors.YAW_RATE] += turning
        seen = jacobian.dot(covariance)
        expected = seen.dot(jacobian.T)
        diagonal = expected.ravel()[:: CHANNELS + 1]
        diagonal += self.noise.digest(innovations, diagonal.tolist(), self._sensors.inflation, dt)
        _, inverse, failed = dposv(expected, _IDENTITY)
        if failed:  # rounding has spoilt the covariance
            self._covariance = priors.covariance.copy()
            return list(s)
        errors = np.array([each or 0.0 for each in innovations])
        weighted, before = inverse.dot(errors), np.array(s[:SIZE])
        nis = float(weighted.dot(errors)) / max(CHANNELS - innovations.count(None), 1)
        self.nis += (nis - self.nis) * dt / (dt + _NIS_MEMORY)
        state = before + weighted.dot(seen)
        corrected = covariance - seen.T.dot(inverse.dot(seen))

        # What would leave its bounds is put back, and all that it had moved goes back with it.
        excess = state - np.minimum(np.maximum(state, priors.lowest), priors.highest)
        excess[at.SPEED_LAG] = 0.0  # or a pose that wanders along the path would raise the delay
        state -= corrected.dot(excess / (corrected.diagonal() + 1e-30))
        if not self.learning:  # frozen, but its uncertainty still counts: a Schmidt filter
            frozen = slice(at.LOG_GAIN, at.GROWTH + 1)
            state[frozen], corrected[frozen, frozen] = before[frozen], covariance[frozen, frozen]
        self._covariance = (corrected + corrected.T) * 0.5
        state = np.minimum(np.maximum(state, priors.lowest), priors.highest)
        moved, variances = state - before, self._covariance.ravel()[:: SIZE + 1]
        self._corrections += moved
        self._unlearning.corrected(moved, covariance.diagonal() - variances)
        aside = moved.item(at.Y) * cos(s.yaw) - moved.item(at.X) * sin(s.yaw)
        self.noise.drifts(aside / dt + s.speed * s.slide, s.speed, s.speed * self._planned_turn, dt)
        self._stall.corrected(moved.item(at.ANGLE))
        if any(signal.change for signal in signals):
            self._process_noise.reopen(variances, s, signals, innovations[-1] is not None)
        return [*state.tolist(), *s[SIZE:]]
