"""Finds the points of a dense log that leap away from it and come straight back."""

import numpy as np
from scipy.ndimage import median_filter

from .trace import Mask, Trace, lengths_of, turns_of

_SIGMAS = 6.0  # nearer than this is noise
_DENSE = 2.0  # wheelbases between points; among sparser ones a detour is meant
_LEAP = 4.0  # usual steps
_LONGEST_BURST = 5  # points
_CALM = 0.3  # of a spike's turn: the most that the path may turn two points away
_SLIGHTEST = 0.05  # rad; a lesser spike does no harm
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


def _stale_fixes(trace: Trace) -> int:
    """How many first points lie one leap away from a vehicle that is at rest."""
    lengths = lengths_of(trace.points[: _LONGEST_BURST + 1])
    count = int(lengths.argmax()) + 1
    before, after = trace.points[:count], trace.points[count : count + _LONGEST_BURST]
    travel = max(np.abs(points - points[0]).max() for points in (before, after))
    return count if travel < _SIGMAS * trace.noise[count] < lengths.max() / _LEAP else 0
