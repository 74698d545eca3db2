"""How a steering angle turns the vehicle. Each kind of body is one file."""

from ...config import Config
from .articulated import Articulated
from .base import Body
from .four_wheel import FourWheelSteered
from .front import FrontSteered

__all__ = ["Body", "body_of"]


def body_of(config: Config) -> Body:
    """The kind that a configuration describes."""
    kinds = Articulated, FourWheelSteered, FrontSteered
    return next(kind for kind in kinds if kind.describes(config.vehicle))(config)
