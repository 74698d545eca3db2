"""Turns a path back into points, for a file or a topic."""

from dataclasses import dataclass

import numpy as np

from ..numeric import Array
from .path import Path


@dataclass(frozen=True, slots=True, eq=False)
class PathSamples:
    """Poses along one lap. A cusp appears once per leg, and a loop repeats its first point."""

    points: Array  # N x 2
    headings: Array  # rad in [-pi, pi], where the nose points
    curvatures: Array  # 1/m, positive with the wheels turned left
    speed_limits: Array  # m/s, negative in reverse; infinite where the source set none


def sample_path(path: Path) -> PathSamples:
    """Points so close that fitting them gives the same curve, cusps, closure and limits."""
    blocks = [np.empty((0, 5))]
    for leg in path.legs:
        x, y, heading, curvature, _ = leg.curve.table.T
        nose = np.angle(leg.direction * np.exp(1j * heading))
        limits = np.full(len(x), np.inf) if leg.speed_limits is None else leg.speed_limits
        blocks.append(
            np.column_stack([x, y, nose, leg.direction * curvature, leg.direction * limits])
        )
    table = np.concatenate(blocks)
    return PathSamples(table[:, :2], table[:, 2], table[:, 3], table[:, 4])
