"""The steering and the speed control: first-order systems with a rate limit."""

from dataclasses import dataclass
from math import copysign, expm1, inf

from ..config.speed import SpeedConfig
from ..numeric import limit

SHORTEST_LAG = 1e-3  # s; stands in for a time constant of zero
REST_SPEED = 0.03  # m/s; anything slower counts as standing
STILL_SPEED = 0.003  # m/s; anything slower needs no effort to hold the wheels


def relax(
    value: float, drive: float, decay: float, max_rate: float, dt: float
) -> tuple[float, float, float]:
    """Solve d(value)/dt = drive - decay * value exactly, with the rate held to ``max_rate``.

    The paper's steering is drive = u and decay = C |v|. A servo with time constant T is
    drive = target / T and decay = 1 / T.

    Returns the value after ``dt``, its mean over ``dt``, and the time spent off the rate limit.
    """
    rate = drive - decay * value
    if -max_rate <= rate <= max_rate:
        x, change = decay * dt, rate * dt
        if x < 1e-6:
            return value + change, value + change / 2, dt
        reach = -expm1(-x) / x
        return value + change * reach, value + change * (1.0 - reach) / x, dt
    excess, rate = abs(rate) - max_rate, copysign(max_rate, rate)
    if excess >= decay * max_rate * dt:
        return value + rate * dt, value + rate * dt / 2, 0.0
    ramp = excess / (decay * max_rate)
    knee = value + rate * ramp
    final, mean, free = relax(knee, drive, decay, inf, dt - ramp)
    return final, (ramp * (value + knee) / 2 + free * mean) / dt, free


def past_dead_band(effort: float, dead_band: float) -> float:
    """What an actuator with a dead band makes of ``effort``."""
    return effort - limit(effort, dead_band)


def across_dead_band(effort: float, dead_band: float) -> float:
    """What to send so that ``effort`` is left after the dead band."""
    return effort + copysign(dead_band, effort) if effort else 0.0


@dataclass(slots=True)
class SpeedResponse:
    """How a vehicle answers a speed command."""

    decay: float  # 1/s
    hardest: float  # m/s^2

    @classmethod
    def of(cls, config: SpeedConfig) -> "SpeedResponse":
        """The response that a configuration states."""
        hardest = max(config.stop_deceleration, config.max_deceleration, config.max_acceleration)
        return cls(1.0 / max(config.lag, SHORTEST_LAG), hardest)

    def after(self, speed: float, target: float, dt: float) -> tuple[float, float]:
        """The speed after ``dt`` under a constant command, and its mean meanwhile."""
        final, mean, _ = relax(speed, target * self.decay, self.decay, self.hardest, dt)
        return final, mean
