"""Widens turns that are too tight, and moves bends off a fence, by as little as it can."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ...config import Config
from ...numeric import Array, limit
from ..curve import Curve
from ..fences import ON_FENCE, trespass, ways_back
from ..raw import Fence
from .banded import WIDTH, BandedSystem
from .envelope import tolerances, turning_radius
from .smoothing import Headings, smooth
from .trace import Mask, Points, Trace, lengths_of, turns_of, unit

# Shares of the steering's travel: what counts as too tight, and the aim. If a turn cannot be given
# a margin, a second attempt only makes it possible.
_ATTEMPTS = ((0.93, 0.85), (1.0, 0.96))
_RAMP = 0.7  # wheelbases over which curvature may rise from zero to its aim
_REACH = 4.0  # turning radii on each side of a tight place that may move
_STRIDE = 2  # rows of the table per point moved
_OVER_FENCE = 0.04  # m that a curve may be left on the wrong side of a fence
_FENCE_ROUNDS = 8

# Weights, against that of a shift by one turning radius.
_FIRMNESS = np.geomspace(0.01, 3e4, 22)  # of excess curvature, round by round
_DAMPING = 0.01  # times the firmness: of changing other curvature in one round
_EVENNESS = 0.01  # of curvature rate near a tight place
_OUTWARDS = 30.0  # of swinging out between waypoints
_HELD = 1e14
_LONGEST_MOVE = 0.15  # turning radii per round


@dataclass(frozen=True, slots=True, eq=False)
class _Chain:
    """Points that may shift along fixed directions. Lengths are in turning radii."""

    points: Points
    normals: Points  # to the left
    free: Mask
    inwards: Array  # the sign of a shift into the turn between waypoints, elsewhere 0
    nearness: Array  # 1 where too tight, fading to 0


def widen(curve: Curve, rows: Trace, ends: Headings, config: Config) -> tuple[Curve, Trace]:
    """The same with wider turns. One that would move by more than the tolerance stays as it is."""
    for too_tight, aim in _ATTEMPTS:
        tight = np.abs(curve.curvatures) * turning_radius(config, too_tight) > 1.0
        if tight.any() and (wider := _attempt(curve, rows, tight, ends, aim, config)):
            curve, wider_rows = smooth(wider, config.vehicle.wheelbase, ends)
            rows = replace(wider_rows, noise=np.interp(wider_rows.source, rows.source, rows.noise))
    return curve, rows


def keep_inside(
    curve: Curve,
    rows: Trace,
    points: Points,
    fences: Sequence[Fence],
    ends: Headings,
    config: Config,
) -> tuple[Curve, Trace, float]:
    """Where ``points`` keep to the fences and only the cut corners do not, move those back.

    Also returns the largest move.
    """
    if not fences or trespass(np.column_stack([points.real, points.imag]), fences).max() > ON_FENCE:
        return curve, rows, 0.0
    reach, sources, moved = _REACH * turning_radius(config), rows.source, 0.0 * rows.source
    for _ in range(_FENCE_ROUNDS):
        ways = ways_back(curve.points, fences) @ np.array([1.0, 1j])
        moves, depths = 0j * curve.stations, np.abs(ways)
        while depths[worst := int(depths.argmax())] > _OVER_FENCE:
            apart = np.abs(curve.stations - curve.stations[worst])
            apart = np.minimum(apart, curve.length - apart) if curve.closed else apart
            moves += ways[worst] * np.cos(np.pi / 2 * np.minimum(apart / reach, 1.0)) ** 2
            depths[apart < reach] = 0.0
        if not moves.any():
            break
        moved += np.interp(sources, rows.source, np.abs(moves))
        guide = replace(rows, points=curve.points @ np.array([1.0, 1j]) + moves, noise=0.0 * depths)
        curve, rows = widen(*smooth(guide, config.vehicle.wheelbase, ends), ends, config)
    return curve, rows, float(moved.max())


def _attempt(
    curve: Curve, rows: Trace, tight: Mask, ends: Headings, aim: float, config: Config
) -> Trace | None:
    radius, ring, last = turning_radius(config, aim), curve.closed, len(tight) - 1
    places = np.linspace(0, last, max(last // _STRIDE, 12) + 1)
    trace = rows.redrawn(_points_at(curve, places), places, np.arange(last + 1.0))
    if not ring:
        _hold_tangents(trace.points, curve, ends, radius)
    chain = _chain(curve, trace, tight, places, radius)
    for end, inner, heading in () if ring else ((0, 1, ends[0]), (-1, -2, ends[1])):
        chain.free[[end] if heading is None else [end, inner]] = False

    mode = "wrap" if ring else "nearest"
    near = maximum_filter1d(chain.free, 2 * WIDTH + 1, mode=mode)  # the rest need not be solved for
    if not near.any():
        return None
    shifts, tightness = np.zeros((2, len(near)))
    part = _Chain(*(getattr(chain, column.name)[near] for column in fields(chain)))
    shifts[near], tightness[near] = _shifts(part, ring, _RAMP * config.vehicle.wheelbase / radius)

    allowed = tolerances(chain.inwards * shifts, trace.noise[: len(near)], config)
    failed = (np.abs(shifts) * radius > allowed) | (tightness * turning_radius(config) > radius)
    stretches = np.cumsum(~chain.free, dtype=np.intp)  # the same number all through one
    if ring:
        stretches %= max(stretches[-1], 1)
    shifts[np.isin(stretches, stretches[failed])] = 0.0
    moves = np.resize(radius * shifts * chain.normals, len(places))
    return replace(trace, points=trace.points + moves, noise=0.0 * places) if shifts.any() else None


def _hold_tangents(points: Points, curve: Curve, ends: Headings, radius: float) -> None:
    """Put the point next to each cusp on the tangent there; holding both then holds the tangent."""
    for end, inwards, heading in (0, 1, ends[0]), (-1, -1, ends[1]):
        if heading is not None:
            step = inwards * curve.length / (len(points) - 1)
            turn = limit(curve.curvatures[end], 1 / radius) * step
            points[end + inwards] = points[end] + step * np.exp(1j * (heading + turn / 2))


def _chain(curve: Curve, trace: Trace, tight: Mask, places: Array, radius: float) -> _Chain:
    """Shifts follow the normals of a blurred curve, so that neighbours do not cross in a corner."""
    mode, rows = "wrap" if curve.closed else "nearest", radius / curve.spacing
    own = slice(None, -1 if curve.closed else None)
    chosen = places[own].astype(np.intp)
    steps = np.diff(curve.table[:, 2])
    turning = gaussian_filter1d(steps, rows / 2, mode="wrap" if curve.closed else "constant")
    lag = np.append(0.0, np.cumsum(turning - steps))
    headings = np.interp(places[own], np.arange(len(lag)), curve.table[:, 2] + lag - np.median(lag))
    return _Chain(
        trace.points[own] / radius,
        1j * np.exp(1j * headings),
        maximum_filter1d(tight, 2 * int(_REACH * rows) + 1, mode=mode)[chosen],
        np.sign(np.append(turning, 0.0))[chosen] * (trace.sparse[own] > 0.0),
        gaussian_filter1d(
            1.0 * maximum_filter1d(tight, int(2 * rows) + 1, mode=mode), rows / 2, mode=mode
        )[chosen],
    )


def _points_at(curve: Curve, rows: Array) -> Points:
    """At fractional rows of the table."""
    x, y, heading, curvature, _ = curve.table[np.round(rows).astype(int)].T
    extra = (rows - np.round(rows)) * curve.spacing
    points: Points = x + 1j * y + extra * np.exp(1j * (heading + curvature * extra / 2))
    return points


def _shifts(chain: _Chain, ring: bool, ramp: float) -> tuple[Array, Array]:
    """The least shifts that bring curvature within 1 and its rate within 1 / ramp.

    Gauss-Newton on a penalty that grows firmer. It also returns the curvature reached.
    """
    count = len(chain.points)
    order = np.arange(count + 3 * ring) % count
    free, normals = chain.free[order], chain.normals[order]
    judged = free[:-2] | free[1:-1] | free[2:]
    spacing = float(np.median(lengths_of(chain.points)))
    shifts = np.zeros(count)
    for firmness in _FIRMNESS:
        curvature, response = _curvature(chain.points[order] + shifts[order] * normals, normals)
        rate = np.diff(curvature) * ramp / spacing
        rate_response = np.pad(response[:, 1:], ((1, 0), (0, 0)))
        rate_response[:3] -= response[:, :-1]
        rate_response *= ramp / spacing

        system = BandedSystem(count, 1, ring)
        costs = np.where(shifts * chain.inwards < 0.0, _OUTWARDS, 1.0)
        system.add(None, np.ones((1, 1)), -shifts[None], np.where(chain.free, costs, _HELD))
        for value, factors, where, evenness in (
            (curvature[:count], response[:, :count], judged[:count], 0.0),
            (
                rate,
                rate_response,
                judged[1:] & judged[:-1],
                _EVENNESS * chain.nearness[order][1:-2],
            ),
        ):
            excess = value - np.clip(value, -1.0, 1.0)
            weights = firmness * np.where(excess, 1.0, _DAMPING)
            wanted = -(weights * excess + evenness * value) / (weights + evenness)
            system.add(None, factors, wanted[None], where * (weights + evenness))
        try:
            step = system.solve()[0]
        except np.linalg.LinAlgError:  # points have run together: this turn cannot be saved
            break
        largest = maximum_filter1d(np.abs(step), 2 * int(_REACH / spacing) + 1)
        shifts += step / gaussian_filter1d(np.maximum(largest / _LONGEST_MOVE, 1.0), 1 / spacing)
    curvature = _curvature(chain.points[order] + shifts[order] * normals, normals)[0] * judged
    reached = np.roll(curvature[:count], 1) if ring else np.pad(curvature, 1)
    return shifts * chain.free, np.abs(reached)


def _curvature(points: Points, normals: Points) -> tuple[Array, Array]:
    """At the inner points, and its response to a shift of the point before, at and after each."""
    lengths = np.maximum(lengths_of(points), 1e-6)
    along = unit(np.diff(points)).conj()
    tail, head = normals[:-1] * along, normals[1:] * along  # in the frame of each segment
    span = (lengths[:-1] + lengths[1:]) / 2
    curvature = turns_of(points) / span
    tail_turn, head_turn = -tail.imag / lengths, head.imag / lengths
    turning = np.array([-tail_turn[:-1], tail_turn[1:] - head_turn[:-1], head_turn[1:]])
    stretching = np.array([-tail.real[:-1], head.real[:-1] - tail.real[1:], head.real[1:]]) / 2
    return curvature, (turning - np.clip(curvature, -1.0, 1.0) * stretching) / span
