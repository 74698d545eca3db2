"""Tells the time from measurements alone, for a caller that gives none."""

from ..config import Config
from .validator import MAX_TIME

_SMOOTHING = 0.3
_PLAUSIBLE = 3.0  # usual intervals by which an unusable sample's stamp may advance the clock


class StampClock:
    """Follows usable stamps. A stamp that cannot be believed counts as one usual call's time."""

    def __init__(self, config: Config) -> None:
        self.now = 0.0
        self._timeout = config.safety.timeout
        self._interval = 1.0 / config.controller.rate  # s between calls
        self._known = False  # whether that has been measured
        self._stamp: float | None = None  # the last usable one
        self._calls = 0  # since then

    def set(self, now: float) -> bool:
        """Take the caller's time, unless it is none."""
        valid = abs(now) < MAX_TIME
        if valid:
            self.now = float(now)
        return valid

    def advance(self, stamp: float, usable: bool) -> None:
        """Count one call, with its measurement's stamp."""
        self._calls += 1
        ahead = stamp - self.now
        if not usable:
            self.now += ahead if 0.0 < ahead < _PLAUSIBLE * self._interval else self._interval
            return
        if self._stamp is not None and 0.0 < stamp - self._stamp < self._timeout:
            interval = (stamp - self._stamp) / self._calls
            if self._known:  # one gap must not make the watchdog hasty
                interval = min(interval, 2 * self._interval)
                interval = self._interval + _SMOOTHING * (interval - self._interval)
            self._interval, self._known = interval, True
        if self._stamp is None or not -self._timeout < ahead < 0.0:
            self.now = stamp
        self._stamp, self._calls = stamp, 0
