"""Finds the points of a dense log that leap away from it and come straight back, or repeat it."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.spatial import KDTree

from ...numeric import Array
from .noise import is_logged
from .trace import Mask, Points, Trace, lengths_of, turns_of

_SIGMAS = 6.0  # nearer than this is noise
_DENSE = 2.0  # wheelbases between points; among sparser ones a detour is meant
_LEAP = 4.0  # usual steps
_LONGEST_BURST = 5  # points
_CALM = 0.3  # of a spike's turn: the most that the path may turn two points away
_SLIGHTEST = 0.05  # rad; a lesser spike does no harm
_BACK = 2.5  # usual steps; a shorter leap back is left to `thinning`
_MOST_REPLAYS = 200  # leaps that are looked into
_WINDOW = 15  # steps, of which the median is the usual one


def find_outliers(trace: Trace, wheelbase: float) -> Mask:
    """Single spikes, short bursts far away, and fixes from before or after the drive."""
    outliers = np.zeros(len(trace.points), dtype=bool)
    if len(outliers) < _WINDOW:
        return outliers
    points, lengths = trace.points, lengths_of(trace.points)
    usual = median_filter(lengths, _WINDOW)
    dense = usual < _DENSE * wheelbase

    leaps = np.flatnonzero(dense & (lengths > _LEAP * usual + _SIGMAS * trace.noise[1:]))
    out, back = leaps[:-1], leaps[1:]
    count, skipped = back - out, np.abs(points[back + 1] - points[out])
    bursts = (count <= _LONGEST_BURST) & (
        skipped < lengths[out] + lengths[back] - _LEAP * usual[out]
    )
    bursts &= skipped < 2 * (count + 1) * usual[out] + _SIGMAS * trace.noise[out]
    for first, last in zip(out[bursts], back[bursts], strict=True):
        outliers[first + 1 : last + 1] = True

    # A spike turns the polyline one way and both of its neighbours the other.
    turns = np.pad(turns_of(points), 3)
    turn, before, after = turns[2:-2], turns[1:-3], turns[3:-1]
    spikes = np.maximum(before * turn, after * turn) < -_CALM * turn**2
    spikes &= np.maximum(np.abs(turns[:-4]), np.abs(turns[4:])) < _CALM * np.abs(turn)
    shorter = np.pad(np.minimum(lengths[:-1], lengths[1:]), 1)
    spikes &= shorter * np.sin(np.abs(turn) / 2) > _SIGMAS * trace.noise
    spikes &= np.abs(turn) > _SLIGHTEST
    spikes[1:-1] &= np.abs(points[2:] - points[:-2]) < 2 * _DENSE * wheelbase
    outliers |= spikes

    outliers[: _stale_fixes(trace)] = True
    outliers[::-1][: _stale_fixes(trace[::-1])] = True
    return outliers


def find_replays(trace: Trace, directions: Array | None, wheelbase: float) -> Mask:
    """Where a log leaps back and repeats a stretch, as when a buffer is sent or written twice.

    A vehicle that reverses leaves points on its way back, or states its direction.
    """
    points, lengths = trace.points, lengths_of(trace.points)
    replays = np.zeros(len(points), dtype=bool)
    if len(points) < _WINDOW:
        return replays
    usual, slack = median_filter(lengths, _WINDOW), _SIGMAS * trace.noise[1:]
    leaps = (usual < _DENSE * wheelbase) | is_logged(trace.noise[1:], wheelbase)
    leaps &= lengths > _BACK * usual + slack
    if directions is not None:
        changes = np.pad(np.diff(directions[trace.source.astype(np.intp)]) != 0.0, 1)
        leaps &= ~(changes[:-2] | changes[1:-1] | changes[2:])
    for tip in np.flatnonzero(leaps[:-1])[:_MOST_REPLAYS].tolist():
        before, after = points[tip::-1], points[tip + 1 :]
        reach = lengths[tip] / _BACK
        ways = np.array([-_way(before, reach), _way(after, reach)]) / (after[0] - before[0])
        if tip and not replays[tip + 1] and (ways.real < 0.0).any():
            replays[tip + 1 :][: _repeated(before, after, usual[tip] + slack[tip])] = True
    return replays


def _way(points: Points, reach: float) -> complex:
    """From the first point to the first that is out of reach, if one is near."""
    steps = points[: _WINDOW * _WINDOW] - points[0]
    return complex(steps[np.append(np.abs(steps[:-1]) > reach, True).argmax()])


def _repeated(before: Points, after: Points, near: float) -> int:
    """How many points after a leap follow those before it, which run backwards, up to the leap."""
    landed = np.abs(before - after[0]) < near
    if not landed.any():
        return 0
    start = int(landed.argmax())
    start += int(np.append(landed[start:], False).argmin())
    stretch, again = before[:start], after[: 2 * start]
    tree = KDTree(np.column_stack([stretch.real, stretch.imag]))
    off = tree.query(np.column_stack([again.real, again.imag]), distance_upper_bound=near)[0] > near
    again = again[: int(np.append(off, True).argmax())]
    count = int(np.abs(again - before[0]).argmin()) + 1
    if len(again) == len(after) > _LONGEST_BURST:  # the log ends within the repeat
        return len(after)
    return count if abs(again[count - 1] - before[0]) < near else 0


def _stale_fixes(trace: Trace) -> int:
    """How many first points lie one leap away from a vehicle that is at rest."""
    lengths = lengths_of(trace.points[: _LONGEST_BURST + 1])
    count = int(lengths.argmax()) + 1
    before, after = trace.points[:count], trace.points[count : count + _LONGEST_BURST]
    travel = max(np.abs(points - points[0]).max() for points in (before, after))
    return count if travel < _SIGMAS * trace.noise[count] < lengths.max() / _LEAP else 0
