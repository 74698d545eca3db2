"""Limits the pedals, and brakes without the controller."""

from math import copysign, inf, isfinite

from ...config import Config
from ...numeric import clamp
from ...records import Proposal, Sample
from ...vehicle.drive import Pedals

_SHIFTING_SPEED = 0.1  # m/s against a new gear, up to which it may be engaged
_HILL_START = 1.0  # m/s up to which both pedals may be down
_THROTTLE_RATE = 4.0  # 1/s, upwards
_LONGEST_STEP = 0.1  # s; a pause earns no larger jump
_STOPPING_MARGIN = 0.5  # s beyond the expected stop, after which the brake is pressed fully


class PedalLimiter:
    """The controller's pedals pass only while the vehicle is to move, or to stop as planned."""

    def __init__(self, config: Config) -> None:
        self._limits, self._stop = config.speed, Pedals.stopping(config.speed)
        self.drive_is_ready = True  # False while a kit shifts, unparks or engages
        self._last, self._time = self._stop, -inf
        self._gear, self._speed = 0.0, 0.0  # the speed as last measured
        self._stopped_by = inf

    @property
    def waiting(self) -> bool:
        """Whether the vehicle stands by for its drive."""
        return not self.drive_is_ready and abs(self._speed) < _HILL_START

    def interlocked(self, proposal: Proposal | None, sample: Sample | None) -> Proposal | None:
        """The speed's sign chooses the gear, so it stays zero until the vehicle may shift."""
        self._speed = sample.speed if sample else self._speed
        if proposal is None or not self._limits.by_pedals or proposal.speed * self._gear > 0.0:
            return proposal
        against = -copysign(1.0, proposal.speed) * self._speed
        return proposal._replace(speed=0.0) if against > _SHIFTING_SPEED else proposal

    def leave_to_driver(self) -> None:
        """A driver who drives on does not show that the known brake is too weak."""
        self._stopped_by = inf

    def apply(self, proposal: Proposal | None, speed: float, go: bool, now: float) -> Pedals:
        """To go with a command of ``speed``. Over a gap in the proposals they stay as they are."""
        if not self._limits.by_pedals:
            return Pedals()
        dt, self._time = clamp(now - self._time, 0.0, _LONGEST_STEP), now
        self._gear = copysign(1.0, speed) if speed else self._gear * go
        throttle, brake = (proposal.throttle, proposal.brake) if proposal else self._last
        if not go or self.waiting or not isfinite(throttle + brake):
            self._last = self._braking(now)
            return self._last
        if not speed or (brake > 0.0 and abs(self._speed) > _HILL_START):
            throttle = 0.0
        most = min(self._last.throttle + _THROTTLE_RATE * dt, 1.0)
        self._last = Pedals(clamp(throttle, 0.0, most), clamp(brake, 0.0, 1.0))
        self._stopped_by = inf
        return self._last

    def _braking(self, now: float) -> Pedals:
        """The known brake; all of it from when that has proved too little."""
        braking = abs(self._speed) / self._limits.stop_deceleration
        self._stopped_by = min(self._stopped_by, now + braking + _STOPPING_MARGIN)
        if now < self._stopped_by:
            return self._stop
        return Pedals(0.0, 1.0) if abs(self._speed) > _SHIFTING_SPEED else self._last
