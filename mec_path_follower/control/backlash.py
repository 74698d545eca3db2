"""Takes up the backlash between the steering's sensor and the road wheels."""

from ..numeric import limit

# It is crossed over a short way rather than at once, or noise would rattle it.
_GEARING = 4.0  # rad across it for each rad that the wheels are wanted to turn
_RATE_SHARE = 0.5  # of the steering's top rate that crossing it may use


class BacklashInverse:
    """Keeps the steering on the side towards which the wheels are being turned."""

    def __init__(self, max_rate: float) -> None:
        self._rate, self._wheel = _RATE_SHARE * max_rate, 0.0
        self.slack = 0.0  # rad to add to the angle that is wanted of the wheels

    def update(self, backlash: float, wheel: float, period: float) -> None:
        """``wheel`` is the angle wanted now."""
        move, self._wheel = limit(_GEARING * (wheel - self._wheel), self._rate * period), wheel
        self.slack = limit(self.slack + move, backlash)
