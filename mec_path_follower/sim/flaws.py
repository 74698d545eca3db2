"""The ways in which a real signal differs from the truth, one class for each."""

from cmath import rect
from collections import deque
from math import exp, expm1, floor, sqrt, tau
from random import Random

_SMOOTHNESS = 0.25  # of a wander's correlation time: it has no detail that is quicker


def rounded(value: float, resolution: float) -> float:
    """The nearest multiple of ``resolution``, unless that is zero."""
    return round(value / resolution) * resolution if resolution else value


class Channel:
    """A signal on its way out: late, then noisy, then low-passed, then rounded."""

    def __init__(self, delay: float, noise: float, lag: float, resolution: float) -> None:
        self._delay, self._noise, self._lag, self._resolution = delay, noise, lag, resolution
        self._past: deque[tuple[float, float]] = deque()
        self._last: tuple[float, float, float] | None = None  # the filter's time, input and output

    def begin(self, truth: float, slope: float, time: float) -> None:
        """Take the signal to have been changing steadily before ``time``."""
        late = truth - slope * self._delay
        self._past.append((time - self._delay, late))
        self._last = time, late, late - slope * self._lag

    def read(self, truth: float, time: float, random: Random) -> float:
        """The reported value. Times must not decrease."""
        value = random.gauss(self._delayed(truth, time) if self._delay else truth, self._noise)
        if self._lag:
            value = self._filtered(value, time)
        return rounded(value, self._resolution)

    def _delayed(self, truth: float, time: float) -> float:
        past, then = self._past, time - self._delay
        past.append((time, truth))
        while len(past) > 1 and past[1][0] <= then:
            past.popleft()
        start, value = past[0]
        if start >= then:
            return value
        end, later = past[1]
        return value + (later - value) * (then - start) / (end - start)

    def _filtered(self, value: float, time: float) -> float:
        """Exact for an input that changes evenly between samples."""
        then, before, output = self._last or (time, value, value)
        if time > then:
            behind = self._lag * (value - before) / (time - then)
            output = value - behind + (output - before + behind) * exp((then - time) / self._lag)
        self._last = time, value, output
        return output


class Wander:
    """A slow, smooth error: Gauss-Markov noise through a second, quicker lag. It starts at zero."""

    def __init__(self, sigma: float, duration: float, random: Random) -> None:
        self._sigma = sigma * sqrt(1.0 + _SMOOTHNESS)  # the second lag takes that much away
        self._duration, self._gauss = duration, random.gauss
        self._rough = self._smooth = 0.0

    def after(self, dt: float) -> float:
        """The error ``dt`` later."""
        if self._sigma:
            kept = exp(-dt / self._duration)
            self._rough = self._gauss(kept * self._rough, self._sigma * sqrt(1.0 - kept * kept))
            self._smooth += (self._smooth - self._rough) * expm1(-dt / self._duration / _SMOOTHNESS)
        return self._smooth


class Corrections:
    """The error of a fusion filter: constant between fixes, and halfway to each new one."""

    def __init__(self, step: float, rate: float, random: Random) -> None:
        self._fix = step * sqrt(3.0)  # the scatter of fixes that gives steps of that size
        self._rate, self._gauss = rate, random.gauss
        self._count, self._error = 0, 0.0

    def at(self, time: float) -> float:
        """The error at ``time``."""
        count, before = floor(time * self._rate + 1e-6), self._count
        if self._fix and count != before:
            self._count, self._error = count, (self._error + self._gauss(0.0, self._fix)) / 2
        return self._error


class RtkFloat:
    """The error of a receiver that starts with a fix, and then loses and regains it in turn."""

    def __init__(self, size: float, duration: float, random: Random) -> None:
        self._size, self._duration, self._uniform = size, duration, random.uniform
        self._error, self._left = 0j, duration

    def after(self, dt: float) -> complex:
        """The error ``dt`` later, as x + iy. Each spell of float has a direction of its own."""
        self._left -= dt
        if self._size and self._left < 0.0:
            self._left = self._duration * self._uniform(0.5, 1.5)
            self._error = 0j if self._error else rect(self._size, self._uniform(0.0, tau))
        return self._error
