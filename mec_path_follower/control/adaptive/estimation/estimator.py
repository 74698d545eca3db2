"""An extended Kalman filter for the vehicle's motion, its steering, and its sensors' flaws."""

from math import ceil, hypot, sqrt

import numpy as np
from scipy.linalg.lapack import dposv

from ....config import Config
from ....numeric import Array, clamp, limit
from ....records import Sample
from ....vehicle.actuators import REST_SPEED
from ....vehicle.single_track import SingleTrack
from .. import belief as at
from ..belief import FINEST_PLAY, Belief
from ..motion import LONGEST_STEP, Motion, Stride
from . import sensors
from .history import History
from .jacobian import Linearisation, rolling
from .noise import SensorNoise
from .sensors import CHANNELS, Sensors
from .stall import Stall
from .timing import promptest, retime
from .trace import advance_pose
from .uncertainty import EXCITING, Uncertainty, doubt_of_play

_LONGEST_GAP = 1.0  # s without measurements after which the motion is measured anew
_STRAIGHT = 0.02  # rad: the corrections on a straight stay within this ...
_UNSENSED = 0.04  # rad: ... or this, if only the vehicle's turning shows them ...
_BRISK = 4.0  # ... and above this many m/s they shrink as the speed grows
_UNKNOWN_GAIN = 0.2  # sigma of log_gain above which even small angles are worth learning from
_CORNERING = 0.04  # rad/s from which a turn shows the tyres and the geometry
_ECHO = 1.0  # s for which a correction counts as new


