"""Learns by how much the position is older than the speed, which would overrun every halt."""

from cmath import rect
from math import exp

from ..numeric import clamp, limit
from ..records import Sample

_WINDOW = 0.7  # s over which the two are compared: short, or the speed's scale would show
_BRISK = 4.0  # m/s from which that scale shows all the same, and a sample counts for less
_EVIDENT = 0.05  # m^2/s of evidence at which half of the lag is believed
_KEPT = 2.0  # m^2/s of it that are remembered
_NOISE, _MOST = 0.02, 0.3  # s that may be chance, and that are ever believed


class PoseLag:
    """Fits ``way by the speed - way by the position = lag * change of speed`` by least squares."""

    def __init__(self) -> None:
        self.value = 0.0  # s
        self._last: Sample | None = None
        self._behind = self._change = 0.0  # the two sides, in m and m/s
        self._product = self._evidence = 0.0

    def observe(self, sample: Sample) -> None:
        """Learn from the next sample."""
        last, self._last = self._last, sample
        if last is None or not 0.0 < (dt := sample.time - last.time) < _WINDOW:
            return
        way = complex(sample.x - last.x, sample.y - last.y) * rect(1.0, -sample.yaw)
        speed, memory = (sample.speed + last.speed) / 2, exp(-dt / _WINDOW)
        behind = limit(speed * dt - way.real, _WINDOW * abs(speed))  # more is a jump
        self._behind = memory * self._behind + behind
        self._change = change = memory * self._change + sample.speed - last.speed
        weight = dt / (1.0 + (speed / _BRISK) ** 4)
        kept = exp(-weight * change * change / _KEPT)
        self._product = kept * self._product + weight * change * self._behind
        self._evidence = kept * self._evidence + weight * change * change
        self.value = clamp(self._product / (self._evidence + _EVIDENT) - _NOISE, 0.0, _MOST)
