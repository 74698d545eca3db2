"""Brings the vehicle to rest at a given place, also with a drive that cannot crawl."""

from math import exp, inf, sqrt

from ..config import Config
from ..records import Command, State
from ..vehicle.actuators import REST_SPEED, SpeedResponse
from .speed_lag import SpeedLag

ARRIVAL_TOLERANCE = 0.03  # m short of a halt
FASTEST_CRAWL = 0.6  # m/s; a drive that ignores this much, beyond its usual shortfall, is stuck
_CREEP = 2 * REST_SPEED  # m/s; the least speed asked for while there is way to go
_URGING = 0.4  # m/s^2 at which a speed that moves nothing is raised
_HYSTERESIS = 0.25  # m/s by which the way left must allow more before it speeds up again
_PLACE_SMOOTHING, _SPEED_SMOOTHING = 0.3, 0.08  # s
_LEAP = 0.1  # m; a larger change of the way left is no noise
_RETRY_RANGE = 0.5  # m; a vehicle that rests further away has not tried to reach the halt
_CONCESSION = 0.01  # m of tolerance for each attempt that ends short
_LARGEST_SHORTFALL = 1.0  # m/s by which a speed control may stay under its command, as uphill
_SHORTEST_PEDAL_MOVE = 0.2  # m


class Approach:
    """The speed only falls, and is cut to zero once the vehicle would coast to the halt.

    Many drives ignore small speeds. When one stalls, the speed is raised until it moves, and
    that speed is the least that is asked for from then on.
    """

    def __init__(self, config: Config) -> None:
        self._limits, self._delay = config.speed, config.steering.delay
        self._period = 1.0 / config.controller.rate
        self._hardest = SpeedResponse.of(config.speed).hardest
        self._lag = SpeedLag(config, _SPEED_SMOOTHING)
        self._crawl = 0.0  # m/s; the least that is known to move the vehicle
        self._shortfall = 0.0  # m/s by which it stayed under its command while it last moved
        self._asked = self._sent = 0.0
        self._trend = 0  # +1 while the command rises, -1 while the halt holds it down
        self._stalled = 0.0  # s for which it has stood against its command
        self._time = self._age = 0.0  # of the last sample, and how old that was when it was used
        self._speed = self._pace = 0.0  # m/s towards the halt: as measured, and smoothed
        self.begin(inf)

    @property
    def response_time(self) -> float:
        """Seconds for a command to take hold."""
        return self._delay + self._lag.value

    def begin(self, remaining: float) -> None:
        """Make for another halt, this far ahead."""
        self._remaining, self._ceiling, self._attempts = remaining, inf, 0
        self._crawl = min(self._crawl, FASTEST_CRAWL)  # any more was the slope's doing

    def applied(self, command: Command) -> None:
        """Learn what the gate really sent."""
        last, self._sent = self._sent, abs(command.speed)
        self._trend = 1 if self._sent > last else -1 if self._sent >= self._ceiling else 0
        if 0.0 <= command.time - self._time < 1.0:
            self._age = command.time - self._time
        if command.state is State.FAULT:  # whatever held the vehicle, it may not have been this
            self._crawl = 0.0

    def observe(self, remaining: float, speed: float, time: float, dt: float) -> None:
        """Take in the way left to the halt, and the speed towards it."""
        innovation = remaining - (self._remaining - speed * dt)
        noise = innovation * exp(-dt / _PLACE_SMOOTHING) if abs(innovation) < _LEAP else 0.0
        self._attempts *= remaining < _RETRY_RANGE
        self._remaining, self._speed, self._time = remaining - noise, speed, time
        self._pace = speed + (self._pace - speed) * exp(-dt / _SPEED_SMOOTHING)
        if self._limits.by_pedals:  # their loop keeps to the stated lag, and never stalls
            return
        self._lag.observe(self._pace, self._sent, self._trend, self._delay + self._age, dt)

        if self._pace >= REST_SPEED and self._trend <= 0:
            short = min(max(self._sent - self._pace, 0.0), _LARGEST_SHORTFALL)
            self._shortfall = short + (self._shortfall - short) * exp(-dt / _PLACE_SMOOTHING)
        fastest = FASTEST_CRAWL + self._shortfall
        granted = self._sent > 0.0 and self._sent >= self._asked - _URGING * dt
        self._stalled = self._stalled + dt if granted and self._pace < REST_SPEED else 0.0
        if self._stalled > self.response_time + 3 * _SPEED_SMOOTHING and self._sent < fastest:
            self._crawl = min(self._sent + _URGING * dt, fastest)

    @property
    def reached(self) -> bool:
        """Whether the vehicle stands at the halt, or past it."""
        return abs(self._speed) < REST_SPEED and self._is_near()

    def target(self, wanted: float, allowed: float) -> float:
        """The speed to ask for: ``wanted`` or less, unless that stalls; never over ``allowed``."""
        moving, stopping = self._pace >= REST_SPEED, self._stopping_speed()
        if self._ceiling == 0.0 and not moving and not self._is_near():
            self._ceiling, self._attempts = inf, self._attempts + 1
        if self._remaining <= (self._coasting() if moving else 0.0):
            self._ceiling = 0.0
        elif not self._ceiling <= stopping <= self._ceiling + _HYSTERESIS:
            self._ceiling = stopping
        speed = min(wanted, self._ceiling)
        self._asked = min(max(speed, self._crawl), allowed) if speed else 0.0
        return self._asked

    def _stopping_speed(self) -> float:
        """By the way that will be left when the command has taken hold."""
        left = max(self._remaining - abs(self._speed) * self.response_time, 0.0)
        braking = sqrt(2 * self._limits.max_deceleration * left)
        # The last stretch tapers off, which forgives a speed control slower than stated.
        taper = left / (self.response_time + 2 * self._period)
        return max(min(braking, taper), _CREEP)

    def _coasting(self) -> float:
        """Metres to rest after a command of zero now."""
        speed, lag = max(self._speed, 0.0), self._lag.value
        delayed = self._sent * (self._age + self._delay + self._period / 2)
        return delayed + speed * lag + max(speed - self._hardest * lag, 0) ** 2 / self._hardest / 2

    def _is_near(self) -> bool:
        """Whether even the shortest move that the drive can make would gain nothing."""
        shortest = self._crawl * (self._age + self._delay + _SPEED_SMOOTHING)
        shortest = _SHORTEST_PEDAL_MOVE if self._limits.by_pedals else shortest
        tolerance = max(ARRIVAL_TOLERANCE, shortest / 2) + _CONCESSION * self._attempts
        return self._remaining - max(self._pace, 0.0) * self._lag.value < tolerance
