"""Finds the legs: where the source states a change of direction, or else the shape shows one."""

from cmath import phase
from dataclasses import dataclass, replace
from math import pi

import numpy as np

from ...config import Config
from ...numeric import Array, held
from ..raw import RawPath
from .envelope import turning_radius
from .noise import is_logged
from .thinning import LONGEST_SLIP, REACH, Break, Walk, scale, walk
from .trace import Indices, Mask, Points, Trace, lengths_of, stations_of, turns_of, unit

# Wheelbases or sigmas: the shortest stated leg, without and with points that turn back for it.
_STATED_LEG, _TURNED_LEG = (0.05, 10.0), (4e-4, 10.0)
_SETTLING = 1.0  # wheelbases; a log's first or last leg is drift at rest if it is shorter
_CUSP_ANGLE = 0.15  # rad by which the ways into and out of a cusp may differ, were they straight
_CUSP_CHORD = 2.0  # wheelbases; a longer segment at a cusp is taken to be straight
_MAIN_WAY = (20.0, 5.0)  # wheelbases, and times the rest: so much is not driven in reverse
_ALIGNED = 0.8  # the mean cosine to the travel above which headings are believed
_FLIP = np.radians(120.0)  # headings that differ by more, as a goal's may, say nothing of a step
_PART = 0.95  # of the second step; nor does a first one that is shorter
_ROUNDING = 0.005  # m; scatter that may come from writing only two decimals
_FEW = 2  # runs of one direction that are no longer than the noise
_COARSE = 0.03  # m of noise; a log that has more anywhere is not RTK, and wanders
_WANDER = (12.0, 40.0)  # by so many times its largest noise, or its usual noise
_FARTHEST_WANDER = 6.0  # m
_ROUNDS, _MOST_DOUBTED = 3, 200  # cusps in each
_SHUNT_TURN = 0.03  # rad; a vehicle shunts in order to turn, and a localisation slides without


@dataclass(frozen=True, slots=True)
class Legs:
    """How a trace is divided."""

    direction: int  # of the first; the others alternate
    bounds: list[int]  # the first point, the cusps and the last point
    inferred: bool = False  # only the shape tells the directions
    doubted: int | None = None  # a point at which a stated change of direction is not followed
    progress: Walk | None = None  # of a walk along all of it, if there was one


def find_legs(trace: Trace, raw: RawPath, config: Config) -> Legs:
    """``trace`` holds points of ``raw``."""
    wheelbase, source = config.vehicle.wheelbase, trace.source.astype(np.intp)
    if raw.directions is not None:
        directions = raw.directions[source]
        return _stated_legs(trace, directions, _tips(trace.points, directions), wheelbase)
    if raw.headings is None:
        return _apparent_legs(trace, None, config)
    if (signs := _signs(raw.headings[source], trace.points, wheelbase)) is None:
        return _apparent_legs(trace, None, config)
    tips = np.flatnonzero(np.diff(signs))
    if not _are_steady(trace, raw.headings[source], tips, wheelbase):
        return _apparent_legs(trace, signs, config)
    if not (back := _turns_back(trace.points)[tips]).all():  # the headings are not the nose's
        return replace(_apparent_legs(trace, None, config), doubted=int(tips[back.argmin()]))
    return _stated_legs(trace, signs, tips, wheelbase)


def without_wander(trace: Trace, raw: RawPath, config: Config) -> tuple[Trace, Legs]:
    """`find_legs`, with cusps that a receiver's wander could have drawn taken for noise."""
    legs, largest = find_legs(trace, raw, config), trace.noise.max()
    wander = min(max(_WANDER[0] * largest, _WANDER[1] * np.median(trace.noise)), _FARTHEST_WANDER)
    for _ in range(_ROUNDS if config.path.noise is None and largest > _COARSE else 0):
        noise = trace.noise.copy()
        for cusp in legs.bounds[1:-1][:_MOST_DOUBTED] if legs.inferred else ():
            ways = trace.points - trace.points[cusp]
            far = np.abs(ways) > wander
            first = cusp - int(np.append(far[cusp:0:-1], True).argmax())
            last = cusp + int(np.append(far[cusp:-1], True).argmax())
            if not (far[first] and far[last]) or (ways[first] / ways[last]).real < 0.0:
                near = first + np.flatnonzero(np.abs(ways[first : last + 1]) < wander / 2)
                noise[near] = np.maximum(2 * noise[near], wander / _WANDER[0])
        if (noise == trace.noise).all():
            break
        trace = replace(trace, noise=noise)
        legs = find_legs(trace, raw, config)
    return trace, legs


def _signs(headings: Array, points: Points, wheelbase: float) -> Array | None:
    """+1 or -1 for the step to each point; None if the headings do not lie along the path."""
    noses = np.exp(1j * headings)
    along = (np.diff(points) * unit(noses[1:] + noses[:-1]).conj()).real
    if np.abs(along).sum() < _ALIGNED * lengths_of(points).sum() and not _holds(along, points):
        return None
    signs = np.where(along < 0.0, -1.0, 1.0)
    telling = np.abs(np.angle(noses[1:] / noses[:-1])) < _FLIP
    steps = lengths_of(points[:3])
    if steps[0] < _PART * steps[-1] and steps[0] < wheelbase * REACH[0]:
        telling[0] = False  # a planner may put the vehicle's pose before one that it has passed
    signs = held(signs, telling)
    return np.append(signs[0], signs)


