"""Learns how far each sensor can be believed, and notices when one changes abruptly.

A smooth signal is not a true one. So its noise is the largest of a floor, its scatter from sample
to sample, and the white noise that would disturb the steering loop as much as its errors do.
"""

from collections.abc import Sequence
from math import sqrt

from ..numeric import clamp, limit
from .sensors import ACROSS, ALONG, YAW, YAW_RATE

# One sigma of each channel: the first guess, and what the model itself is no better than; then
# the sigmas that its running mean has to pass to show an abrupt change.
_SIGMAS = (
    (0.02, 0.004, 3.5),  # m along
    (0.02, 0.004, 3.5),  # m across
    (0.005, 0.002, 5.0),  # rad of yaw
    (0.02, 0.01, 5.0),  # m/s
    (0.008, 0.002, 5.0),  # rad/s
    (0.003, 0.0007, 5.0),  # rad of steering
)
_QUICK, _SLOW = 0.1, 0.7  # s; errors between these two time scales would shake the steering
_WILDEST = 10.0  # variances that one sample's share of such errors counts for
_FIRST_WANDER, _LEAST_WANDER = 6e-5, 1.5e-5  # m^2/s; the first is about that of good RTK
_SMOOTHING, _LASTING = 0.35, 1.5  # s, between which a drift counts as wander
_PLAIN_CRAB = 0.008  # rad of lasting drift that even a poor pose does not account for
_SLOW_SPEED = 0.2  # m/s
_SETTLING = 0.5  # s
_WANDERING = 3.0  # s: the wander per square of that drift
_WILD_WANDER = 3.0  # times the wander so far that one sample counts for
_FIRST_TIME, _PROOF = 1.0, 4.0  # s of evidence: that the guess counts for, and that earn full trust
_BEND, _IN_BENDS = 0.3, 0.05  # m/s^2 from which the model may be what errs; the least weight then
_GOOD_POSE = 1.5e-5  # m^2 s of noise: under 3 cm at 50 Hz
_FINE_GYRO = 0.008  # rad/s of noise; what goes beyond this is taken for rough ground
_TRUST, _FAST = 1.8, 15.0  # rad/s at which the position is followed; 1 more at this many m/s
_PROVED = 3.0  # a pose of full quality has the floor of its R divided by one more than this
_SURGE = 0.5  # rough ground begins suddenly, and would be learnt as part of the vehicle
_YAW_TRUST = 8.0  # rad/s at which the yaw is followed at least, where there is no gyro
_YAW_BESIDE_GYRO = 0.006  # rad: a yaw may wander, so for some seconds a gyro knows better
_MEMORY, _LEAST_MEMORY, _FIRST_WEIGHT = 6.0, 40, 3  # s and samples kept; samples of the guess
_OUTLIER = 4.0  # sigmas
_RECENT = 0.4  # of each sample in the running mean that shows a change
_SHARED = 0.25  # of an inflation counts against a change, as it allows for samples that share it
_ABSENT = 1e6  # the variance of a reading that does not exist


class SignalNoise:
    """One sensor's errors."""

    def __init__(self, guess: float, floor: float, abrupt: float) -> None:
        self.least, self._count = floor * floor, float(_FIRST_WEIGHT)
        self._floor, self._abrupt = self.least, abrupt**2 * _RECENT / (2.0 - _RECENT)
        self.variance = self.scatter = self._band = guess * guess
        self._last = self._quick = self._recent = self._lately = 0.0
        self.surge = 0.0  # the share of a recent burst of noise that counts at once
        self.slow = 0.0  # the innovation, low-passed
        self.change = 0.0  # the square of a lasting innovation, beyond what chance allows

    @property
    def smooth(self) -> float:
        """The part of `variance` that is plainly not white noise."""
        return max(self._band - 2.0 * self.scatter, 0.0)

    def digest(self, innovation: float, spread: float, inflation: float, dt: float) -> float:
        """Learn from an innovation, of which the estimate's own ``spread`` explains that variance.

        Returns the variance to give this reading, which is larger for an outlier.
        """
        expected, quick = self.variance + spread + inflation, dt / (dt + _QUICK)
        # One wild sample is an outlier; it is believed to the extent that it repeats.
        bound = _OUTLIER * sqrt(expected)
        believed = limit(innovation, bound + 2.0 * abs(self._recent))
        self._recent += _RECENT * (believed - self._recent)
        usual = max(self.scatter, self._band, self._floor) + spread + _SHARED * inflation
        excess = self._recent * self._recent - self._abrupt * usual
        self.change = excess if excess > 0.0 else 0.0

        error = limit(innovation, bound) * sqrt(self.variance / expected)
        self._quick += quick * (error - self._quick)
        self.slow += (self._quick - self.slow) * dt / (dt + _SLOW)
        step, band, self._last = error - self._last, self._quick - self.slow, error
        count = self._count = min(self._count + 1.0, max(_MEMORY / dt, _LEAST_MEMORY))
        self.scatter += (step * step / 2 - self.scatter) / count
        white = band * band * (2.0 - quick) / quick  # the noise that would leave this much of it
        white = min(white, _WILDEST * self.variance)
        self._lately += (white - self._lately) * dt / (dt + _SLOW)
        self._band = max(self._band + (white - self._band) / count, self._lately * self.surge)
        self.variance = max(self.least, self.scatter, self._band)
        return self.variance + inflation + (innovation - believed) ** 2


