"""Learns how far each sensor can be believed, and notices when one leaves all doubt behind.

A smooth signal is not a true one. So its noise is the largest of a floor, its scatter from sample
to sample, and the white noise that would disturb the steering loop as much as its errors do.
"""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from ...numeric import limit
from .sensors import ACROSS


class Kind(NamedTuple):
    """What is assumed of a sensor before its errors are known."""

    guess: float  # one sigma
    floor: float  # the model itself is no better than this
    quick: float  # s; errors between these two time scales reach the steering
    slow: float
    wildest: float  # variances that one sample's share of such errors counts for


_KINDS = (
    Kind(0.02, 0.01, 0.4, 3.0, 200.0),  # m along
    Kind(0.02, 0.004, 0.4, 3.0, 200.0),  # m across
    Kind(0.005, 0.001, 0.4, 3.0, 200.0),  # rad of yaw
    Kind(0.02, 0.01, 0.1, 1.0, 5.0),  # m/s
    Kind(0.008, 0.002, 0.1, 1.0, 5.0),  # rad/s
    Kind(0.003, 0.0007, 0.1, 1.0, 5.0),  # rad of steering
)
_MEMORY, _LEAST_MEMORY, _FIRST_WEIGHT = 6.0, 40, 3  # s and samples kept; samples of the guess
_OUTLIER = 4.0  # sigmas
_RECENT = 0.4  # of each sample in the running mean that shows a change ...
_CHANGE = 5.0**2 * _RECENT / (2.0 - _RECENT)  # ... when it passes five of its own sigmas
_ABSENT = 1e6  # the variance of a reading that does not exist


class Channel:
    """One sensor's errors."""

    __slots__ = (
        "_band", "_count", "_kind", "_last", "_quick", "_recent", "_scatter", "_slow",
        "change", "variance",
    )  # fmt: skip

    def __init__(self, kind: Kind) -> None:
        self._kind, self._count = kind, float(_FIRST_WEIGHT)
        self.variance = self._scatter = self._band = kind.guess**2
        self._last = self._quick = self._slow = self._recent = 0.0
        self.change = 0.0  # the square of a lasting innovation, beyond what chance allows

    def digest(self, innovation: float, doubt: float, smear: float, dt: float) -> float:
        """Learn from an innovation, of which the belief's own ``doubt`` explains that variance.

        Returns the variance to give this reading, which is larger for an outlier.
        """
        (_, floor, quick, slow, wildest), expected = self._kind, self.variance + doubt + smear
        quick, slow = dt / (dt + quick), dt / (dt + slow)
        # One wild sample is an outlier; it is believed to the extent that it repeats.
        bound = _OUTLIER * sqrt(expected)
        believed = limit(innovation, bound + 2.0 * abs(self._recent))
        self._recent += _RECENT * (believed - self._recent)
        excess = self._recent * self._recent - _CHANGE * expected
        self.change = excess if excess > 0.0 else 0.0

        error = limit(innovation, bound) * sqrt(self.variance / expected)
        self._quick += quick * (error - self._quick)
        self._slow += slow * (self._quick - self._slow)
        step, band, self._last = error - self._last, self._quick - self._slow, error
        count = self._count = min(self._count + 1.0, max(_MEMORY / dt, _LEAST_MEMORY))
        self._scatter += (step * step / 2 - self._scatter) / count
        white = band * band * (2.0 - quick) / quick  # the noise that would leave this much of it
        self._band += (min(white, wildest * self.variance) - self._band) / count
        self.variance = max(floor * floor, self._scatter, self._band)
        return self.variance + smear + (innovation - believed) ** 2


class SensorNoise:
    """All channels."""

    def __init__(self) -> None:
        self.channels = [Channel(kind) for kind in _KINDS]
        self.wander = 0.0  # m^2 s: the density of the errors across the path

    def digest(
        self, news: Sequence[float | None], doubts: list[float], smears: list[float], dt: float
    ) -> list[float]:
        """Learn from one sample. Returns the variance of each reading."""
        variances = []
        for channel, innovation, doubt, smear in zip(
            self.channels, news, doubts, smears, strict=True
        ):
            channel.change = 0.0
            variances.append(
                _ABSENT if innovation is None else channel.digest(innovation, doubt, smear, dt)
            )
        self.wander = self.channels[ACROSS].variance * dt
        return variances
