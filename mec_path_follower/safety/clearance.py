"""The speed that a collision monitor allows.

The monitor is shown the speed that is wanted, not the one that is sent. Shown a vehicle that it
has stopped, it would see no collision coming, and let it start again.
"""

from math import copysign, inf

from ..config import Config
from ..errors import InputError

_SLOWEST = 0.1  # m/s; to be slowed to less is a hold, since few drives can creep so


class Clearance:
    """Caps the speed by the monitor's last answer. Silence holds the vehicle."""

    def __init__(self, config: Config) -> None:
        if config.speed.control == "driver":
            raise InputError(
                "ros.collision_monitor cannot stop a vehicle if speed.control is driver"
            )
        self.wanted = 0.0  # m/s, to show to the monitor
        self.is_holding = False  # for longer than an answer may take
        self._timeout = config.safety.timeout
        self._allowed, self._heard, self._passed = 0.0, -inf, -inf

    def hear(self, allowed: float, now: float) -> None:
        """Take in the monitor's answer, a signed speed."""
        self._allowed, self._heard = allowed, now

    def limit(self, wanted: float, now: float) -> float:
        """The speed to send in place of ``wanted``."""
        allowed = copysign(1.0, wanted) * self._allowed
        is_clear = abs(now - self._heard) <= self._timeout
        is_clear &= allowed >= min(_SLOWEST, abs(wanted) / 2)
        if is_clear or not wanted or not self.wanted:
            self._passed = now
        self.wanted, self.is_holding = wanted, now - self._passed > self._timeout
        return copysign(min(abs(wanted), allowed), wanted) if is_clear and wanted else 0.0
