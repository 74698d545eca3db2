"""Notices an oscillation that the loop itself keeps up, and says how cautious to be.

Such a swing is regular, does not die down, and is driven: the heading accounts for it. Rough
ground is not regular, and a pose that steps or sways moves without the heading.
"""

from collections import deque
from itertools import pairwise
from math import pi, sqrt

_SWINGS = 5  # to alternate sides in a row; a disturbance dies down in fewer
_WIDE = 0.025  # m to each side from which a swing counts
_ALARMING = 0.05  # m from which it is worth slowing down for
_SLOWEST = 0.25  # of the loop's bandwidth: nothing that the loop causes swings more slowly
_REGULAR = 1.5  # the longest swing over the shortest, at most
_LASTING = 0.7  # a swing's width over that of the one before, at least
_ROUGH = 5.0  # sigmas of the swing that the ground's roughness gives, which do not count
_DRIVEN = 0.75  # share of the swings that the heading has to account for
_STEP = 0.5  # of caution, for each oscillation
_FORGIVING = 120.0  # s of calm driving in which one step is taken back
_GENTLER = 0.45  # of the bandwidth, for each unit of caution
_SLOWER = 0.36  # of the speed, for each unit beyond the first step: gentle and fast would run wide
HOPELESS = 2.0  # the caution at which the vehicle stops


class OscillationGuard:
    """Watches the vehicle's offset from the nominal model."""

    def __init__(self) -> None:
        self.caution = 0.0
        self._time = self._reckoned = 0.0
        self._side = 1.0
        self._peak = 0.0, 0.0, 0.0  # time, offset, and the offset by the heading alone
        self._peaks: deque[tuple[float, float, float]] = deque(maxlen=_SWINGS + 1)

    def watch(
        self, offset: float, drift: float, shaking: float, bandwidth: float, dt: float
    ) -> None:
        """``drift`` is the m/s at which the heading changes the offset; ``shaking`` the variance,
        in (m/s)^2, that the ground adds to that in a second.
        """
        slowest = _SLOWEST * bandwidth
        self._time, self._reckoned = self._time + dt, self._reckoned + drift * dt
        back = self._side * (self._peak[1] - offset)
        wide = 2 * (_WIDE + _ROUGH * sqrt(shaking / bandwidth**3))
        if back > wide:
            self._peaks.append(self._peak)
            self._side = -self._side
            if len(self._peaks) > _SWINGS:
                self._judge(pi / slowest)
        if not 0.0 < back <= wide:
            self._peak = self._time, offset, self._reckoned
        if self.caution and (not self._peaks or self._time - self._peaks[-1][0] > pi / slowest):
            self.caution = max(self.caution - _STEP * dt / _FORGIVING, 0.0)

    @property
    def gentleness(self) -> float:
        """The share of its bandwidth that the loop should use."""
        return float(_GENTLER**self.caution)

    @property
    def pace(self) -> float:
        """The share of its speed that the vehicle should drive at."""
        return float(_SLOWER ** max(self.caution - _STEP, 0.0))

    def _judge(self, longest: float) -> None:
        times, offsets, reckoned = (
            [after - before for before, after in pairwise(column)]
            for column in zip(*self._peaks, strict=True)
        )
        widths = [abs(each) for each in offsets]
        cycles = [first + second for first, second in pairwise(times)]
        driven = sum(by * of / abs(of) for by, of in zip(reckoned, offsets, strict=True))
        if (
            max(cycles) < min(_REGULAR * min(cycles), 2 * longest)
            and all(after > _LASTING * before for before, after in pairwise(widths))
            and driven > _DRIVEN * sum(widths)
        ):
            alarming = min(widths[-2:]) > 2 * _ALARMING
            self.caution = self.caution + _STEP if alarming else max(self.caution, _STEP)
            self._peaks = deque([self._peaks[-1]], maxlen=_SWINGS + 1)
