"""The steering and the speed control: first-order systems with a rate limit."""

from dataclasses import dataclass
from math import copysign

from ..config.speed import SpeedConfig
from ..numeric import limit
from ..symbolic import between, expm1, where

SHORTEST_LAG = 1e-3  # s; stands in for a time constant of zero
NO_LIMIT = 1e9  # stands in for an infinite rate
REST_SPEED = 0.03  # m/s; anything slower counts as standing
REPORTED_REST_SPEED = 0.05  # m/s; the same for a reported speed that no filter has seen
UNDER_WAY = 5 * REST_SPEED  # m/s; anything faster is no noise, and nor is its sign
STILL_SPEED = 0.003  # m/s; anything slower needs no effort to hold the wheels


def relax(
    value: float, drive: float, decay: float, max_rate: float, dt: float
) -> tuple[float, float, float]:
    """Solve d(value)/dt = drive - decay * value exactly, with the rate held to a finite limit.

    The paper's steering is drive = u and decay = C |v|. A servo with time constant T is
    drive = target / T and decay = 1 / T.

    Returns the value after ``dt``, its mean over ``dt``, and the time spent off the rate limit.
    """
    wanted = drive - decay * value
    rate = between(wanted, -max_rate, max_rate)
    ramp = between((abs(wanted) - max_rate) / (decay * max_rate + 1e-12), 0.0, dt)
    knee, free = value + rate * ramp, dt - ramp
    x = decay * free + 1e-7
    reach = -expm1(-x) / x
    area = ramp * (value + knee) / 2 + free * (knee + rate * free * (1.0 - reach) / x)
    return knee + rate * free * reach, where(dt > 0.0, area / (dt + 1e-300), value), free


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
