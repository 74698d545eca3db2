"""Learns how far each sensor can be believed, and notices when one changes abruptly.

A smooth signal is not a true one. So its noise is the largest of a floor, its scatter from sample
to sample, and the white noise that would disturb the steering loop as much as its errors do.
"""

from collections.abc import Sequence
from math import sqrt

from ..numeric import limit
from .sensors import ACROSS, ALONG, YAW, YAW_RATE

# One sigma of each channel: the first guess, and what the model itself is no better than.
_SIGMAS = (
    (0.02, 0.004),  # m along
    (0.02, 0.004),  # m across
    (0.005, 0.002),  # rad of yaw
    (0.02, 0.01),  # m/s
    (0.008, 0.002),  # rad/s
    (0.003, 0.0007),  # rad of steering
)
_QUICK, _SLOW = 0.1, 0.7  # s; errors between these two time scales would shake the steering
_WILDEST = 10.0  # variances that one sample's share of such errors counts for
_LEAST_WANDER = 1e-4  # m^2/s: 1 cm that lasts for 2 s, as the errors of good RTK do
_FINEST_POSITION = 2e-5  # m^2 s: at any rate, a pose is no better than fixes of 1 cm at 5 Hz
_LASTING = 1.0  # s for which an innovation has to last to count as wander ...
_WANDERING = 6.0  # 1/s: ... and how much of it that stands for
_TURN_TRUST = 3.0  # rad/s; a gyro that smoothly disagrees is believed this quickly
_TRUST = 3.0  # rad/s; the position is followed no more quickly than this
_YAW_BESIDE_GYRO = 0.006  # rad: a yaw may wander, so for some seconds a gyro knows better
_MEMORY, _LEAST_MEMORY, _FIRST_WEIGHT = 6.0, 40, 3  # s and samples kept; samples of the guess
_OUTLIER = 4.0  # sigmas
_RECENT = 0.4  # of each sample in the running mean that shows a change ...
_CHANGE = 5.0**2 * _RECENT / (2.0 - _RECENT)  # ... when it passes five of its own sigmas
_SHARED = 0.25  # of a inflation counts against a change: it is inflated, as samples share it
_ABSENT = 1e6  # the variance of a reading that does not exist


class SignalNoise:
    """One sensor's errors."""

    def __init__(self, guess: float, floor: float) -> None:
        self.least, self._count = floor * floor, float(_FIRST_WEIGHT)
        self.variance = self._scatter = self._band = guess * guess
        self._last = self._quick = self._recent = 0.0
        self.slow = 0.0  # the innovation, low-passed
        self.change = 0.0  # the square of a lasting innovation, beyond what chance allows

    @property
    def smooth(self) -> float:
        """The part of `variance` that is plainly not white noise."""
        return max(self._band - 2.0 * self._scatter, 0.0)

    def digest(self, innovation: float, spread: float, inflation: float, dt: float) -> float:
        """Learn from an innovation, of which the estimate's own ``spread`` explains that variance.

        Returns the variance to give this reading, which is larger for an outlier.
        """
        expected, quick = self.variance + spread + inflation, dt / (dt + _QUICK)
        # One wild sample is an outlier; it is believed to the extent that it repeats.
        bound = _OUTLIER * sqrt(expected)
        believed = limit(innovation, bound + 2.0 * abs(self._recent))
        self._recent += _RECENT * (believed - self._recent)
        excess = self._recent * self._recent - _CHANGE * (expected - (1.0 - _SHARED) * inflation)
        self.change = excess if excess > 0.0 else 0.0

        error = limit(innovation, bound) * sqrt(self.variance / expected)
        self._quick += quick * (error - self._quick)
        self.slow += (self._quick - self.slow) * dt / (dt + _SLOW)
        step, band, self._last = error - self._last, self._quick - self.slow, error
        count = self._count = min(self._count + 1.0, max(_MEMORY / dt, _LEAST_MEMORY))
        self._scatter += (step * step / 2 - self._scatter) / count
        white = band * band * (2.0 - quick) / quick  # the noise that would leave this much of it
        self._band += (min(white, _WILDEST * self.variance) - self._band) / count
        self.variance = max(self.least, self._scatter, self._band)
        return self.variance + inflation + (innovation - believed) ** 2


class SensorNoise:
    """All channels."""

    def __init__(self) -> None:
        self.channels = [SignalNoise(*sigmas) for sigmas in _SIGMAS]
        self.wander = _LEAST_WANDER  # m^2/s by which the position parts from the model
        self.veer = 0.0  # (rad/s)^2/s by which the yaw rate does
        self._lasting = self._mean_square = 0.0

    def digest(
        self,
        innovations: Sequence[float | None],
        spreads: list[float],
        inflations: list[float],
        dt: float,
    ) -> list[float]:
        """Learn from one sample. Returns the variance of each reading."""
        yaw = _SIGMAS[YAW][1] if innovations[YAW_RATE] is None else _YAW_BESIDE_GYRO
        self.channels[YAW].least, variances = yaw * yaw, []
        for channel, innovation, spread, inflation in zip(
            self.channels, innovations, spreads, inflations, strict=True
        ):
            channel.change = 0.0
            variances.append(
                _ABSENT if innovation is None else channel.digest(innovation, spread, inflation, dt)
            )
        along, across = self.channels[ALONG], self.channels[ACROSS]
        self._lasting += (across.slow - self._lasting) * dt / (dt + _LASTING)
        self._mean_square += (self._lasting**2 - self._mean_square) * dt / (dt + _MEMORY)
        self.wander = _LEAST_WANDER + _WANDERING * self._mean_square
        self.veer = _TURN_TRUST**2 * self.channels[YAW_RATE].smooth * dt
        along.least = across.least = max(self.wander / (_TRUST * _TRUST), _FINEST_POSITION) / dt
        return variances