class Estimator:
    """Keeps `belief` at the time of the latest measurement."""

    def __init__(self, config: Config, motion: Motion) -> None:
        self._config, self._motion = config, motion
        self._nominal, self._linearisation = SingleTrack.of(config.vehicle), Linearisation(config)
        self._uncertainty, self._noise = Uncertainty(config), SensorNoise()
        self.history, self._stall = History(), Stall(config.steering.max_rate)
        self._sensors = Sensors(self.history)
        self.belief = Belief()
        self.learning = False  # whether the actuator's gain was observable in the last step
        self._time: float | None = None
        self._trust, self._corrections = 0.0, np.zeros(at.SIZE)
        self.delay_sigma = 0.0  # s by which `Belief.delay` may be off
        self._covariance: Array
        self.forget()

    def update(self, sample: Sample) -> None:
        """Move the belief to the sample's time, and correct it."""
        start, self._time = self._time, sample.time
        if start is None or not 0.0 < sample.time - start < _LONGEST_GAP:
            self._restart(sample)
            return
        elapsed = sample.time - start
        steps = ceil(elapsed / LONGEST_STEP)
        for step in range(steps):
            self._predict(start + step * elapsed / steps, elapsed / steps, sample)
        belief = self.belief
        news = self._sensors.compare(sample, belief, self._covariance, self._trust)
        jump = hypot(news[sensors.ALONG] or 0.0, news[sensors.ACROSS] or 0.0)
        if jump > 2 * self._config.safety.max_jump + abs(belief.speed) * elapsed:
            self._restart(sample)
        else:
            self._correct(news, elapsed)
            lag, self.delay_sigma = promptest(sample, self.belief, self.sigma)
            retime(self.belief, self.history, lag, self._config.steering.delay, elapsed)

    def sigma(self, state: int) -> float:
        """How far a state of the belief may be off."""
        return sqrt(max(self._covariance.item(state, state), 0.0))

    def forget(self) -> None:
        """Drop all that has been learnt, except where the steering stands."""
        steering, self._time = self._config.steering, None
        self.belief = Belief(angle=self.belief.angle, delay=steering.delay, offset=steering.offset)
        self._covariance = self._uncertainty.start.copy()

    def _restart(self, m: Sample) -> None:
        """Take the motion from a sample; what has been learnt of the vehicle is kept."""
        belief, moving = self.belief, slice(0, at.SPEED_BIAS + 1)
        belief.x, belief.y, belief.yaw, belief.speed = m.x, m.y, m.yaw, m.speed
        belief.yaw_rate, belief.sideways, belief.speed_bias = m.yaw_rate, 0.0, 0.0
        if m.steering_angle is not None:
            belief.angle = m.steering_angle
        elif abs(m.speed) > 10 * REST_SPEED:
            steer = m.yaw_rate / m.speed * self._nominal.steering_per_curvature(m.speed)
            belief.angle = limit(belief.wheel_for(steer), self._config.steering.max_angle)
        belief.middle = belief.angle
        self._covariance[moving, :] = self._covariance[:, moving] = 0.0
        self._covariance[moving, moving] = self._uncertainty.start[moving, moving]
        self.history.restart()
        self._corrections[:] = 0.0
        self.learning = False

    def _predict(self, start: float, dt: float, sample: Sample) -> None:
        """One step of the model, and of the covariance."""
        belief, channels = self.belief, self._noise.channels
        r, w, sensed = belief.yaw_rate, belief.sideways, sample.steering_angle is not None
        stride = self._motion.advance(belief, belief.tyres(self._nominal), start, dt)
        trace = advance_pose(belief, stride, self.history, self._config.vehicle.odom_offset)

        changed = channels[sensors.ANGLE if sensed else sensors.YAW_RATE].change > 0.0
        if self._stall.predicted(stride.rate * dt, dt):
            changed, stride.rate = True, 0.0
        if not stride.actuation.commanded:
            belief.speed_bias = 0.0
        elif changed:  # a model with the wrong gain hits limits that the vehicle does not
            stride.actuation.free = dt
        # Only a turn that stands out from what the model misses can show tyres and geometry.
        plain = _CORNERING + sqrt(channels[sensors.YAW_RATE].smooth)
        cornering = clamp(abs(belief.yaw_rate) / plain - 0.5, 0.0, 1.0)
        self._trust = cornering * stride.actuation.commanded
        jacobian = self._linearisation.of(belief, stride, trace, self._trust)
        if not sensed:
            jacobian[: at.SIDEWAYS + 1, at.RATIO] = 0.0  # it would pass for the actuator's gain
        self._remember(stride, jacobian, belief.yaw_rate - r, belief.sideways - w)
        self.learning = self._shows_gain(stride, changed, sensed)
        uncertainty, covariance = self._uncertainty, self._covariance
        variances = covariance.ravel()[:: at.SIZE + 1]
        variances += uncertainty.drift(stride, self._noise, self.learning)
        if sensed:  # without a sensor, play and tyres would run away together
            doubt = doubt_of_play(variances.item(at.PLAY), self._corrections.item(at.PLAY))
            variances[at.PLAY] += doubt * dt * rolling(belief.speed)
        self._covariance = covariance = jacobian.dot(covariance).dot(jacobian.T)
        uncertainty.add_speed_error(covariance, stride, trace)
        memory = jacobian.item(at.ANGLE, at.ANGLE)
        covariance[at.ANGLE, at.ANGLE] += uncertainty.steering_error(stride, memory, sensed)

    def _remember(self, stride: Stride, jacobian: Array, turning: float, sliding: float) -> None:
        """How the model answers a correction is no part of what a late sensor has yet to see."""
        dt, moved = stride.dt, jacobian.dot(self._corrections)
        echo = (moved - self._corrections).tolist()
        self._corrections = moved * (_ECHO / (_ECHO + dt))
        self.history.add(
            dt,
            stride.acceleration * dt - echo[at.SPEED],
            turning - echo[at.YAW_RATE],
            stride.rate * dt - echo[at.ANGLE],
            sliding - echo[at.SIDEWAYS],
        )

    def _shows_gain(self, stride: Stride, changed: bool, sensed: bool) -> bool:
        belief, speed = self.belief, abs(self.belief.speed)
        in_doubt = changed or self.sigma(at.LOG_GAIN) > _UNKNOWN_GAIN
        exciting = (EXCITING if in_doubt else _STRAIGHT) if sensed else _UNSENSED
        exciting /= max(speed / _BRISK, 1.0)
        return (
            stride.actuation.free > 0.0
            and stride.actuation.commanded
            and not stride.actuation.halted
            and abs(belief.angle - belief.centre) > exciting
            and speed > REST_SPEED
        )

    def _correct(self, news: list[float | None], elapsed: float) -> None:
        belief, covariance, slopes = self.belief, self._covariance, self._sensors.slopes
        uncertainty, channels = self._uncertainty, self._noise.channels
        seen = slopes.dot(covariance)
        expected = seen.dot(slopes.T)
        diagonal = expected.ravel()[:: CHANNELS + 1]
        diagonal += self._noise.digest(news, diagonal.tolist(), self._sensors.smear, elapsed)
        _, gain, failed = dposv(expected, seen)
        if failed:  # rounding has spoilt the covariance
            self._covariance = uncertainty.start.copy()
            return
        before = np.array(belief.values())
        state = np.dot([each or 0.0 for each in news], gain) + before
        corrected = covariance - seen.T.dot(gain)
        lowest, highest = uncertainty.bounds(belief.delay)
        # What would leave its bounds is put back, and all that it had moved goes back with it.
        excess = state - np.minimum(np.maximum(state, lowest), highest)
        state -= corrected.dot(excess / (corrected.diagonal() + 1e-30))
        if not self.learning:  # frozen, but its uncertainty still counts: a Schmidt filter
            state[at.LOG_GAIN], state[at.GROWTH] = belief.log_gain, belief.growth
            frozen = slice(at.LOG_GAIN, at.GROWTH + 1)
            corrected[frozen, frozen] = covariance[frozen, frozen]
        self._covariance = covariance = (corrected + corrected.T) * 0.5
        bounded = np.minimum(np.maximum(state, lowest), highest)
        self._corrections += bounded - before
        play, angle = belief.play, belief.angle
        self.belief = belief = Belief(*bounded.tolist())
        self._stall.corrected(belief.angle - angle)
        belief.middle -= (max(belief.play, FINEST_PLAY) - max(play, FINEST_PLAY)) * belief.contact

        if any(channel.change for channel in channels):
            uncertainty.reopen(covariance, belief, channels, news[sensors.ANGLE] is not None)
