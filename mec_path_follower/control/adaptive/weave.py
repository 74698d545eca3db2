"""Notices a weave, whatever causes it, and says how cautious to be."""

from math import expm1, pi

_SWINGS = 4  # to alternate sides in a row; a disturbance dies down in fewer
_FELT = 0.25  # m/s^2 of sideways acceleration from which a swing counts ...
_SEEN = 0.04  # ... or this much of tan(delta), at a crawl
_SLOWEST = 0.25  # of the loop's bandwidth: nothing that the loop causes swings more slowly
_STEP = 0.5  # of caution, for each weave
_FORGIVING = 120.0  # s of calm driving in which one step is taken back
SLOWING, HOPELESS = 1.0, 2.0  # the caution from which the vehicle slows, and at which it stops


class WeaveGuard:
    """Watches the compensator's correction, which only swings if the loop does."""

    def __init__(self) -> None:
        self.caution = 0.0
        self._mean, self._side, self._swings, self._since = 0.0, 0, 0, 0.0

    def watch(self, correction: float, authority: float, bandwidth: float, dt: float) -> None:
        """``authority`` is the m/s^2 of one unit of correction; ``bandwidth`` is in rad/s."""
        slowest = _SLOWEST * bandwidth
        self._mean -= (correction - self._mean) * expm1(-slowest * dt / 2)
        swing, self._since = correction - self._mean, self._since + dt
        if self._since * slowest > pi:
            self._side = self._swings = 0
            self.caution = max(self.caution - _STEP * dt / _FORGIVING, 0.0)
        side = 1 if swing > 0.0 else -1
        if side != self._side and (abs(swing) * authority > _FELT or abs(swing) > _SEEN):
            self._side, self._swings, self._since = side, self._swings + 1, 0.0
            if self._swings > _SWINGS:
                self.caution, self._swings = self.caution + _STEP, 0

    @property
    def gentleness(self) -> float:
        """The share of its bandwidth that the loop should use."""
        return float(0.4 ** min(self.caution, 1.5))

    @property
    def pace(self) -> float:
        """The share of its speed that the vehicle should drive at."""
        return 1.0 if self.caution <= SLOWING else 0.5
