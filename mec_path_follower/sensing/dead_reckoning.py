"""How a body moves while its rear axle rolls along an arc, and what is a jump of its pose instead.

Places are complex numbers, x + iy. ``point`` is the one reported: ahead of that axle + i left.
"""

from cmath import rect

from ..config import Config
from ..numeric import GRAVITY


def lever_of(config: Config) -> float:
    """Metres to the reported point from that axle, or from the point that does not slide."""
    return config.vehicle.odom_offset - config.vehicle.pivot


def world_step(distance: float, yaw: float, turn: float, point: complex) -> complex:
    """How far ``point`` moves while the axle rolls ``distance`` and the body turns from ``yaw``."""
    return (distance + 1j * turn * point) * rect(1.0, yaw + turn / 2)


def body_step(shift: complex, yaw: float, turn: float, point: complex) -> complex:
    """The inverse of `world_step`: the axle's travel, forwards + i leftwards."""
    return shift * rect(1.0, -yaw - turn / 2) - 1j * turn * point


def is_jump(miss: complex, allowance: float, blind: float) -> bool:
    """Whether a pose misses its prediction by more than 1 g for ``blind`` seconds could add."""
    return abs(miss) > allowance + GRAVITY * blind * blind / 2
