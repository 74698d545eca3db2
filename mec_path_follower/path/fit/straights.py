"""Tells the straights between waypoints from the chords of a sampled curve."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ...numeric import Array
from .noise import is_logged
from .trace import Mask, Trace, lengths_of, turns_of

STRAIGHT_ON = 1e-3  # rad; a lesser turn is none
KINK = 0.03  # rad; the least turn that makes a corner between straighter runs
TURN_SIGMAS = 8.0  # times noise over spacing: the largest turn that noise explains

_ISOLATED = 0.15  # of a kink's turn: the most that the points beside it turn
_SHARP = np.radians(40.0)  # no sample of a curve turns by more at one point
# A bulge is how far a curve through the points would leave a segment, in wheelbases.
_SLIGHT_BULGE = 0.03  # harmless anywhere
_EVEN_BULGE = 0.25  # believed among evenly spaced points
_REGULAR_BULGE = 1.0  # believed where their curvature changes gradually too
_EVEN = 1.6  # the most that evenly spaced segments differ, as a ratio
_GRADUAL = 0.35  # of a curvature: how far it is from the mean of its neighbours, if gradual
_EXACT = 0.15  # the same, if it proves a curve however uneven the spacing
_FEWEST_CHORDS = 5
_LONGEST_GAP = 8.0  # wheelbases
_UNEVEN = 3.0  # a segment this many times its neighbour is a straight, or a gap in a log
_LONGEST_CHORD = 20.0  # wheelbases


@dataclass(frozen=True, slots=True, eq=False)
class Vertices:
    """A trace's shape at each point. The ends of an open one do not turn."""

    before: Array  # m, the segment that arrives
    after: Array  # m, the one that leaves
    turns: Array  # rad
    turn_noise: Array  # rad, the largest turn that noise explains
    closed: bool

    @classmethod
    def of(cls, trace: Trace) -> "Vertices":
        """Measure a trace."""
        points = trace.points
        if trace.closed:
            points = np.concatenate([points[[-2]], points, points[[1]]])
        lengths = np.pad(lengths_of(points), 0 if trace.closed else 1, "edge")
        turns = np.pad(turns_of(points), 0 if trace.closed else 1)
        turn_noise = TURN_SIGMAS * trace.noise / np.minimum(lengths[:-1], lengths[1:])
        return cls(lengths[:-1], lengths[1:], turns, turn_noise, trace.closed)

    def beside(self, values: Array) -> tuple[Array, Array]:
        """The values at the point before and the point after each."""
        first, last = values[[-2, 1]] if self.closed else values[[0, -1]]
        return np.append(first, values[:-1]), np.append(values[1:], last)


def find_straights(trace: Trace, shape: Vertices, wheelbase: float) -> Mask:
    """Which segments are straights."""
    before, length, after = shape.before[:-1], shape.after[:-1], shape.after[1:]
    turn = np.abs(shape.turns)
    earlier, later = shape.beside(turn)
    sharp = turn > _SHARP + shape.turn_noise
    kink = (turn > KINK + shape.turn_noise) & (np.maximum(earlier, later) < _ISOLATED * turn)
    long = length > np.maximum(_UNEVEN * np.minimum(before, after), wheelbase)
    bulging, smooth = _judge_curve(trace, shape, wheelbase)
    straight: Mask = ((long | bulging) & ~smooth) | sharp[:-1] | sharp[1:]

    # A gap in dense points is bridged by a curve, if they are a log or bend across it.
    outer = earlier[:-1], later[1:]
    bending = (shape.turns[:-1] * shape.turns[1:] > 0.0) & (np.minimum(*outer) > STRAIGHT_ON)
    bending &= np.minimum(turn[:-1], turn[1:]) > 1.5 * np.maximum(*outer) + shape.turn_noise[1:] / 4
    logged = is_logged(trace.noise[1:], wheelbase) & (length < _LONGEST_GAP * wheelbase)
    gap = np.maximum(before, after) < np.minimum(length / _UNEVEN, wheelbase)
    straight &= ~(gap & (bending | logged))
    straight |= kink[:-1] | kink[1:] | (length > _LONGEST_CHORD * wheelbase) | (len(length) == 1)
    return straight


def _judge_curve(trace: Trace, shape: Vertices, wheelbase: float) -> tuple[Mask, Mask]:
    """Where a curve would bulge more than the points give reason for, and where they prove one."""
    length, mode = shape.after[:-1], "wrap" if trace.closed else "nearest"
    if len(length) < _FEWEST_CHORDS:
        return length > wheelbase, np.zeros(len(length), dtype=bool)

    def bulge_of(curvatures: Array) -> Array:
        bulges: Array = np.abs([curvatures[:-1], curvatures[1:]]).max(axis=0) * length**2 / 8
        return bulges / wheelbase

    curvature = 2 * shape.turns / (shape.before + shape.after)
    if not trace.closed:
        curvature[[0, -1]] = curvature[[1, -2]]
    earlier, later = shape.beside(curvature)
    bulge, irregular = bulge_of(curvature), bulge_of(curvature - (earlier + later) / 2)
    even = maximum_filter1d(length, 5, mode=mode) < _EVEN * minimum_filter1d(length, 5, mode=mode)
    believed = np.where(irregular < _GRADUAL * bulge, _REGULAR_BULGE, _EVEN_BULGE)
    bulging = bulge > np.where(even, believed, _SLIGHT_BULGE) + 2 * trace.noise[1:] / wheelbase
    smooth = (irregular < _EXACT * bulge + _SLIGHT_BULGE / 4) & (bulge < _REGULAR_BULGE)
    waypoints = (~even | (bulge > _EVEN_BULGE)) & (length > wheelbase)
    waypoints &= ~is_logged(trace.noise[1:], wheelbase)
    bulging |= waypoints & maximum_filter1d(bulging & ~smooth, 5, mode=mode)
    return bulging, minimum_filter1d(smooth, 3, mode=mode)
