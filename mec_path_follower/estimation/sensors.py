"""What each sensor should read if the estimate is right, and how that depends on the estimate."""

from math import cos, sin, sqrt

import numpy as np

from ..numeric import Array, wrap
from ..records import Sample
from . import history as of
from . import state as at
from .history import MotionHistory
from .state import SIZE, Estimate

# The channels. The position's are in the body's frame.
ALONG, ACROSS, YAW, SPEED, YAW_RATE, ANGLE = range(6)
CHANNELS = 6
_MOVING = 0.1  # m/s
_LEAST_BLUR = 0.025  # s to either side, over which a slope is taken
_JITTER = 0.01  # s by which any sample's timing stays uncertain
_ALIKE = 10.0  # samples in a row that share an error of the second order


class MeasurementModel:
    """The measurement model. `jacobian` is that of the last comparison."""

    def __init__(self, history: MotionHistory) -> None:
        self._history = history
        self.jacobian = np.eye(CHANNELS, SIZE)
        self.jacobian[YAW_RATE, at.GYRO_BIAS] = 1.0
        self.inflation = [0.0] * CHANNELS  # variances that the lags add to the noise
        self._last: Sample | None = None

    def compare(
        self, sample: Sample, estimate: Estimate, covariance: Array, trust: float
    ) -> list[float | None]:
        """Each reading less what was expected; None where the sample has nothing new."""
        back, jacobian, last = self._history.back, self.jacobian, self._last
        self._last = sample
        ahead_x, ahead_y = cos(estimate.yaw), sin(estimate.yaw)
        dx, dy = sample.x - estimate.x, sample.y - estimate.y
        jacobian[ALONG, at.X] = jacobian[ACROSS, at.Y] = ahead_x
        jacobian[ALONG, at.Y], jacobian[ACROSS, at.X] = ahead_y, -ahead_y
        innovations: list[float | None] = [None] * CHANNELS

        # A pose that stays exactly the same while the vehicle moves is only being sent again.
        if not (last and sample.x == last.x and sample.y == last.y and abs(sample.speed) > _MOVING):
            innovations[ALONG], innovations[ACROSS] = (
                dx * ahead_x + dy * ahead_y,
                dy * ahead_x - dx * ahead_y,
            )
        if sample.has_yaw and (
            innovations[ALONG] is not None or not last or sample.yaw != last.yaw
        ):
            lag = estimate.yaw_lag
            then = estimate.yaw_rate - back(of.YAW_RATE, lag)[0]
            innovations[YAW] = wrap(
                sample.yaw - estimate.yaw + lag * (estimate.yaw_rate + then) / 2
            )
            jacobian[YAW, at.YAW_RATE], jacobian[YAW, at.YAW_LAG] = -lag, -then * trust
        if sample.has_speed or sample.speed == 0.0:  # that it stands is known from any source
            lag = estimate.speed_lag + estimate.drive_lag
            change, slope = back(of.SPEED, lag, _LEAST_BLUR)
            innovations[SPEED] = sample.speed - estimate.speed + change
            jacobian[SPEED, at.SPEED_LAG] = jacobian[SPEED, at.DRIVE_LAG] = -slope
            spread = covariance.item(at.SPEED_LAG, at.SPEED_LAG)
            self.inflation[SPEED] = _inflation(0.0, slope, lag, spread)
        if sample.has_yaw_rate:
            lag, spread = estimate.yaw_rate_lag, covariance.item(at.YAW_RATE_LAG, at.YAW_RATE_LAG)
            change, slope = back(of.YAW_RATE, lag, _LEAST_BLUR + sqrt(abs(spread)))
            innovations[YAW_RATE] = (
                sample.yaw_rate - estimate.yaw_rate - estimate.gyro_bias + change
            )
            jacobian[YAW_RATE, at.YAW_RATE_LAG] = -slope
            self.inflation[YAW_RATE] = _inflation(
                self._history.turning.mean_square, slope, lag, spread
            )
        if sample.steering_angle is not None:
            lag, spread = estimate.angle_lag, covariance.item(at.ANGLE_LAG, at.ANGLE_LAG)
            change, slope = back(of.ANGLE, lag, _LEAST_BLUR + sqrt(abs(spread)))
            innovations[ANGLE] = sample.steering_angle - estimate.angle + change
            jacobian[ANGLE, at.ANGLE_LAG] = -slope
            self.inflation[ANGLE] = _inflation(
                self._history.steering.mean_square, slope, lag, spread
            )
        return innovations


def _inflation(roughness: float, slope: float, lag: float, spread: float) -> float:
    """The variance of the second-order terms, which a lag's shape and its ``spread`` leave open.

    The slope is itself only predicted, so no single sample settles the lag.
    """
    spread += _JITTER * _JITTER
    return _ALIKE * (roughness * (lag * lag / 4 + spread) ** 2 + slope * slope * spread)
