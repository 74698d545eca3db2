"""What the kit is told. It is the gate's command or less: nothing here can start a vehicle.

Whatever is wrong with the kit zeroes the speed at once, and goes to the gate as an objection.
"""

from math import inf, isfinite

from ..config import Config
from ..events import Code, Event
from ..numeric import clamp
from ..records import Command, State
from ..safety.wording import describe
from .gearbox import Gearbox
from .mapping import KitMapping
from .signals import Request
from .status import KitStatus

GATE_SILENT = "the gate has fallen silent"

_SILENCE = 0.9  # of `safety.timeout`, so that the stop is out within it
_ENGAGING, _SHIFTING = 1.0, 3.5  # s that the kit may take
_BRAKING_MARGIN, _LEAST_STOP = 1.0, 0.3  # s of stop commands: beyond the braking time, and at rest
_QUICKEST_LAG = 0.2  # s; a stiffer speed loop would swing with the kit's delay


class Adapter:
    """Give it the gate's commands, fill its ``status``, and send what `request` returns."""

    def __init__(self, mapping: KitMapping, config: Config) -> None:
        self.status = KitStatus(mapping, config)
        self.is_active = False  # False: the vehicle is its driver's
        self._config = config
        self._gearbox = Gearbox(config.speed) if "gear" in mapping.commanded else None
        self._has_enable = "enable" in mapping.commanded
        self._command = Command(0.0, 0.0, 0.0, State.IDLE, active=False)
        self._heard = self._started = self._asked = -inf
        self._halt = ""  # why this drive is over; it holds until the gate has ended it too
        self._release = inf  # when a stop of our own is over
        self._is_ending = False
        self._steers = self._has_engaged = self._is_dropped = False

    def command(self, command: Command, now: float) -> None:
        """Take in the gate's newest."""
        if not isfinite(command.effort + command.steering_angle + command.speed):
            return
        self._watch(now)
        if command.state is not State.TRACKING:
            self._halt = ""
        elif self._command.state is not State.TRACKING:
            self._started, self._steers = now, True
            self._has_engaged = self._is_dropped = False
        if not command.active:
            self._steers = self._has_engaged = self._is_dropped = False
        if not command.steering_enabled:
            self._steers = False
        if not self._halt and not self._is_ending:
            self._release = inf
        self._command, self._heard = command, now

    def end(self, now: float) -> None:
        """The node is shutting down. Stop, and steer as the gate says for as long as it does."""
        self._is_ending = True
        self._release = min(self._release, self._stopped_by(now))

    def abandon(self) -> None:
        """Nothing will follow the next request, and a kit may hold its last torque for ever."""
        self._steers = False

    def objection(self, now: float) -> str:
        """Why the gate must not drive; empty if it may."""
        return self._halt or self.status.trouble(now)

    def request(self, now: float) -> Request:
        """What to send now."""
        self._watch(now)
        command, status, ros = self._command, self.status, self._config.ros
        dt, self._asked = clamp(now - self._asked, 0.0, self._config.safety.timeout), now
        self.is_active = command.active and now < self._release
        may_move = command.state is State.TRACKING and not self._halt and not self._is_ending
        speed, gear = command.speed if may_move and self.is_active else 0.0, 0
        if gearbox := self._gearbox:
            if self.is_active:
                speed = gearbox.passed(speed, status.speed(now), status.gear, now, dt)
            else:
                gearbox.follow(status.speed(now), status.gear)
            gear = gearbox.gear
        steers = self.is_active and self._steers and not self._is_dropped
        return Request(
            steering=ros.steering_zero + ros.position_gain * command.steering_angle,
            effort=ros.effort_gain * command.effort if steers and not self._is_silent(now) else 0.0,
            speed=speed,
            abs_speed=abs(speed),
            acceleration=self._acceleration(speed, gear, now),
            gear=gear,
            enable=self.is_active and not self._is_dropped,
            steering_enable=steers,
        )

    def _watch(self, now: float) -> None:
        status = self.status
        if not self._command.active:
            return
        if status.is_overridden:
            self._steers = False
        # Many kits take up again only after `enable` has been off, and none should by itself.
        self._is_dropped |= self._has_engaged and not status.is_engaged
        self._has_engaged |= self.is_active and status.is_engaged
        if self._is_silent(now) and self._release == inf:
            self._release = self._stopped_by(now)
        if self._command.state is State.TRACKING:
            self._halt = self._halt or self._cause(now)

    def _cause(self, now: float) -> str:
        if self._is_silent(now):
            return GATE_SILENT
        if self.status.is_overridden:
            return describe(Event(Code.OVERRIDE))
        if trouble := self.status.trouble(now):
            return trouble
        if self._is_dropped:
            return "the kit has disengaged"
        if not self._has_engaged and now - self._started > _ENGAGING:
            return "the kit does not engage; switch it to autonomous driving first"
        if self._gearbox and now - self._gearbox.shifting_since > _SHIFTING:
            return "the kit does not change gear, or the vehicle does not come to rest for it"
        return ""

    def _is_silent(self, now: float) -> bool:
        return now - self._heard > _SILENCE * self._config.safety.timeout

    def _stopped_by(self, now: float) -> float:
        speed = max(abs(self._command.speed), abs(self.status.speed(now) or 0.0))
        braking = speed / self._config.speed.stop_deceleration
        return now + braking + clamp(speed * _BRAKING_MARGIN, _LEAST_STOP, _BRAKING_MARGIN)

    def _acceleration(self, target: float, gear: int, now: float) -> float:
        """That of a speed control with ``speed.lag``. At a target of zero it holds the brakes."""
        limits, speed = self._config.speed, self.status.speed(now)
        if self._has_enable and not self.is_active:  # any other kit would let the vehicle roll
            return 0.0
        if not target or speed is None:
            return -limits.stop_deceleration
        needed = gear * (target - speed) / max(limits.lag, _QUICKEST_LAG)
        return clamp(needed, -limits.stop_deceleration, limits.max_acceleration)
