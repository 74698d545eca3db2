"""Dithers a servo that ignores small changes of its target, so that on average it obeys them."""

from collections import deque
from math import sqrt

from ..config import Config
from ..numeric import clamp, limit
from ..records import Sample
from ..vehicle.steering import actuator_of

_SMOOTHING, _WINDOW = 0.04, 0.3  # s: a signal's movement is its RMS between these time scales
_STILL = 0.0015  # rad of movement that a sensor's noise explains
_IGNORED = 2.0  # times that, and times the sensor's, from which the target's should have shown
_SHORTEST_PERIOD = 0.16  # s
_RATE_SHARE = 0.3  # of the steering's top rate that the dither may use
_NEGLIGIBLE = 0.05  # of the largest amplitude
_GROWTH, _DECAY = 0.3, 60.0  # s to the largest amplitude, and to fade


class _Movement:
    def __init__(self) -> None:
        self._smooth: float | None = None
        self._mean = self._square = 0.0

    def of(self, value: float, dt: float) -> float:
        if self._smooth is None:
            self._smooth = self._mean = value
        self._smooth += (value - self._smooth) * dt / (dt + _SMOOTHING)
        self._mean += (self._smooth - self._mean) * dt / (dt + _WINDOW)
        self._square += ((self._smooth - self._mean) ** 2 - self._square) * dt / (dt + _WINDOW)
        return sqrt(self._square)


class Dither:
    """A triangular wave, which grows for as long as the steering's sensor does not answer."""

    def __init__(self, config: Config) -> None:
        self._lag, self._delay = actuator_of(config).lag, config.steering.delay
        self._period = max(_SHORTEST_PERIOD, 3 * self._lag)
        self._largest = _RATE_SHARE * config.steering.max_rate * self._period / 4
        self._largest = limit(self._largest, 0.1 * config.steering.max_angle)
        self._told, self._seen = _Movement(), _Movement()
        self._expected = self._amplitude = self._phase = self._ignored = 0.0
        self._rates: deque[tuple[float, float]] = deque()
        self.value = 0.0  # rad to add to the target

    def removed_from(self, sample: Sample) -> Sample:
        """The yaw rate over one period of the wave. A sensor that shows steps is done without."""
        if self._amplitude < _NEGLIGIBLE * self._largest:
            self._rates.clear()
            return sample
        self._rates.append((sample.time, sample.yaw_rate))
        while not 0.0 <= sample.time - self._rates[0][0] < self._period - 1e-3:
            self._rates.popleft()
        rate = sum(rate for _, rate in self._rates) / len(self._rates)
        return sample._replace(yaw_rate=rate, steering_angle=None)

    def update(self, target: float, reading: float | None, dt: float) -> bool:
        """True when it first sets in. ``reading`` is None if there is none, or nothing drives."""
        self._expected += (target + self.value - self._expected) * dt / (dt + self._lag)
        if reading is None or not self._lag or 4 * dt > self._period:
            self.value = self._ignored = 0.0
            return False
        told, seen = self._told.of(self._expected, dt), self._seen.of(reading, dt)
        stuck = seen < _STILL and told > _IGNORED * max(seen, _STILL / 2)
        self._ignored = clamp(self._ignored + (dt if stuck else -dt), 0.0, self._delay + _WINDOW)
        unused = not self._amplitude
        if stuck and self._ignored > self._delay + _WINDOW / 2:
            self._amplitude = min(self._amplitude + self._largest * dt / _GROWTH, self._largest)
        self._amplitude *= _DECAY / (_DECAY + dt)
        self._phase = (self._phase + dt / self._period) % 1.0
        self.value = self._amplitude * (4 * abs(self._phase - 0.5) - 1.0)
        return unused and self._amplitude > 0.0
