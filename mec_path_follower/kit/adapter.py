"""What the kit is told. It is the gate's command or less: nothing here can start a vehicle.

Whatever is wrong with the kit stops the vehicle at once, and goes to the gate as an objection.
"""

from math import inf, isfinite

from ..config import Config
from ..control.speed.loop import AccelerationLoop
from ..events import Code, Event
from ..numeric import clamp
from ..records import Command, State
from ..vehicle.body import body_of
from ..vehicle.drive import Pedals
from .gearbox import SHIFT_TIMEOUT, Gearbox
from .mapping import KitMapping, mapping_warnings
from .parking import Parking
from .signals import NO_GEAR, PARK, PEDALS, AdapterStatus, Request
from .status import KitStatus

_SILENCE = 0.9  # of `safety.timeout`, so that the stop is out within it
_ENGAGE_TIMEOUT = 1.0  # s
_BRAKING_MARGIN, _LEAST_STOP = 1.0, 0.3  # s of stop commands: beyond the braking time, and at rest


class Adapter:
    """Give it the gate's commands, fill its ``status``, and send what `request` returns."""

    def __init__(self, mapping: KitMapping, config: Config) -> None:
        self.status = KitStatus(mapping, config)
        self.is_active = False  # False: the vehicle is its driver's
        self._config, self._body = config, body_of(config)
        commanded = mapping.commanded
        self._gearbox = Gearbox(config.speed) if "gear" in commanded else None
        self._loop = AccelerationLoop(config) if "acceleration" in commanded else None
        self._parking = Parking(mapping, self.status)
        self._has_enable, self._can_park = mapping.has_enable, mapping.can_park
        self._can_reverse = not commanded & PEDALS or bool(commanded & {"gear", "speed"})
        self._warnings = mapping_warnings(mapping, config)
        links = [link for port in mapping.commands for link in port.links]
        self._path_signals = [link.path for link in links if link.path]
        self._command = Command(0.0, 0.0, 0.0, State.IDLE, active=False)
        self._heard = self._started = self._asked = -inf
        self._halt: Event | None = None  # why this drive is over, until the gate has ended it too
        self._release = inf  # when a stop of our own is over
        self._unhindered = inf  # when the drive last did not wait for the kit
        self._is_ending = self._is_abandoned = False
        self._is_ready = True
        self._steers = self._has_engaged = self._is_dropped = False

    @property
    def is_overridden(self) -> bool:
        """Whether the driver is at the controls. A flag latched in an earlier drive is not."""
        return self.status.is_overridden or (self._has_engaged and self.status.was_overridden)

    def command(self, command: Command, now: float) -> None:
        """Take in the gate's newest."""
        if not isfinite(command.effort + command.steering_angle + command.speed):
            return
        self._watch(now)
        if command.state is not State.TRACKING:
            self._halt = None
        elif self._command.state is not State.TRACKING:
            self._started, self._unhindered, self._steers = now, now, True
            self._has_engaged = self._is_dropped = False
        if command.active and not command.steering_enabled:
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
        self._is_abandoned = True

    def report(self, now: float) -> AdapterStatus:
        """What the gate needs to know."""
        overdue = (Event(Code.NOT_PARKED),) if self._parking.is_overdue(now) else ()
        objection = self._halt or self.status.trouble(now)
        if self._is_dropped and self._command.enabled:  # in a pause too, or it would end by itself
            objection = objection or Event(Code.KIT_DISENGAGED)
        return AdapterStatus(objection, self._warnings + overdue, self._is_ready)

    def request(self, now: float) -> Request:
        """What to send now."""
        self._watch(now)
        command, ros = self._command, self._config.ros
        dt, self._asked = clamp(now - self._asked, 0.0, self._config.safety.timeout), now
        is_wanted = command.active and now < self._release
        may_move = is_wanted and command.state is State.TRACKING
        may_move &= not self._halt and not self._is_ending
        parks = self._parks(is_wanted, may_move, now, dt)
        self.is_active = is_wanted or parks
        if not self.is_active:
            self._steers = self._has_engaged = self._is_dropped = False
        asked = command.speed if may_move else 0.0
        speed, gear = self._in_gear(0.0 if parks else asked, now, dt)
        self._is_ready = not asked or (bool(speed) and self.status.is_engaged)
        if self._is_ready or parks:
            self._unhindered = now
        is_let_go = self._has_enable and not self.is_active  # any other kit is left on its brakes
        pedals = Pedals(command.throttle, command.brake)
        if not (may_move and self._is_ready):
            pedals = Pedals() if is_let_go else Pedals.stopping(self._config.speed)
        acceleration = self._acceleration(speed if self._is_ready else 0.0, now, dt)
        steers = self._steers and not self._is_dropped and not self._is_abandoned
        has_effort = steers and is_wanted and not self._is_silent(now)
        curvature = self._body.curvature(command.steering_angle)
        return Request(
            steering=ros.steering_zero + ros.position_gain * command.steering_angle,
            effort=ros.effort_gain * command.effort if has_effort else 0.0,
            speed=speed,
            abs_speed=abs(speed),
            acceleration=0.0 if is_let_go else acceleration,
            gear=PARK if parks and self._parking.is_set else gear,
            enable=self.is_active and not self._is_dropped,
            steering_enable=steers,
            park=self._parking.is_set,
            throttle=pedals.throttle,
            brake=pedals.brake,
            curvature=curvature,
            yaw_rate=speed * curvature,
            path={
                each: command.signals.get(each.name, each.stopped or 0.0)
                if may_move or each.stopped is None
                else each.stopped
                for each in self._path_signals
            },
        )

    def _parks(self, is_wanted: bool, may_move: bool, now: float, dt: float) -> bool:
        """Whether parking has the vehicle. It is never done under a driver who has taken over."""
        parking = self._parking
        parking.watch(now, dt)
        if not self._can_park or not self.is_active or not self._steers or self._is_dropped:
            if parking.is_under_way:
                parking.cancel()
            return False
        if not is_wanted:
            return self._has_engaged and parking.advance(now)
        if parking.is_under_way and not parking.is_overdue(now):
            return parking.advance(now)  # a shift is not broken off
        if may_move and self._command.speed:
            parking.cancel()
        return False

    def _in_gear(self, speed: float, now: float, dt: float) -> tuple[float, int]:
        """The speed that may be sent, and the gear to ask for."""
        status, gearbox, gear = self.status, self._gearbox, NO_GEAR
        if gearbox:
            if self._parking.is_set:
                gearbox.gear = NO_GEAR
            elif self.is_active:
                speed = gearbox.passed(speed, status.speed(now), status.gear, now, dt)
            else:
                gearbox.follow(status.speed(now), status.gear)
            gear = gearbox.gear
        return 0.0 if status.is_held or self._parking.is_set else speed, gear

    def _watch(self, now: float) -> None:
        status = self.status
        if not self._command.active and not self.is_active:
            return
        if self.is_overridden:
            self._steers = False
        # Many kits take up again only after `enable` has been off, and none should by itself.
        self._is_dropped |= self._has_engaged and not status.is_engaged
        self._has_engaged |= self.is_active and status.is_engaged
        if self._is_silent(now) and self._release == inf:
            self._release = self._stopped_by(now)
        if self._command.state is State.TRACKING:
            self._halt = self._halt or self._cause(now)

    def _cause(self, now: float) -> Event | None:
        if self._is_silent(now):
            return Event(Code.GATE_SILENT)
        if self.is_overridden:
            return Event(Code.OVERRIDE)
        if trouble := self.status.trouble(now):
            return trouble
        if self._is_dropped:
            return Event(Code.KIT_DISENGAGED)
        if not self._has_engaged and now - self._started > _ENGAGE_TIMEOUT:
            return Event(Code.KIT_NOT_ENGAGED)
        if now - self._unhindered > SHIFT_TIMEOUT:
            return Event(Code.GEAR_STUCK)
        if self._command.speed < 0.0 and not self._can_reverse:
            return Event(Code.NO_REVERSE_GEAR)
        for name, stopped in self._path_signals:
            if stopped is None and name not in self._command.signals:
                return Event(Code.NO_PATH_SIGNAL, (name,))
        return None

    def _is_silent(self, now: float) -> bool:
        return now - self._heard > _SILENCE * self._config.safety.timeout

    def _stopped_by(self, now: float) -> float:
        speed = max(abs(self._command.speed), abs(self.status.speed(now) or 0.0))
        braking = speed / self._config.speed.stop_deceleration
        return now + braking + clamp(speed * _BRAKING_MARGIN, _LEAST_STOP, _BRAKING_MARGIN)

    def _acceleration(self, target: float, now: float, dt: float) -> float:
        """At a target of zero, or without a measured speed, it holds the brakes."""
        speed = self.status.speed(now)
        if self._loop is None or speed is None:
            return -self._config.speed.stop_deceleration
        return self._loop.step(target, speed, dt)
