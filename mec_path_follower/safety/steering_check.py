"""Checks that the wheels turn as they are told."""

from collections import deque

from ..config import Config
from ..vehicle.actuators import REST_SPEED, SHORTEST_LAG, relax
from .faults import Fault

_TIMING_SLACK = 0.1  # s by which the steering may be later than its stated delay
_PERSISTENCE = 0.35  # s for which it may stray; a sudden change of surface can take over 0.25
_GAIN_ERROR = 0.25  # share of the angle, from a servo's gain or a resistance that is not learnt yet
_ESTIMATED = 1.5  # times the tolerance, for an angle that nothing bears out
_SHORTFALL = 0.5  # share of the angle that may be missing while the effort is at its limit
_SCRUB = 0.1  # wheelbases that tyres may have to roll before they can be turned
_RACK = 1.0  # the same for a rack under torque, which sticks and overshoots at low speed


class SteeringCheck:
    """The wheels must be somewhere among the angles that recent commands would give.

    Nothing is asked of them at rest, or at a commanded speed of zero: some cannot turn then, and
    some centre.
    """

    def __init__(self, config: Config) -> None:
        steering = config.steering
        servo = steering.interface == "angle"
        self._steering, self._tolerance = steering, config.safety.max_steering_error
        self._decay = 1.0 / max(steering.lag if servo else 0.0, SHORTEST_LAG)
        self._gain = steering.gain if servo else 1.0
        self._times: deque[float] = deque()
        self._expected: deque[float] = deque()
        self._scrub = (_RACK if steering.rack_factor else _SCRUB) * config.vehicle.wheelbase
        self._time = self._rolled = 0.0  # of the last check; m since the two below
        self._agreed = 0.0  # when the wheels were last where they should be, or catching up
        self._strained = False  # whether the effort is at its limit
        self._furthest = 0.0  # the angle to which they have strayed since

    def restart(self, angle: float, now: float) -> None:
        """Begin from the wheels' present angle."""
        self._times, self._expected, self._agreed = deque([now]), deque([angle]), now
        self._furthest, self._time, self._rolled = angle, now, 0.0

    def sent(self, angle: float, effort: float, now: float) -> None:
        """Note a command."""
        self._strained = abs(effort) >= 0.99 * self._steering.max_effort
        if self._times:
            drive, dt = self._gain * angle * self._decay, max(now - self._times[-1], 0.0)
            angle = relax(self._expected[-1], drive, self._decay, self._steering.max_rate, dt)[0]
        self._times.append(now)
        self._expected.append(angle)
        while len(self._times) > 2 and self._times[1] < now - self._steering.delay - _TIMING_SLACK:
            self._times.popleft()
            self._expected.popleft()

    def breach(self, angle: float, speed: float, now: float, sure: bool) -> str:
        """The fault, if the wheels have been elsewhere for too long without catching up."""
        if abs(speed) < REST_SPEED:
            self.restart(angle, now)
            return ""
        self._rolled += abs(speed) * (now - self._time)
        self._time = now
        low, high = min(self._expected), max(self._expected)
        share = _SHORTFALL if self._strained else _GAIN_ERROR
        tolerance = self._tolerance * (1.0 if sure else _ESTIMATED) + share * max(high, -low)
        side = 1 if angle > high + tolerance else -1 if angle < low - tolerance else 0
        if not side or side * (self._furthest - angle) > self._tolerance / 2:
            self._agreed, self._furthest, self._rolled = now, angle, 0.0
        elif side * (angle - self._furthest) > 0.0:
            self._furthest = angle
        if now - self._agreed <= _PERSISTENCE or self._rolled < self._scrub:
            return ""
        expected = self._expected[-1]
        cause = "it is off, jammed or too weak, or ros.steering_ratio is wrong"
        if angle * expected < 0.0 and abs(angle) > self._tolerance:
            cause += ", or ros.steering_inverted"
        return f"{Fault.STEERING_STUCK}: at {angle:.2f} rad, not {expected:.2f}; likely {cause}"
