"""Keeps the measured lateral acceleration within `safety.max_lateral_acceleration`.

With y the angle that the commands should give, and k = wheelbase yaw_rate / v the angle that the
vehicle shows, y is held to a straight line through their recent means:

    mean(y) + slope (-k_max - mean(k))  <=  y  <=  mean(y) + slope (k_max - mean(k))

A lasting turn thus settles at k_max whatever the tyres, the offset and the steering's load. The
slope only sets how fast, and nothing overshoots while it is too small. So it starts at the least
that is plausible, and grows as the vehicle shows how little it answers.
"""

from collections import deque
from math import expm1, inf

from ...config import Config
from ...numeric import clamp, limit
from ...records import Sample
from ...vehicle.body import body_of
from ...vehicle.single_track import SingleTrack
from ...vehicle.steering import RESISTANCE_RANGE, actuator_of

_MEAN_TIME = 0.6  # s, of the means, and of the mean deviations from them
_INTERVAL = 0.05  # s between comparisons
_YAW_DELAY, _YAW_LAG = 0.08, 0.15  # s from the wheels to the measured yaw rate
_MARGIN = 0.85  # of the slope that has been shown: the yaw rate may overshoot by the rest
_SWING = 1.2  # times k_max by which y may differ from its mean; a full reversal would overshoot
_APPROACH = 0.1  # s in which an effort may close the gap to a bound
_SERVO_SLOPE, _RACK_SLOPE = 0.8, 0.4  # the least that are plausible, on tyres that do not slip
# Shares of k_max that a deviation may hide, through noise; or through backlash and friction, which
# must not take the slope beyond the stated one.
_NOISE, _DEAD_ZONE = 0.02, 0.06
_LEAST_RATE = 0.3  # share of `steering.max_rate` that y may always use
_BUMPS = 0.12  # share of k_max that the ground may add to a deviation
_GROWTH_TIME = 0.3  # s in which the slope may grow by a factor e: the answer may only be late
_FORGETTING = 20.0  # s in which a slope beyond the stated one returns to it
_SLOWEST = 0.3  # wheelbases per second, below which the yaw rate shows nothing
_LOCK = 0.9  # share of the tightest turn from which the wheels may be at their stops


class LateralLimit:
    """Ask for the `bounds` of a command, then tell it what was `sent`."""

    def __init__(self, config: Config) -> None:
        steering, body = config.steering, body_of(config)
        self._actuator, self._tyres = actuator_of(config), SingleTrack.of(config.vehicle)
        self._steering, self._most = steering, config.safety.max_lateral_acceleration
        self._length, self._tightest = body.wheelbase / body.gain, body.max_curvature
        self._lost = steering.dead_band + self._actuator.friction  # rad/s of each effort
        self._tyre_lag = self._tyres.mass / (self._tyres.front + self._tyres.rear)  # s per m/s
        self._least = _SERVO_SLOPE
        if self._actuator.takes_effort:
            self._least = _RACK_SLOPE if steering.torque_factor else 1.0 / RESISTANCE_RANGE
        self._ratio = 0.0  # of the slope to the stated one
        self._stated = 1.0  # that slope at the present speed
        self._resistance = self._actuator.resistance(0.0)
        self.restart(0.0)

    def restart(self, angle: float) -> None:
        """Begin from the wheels' present angle."""
        self._y = self._late_y = self._mean_y = self._mean_k = angle
        self._y_deviation = self._k_deviation = 0.0
        self._measuring, self._time, self._compared = False, 0.0, -inf
        self._on_its_way = deque([(0.0, angle)])  # y, by the time at which it will show

    def bounds(self, speed: float, dt: float) -> tuple[float, float]:
        """The least and the most: of the effort if the actuator takes one, else of the angle."""
        if speed * speed * self._tightest <= self._most:
            return -inf, inf
        actuator, stated = self._actuator, self._stated
        slope = max(_MARGIN * self._ratio * stated, self._least * min(stated, 1.0))
        k_max = self._length * self._most / (speed * speed)
        low = self._mean_y - slope * min(k_max + self._mean_k, _SWING * k_max)
        high = self._mean_y + slope * min(k_max - self._mean_k, _SWING * k_max)
        straight = -self._steering.offset  # a wrong gyro may take steering away, but never add any
        low, high = min(low, straight), max(high, straight)
        if not actuator.takes_effort:
            return actuator.target_for(low), actuator.target_for(high)
        decay, quickness = self._resistance * abs(speed), 1.0 / max(_APPROACH, dt)
        return (
            decay * low + quickness * (low - self._y) - self._lost,
            decay * high + quickness * (high - self._y) + self._lost,
        )

    def sent(self, effort: float, angle: float, speed: float, dt: float) -> None:
        """Follow a command through the stated actuator, for ``dt``."""
        actuator, steering = self._actuator, self._steering
        if actuator.takes_effort:
            decay = self._resistance * abs(speed) + 1e-9
            rate = effort - limit(effort, self._lost) - decay * self._y
            scale = max(self._ratio, _LEAST_RATE)  # y is in the stated load's terms; so is its rate
        else:
            decay, scale = 1.0 / actuator.lag, 1.0
            rate = (actuator.settled(angle) - self._y) * decay
        self._y += limit(-rate * expm1(-decay * dt) / decay, scale * steering.max_rate * dt)
        self._time += dt
        queue = self._on_its_way
        queue.append((self._time + steering.delay + _YAW_DELAY, self._y))
        while queue[1][0] <= self._time:
            queue.popleft()
        lag = max(_YAW_LAG, self._tyre_lag * abs(speed))
        self._late_y -= (queue[0][1] - self._late_y) * expm1(-dt / lag)

    def measured(self, sample: Sample) -> None:
        """Compare the turning with the commands."""
        if (dt := self._time - self._compared) < _INTERVAL:
            return
        speed, measuring, self._compared = sample.speed, self._measuring, self._time
        self._stated = self._tyres.steering_per_curvature(speed) / self._tyres.wheelbase
        self._resistance, dt = self._actuator.resistance(speed), min(dt, _MEAN_TIME)
        self._measuring = abs(speed) > _SLOWEST * self._tyres.wheelbase
        if not self._measuring:
            return
        k, share = self._length * sample.yaw_rate / speed, -expm1(-dt / _MEAN_TIME)
        if not measuring:
            self._mean_y, self._mean_k = self._late_y, k
        y_off, k_off = self._late_y - self._mean_y, k - self._mean_k
        self._mean_y += share * y_off
        self._mean_k += share * k_off
        self._y_deviation += share * (abs(y_off) - self._y_deviation)
        self._k_deviation += share * (abs(k_off) - self._k_deviation)
        if abs(k) > _LOCK * self._length * self._tightest:
            self._y_deviation = 0.0
            return
        asked, shown = self._y_deviation / self._stated, self._k_deviation
        k_max = self._length * self._most / (speed * speed)
        least = min(asked / (shown + _NOISE * k_max), 1.0)
        least = max(least, asked / (shown + _DEAD_ZONE * k_max))
        most = asked / (shown - _BUMPS * k_max) if shown > _BUMPS * k_max else inf
        ratio = self._ratio - max(self._ratio - 1.0, 0.0) * dt / _FORGETTING
        least = min(least, max(ratio, self._least) * (1.0 + dt / _GROWTH_TIME))
        self._ratio = clamp(ratio, least, most)
