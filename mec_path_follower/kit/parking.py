"""Secures the vehicle before the kit is let go, for a kit that is off leaves the brakes off."""

from math import inf

from ..vehicle.actuators import REPORTED_REST_SPEED
from .gearbox import SHIFT_TIMEOUT
from .mapping import KitMapping
from .status import KitStatus

_SMOOTHING = 0.1  # s; a noisy speed never reads zero for long
_DRIVEN_OFF = 0.3  # m/s
_SETTLING = 0.3  # s at rest before the park state is sent
_UNCONFIRMED = 1.5  # s for which it is sent to a kit that does not report it


class Parking:
    """Waits for rest, sends the park state, and waits for the kit to confirm it."""

    def __init__(self, mapping: KitMapping, status: KitStatus) -> None:
        self.is_set = False  # the signal `park`; it stays on until the vehicle is driven
        self._status, self._is_reported = status, mapping.reports_park
        self._speed = 0.0  # m/s, smoothed
        self._moved = -inf  # when the vehicle last did
        self._asked = inf  # when the park state went out, while it is awaited

    @property
    def is_under_way(self) -> bool:
        """Whether the park state has gone out, and is not yet in."""
        return self._asked != inf

    def is_overdue(self, now: float) -> bool:
        """Whether the kit should have parked by now."""
        return now - self._asked > SHIFT_TIMEOUT

    def watch(self, now: float, dt: float) -> None:
        """Call it in every period. A speed that is not known counts as rest after the braking."""
        self._speed += ((self._status.speed(now) or 0.0) - self._speed) * min(dt / _SMOOTHING, 1.0)
        if abs(self._speed) > REPORTED_REST_SPEED:
            self._moved = now
        if abs(self._speed) > _DRIVEN_OFF and not self.is_under_way:
            self.is_set = False

    def advance(self, now: float) -> bool:
        """Go on parking. False once the vehicle is parked."""
        if not self.is_set and now - self._moved > _SETTLING:
            self._asked, self.is_set = now, True
        waited = now - self._asked > _UNCONFIRMED
        if self._status.is_parked if self._is_reported else waited:
            self._asked = inf
        return self.is_under_way or not self.is_set

    def cancel(self) -> None:
        """The vehicle is to be driven, by the follower or by its driver."""
        self._asked, self.is_set = inf, False
