"""What happens at rest: the wheels turn once to where the path needs them, then hold still."""

from math import inf

from ..config import Config
from ..vehicle.actuators import REST_SPEED

_ALIGNED = 0.01  # rad: near enough to the wanted angle to move off
_ROLLING_OUT = 0.5  # m/s by which the estimate may be off at a cusp, after a brake's firm stop


class Standstill:
    """Knows whether the vehicle stands, and whether it is still turning its wheels."""

    def __init__(self, config: Config) -> None:
        steering = config.steering
        sweep = 2 * steering.max_angle / steering.max_rate
        self._patience = sweep + steering.delay + 5 * steering.lag + 1.0
        self._deadline = -inf  # after which it moves off, aligned or not
        self._direction = 1

    def stands(self, speed: float, direction: int, now: float) -> bool:
        """Whether to treat the vehicle as standing in this step."""
        cusp, self._direction = direction != self._direction, direction
        if cusp or now < self._deadline:
            return direction * speed < _ROLLING_OUT  # also while it still rolls the old way
        return abs(speed) < REST_SPEED

    def begin(self, standing: bool, now: float) -> None:
        """A new start: a standing vehicle is to turn its wheels first."""
        self._deadline = now + self._patience if standing else -inf

    def presteering(self, misalignment: float, now: float) -> bool:
        """Whether the wheels, this far from the wanted angle, are still to be waited for."""
        if abs(misalignment) < _ALIGNED:
            self._deadline = -inf
        return now < self._deadline
