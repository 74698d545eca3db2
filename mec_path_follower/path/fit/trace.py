"""The polyline that the stages of fitting hand on. Points are complex numbers, x + iy."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...numeric import Array

Points = NDArray[np.complex128]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, slots=True, eq=False)
class Trace:
    """One leg's points in the order of travel. A closed trace repeats its first point."""

    points: Points
    noise: Array  # m, one sigma across the path
    source: Array  # where each point came from, as a fractional index of the raw points
    sparse: Array  # 1 at waypoints, and on the straights and corners that join them, else 0
    closed: bool = False

    def __getitem__(self, chosen: Indices | Mask | slice) -> "Trace":
        columns = self.noise[chosen], self.source[chosen], self.sparse[chosen]
        return Trace(self.points[chosen], *columns, self.closed)

    def redrawn(self, points: Points, places: Array, own_places: Array) -> "Trace":
        """Other points, which inherit from these by their place on some rising scale."""
        noise, source, sparse = (
            np.interp(places, own_places, column)
            for column in (self.noise, self.source, self.sparse)
        )
        return replace(self, points=points, noise=noise, source=source, sparse=sparse)


def lengths_of(points: Points) -> Array:
    """Of the N - 1 segments."""
    lengths: Array = np.abs(np.diff(points))
    return lengths


def stations_of(points: Points) -> Array:
    """The distance along the polyline to each point."""
    return np.append(0.0, np.cumsum(lengths_of(points)))


def turns_of(points: Points) -> Array:
    """The change of direction at the N - 2 inner points, left positive."""
    steps = np.diff(points)
    turns: Array = np.angle(steps[1:] * steps[:-1].conj())
    return turns


def unit(vectors: Points) -> Points:
    """The same directions at length one."""
    directions: Points = np.exp(1j * np.angle(vectors))
    return directions


def distance_to(marks: Array, places: Array, period: float) -> Array:
    """From each place to the nearest of the sorted marks."""
    if not len(marks):
        return np.full(len(places), np.inf)
    marks = np.concatenate([[marks[-1] - period], marks, [marks[0] + period]])
    following = np.clip(np.searchsorted(marks, places), 1, len(marks) - 1)
    distances: Array = np.minimum(
        np.abs(marks[following] - places), np.abs(places - marks[following - 1])
    )
    return distances