def _holds(along: Array, points: Points) -> bool:
    """The same test over longer steps, which jitter does not turn."""
    stride = max(len(points) // 100, 1)
    gained = np.abs(np.diff(np.append(0.0, np.cumsum(along))[::stride]))
    return bool(gained.sum() > _ALIGNED * lengths_of(points[::stride]).sum())


def _are_steady(trace: Trace, headings: Array, tips: Indices, wheelbase: float) -> bool:
    """Whether each step against the heading is meant, unlike a log's jitter and slides."""
    if not is_logged(trace.noise, wheelbase).any():
        return True
    firsts, lasts, extents = _runs(trace.points, tips)
    tiny = extents < scale(_TURNED_LEG, trace, wheelbase)[firsts]
    straight = np.abs(np.diff(np.unwrap(headings)[[firsts, lasts]], axis=0)[0]) < _SHUNT_TURN
    slides = straight & (extents < LONGEST_SLIP * wheelbase) & (trace.noise[firsts] > _ROUNDING)
    turned = tiny.any() or _turns_back(trace.points)[tips].all()
    return bool(tiny.sum() <= _FEW and turned and not slides.any())


def _turns_back(points: Points) -> Mask:
    """At each point, by more than a right angle. The ends count too."""
    return np.pad(np.abs(turns_of(points)) > pi / 2, 1, constant_values=True)


def _tips(points: Points, directions: Array) -> Indices:
    """The cusps. Sources differ in whether one carries the old direction or the new."""
    changes = np.flatnonzero(np.diff(directions))
    turns = np.pad(np.abs(turns_of(points)), 1)
    later = turns[changes + 1] - turns[changes]
    tie = np.minimum(turns[changes], turns[changes + 1]) > pi / 2  # a leg of one step
    tips: Indices = changes + (np.where(tie, later[~tie].sum(), later) > 0.0)
    return tips


def _runs(points: Points, tips: Indices) -> tuple[Indices, Indices, Array]:
    """The first and last point of each run between tips, and how far it goes."""
    firsts, lasts = np.append(0, tips), np.append(tips, len(points) - 1)
    middles = (firsts + lasts) // 2  # a leg may end where it began
    return firsts, lasts, np.abs(points[np.array([middles, lasts])] - points[firsts]).max(axis=0)


def _stated_legs(trace: Trace, directions: Array, tips: Indices, wheelbase: float) -> Legs:
    """Every run of one direction that is neither a flicker of the gear nor lost in the noise."""
    stations, back = stations_of(trace.points), _turns_back(trace.points)
    firsts, lasts, extents = _runs(trace.points, tips)

    def exceed(size: tuple[float, float]) -> Mask:
        return extents > scale(size, trace, wheelbase)[firsts]

    real = exceed(REACH) | (exceed(_STATED_LEG) & (lasts - firsts > 2))
    real |= exceed(_TURNED_LEG) & back[firsts] & back[lasts]
    real[np.argmax(stations[lasts] - stations[firsts])] = True
    signs = directions[np.append(0, np.flatnonzero(np.diff(directions)) + 1)][real]
    cusps = firsts[real][1:][np.diff(signs) != 0].tolist()
    doubted = None if real.all() else int(firsts[real.argmin()])
    return Legs(int(signs[0]), [0, *cusps, len(stations) - 1], doubted=doubted)


def _apparent_legs(trace: Trace, signs: Array | None, config: Config) -> Legs:
    """From the shape. With ``signs``, a cusp counts only if they agree."""
    points, wheelbase = trace.points, config.vehicle.wheelbase
    progress = walk(trace, wheelbase)
    cusps = {turn.index for turn in progress.breaks if _is_cusp(turn, trace, config)}
    bounds = sorted({0, *cusps, len(points) - 1})
    logged = is_logged(trace.noise, wheelbase)
    for end, inner in (0, 1), (-1, -2):
        while len(bounds) > 2 and logged[bounds[inner]]:
            first, last = sorted([bounds[end], bounds[inner]])
            if np.abs(points[first : last + 1] - points[first]).max() > _SETTLING * wheelbase:
                break
            bounds.pop(end)
    if signs is None:
        lengths = np.diff(stations_of(points)[bounds])
        first_way, other_way = lengths[::2].sum(), lengths[1::2].sum()
        backs_out = other_way > max(_MAIN_WAY[0] * wheelbase, _MAIN_WAY[1] * first_way)
        return Legs(-1 if backs_out else 1, bounds, inferred=True, progress=progress)
    gained = np.append(0.0, np.cumsum(signs[1:] * lengths_of(points)))
    forwards = np.diff(gained[bounds]) >= 0.0
    agreed = np.array(bounds[1:-1], dtype=np.intp)[np.diff(forwards)].tolist()
    return Legs(1 if forwards[0] else -1, [bounds[0], *agreed, bounds[-1]], progress=progress)


def _is_cusp(turn: Break, trace: Trace, config: Config) -> bool:
    """Whether the two chords could be of arcs that share a tangent."""
    allowed = _CUSP_ANGLE
    for chord in abs(turn.way_in), abs(turn.way_out):
        allowed += 2 * trace.noise[turn.index] / chord
        if chord < _CUSP_CHORD * config.vehicle.wheelbase:
            allowed += chord / (2 * turning_radius(config))
    return abs(phase(-turn.way_out / turn.way_in)) < min(allowed, pi / 3)
