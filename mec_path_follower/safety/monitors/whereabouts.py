"""Checks where the vehicle gets to while the gate is not driving it."""

from math import inf

from ...config import Config
from ...events import Code, Event
from ...numeric import wrap
from ...records import Sample
from ...sensing.dead_reckoning import body_step, lever_of, world_step
from ...vehicle.actuators import REST_SPEED, UNDER_WAY
from ...vehicle.body import body_of
from ...vehicle.single_track import SingleTrack

# Wheelbases, and the least metres, that a driver may move a vehicle which keeps its consent. Ahead
# of the first job there is room to learn a heading, or to line up.
_AWAY, _AWAY_AT_FIRST = (2.0, 1.0), (10.0, 10.0)
_UNSEEN = 2.0  # s without a sample, over which the speed no longer tells how far it went

_SETTLING = 2.0  # s for which a pose must be good before the drive goes on
_ALONG, _ACROSS = 0.35, 0.1  # shares of a blind stop's length by which it may miss its prediction
_TURN = 0.2  # rad, likewise
_SIGMAS = 2.5  # of the last pose before the stop, if it stated any


class DrivenAway:
    """How far somebody else has driven the vehicle since the gate last had it or was enabled."""

    def __init__(self, config: Config) -> None:
        self._wheelbase, self._driver = config.vehicle.wheelbase, config.speed.control == "driver"
        self._allowed, self._travel = _AWAY_AT_FIRST, 0.0
        self._last: Sample | None = None

    def restart(self, has_tracked: bool) -> None:
        """Count from here."""
        self._travel, self._last = 0.0, None
        self._allowed = _AWAY if has_tracked else self._allowed

    def breach(self, sample: Sample) -> Event | None:
        """Why the consent is over, if it is. A driver who sets the speed is meant to drive."""
        last, self._last = self._last or sample, sample
        if sample.time - last.time > _UNSEEN:
            self._travel += abs(complex(sample.x - last.x, sample.y - last.y))
        elif abs(sample.speed) > UNDER_WAY:  # a pose that drifts or is corrected is no drive
            self._travel += abs(sample.speed) * max(sample.time - last.time, 0.0)
        wheelbases, least = self._allowed
        away = self._travel > max(wheelbases * self._wheelbase, least) and not self._driver
        return Event(Code.DRIVEN_AWAY) if away else None


class Outage:
    """One loss of the pose: where the commands should have stopped the vehicle, and the return."""

    def __init__(self, config: Config) -> None:
        self._body, self._tyres = body_of(config), SingleTrack.of(config.vehicle)
        self._lever, self._offset = lever_of(config), config.steering.offset
        self._max_jump, self._within = config.safety.max_jump, config.safety.resume_within or 0.0
        self._place, self._yaw, self._travel, self._slack = 0j, 0.0, 0.0, 0.0
        self._time = self._deadline = self._good_since = inf
        self.cause: tuple[Event, ...] = ()

    def begin(self, cause: Event, last: Sample, sigma: float, now: float) -> None:
        """``last`` is the last good sample."""
        self._place, self._yaw, self._time = complex(last.x, last.y), last.yaw, last.time
        self._travel, self._slack = 0.0, self._max_jump + _SIGMAS * sigma
        self.cause, self._deadline, self._good_since = (cause,), now + self._within, inf
        self._roll(last.speed, last.yaw_rate, now)

    def sent(self, angle: float, speed: float, now: float) -> None:
        """Note a command's angle, and the speed that the vehicle should have."""
        steer = self._body.steer(angle + self._offset)
        self._roll(speed, speed * steer / self._tyres.steering_per_curvature(speed), now)

    def is_over(self, sample: Sample | None, now: float) -> bool:
        """Whether the drive may go on. ``sample`` is None while the pose is bad."""
        agrees = sample is not None and self._agrees(sample)
        self._good_since = min(self._good_since, now) if agrees else inf
        if sample is not None and not agrees:
            self.cause = (self.cause[0], Event(Code.POSE_ELSEWHERE))
        settled = now - self._good_since >= _SETTLING
        return settled and sample is not None and abs(sample.speed) < UNDER_WAY

    def has_expired(self, now: float) -> bool:
        """Whether `safety.resume_within` has passed without a good pose."""
        return min(now, self._good_since) > self._deadline or now > self._deadline + 2 * _SETTLING

    def _roll(self, speed: float, yaw_rate: float, now: float) -> None:
        dt, self._time = max(now - self._time, 0.0), now
        if abs(speed) > REST_SPEED:
            self._place += world_step(speed * dt, self._yaw, yaw_rate * dt, self._lever)
            self._yaw, self._travel = self._yaw + yaw_rate * dt, self._travel + abs(speed) * dt

    def _agrees(self, sample: Sample) -> bool:
        miss = body_step(complex(sample.x, sample.y) - self._place, self._yaw, 0.0, 0.0)
        return (
            abs(miss.real) < self._slack + _ALONG * self._travel
            and abs(miss.imag) < self._slack + _ACROSS * self._travel
            and abs(wrap(sample.yaw - self._yaw)) < _TURN
        )
