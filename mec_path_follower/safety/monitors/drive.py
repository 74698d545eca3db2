"""Checks that the drive does what it is told: it moves, no faster, the right way, and stops."""

from math import copysign

from ...config import Config
from ...events import Code, Event
from ...numeric import GRAVITY, clamp
from ...vehicle.actuators import REST_SPEED

_FASTER, _MARGIN = 1.2, 0.5  # times the command, plus m/s, that a drive may run, as downhill
_WEAK_BRAKES = 0.4  # share of the stated deceleration that is still braking
_SLOW_CONTROL = 3.0  # times the stated lag
_LEAST_ROOM = 0.25  # m
_GAP = 0.5  # s, the most that one sample speaks for

_PICK_UP = 3.5  # s that a drive may take to shift and engage, beyond its lag
_STALL = 1.5  # s for which it may stand once it has been under way, beyond its lag
_DEAD_STOP = 0.5  # s in all, after a stop that no brake could make: it may be driving blind
_SURE_SPEED = 0.6  # m/s that any drive answers; many ignore less
_CRAWL_PATIENCE = 4.0  # times as long as it may take, at the lowest speeds
_WEAK_DRIVE, _WEAK_SPEED = 0.05, 0.1  # share of the command, or m/s, that is still progress
_LEAST_PROGRESS = 0.02  # m


class DriveMonitor:
    """Compares the measured speed with the commands that were sent.

    The speed may lie anywhere between zero and an envelope, which follows the commands upwards at
    once, and downwards as a sluggish vehicle would. What lies outside is summed into a distance.
    """

    def __init__(self, config: Config) -> None:
        self._speed, delay = config.speed, config.steering.delay
        self._lag = _SLOW_CONTROL * config.speed.lag + delay
        self._room = max(config.vehicle.wheelbase / 4, _LEAST_ROOM)
        self.restart(0.0, 0.0)

    def restart(self, speed: float, now: float) -> None:
        """Begin from the vehicle's present speed."""
        self._time = now
        self._forwards, self._backwards = max(speed, 0.0), max(-speed, 0.0)  # m/s: the envelope
        self._stray = 0.0  # m driven outside it
        self._stalled = 0.0  # s since there was progress
        self._made = self._owed = 0.0  # m since then
        self._patience, self._before = _PICK_UP + self._lag, speed

    def breach(self, told: float, speed: float, now: float) -> Event | None:
        """The fault, if there is one. ``told`` is the last speed that was commanded."""
        dt, self._time = max(now - self._time, 0.0), now
        return self._strays(told, speed, dt) or self._stalls(told, speed, dt)

    def against_the_path(self, direction: int, speed: float, now: float) -> Event | None:
        """The one fault of a driver who sets the speed: the law cannot steer the other way."""
        dt, self._time = max(now - self._time, 0.0), now
        backwards = -direction * speed - REST_SPEED
        self._stray = self._stray + backwards * dt if backwards > 0.0 else 0.0
        return Event(Code.WRONG_WAY, (speed,)) if self._stray > self._room else None

    def _strays(self, told: float, speed: float, dt: float) -> Event | None:
        braking = self._speed.max_deceleration if told else self._speed.stop_deceleration
        self._forwards = self._eased(self._forwards, max(told, 0.0), braking, dt)
        self._backwards = self._eased(self._backwards, max(-told, 0.0), braking, dt)
        asked_for = told * speed > 0.0
        envelope = self._forwards if speed > 0.0 else self._backwards
        excess = abs(speed) - _FASTER * envelope - (_MARGIN if asked_for else REST_SPEED)
        self._stray = self._stray + copysign(excess, speed) * min(dt, _GAP) if excess > 0.0 else 0.0
        # Nobody expects a vehicle to set off the wrong way, so what it takes to stop counts too.
        coasting = excess * self._speed.lag if told * speed < 0.0 else 0.0
        if abs(self._stray) < max(self._room - coasting, _LEAST_ROOM):
            return None
        fault = Code.TOO_FAST if asked_for else Code.WRONG_WAY if told else Code.NOT_STOPPING
        return Event(fault, (speed, told))

    def _eased(self, envelope: float, told: float, braking: float, dt: float) -> float:
        fall = min(_WEAK_BRAKES * braking * dt, (envelope - told) * dt / (self._lag + dt + 1e-9))
        return max(envelope - fall, told)

    def _stalls(self, told: float, speed: float, dt: float) -> Event | None:
        self._made = max(self._made + copysign(1.0, told) * speed * dt, 0.0)
        self._owed += min(_WEAK_DRIVE * abs(told), _WEAK_SPEED) * dt
        self._stalled += dt * clamp((told / _SURE_SPEED) ** 2, 1 / _CRAWL_PATIENCE, 1.0)
        turning_back = copysign(1.0, told) * speed < -_SURE_SPEED
        if not told or turning_back or self._made > max(self._owed, _LEAST_PROGRESS):
            self._stalled = self._made = self._owed = 0.0
            self._patience = (_STALL if told * speed > 0.0 else _PICK_UP) + self._lag
        before, self._before = self._before, speed
        if abs(speed) < REST_SPEED and abs(before) - GRAVITY * dt > _SURE_SPEED:
            self._patience = _DEAD_STOP
        if self._stalled < self._patience:
            return None
        return Event(Code.NO_PROGRESS, (told,))
