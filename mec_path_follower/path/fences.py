"""Keeps a path inside the field boundary or geofence that came with it."""

from collections.abc import Sequence

import numpy as np

from ..numeric import Array
from .raw import Fence

ON_FENCE = 0.1  # m; a line that is drawn along a boundary lies this near it, on either side

_STEP = 0.02  # m between the points that stand for a line
_MOST = 100_000  # of those points; a longer line gets longer steps


def trespass(points: Array, fences: Sequence[Fence]) -> Array:
    """Metres by which each point is outside all that keep in, or inside one that keeps out."""
    depths: Array = np.hypot(*ways_back(points, fences).T)
    return depths


def ways_back(points: Array, fences: Sequence[Fence]) -> Array:
    """From each such point to the nearest fence; zero for the others."""
    from matplotlib.path import Path  # both are slow to import, and few files have a fence
    from scipy.spatial import KDTree

    allowed = np.full(len(points), not any(fence.keeps_in for fence in fences))
    for fence in sorted(fences, key=lambda fence: not fence.keeps_in):
        low, high = fence.corners.min(axis=0), fence.corners.max(axis=0)
        near = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
        allowed[near[Path(fence.corners).contains_points(points[near])]] = fence.keeps_in
    ways = np.zeros((len(points), 2))
    if not allowed.all():
        rings = [np.vstack([fence.corners, fence.corners[:1]]) for fence in fences]
        step = max(_STEP, sum(_stations(ring)[-1] for ring in rings) / _MOST)
        edges = np.vstack([_at(np.arange(0.0, _stations(r)[-1] + step, step), r) for r in rings])
        tree = KDTree(edges, balanced_tree=False, compact_nodes=False)
        ways[~allowed] = edges[tree.query(points[~allowed], eps=0.001)[1]] - points[~allowed]
    return ways


def longest_inside(line: Array, fences: Sequence[Fence]) -> Array:
    """The longest stretch of a polyline that the fences allow; no points if there is none."""
    stations = _stations(line)
    places = np.linspace(0.0, stations[-1], min(int(stations[-1] / ON_FENCE), _MOST) + 2)
    depths = trespass(_at(places, line), fences)
    runs = np.flatnonzero(np.diff(depths <= ON_FENCE, prepend=False, append=False)).reshape(-1, 2)
    if not len(runs):
        return line[:0]
    first, end = runs[np.diff(runs).argmax()]
    if end - first == len(places):
        return line
    # Where it is cut, it ends short of the fence.
    start = places[min(first + 1, end - 1)] if first else 0.0
    finish = places[max(end - 2, first)] if end < len(places) else stations[-1]
    between = stations[(stations > start + ON_FENCE) & (stations < finish - ON_FENCE)]
    return _at(np.concatenate([[start], between, [finish]]), line)


def length_of(line: Array) -> float:
    """Of a polyline."""
    return float(_stations(line)[-1])


def _stations(line: Array) -> Array:
    return np.append(0.0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))


def _at(places: Array, line: Array) -> Array:
    stations = _stations(line)
    return np.column_stack([np.interp(places, stations, axis) for axis in line.T])
