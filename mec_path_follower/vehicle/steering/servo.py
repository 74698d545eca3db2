"""A steering that takes an angle: d(angle)/dt = (gain target + centre - angle) / lag."""

from ...config import Config
from ...config.steering import SteeringConfig
from ...symbolic import exp
from ..actuators import NO_LIMIT, SHORTEST_LAG
from .base import AS_STATED, Actuator, Errors, TyreLoad


class Servo(Actuator):
    """Its own loop hides the load."""

    takes_effort = False

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.lag = max(config.steering.lag, SHORTEST_LAG)

    @staticmethod
    def describes(steering: SteeringConfig) -> bool:
        return steering.interface == "angle"

    def gain(self, errors: Errors = AS_STATED) -> float:
        return self._steering.gain * exp(errors.log_gain)

    def settled(self, target: float, errors: Errors = AS_STATED) -> float:
        return self.gain(errors) * target + errors.centre

    def input(self, effort: float, target: float) -> float:
        return target

    def effort_rate(self, errors: Errors = AS_STATED) -> float:
        return NO_LIMIT

    def dead_time(self, errors: Errors = AS_STATED) -> float:
        return max(self.lag / exp(errors.log_quickness) - self.lag, 0.0)

    def lead(self, speed: float, period: float, errors: Errors) -> float:
        return period / 2 + self.lag / exp(errors.log_quickness)

    def arriving(self, before: float, sent: float, dt: float, errors: Errors) -> float:
        return self.settled(sent, errors) / self.lag

    def _stated_resistance(self, speed: float) -> float:
        return self._steering.resistance

    def _heaviness(self, speed: float, errors: Errors) -> float:
        return 1.0

    def _forces(self, speed: float, tyres: TyreLoad, errors: Errors) -> tuple[float, float, float]:
        return 1.0 / self.lag, 0.0, 0.0
