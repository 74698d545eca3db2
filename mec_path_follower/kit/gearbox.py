"""Chooses the gear from the direction, and changes it only at rest."""

from math import inf

from ..config.speed import SpeedConfig
from ..numeric import limit
from ..vehicle.actuators import REPORTED_REST_SPEED
from .signals import FORWARD, NO_GEAR, REVERSE

SHIFT_TIMEOUT = 3.5  # s
_ROLLING = 0.5  # m/s, above which the direction of travel shows the gear of a kit that reports none


class Gearbox:
    """Holds the speed at zero until the gear that it needs is in."""

    def __init__(self, limits: SpeedConfig) -> None:
        self.gear = NO_GEAR  # to ask for
        self._limits = limits
        self._stopped_by = -inf  # when the vehicle can have stopped, after the last speed let pass
        self._allowed = inf  # m/s; after a shift it rises from zero

    def follow(self, speed: float | None, reported: int | None) -> None:
        """A driver has the vehicle. Taking over from them must not change the gear."""
        rolls = speed is not None and abs(speed) > _ROLLING
        self.gear = reported if reported is not None else _gear_for(speed or 0.0) * rolls
        self._allowed = inf

    def passed(
        self, asked: float, speed: float | None, reported: int | None, now: float, dt: float
    ) -> float:
        """The speed to send in place of ``asked``. None stands for what is not known."""
        wanted = _gear_for(asked)
        stands = speed is not None and abs(speed) < REPORTED_REST_SPEED and now >= self._stopped_by
        rolls_on = self.gear == NO_GEAR and reported is None and (speed or 0.0) * wanted > 0.0
        if wanted and (stands or rolls_on):
            self.gear = wanted
        if wanted and (wanted != self.gear or reported not in (None, wanted)):
            self._allowed = 0.0
            return 0.0
        self._allowed += self._limits.max_acceleration * dt
        if sent := limit(asked, self._allowed):
            self._stopped_by = now + abs(sent) / self._limits.stop_deceleration + self._limits.lag
        return sent


def _gear_for(speed: float) -> int:
    return FORWARD if speed > 0.0 else REVERSE if speed < 0.0 else NO_GEAR
