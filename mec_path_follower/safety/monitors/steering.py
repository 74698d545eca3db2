"""Checks that the wheels turn as they are told."""

from collections import deque
from math import expm1, inf

from ...config import Config
from ...events import Code, Event
from ...numeric import clamp, limit
from ...records import Sample, Setpoint
from ...vehicle.actuators import REST_SPEED, SHORTEST_LAG
from ...vehicle.body import body_of
from ...vehicle.single_track import SingleTrack
from ...vehicle.steering import actuator_of

_TIMING_SLACK = 0.1  # s by which the steering may be later than its stated delay
_PERSISTENCE = 0.35  # s for which it may stray; a sudden change of surface can take over 0.25
_GAIN_ERROR = 0.25  # share of the angle, from a servo's gain or a resistance that is not learnt yet
_SHORTFALL = 0.5  # share of the angle that may be missing while the effort is at its limit
_SCRUB = 0.1  # wheelbases that tyres may have to roll before they can be turned
_RACK = 1.0  # the same for a rack under torque, which sticks and overshoots at low speed
_DRIFT = 0.2  # wheelbases further from the path, after which no rack is waited for
# A servo, or an observed angle, may be off centre. That is learnt while the vehicle keeps its path.
_OFF_CENTRE, _CENTRING = 0.2, 5.0  # rad at most; s over which it is averaged

# Without a sensor, the angle is observed from the yaw rate.
_OBSERVABLE = 0.2  # wheelbases per second from which that works
_SMOOTHING = 0.05  # s
_OBSERVER_ERROR = 0.06  # rad, through noise, lag and tyres
_DERIVED_ERROR = 0.03  # rad/s by which a yaw rate may be off that only a wandering heading gives
_ON_PATH, _LENIENCE = 0.05, 1.5  # m within which an observed angle gets that times the tolerance


class SteeringMonitor:
    """The wheels must be somewhere among the angles that recent commands would give.

    Nothing is asked of them at rest, or at a commanded speed of zero: some cannot turn then, and
    some centre.
    """

    def __init__(self, config: Config) -> None:
        steering, actuator = config.steering, actuator_of(config)
        self._steering, self._tolerance = steering, config.safety.max_steering_error
        self._model, self._body = SingleTrack.of(config.vehicle), body_of(config)
        self._lag, self._gain = max(actuator.lag, SHORTEST_LAG), actuator.gain()
        is_rack = actuator.takes_effort and steering.torque_factor
        self._scrub = (_RACK if is_rack else _SCRUB) * config.vehicle.wheelbase
        self._drift = _DRIFT * config.vehicle.wheelbase
        self.angle = 0.0  # of the wheels: measured, observed, or else as commanded
        self._error = inf  # rad by which that may be off; 0 with a sensor
        self._stamp = -inf  # of the last sample
        self._is_servo, self._centre, self._learnt = not actuator.takes_effort, 0.0, 0.0
        self._strained = False  # whether the effort is at its limit
        self.restart(-inf)

    def restart(self, now: float) -> None:
        """Begin from the wheels' present angle."""
        self._times, self._expected = deque([now]), deque([self.angle - self._centre])
        self._time = now  # of the last check
        self._agreed = now  # when the wheels were last where they should be, or catching up
        self._furthest = self._expected[0]  # rad that they have strayed to since
        self._rolled = 0.0  # m since
        self._off_path = inf  # m, at that time

    def observe(self, sample: Sample) -> None:
        """Hear the vehicle."""
        dt, self._stamp = abs(sample.time - self._stamp), sample.time
        if sample.steering_angle is not None:
            self.angle, self._error = sample.steering_angle, 0.0
        elif abs(sample.speed) < _OBSERVABLE * self._model.wheelbase:
            self._error = inf
        else:
            per_rate = self._model.steering_per_curvature(sample.speed) / sample.speed
            shown = self._body.angle_for(sample.yaw_rate * per_rate) - self._steering.offset
            self.angle = shown + (self.angle - shown) * _SMOOTHING / (dt + _SMOOTHING)
            derived = 0.0 if sample.has_yaw_rate else _DERIVED_ERROR * abs(per_rate)
            swing = abs(self._body.swing(0.0) * self._steering.max_rate * per_rate)  # a joint's
            self._error = _OBSERVER_ERROR + derived + 2 * swing

    def observed(self, near: float | None) -> float:
        """The angle; or of those that it may be, the nearest to ``near``.

        A servo that is sent its own observed angle would integrate the observer's error.
        """
        angle = self.angle
        return angle if near is None else clamp(near, angle - self._error, angle + self._error)

    def sent(self, command: Setpoint, now: float) -> None:
        """Note a command."""
        steering, times, expected = self._steering, self._times, self._expected
        self._strained = abs(command.effort) >= 0.99 * steering.max_effort
        gap, dt = self._gain * command.steering_angle - expected[-1], clamp(now - times[-1], 0, 1)
        turn = limit(-gap * expm1(-dt / self._lag), steering.max_rate * dt)
        times.append(now)
        expected.append(expected[-1] + turn)
        while len(times) > 2 and times[1] < now - steering.delay - _TIMING_SLACK:
            times.popleft()
            expected.popleft()
        if self._error == inf:
            self.angle = expected[-1] + self._centre

    def breach(self, speed: float, off_path: float, now: float) -> Event | None:
        """The fault, if the wheels have been elsewhere for too long without catching up."""
        if abs(speed) < REST_SPEED:
            self.restart(now)
            return None
        self._rolled += abs(speed) * (now - self._time)
        low, high = min(self._expected), max(self._expected)
        if off_path <= _ON_PATH and (self._error or self._is_servo):
            dt, miss = now - self._time, self.angle - self._centre
            self._learnt = min(self._learnt + dt, _CENTRING)
            self._centre += (miss - clamp(miss, low, high)) * dt / (self._learnt + _SMOOTHING)
            self._centre = limit(self._centre, _OFF_CENTRE)
        self._time, angle = now, self.angle - self._centre
        tolerance = self._tolerance * (_LENIENCE if self._error and off_path <= _ON_PATH else 1.0)
        tolerance += (_SHORTFALL if self._strained else _GAIN_ERROR) * max(high, -low)
        tolerance = max(tolerance, self._error)
        side = 1 if angle > high + tolerance else -1 if angle < low - tolerance else 0
        if not side or side * (self._furthest - angle) > self._tolerance / 2:
            self._agreed, self._furthest, self._rolled = now, angle, 0.0
            self._off_path = off_path
        elif side * (angle - self._furthest) > 0.0:
            self._furthest = angle
        may_stick = self._rolled < self._scrub and off_path <= self._off_path + self._drift
        if now - self._agreed <= _PERSISTENCE or may_stick:
            return None
        return Event(Code.STEERING_STUCK, (angle, self._expected[-1], self._tolerance))
