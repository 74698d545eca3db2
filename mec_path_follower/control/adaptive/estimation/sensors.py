"""What each sensor should read if the belief is right, and how that depends on the belief."""

from math import cos, sin, sqrt

import numpy as np

from ....numeric import Array, wrap
from ....records import Sample
from .. import belief as at
from ..belief import SIZE, Belief
from . import history as of
from .history import History

# The channels. The position's are in the body's frame.
ALONG, ACROSS, YAW, SPEED, YAW_RATE, ANGLE = range(6)
CHANNELS = 6
_MOVING = 0.1  # m/s
_LEAST_BLUR = 0.025  # s to either side, over which a slope is taken
_JITTER = 0.01  # s by which any sample's timing stays in doubt
_ALIKE = 10.0  # samples in a row that share an error of the second order


class Sensors:
    """The measurement model. `slopes` is its Jacobian at the last comparison."""

    def __init__(self, history: History) -> None:
        self._history = history
        self.slopes = np.eye(CHANNELS, SIZE)
        self.slopes[YAW_RATE, at.GYRO_BIAS] = 1.0
        self.smear = [0.0] * CHANNELS  # variances that the lags add to the noise
        self._last: Sample | None = None

    def compare(
        self, sample: Sample, belief: Belief, covariance: Array, trust: float
    ) -> list[float | None]:
        """Each reading less what was expected; None where the sample has no news."""
        back, slopes, last = self._history.back, self.slopes, self._last
        self._last = sample
        ahead_x, ahead_y = cos(belief.yaw), sin(belief.yaw)
        dx, dy = sample.x - belief.x, sample.y - belief.y
        slopes[ALONG, at.X] = slopes[ACROSS, at.Y] = ahead_x
        slopes[ALONG, at.Y], slopes[ACROSS, at.X] = ahead_y, -ahead_y
        news: list[float | None] = [None] * CHANNELS

        # A pose that stays exactly the same while the vehicle moves is only being sent again.
        if not (last and sample.x == last.x and sample.y == last.y and abs(sample.speed) > _MOVING):
            news[ALONG], news[ACROSS] = dx * ahead_x + dy * ahead_y, dy * ahead_x - dx * ahead_y
        if sample.has_yaw and (news[ALONG] is not None or not last or sample.yaw != last.yaw):
            lag = belief.yaw_lag
            then = belief.yaw_rate - back(of.YAW_RATE, lag)[0]
            news[YAW] = wrap(sample.yaw - belief.yaw + lag * (belief.yaw_rate + then) / 2)
            slopes[YAW, at.YAW_RATE], slopes[YAW, at.YAW_LAG] = -lag, -then * trust
        if sample.has_speed or sample.speed == 0.0:  # that it stands is news from any source
            change, slope = back(of.SPEED, belief.speed_lag, _LEAST_BLUR)
            news[SPEED], slopes[SPEED, at.SPEED_LAG] = sample.speed - belief.speed + change, -slope
            doubt = covariance.item(at.SPEED_LAG, at.SPEED_LAG)
            self.smear[SPEED] = _smear(0.0, slope, belief.speed_lag, doubt)
        if sample.has_yaw_rate:
            lag, doubt = belief.yaw_rate_lag, covariance.item(at.YAW_RATE_LAG, at.YAW_RATE_LAG)
            change, slope = back(of.YAW_RATE, lag, _LEAST_BLUR + sqrt(abs(doubt)))
            news[YAW_RATE] = sample.yaw_rate - belief.yaw_rate - belief.gyro_bias + change
            slopes[YAW_RATE, at.YAW_RATE_LAG] = -slope
            self.smear[YAW_RATE] = _smear(self._history.turning.mean_square, slope, lag, doubt)
        if sample.steering_angle is not None:
            lag, doubt = belief.angle_lag, covariance.item(at.ANGLE_LAG, at.ANGLE_LAG)
            change, slope = back(of.ANGLE, lag, _LEAST_BLUR + sqrt(abs(doubt)))
            news[ANGLE] = sample.steering_angle - belief.angle + change
            slopes[ANGLE, at.ANGLE_LAG] = -slope
            self.smear[ANGLE] = _smear(self._history.steering.mean_square, slope, lag, doubt)
        return news


def _smear(roughness: float, slope: float, lag: float, doubt: float) -> float:
    """The variance of the second-order terms, which a lag's shape and its ``doubt`` leave open.

    The slope is itself only predicted, so no single sample settles the lag.
    """
    doubt += _JITTER * _JITTER
    return _ALIKE * (roughness * (lag * lag / 4 + doubt) ** 2 + slope * slope * doubt)
