"""The steering actuator, as the controller and the gate take it to be. Each kind is one file."""

from ...config import Config
from .base import RESISTANCE_RANGE, Actuator
from .rack import Rack
from .resisted import Resisted
from .servo import Servo

__all__ = ["RESISTANCE_RANGE", "Actuator", "actuator_of"]


def actuator_of(config: Config) -> Actuator:
    """The kind that a configuration describes."""
    kinds = Servo, Rack, Resisted
    return next(kind for kind in kinds if kind.describes(config.steering))(config)
