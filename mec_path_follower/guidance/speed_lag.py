"""Learns how slowly the vehicle's speed really follows its command."""

from math import exp

from ..config import Config

_EVIDENT = 0.15  # share by which the speed must have changed before anything is concluded
_SLOWEST = 0.3  # m/s; lower speeds, and smaller changes, are lost in noise and friction
_BELIEVED = 1.25  # times the stated lag, up to which that stands
_SCALE = 1.1  # times its command that a steady speed may be
_MOST = 1.0  # s beyond the stated lag


class SpeedLag:
    """A speed v that follows u by a delay and a lag has, over any stretch of time,

    integral of (u - v) dt = lag * (change of v) + delay * (change of u).

    Moving off gives a first value, in time for the braking that corrects it. Only a lag longer
    than the stated one is taken up: a shorter one overruns nothing.
    """

    def __init__(self, config: Config, smoothing: float) -> None:
        """``smoothing`` is the time constant with which the speed will have been filtered."""
        self._smoothing, self._sent = smoothing, 0.0
        self.value = self._stated = config.speed.lag
        self._trend = 0
        self._first = 0.0, 0.0  # speed and command as that began
        self._behind = 0.0  # m: the integral since

    def observe(self, speed: float, sent: float, trend: int, delay: float, dt: float) -> None:
        """``trend`` is +1 while speeding up, -1 while braking for a halt, and else 0."""
        self._sent = sent = sent + (self._sent - sent) * exp(-dt / self._smoothing)  # as the speed
        trend *= min(speed, sent) > _SLOWEST
        if trend != self._trend or not trend:
            self._trend, self._first, self._behind = trend, (speed, sent), 0.0
            return
        first_speed, first_sent = self._first
        scale = first_speed / first_sent if first_sent < first_speed < _SCALE * first_sent else 1.0
        self._behind += (scale * sent - speed) * dt
        change = speed - first_speed
        if trend * change > max(_EVIDENT * first_speed, _SLOWEST):
            lag = (self._behind - delay * scale * (sent - first_sent)) / change
            slower = lag > _BELIEVED * self._stated
            self.value = min(lag, self._stated + _MOST) if slower else self._stated
