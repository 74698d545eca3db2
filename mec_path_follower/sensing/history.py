"""A sensor's recent samples, to be read at the pose's stamp."""

from collections import deque
from math import inf
from typing import Any, Generic, TypeVar

T = TypeVar("T", float, complex)

_MAX_SKEW = 0.2  # s by which another sensor's newest sample may be older than the pose
_SAMPLES = 512  # half a second at 1 kHz


def stamp_of(message: Any) -> float:
    """The stamp of a message in seconds; 0 if it has none."""
    if not hasattr(message, "header"):
        return 0.0
    return float(message.header.stamp.sec + message.header.stamp.nanosec * 1e-9)


class History(Generic[T]):
    """Values by their stamps."""

    def __init__(self, max_skew: float = _MAX_SKEW) -> None:
        self.samples: deque[tuple[float, T]] = deque(maxlen=_SAMPLES)
        self.newest = -inf
        self._max_skew = max_skew

    def add(self, time: float, value: T) -> None:
        """Append a sample. If time has gone back, the older ones no longer count."""
        if time < self.newest:
            self.samples.clear()
        self.samples.append((time, value))
        self.newest = time

    def at(self, time: float) -> T | None:
        """Linear between samples; the nearest beyond them, unless that is too far away."""
        later: tuple[float, T] | None = None
        for stamp, value in reversed(self.samples):
            if stamp < time and later is not None:
                return value + (later[1] - value) * (time - stamp) / (later[0] - stamp)
            if stamp <= time:
                return value if time - stamp <= self._max_skew else None
            later = stamp, value
        return later[1] if later is not None and later[0] - time <= self._max_skew else None
