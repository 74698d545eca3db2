"""Dithers a servo that ignores small changes of its target, so that on average it obeys them."""

from collections import deque
from math import exp

from ..config import Config
from ..records import Sample
from ..vehicle.steering import actuator_of

_SMOOTHING, _WINDOW = 0.04, 0.3  # s: a signal's movement is what lies between these time scales
_EVIDENCE = 1e-6  # rad^2 s of the target's movement on which the servo is judged
_DEAF = 0.3  # share of that movement below which the sensor has not followed it
_STILL = 0.0015  # rad, RMS, of movement that a sensor's noise explains
_SHORTEST_PERIOD = 0.16  # s
_RATE_SHARE, _ANGLE_SHARE = 0.3, 0.1  # of the steering's limits that the dither may use
_PROBING = 0.5  # of the largest amplitude; a servo that answers less than this needs none
_GROWTH = 1.0  # s to the largest amplitude, besides what a servo that is only late needs to answer
_DECAY = 300.0  # s in which a needed one fades


class _Movement:
    def __init__(self) -> None:
        self._smooth: float | None = None
        self._mean = self.mean_square = 0.0

    def of(self, value: float, dt: float) -> float:
        if self._smooth is None:
            self._smooth = self._mean = value
        self._smooth += (value - self._smooth) * dt / (dt + _SMOOTHING)
        self._mean += (self._smooth - self._mean) * dt / (dt + _WINDOW)
        movement = self._smooth - self._mean
        self.mean_square += (movement * movement - self.mean_square) * dt / (dt + _WINDOW)
        return movement


class Dither:
    """A triangular wave. It sets in when the steering's sensor has not followed the target, and
    grows until the sensor answers.
    """

    def __init__(self, config: Config) -> None:
        steering, self._lag = config.steering, actuator_of(config).lag
        self._period = max(_SHORTEST_PERIOD, 3 * self._lag)
        by_rate = _RATE_SHARE * steering.max_rate * self._period / 4
        self._largest = min(by_rate, _ANGLE_SHARE * steering.max_angle)
        self._growth = self._largest / (_GROWTH + steering.delay / _PROBING)
        self._told, self._seen = _Movement(), _Movement()
        self._expected = self._evidence = self._followed = self._amplitude = self._phase = 0.0
        self._growing = self._needed = False
        self._rates: deque[tuple[float, float]] = deque()
        self.value = 0.0  # rad to add to the target

    def removed_from(self, sample: Sample) -> Sample:
        """The yaw rate over one period of the wave. A sensor that shows steps is done without."""
        if not self._needed:
            return sample
        self._rates.append((sample.time, sample.yaw_rate))
        while not 0.0 <= sample.time - self._rates[0][0] < self._period - 1e-3:
            self._rates.popleft()
        rate = sum(rate for _, rate in self._rates) / len(self._rates)
        return sample._replace(yaw_rate=rate, steering_angle=None)

    def update(self, target: float, reading: float | None, dt: float) -> bool:
        """True when it proves to be needed. ``reading`` is None without one, and at rest."""
        if reading is None or not self._lag or 4 * dt > self._period:
            self._expected, self.value = target, 0.0
            return False
        self._expected += (target - self._expected) * dt / (dt + self._lag)
        told, seen = self._told.of(self._expected, dt), self._seen.of(reading, dt)
        self._evidence += told * told * dt
        self._followed += told * seen * dt
        if self._evidence > _EVIDENCE:
            self._growing |= self._followed < _DEAF * self._evidence
            self._evidence = self._followed = 0.0
        self._growing &= self._seen.mean_square < _STILL**2

        if self._growing:
            self._amplitude = min(self._amplitude + self._growth * dt, self._largest)
        else:
            self._amplitude *= exp(-dt / (_DECAY if self._needed else _WINDOW))
        before, self._needed = (
            self._needed,
            self._amplitude > _PROBING * self._largest / (1 + self._needed),
        )
        self._phase = (self._phase + dt / self._period) % 1.0
        self.value = self._amplitude * (4 * abs(self._phase - 0.5) - 1.0)
        return self._needed and not before
