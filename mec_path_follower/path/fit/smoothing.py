"""Fits a penalised quintic spline c(t) to a trace, as stiff as its noise allows at each place.

It minimises the integral of |c - points|^2 + l(t)^6 |c'''|^2 + l0^8 |c''''|^2 over the distance t
along the points. Each l is the length below which detail is smoothed away. The fixed l0 rounds
steps in curvature. l(t) starts long and is shortened wherever the points pull to one side by more
than noise explains, so straights come out calm while tight turns keep their shape.
"""

from math import ceil

import numpy as np
from scipy.interpolate import BSpline
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.sparse import csr_matrix

from ...numeric import Array
from ..curve import Curve
from .banded import WIDTH, BandedSystem
from .straights import Vertices
from .tabulation import tabulate
from .trace import Mask, Points, Trace, distance_to, unit

Headings = tuple[float | None, float | None]  # rad, imposed at the first and the last point

_DEGREE = WIDTH - 1
_SPACING = 0.1  # wheelbases between the rows of a curve's table, and at least between knots
_FINEST = 0.11  # wheelbases [l0]
_CALM, _RESTLESS = 1e-3, 0.06  # the range of noise * wheelbase / l^2, which the steering will feel
_STIFFEST = {3: 40.0, 4: 2.0}  # knots, for l and l0; more costs the solver too many digits
_SLACK = 0.15  # l is at least this share of the distance between points
_LONGEST_FORCED = 0.7  # wheelbases; however noisy the points, l may get as short as this
_GRADING = 17  # knots over which l changes
_LONE_GAP = 0.2  # of a gap among dense points counts as that distance
_ROUNDS = 8
_SHRINK = 0.6  # of l, per round
_RUNS = (1, 4, 16)  # points whose mean residual is tested
_SIGMAS = 3.5
_NEGLIGIBLE = 1e-4  # wheelbases
_PINNED = 1e9  # the weight of an end that must be met, against that of a knot's length of points
_THIRD = np.array([[-1.0], [3.0], [-3.0], [1.0]])
_FOURTH = np.array([[1.0], [-4.0], [6.0], [-4.0], [1.0]])
_BASIS = BSpline(np.arange(-_DEGREE, WIDTH + 1.0), np.eye(WIDTH), _DEGREE)  # within one span


class _Spline:
    """The least-squares problem of one trace, whose points lie at the distances ``t``.

    The unknowns are the coefficients' differences from the polyline, which keeps the numbers small
    on any length of path.
    """

    def __init__(self, trace: Trace, t: Array, ends: Headings, wheelbase: float) -> None:
        self._spans = max(ceil(t[-1] / max(_SPACING * wheelbase, np.diff(t).min() / 4)), 2 * WIDTH)
        self._ring, self.step = trace.closed, t[-1] / self._spans
        self._knots = self.step * np.arange(-_DEGREE, self._spans + WIDTH)
        size = self._spans if self._ring else self._spans + _DEGREE
        centres = self._knots[3 : 3 + size]  # of the basis functions
        self.places = centres + 1.5 * self.step  # of the third differences
        self._base = _polyline_at(centres, t, trace.points, self._ring)

        u = t / self.step
        first = np.minimum(u.astype(np.intp), self._spans - 1)
        factors = _BASIS(u - first)
        columns = (first[:, None] + np.arange(WIDTH)) % size
        rows = WIDTH * np.arange(len(u) + 1)
        self.at_points = csr_matrix((factors.ravel(), columns.ravel(), rows), (len(u), size))

        self._fixed, self._system = (BandedSystem(size, 2, self._ring) for _ in range(2))
        weights = np.convolve(np.diff(u), [0.5, 0.5])
        for end, heading in zip(([0], [-1]), ends, strict=True):
            if heading is not None:
                weights[end] = _PINNED
                slopes = _BASIS(u[end] - first[end], 1)
                misfit = self.step * np.exp(1j * heading) - slopes @ self._base[columns[end][0]]
                self._fixed.add(first[end], slopes.T, _columns(misfit), weights[end])
        misfits = trace.points - self.at_points @ self._base
        self._fixed.add(first, factors.T.copy(), _columns(misfits), weights)
        self._penalise(self._fixed, _FOURTH, np.full(size, _FINEST * wheelbase))

    def solve(self, stiffness: Array) -> Points:
        """The coefficients for this l at each of `places`."""
        self._system.reset_to(self._fixed)
        self._penalise(self._system, _THIRD, stiffness)
        x, y = self._system.solve()
        coefficients: Points = self._base + x + 1j * y
        return coefficients

    def function(self, coefficients: Points) -> BSpline:
        """c(t), as columns of x and y."""
        unrolled = np.resize(coefficients, self._spans + _DEGREE)
        return BSpline(self._knots, _columns(unrolled).T, _DEGREE)

    def _penalise(self, system: BandedSystem, stencil: Array, lengths: Array) -> None:
        order, base = len(stencil) - 1, self._base
        differences = np.diff(np.append(base, base[:order]) if self._ring else base, order)
        weights = np.minimum(lengths[: len(differences)] / self.step, _STIFFEST[order]) ** (
            2 * order
        )
        system.add(None, stencil, -_columns(differences), weights)


