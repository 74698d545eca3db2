"""The paper's two target paths."""

from math import cos, sin

import numpy as np

from ..numeric import Array
from .curve import Curve
from .leg import Leg
from .path import Path


def square_curvature(s: Array) -> Array:
    """Target path 1: a straight, then the rounded corners of a square."""
    return np.where(s < 12.0, 0.0, 0.037 * (1.0 - np.cos(0.15 * s - 1.8)))


def meander_curvature(s: Array) -> Array:
    """Target path 2: a straight, a cubic Hermite transition, then a sinusoid."""
    span, kappa_b, slope_b = 10.0, 0.1 * sin(0.7), 0.006 * cos(0.7)
    sigma = np.maximum(s - 5.0, 0.0) / span
    transition = (3 * sigma**2 - 2 * sigma**3) * kappa_b + (sigma**3 - sigma**2) * span * slope_b
    return np.where(s < 15.0, transition, 0.1 * np.sin(0.06 * s - 0.2))


PAPER_PATHS = {"paper1": (square_curvature, 150.0), "paper2": (meander_curvature, 207.0)}


def paper_path(name: str) -> Path:
    """``paper1`` or ``paper2``."""
    return Path((Leg(Curve.from_curvature(*PAPER_PATHS[name])),))
