"""Notices a weave, whatever causes it, and says how cautious to be."""

from math import expm1, pi

_SWINGS = 5  # to alternate sides in a row; a disturbance dies down in fewer
_FELT = 0.35  # m/s^2 of sideways acceleration from which a swing of the steering counts ...
_SEEN = 0.07  # ... or this much of tan(delta), at a crawl
_WIDE = 0.05  # m from which a swing of the vehicle counts
_SLOWEST = 0.25  # of the loop's bandwidth: nothing that the loop causes swings more slowly
_STEP = 0.5  # of caution, for each weave
_FORGIVING = 120.0  # s of calm driving in which one step is taken back
_GENTLER = 0.45  # of the bandwidth, for each unit of caution
_SLOWER = 0.36  # of the speed, for each unit beyond the first step: gentle and fast would run wide
HOPELESS = 2.0  # the caution at which the vehicle stops


class Swings:
    """Counts how often a signal has passed a threshold, to alternate sides of its mean."""

    def __init__(self) -> None:
        self.count = self._side = 0
        self._mean = self._since = 0.0

    def too_many(self, value: float, threshold: float, slowest: float, dt: float) -> bool:
        """Whether this completes a weave. Swings slower than ``slowest`` rad/s do not count."""
        self._mean -= (value - self._mean) * expm1(-slowest * dt / 2)
        swing, self._since = value - self._mean, self._since + dt
        if self._since * slowest > pi:
            self.count = self._side = 0
        side = 1 if swing > 0.0 else -1
        if side == self._side or abs(swing) < threshold:
            return False
        self._side, self._since, self.count = side, 0.0, self.count % _SWINGS + 1
        return self.count == _SWINGS


class WeaveGuard:
    """Watches the compensator, whose correction and offset only swing if the loop does.

    A steering that swings while the vehicle hardly does, as a coarse or sticky one will, earns
    only the first step: more gentleness would widen such swings, and they are no reason to stop.
    """

    def __init__(self) -> None:
        self.caution = 0.0
        self._steering, self._vehicle = Swings(), Swings()

    def watch(
        self, correction: float, offset: float, authority: float, bandwidth: float, dt: float
    ) -> None:
        """``authority`` is the m/s^2 of one unit of correction; ``bandwidth`` is in rad/s."""
        slowest = _SLOWEST * bandwidth
        if self._vehicle.too_many(offset, _WIDE, slowest, dt):
            self.caution += _STEP
        if self._steering.too_many(correction, min(_FELT / authority, _SEEN), 2 * slowest, dt):
            if self.caution < _STEP / 2:  # a new step is given time to work
                self._vehicle.count = 0
            self.caution = max(self.caution, _STEP)
        if self.caution and not self._steering.count and not self._vehicle.count:
            self.caution = max(self.caution - _STEP * dt / _FORGIVING, 0.0)

    @property
    def gentleness(self) -> float:
        """The share of its bandwidth that the loop should use."""
        return float(_GENTLER**self.caution)

    @property
    def pace(self) -> float:
        """The share of its speed that the vehicle should drive at."""
        return float(_SLOWER ** max(self.caution - _STEP, 0.0))
