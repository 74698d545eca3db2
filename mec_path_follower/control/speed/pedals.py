"""Works the throttle and the brake: holding at rest, moving off, and the speed loop between."""

from math import copysign, exp, expm1

from ...config import Config
from ...numeric import clamp
from ...vehicle.drive import PedalMap, Pedals
from .loop import SpeedLoop

_NOMINAL = PedalMap(throttle_gain=5.0, brake_gain=9.0, throttle_travel=0.06, brake_travel=0.08)
_SMOOTHING = 0.05  # s, of the speed by which a start is judged
_MOVING, _STALLED, _ROLLING_BACK = 0.08, 0.01, 0.04  # m/s
_ROCKING = 0.008  # m by which a standing vehicle may move back on its springs
_RELEASE_TIME, _RELEASE_BIAS = 0.6, 0.05  # s and pedal: d(brake)/dt = -(brake + bias) / time
_PRESS_RATE = 0.4  # 1/s, of the throttle until the vehicle moves
_BREAKAWAY = 0.5  # m/s^2, a guess at the acceleration by then
_JUST_MOVING = 0.4  # m/s; anything faster was not moved off by this loop
_SLOPE_SHARE = 0.65  # of the throttle that breaks away on a hill; the rest overcame the brake
_SETTLING = 0.3  # s of easing off the brake, in which any motion is left over from the stop
_COASTING = 0.08  # m/s^2 of braking that is not worth a change of pedal
_ROUND_TRIP = 0.2  # s within which a command comes back from the gate


class PedalLoop:
    """Nothing tells it the slope, so it moves off as a driver does in the dark.

    It eases off the brake, and then presses the throttle until the vehicle moves. If the vehicle
    rolls back instead, it is caught, and the throttle is pressed against a brake that just holds.
    """

    def __init__(self, config: Config) -> None:
        self._loop = SpeedLoop(config, _NOMINAL, is_known=False)
        self._stop = Pedals.stopping(config.speed)
        self._pedals = self._sent = self._stop
        self._time: float | None = None
        self._gear, self._speed = 1.0, 0.0  # the speed is smoothed, and signed
        self._rolled = 0.0  # m against the gear
        self._hill_brake = 0.0  # that holds the vehicle; zero unless this is a hill start

    @property
    def map(self) -> PedalMap:
        """As far as it has been learnt."""
        return self._loop.observer.map

    @property
    def is_running(self) -> bool:
        """False while it holds the vehicle or moves off."""
        return self._loop.is_running

    def applied(self, pedals: Pedals, time: float) -> None:
        """Take in what the gate really sent."""
        self._sent = pedals
        # What a brake does against the throttle, it does at rest, where the model does not hold.
        self._loop.observer.applied(Pedals(pedals.throttle) if pedals.throttle else pedals, time)

    def step(self, target: float | None, speed: float, time: float, now: float) -> Pedals:
        """For a signed ``speed`` measured at ``time``. No ``target``: another has the pedals."""
        loop, dt = self._loop, clamp(0.0 if self._time is None else time - self._time, 1e-6, 0.5)
        self._time, self._speed = (
            time,
            self._speed + (self._speed - speed) * expm1(-dt / _SMOOTHING),
        )
        loop.observer.advance(time)
        gear = copysign(1.0, target) if target else self._gear
        if gear != self._gear:
            self._pedals, self._hill_brake = self._stop, 0.0
        loop.is_running &= target is not None and gear == self._gear
        self._gear, onwards = gear, gear * self._speed
        settled = self._hill_brake or self._pedals.brake < _eased(self._stop.brake, _SETTLING)
        self._rolled = max(self._rolled - gear * speed * dt, 0.0) if target and settled else 0.0

        if target and onwards < -_ROLLING_BACK and self._rolled > _ROCKING:
            self._pedals, loop.is_running = self._caught(), False
            return self._pedals
        loop.is_running &= onwards > _STALLED
        if target and not loop.is_running and onwards > (_MOVING if settled else _JUST_MOVING):
            self._take_over(gear * speed)
        if loop.is_running:
            force = loop.force(abs(target or 0.0), gear * speed, now, dt)
            self._pedals = Pedals() if -_COASTING < force < 0.0 else self.map.pedals_for(force)
        elif target:
            self._pedals = self._moving_off(dt)
        if not (target or loop.is_running):
            self._pedals, self._hill_brake = self._stop, 0.0
        return self._pedals

    def _take_over(self, speed: float) -> None:
        """What has just set the vehicle in motion tells what holds it back."""
        strokes = self._loop.observer.strokes
        if speed > _JUST_MOVING:
            self._loop.start(speed, 0.0)
        elif self._hill_brake:  # which is let go now
            self._loop.start(speed, -_SLOPE_SHARE * self.map.force(strokes))
        else:
            self._loop.start(speed, _BREAKAWAY - self.map.force(strokes), _BREAKAWAY)
        self._hill_brake = 0.0

    def _moving_off(self, dt: float) -> Pedals:
        # Neither pedal runs ahead of what the gate sends, which may be waiting for a gear.
        brake = max(_eased(self._pedals.brake, dt), _eased(self._sent.brake, _ROUND_TRIP))
        if brake and not self._hill_brake:
            return Pedals(0.0, brake)
        throttle = min(self._pedals.throttle, self._sent.throttle + _PRESS_RATE * _ROUND_TRIP)
        rate = _PRESS_RATE / 2 if brake > self._hill_brake else _PRESS_RATE
        throttle = clamp(throttle + rate * dt, self.map.throttle_travel, 1.0)
        return Pedals(throttle, max(brake, self._hill_brake * (1.0 - throttle**2)))

    def _caught(self) -> Pedals:
        if self._pedals.brake < self._stop.brake:  # it began to roll some time ago
            held = _eased(self._pedals.brake, -_RELEASE_TIME)
            self._hill_brake = clamp(held, self._hill_brake, self._stop.brake)
        return self._stop._replace(throttle=self._pedals.throttle)


def _eased(brake: float, seconds: float) -> float:
    return max((brake + _RELEASE_BIAS) * exp(-seconds / _RELEASE_TIME) - _RELEASE_BIAS, 0.0)