class SensorNoise:
    """All channels."""

    def __init__(self) -> None:
        self.channels = [SignalNoise(*sigmas) for sigmas in _SIGMAS]
        self.channels[YAW_RATE].surge = _SURGE
        self.wander = _FIRST_WANDER  # m^2/s by which the position parts from the model
        self.roughness = 0.0  # rad^2/s by which the ground turns the body
        self.quality = 0.0  # of the position, from 0 to 1
        self.degraded = False  # by the receiver's own word
        self._evidence, self._cornering, self._age = _FIRST_TIME, 0.0, 0.0
        self._quick = self._smooth = self._pace = 0.0  # m/s, low-passed: the drift twice, the speed
        self._lasting = 0.0  # rad: the crab angle that would explain the drift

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
        self.roughness = max(self.channels[YAW_RATE].variance - _FINE_GYRO**2, 0.0) * dt
        if innovations[YAW_RATE] is None:
            self.roughness = self.channels[YAW].smooth * dt * _YAW_TRUST**2
        trust = _TRUST + min(abs(self._pace) / _FAST, 1.0)
        wander = self.wander / (trust * trust)
        good = _GOOD_POSE / max(across.variance * dt, wander)
        self.quality = min(good, self._evidence / _PROOF, 1.0) * (not self.degraded)
        along.least = across.least = wander / dt / (1.0 + _PROVED * self.quality**2)
        return variances

    @property
    def shaking(self) -> float:
        """The part of `roughness` that is too quick for the steering to have caused."""
        return self.roughness * self.channels[YAW_RATE].scatter / self.channels[YAW_RATE].variance

    def credence(self, slide: float) -> float:
        """From 0 to 1, how far a drift of the position may be taken for an error of ``slide``."""
        lasting = (abs(self._lasting - slide) - _PLAIN_CRAB) / _PLAIN_CRAB
        return clamp(lasting, self.quality**2.5, 1.0) * (not self.degraded)

    def drifts(self, drift: float, speed: float, cornering: float, dt: float) -> None:
        """Learn the wander from the m/s at which the position has moved sideways of the model.

        What comes and goes within seconds is the pose's; what lasts is a slope or a crab angle.
        """
        self._age += dt
        if self._age < _SETTLING:  # the first sample's own noise is still being averaged away
            return
        self._quick += (drift - self._quick) * dt / (dt + _SMOOTHING)
        self._smooth += (self._quick - self._smooth) * dt / (dt + _SMOOTHING)
        self._pace += (speed - self._pace) * dt / (dt + 2 * _SMOOTHING)
        passing, pace = self._smooth - self._pace * self._lasting, self._pace
        memory = min(_LASTING, self._evidence - _FIRST_TIME + _SMOOTHING / 2)
        self._lasting += passing * pace / (pace * pace + _SLOW_SPEED**2) * dt / (dt + memory)
        self._cornering = max(abs(cornering), self._cornering * _LASTING / (_LASTING + dt))
        weight = dt * max(1.0 / (1.0 + (self._cornering / _BEND) ** 2), _IN_BENDS)
        self._evidence = min(self._evidence + weight, _MEMORY)
        wander = _LEAST_WANDER + _WANDERING * passing * passing
        wander = min(wander, _WILD_WANDER * self.wander)
        self.wander += (wander - self.wander) * weight / (weight + self._evidence)
