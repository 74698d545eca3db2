"""Small numerical helpers that every layer uses."""

from math import remainder, tau

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

GRAVITY = 9.81  # m/s^2


def clamp(value: float, low: float, high: float) -> float:
    """The nearest number to ``value`` in [low, high]."""
    return low if value < low else high if value > high else value


def limit(value: float, bound: float) -> float:
    """The nearest number to ``value`` in [-bound, bound]."""
    return -bound if value < -bound else bound if value > bound else value


def wrap(angle: float) -> float:
    """The same direction in [-pi, pi]."""
    return remainder(angle, tau)


def held(values: Array, valid: NDArray[np.bool_]) -> Array:
    """Each value that is not valid replaced by the last one that is, or else by the first."""
    return values[np.maximum.accumulate(np.where(valid, np.arange(len(valid)), valid.argmax()))]
