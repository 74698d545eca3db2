"""What the uncertainty that a pose states is worth, and how it has changed."""

from math import inf

from ..config import Config
from ..events import Code, Event

_PLACEHOLDER = 30.0  # m; a constant this large is a driver's way to say "unknown"
_WORSE = 4.0  # times the usual uncertainty that is worth a warning
_NOTICEABLE = 1 / 3  # of `safety.max_jump`, below which none is
_MEMORY = 60.0  # s, of the usual uncertainty
_STEP_SIGMAS = 2.5  # by which a pose may step when its uncertainty changes by one
_STEP_TIME = 1.0  # s after that change


class StatedUncertainty:
    """A receiver's position steps when it loses or regains its fix, and says so by its sigma."""

    def __init__(self, config: Config) -> None:
        self._least = _NOTICEABLE * config.safety.max_jump
        self._first: float | None = None
        self._varies = False
        self._last = self._usual = self._known_for = 0.0
        self._time = self._stepped = -inf
        self.step = 0.0  # m by which the position may jump now
        self.warnings: tuple[Event, ...] = ()

    def sigma(self, stated: float | None, time: float) -> float:
        """The position's standard deviation; 0 if it is unknown."""
        sigma = stated if stated and stated > 0.0 else 0.0
        if self._first is None:
            self._first = sigma
        self._varies = self._varies or sigma != self._first
        if 0.0 < sigma < _PLACEHOLDER:
            self._follow(sigma, time)
        elif not sigma:
            self.step, self.warnings = 0.0, ()
        return sigma if self._varies or sigma < _PLACEHOLDER or sigma == inf else 0.0

    def _follow(self, sigma: float, time: float) -> None:
        step = _STEP_SIGMAS * abs(sigma - (self._last or sigma))
        if step >= self.step or not 0.0 <= time - self._stepped < _STEP_TIME:
            self.step, self._stepped = step, time
        dt = time - self._time if 0.0 < time - self._time < 1.0 else 1e-3
        self._last, self._time, self.warnings = sigma, time, ()
        if self._usual and sigma > max(_WORSE * self._usual, self._least):
            self.warnings = (Event(Code.POSE_DEGRADED, (sigma, self._usual)),)
        else:
            self._known_for = min(self._known_for + dt, _MEMORY)
            self._usual += (sigma - self._usual) * dt / self._known_for