def smooth(
    trace: Trace, wheelbase: float, ends: Headings = (None, None), shortest: Array | None = None
) -> tuple[Curve, Trace]:
    """The curve, and the rows of its table as a trace. ``shortest`` bounds l at each point."""
    gaps, ring = _arc_lengths(trace, wheelbase), trace.closed
    t = np.append(0.0, np.cumsum(gaps))
    spline = _Spline(trace, t, ends, wheelbase)
    step, places = spline.step, spline.places

    following = np.clip(np.searchsorted(t, places % t[-1] if ring else places), 1, len(gaps))
    least = _SLACK * np.maximum(median_filter(gaps, 3), _LONE_GAP * gaps)[following - 1]
    least = least if shortest is None else np.maximum(least, shortest[following])
    stiffness, supplest = (
        np.clip(
            np.sqrt(trace.noise[following] * wheelbase / felt), _SLACK * step, _STIFFEST[3] * step
        )
        for felt in (_CALM, _RESTLESS)
    )
    supplest = np.minimum(supplest, _LONGEST_FORCED * wheelbase)
    for _ in range(_ROUNDS):
        graded = uniform_filter1d(np.log(stiffness), _GRADING, mode="wrap" if ring else "nearest")
        coefficients = spline.solve(np.maximum(np.exp(graded), least))
        pulling = _pulling(trace, spline.at_points @ coefficients, wheelbase)
        distance = distance_to(t[pulling], places, t[-1] if ring else np.inf)
        nearness = np.clip(2.0 - distance / np.maximum(stiffness, step), 0.0, 1.0)
        if not (nearness * (stiffness > np.maximum(supplest, least))).any():
            break
        stiffness = np.maximum(stiffness * _SHRINK**nearness, supplest)
    bounds = t[[0, -1]]
    if not ring:  # a stiff spline that ends in a bend runs on past its last point
        fitted = spline.at_points @ coefficients
        along = unit(fitted[[1, -1]] - fitted[[0, -2]])
        short = ((trace.points - fitted)[[0, -1]] / along).real
        bounds += np.clip(short, [0.0, -t[-1] / 4], [t[-1] / 4, 0.0])
    curve, rows = tabulate(spline.function(coefficients), bounds, _SPACING * wheelbase, ring)
    return curve, trace.redrawn(curve.points @ np.array([1.0, 1j]), rows, t)


def _arc_lengths(trace: Trace, wheelbase: float) -> Array:
    """Between the points. An arc is longer than its chord, which shows across a gap."""
    shape = Vertices.of(trace)
    chords = shape.after[:-1]
    curvatures = 2 * shape.turns / (shape.before + shape.after)
    half_turns = np.clip((curvatures[:-1] + curvatures[1:]) * chords / 4, -1.0, 1.0)
    arcs: Array = chords / np.sinc(half_turns * (chords > wheelbase) / np.pi)
    return arcs


def _columns(points: Points) -> Array:
    return np.array([points.real, points.imag])


def _polyline_at(places: Array, t: Array, points: Points, ring: bool) -> Points:
    """Round a ring, or straight on past the ends."""
    inside = places % t[-1] if ring else np.clip(places, 0.0, t[-1])
    result: Points = np.interp(inside, t, points)
    if not ring:
        first, last = unit(points[[1, -1]] - points[[0, -2]])
        result += np.where(places < 0.0, first, last) * (places - inside)
    return result


def _pulling(trace: Trace, fitted: Points, wheelbase: float) -> Mask:
    """Which points lie to one side of their fitted places by more than their noise explains."""
    along = np.gradient(fitted)
    across = ((trace.points - fitted) * along.conj()).imag / (np.abs(along) + 1e-12)
    scores = across / (trace.noise + _NEGLIGIBLE * wheelbase)
    mode = "wrap" if trace.closed else "constant"
    pulling = np.zeros(len(scores), dtype=bool)
    for run in _RUNS:
        means = uniform_filter1d(scores, run, mode=mode)
        pulling |= maximum_filter1d(np.abs(means), run, mode=mode) * np.sqrt(run) > _SIGMAS
    return pulling
