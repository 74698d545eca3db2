"""Splits a trace into legs where the travel really reverses, and thins each."""

from cmath import phase
from dataclasses import dataclass, replace
from itertools import pairwise
from math import pi

import numpy as np

from ...config import Config
from ...numeric import Array
from ..raw import RawPath
from .envelope import turning_radius
from .noise import estimate_noise, estimate_wander, is_logged
from .thinning import REACH, STEP, Break, scale, walk
from .trace import Indices, Mask, Points, Trace, lengths_of, stations_of, turns_of, unit

_DECLARED_LEG = (0.05, 10.0)  # wheelbases or sigmas: the shortest where the source gives gears
_SETTLING = 1.0  # wheelbases; a log's first or last leg is drift at rest if it is shorter
_HOOK = 0.5  # wheelbases at each end of a log over which it may have drifted sideways
_JITTER = 3.0  # steps from the last point kept
_CUSP_ANGLE = 0.15  # rad by which the ways into and out of a cusp may differ, were they straight
_CUSP_CHORD = 2.0  # wheelbases; a longer segment at a cusp is taken to be straight
_MAIN_WAY = (20.0, 5.0)  # wheelbases, and times the rest: so much is not driven in reverse
_ALIGNED = 0.8  # the mean cosine to the travel above which headings are believed


@dataclass(frozen=True, slots=True, eq=False)
class CleanLeg:
    """A leg before it is fitted."""

    trace: Trace
    direction: int
    covered: Trace  # the points that it stands for, kept or not


def clean(trace: Trace, raw: RawPath, config: Config) -> list[CleanLeg]:
    """The legs of ``trace``, which holds points of ``raw``."""
    wheelbase, source = config.vehicle.wheelbase, trace.source.astype(np.intp)
    whole = None
    if raw.directions is not None:
        direction, bounds = _declared_legs(trace, raw.directions[source], wheelbase)
    else:
        signs = None if raw.headings is None else _signs(raw.headings[source], trace.points)
        if signs is not None and not is_logged(trace.noise, wheelbase).any():
            direction, bounds = _declared_legs(trace, signs, wheelbase)
        else:
            whole = walk(trace, wheelbase)
            direction, bounds = _apparent_legs(trace, whole.breaks, signs, config)

    legs = []
    for number, (first, last) in enumerate(pairwise(bounds)):
        part = trace[first : last + 1]
        progress = whole if whole and last - first + 1 == len(source) else walk(part, wheelbase)
        thinned, covered = _thin(part, progress.kept, config)
        if first == bounds[0]:
            covered &= part.source >= thinned.source[_straighten_hook(thinned[::-1], config)]
        if last == bounds[-1]:
            covered &= part.source <= thinned.source[-1 - _straighten_hook(thinned, config)]
        part = replace(part, noise=np.maximum(part.noise, np.median(thinned.noise)))
        legs.append(CleanLeg(thinned, direction * (-1) ** number, part[covered]))
    return legs


def _signs(headings: Array, points: Points) -> Array | None:
    """+1 or -1 for the step to each point; None if the headings do not lie along the path."""
    noses = np.exp(1j * headings)
    along = (np.diff(points) * unit(noses[1:] + noses[:-1]).conj()).real
    if np.abs(along).sum() < _ALIGNED * lengths_of(points).sum() and not _holds(along, points):
        return None
    return np.where(np.append(along[0], along) < 0.0, -1.0, 1.0)


def _holds(along: Array, points: Points) -> bool:
    """The same test over longer steps, which jitter does not turn."""
    stride = max(len(points) // 100, 1)
    gained = np.abs(np.diff(np.append(0.0, np.cumsum(along))[::stride]))
    return bool(gained.sum() > _ALIGNED * lengths_of(points[::stride]).sum())


def _declared_legs(trace: Trace, directions: Array, wheelbase: float) -> tuple[int, list[int]]:
    """The first direction and the legs' ends: where direction changes for longer than jitter."""
    points, stations = trace.points, stations_of(trace.points)
    turns = np.pad(np.abs(turns_of(points)), 1)
    # Sources differ in whether a cusp carries the old direction or the new.
    changes = np.flatnonzero(np.diff(directions))
    tips = changes + (turns[changes + 1] > turns[changes])
    firsts, lasts = np.append(0, tips), np.append(tips, len(points) - 1)
    middles = (firsts + lasts) // 2  # a leg may end where it began
    extents = np.abs(points[np.array([middles, lasts])] - points[firsts]).max(axis=0)
    real = extents > scale(REACH, trace, wheelbase)[firsts]
    real |= (lasts - firsts > 2) & (extents > scale(_DECLARED_LEG, trace, wheelbase)[firsts])
    real[np.argmax(stations[lasts] - stations[firsts])] = True
    signs = directions[np.append(0, changes + 1)][real]
    return int(signs[0]), [0, *firsts[real][1:][np.diff(signs) != 0].tolist(), len(points) - 1]


def _apparent_legs(
    trace: Trace, breaks: list[Break], signs: Array | None, config: Config
) -> tuple[int, list[int]]:
    """The same from the shape. With ``signs``, a cusp counts only if they agree."""
    points, wheelbase = trace.points, config.vehicle.wheelbase
    cusps = {turn.index for turn in breaks if _is_cusp(turn, trace.noise[turn.index], config)}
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
        return -1 if backs_out else 1, bounds
    gained = np.append(0.0, np.cumsum(signs[1:] * lengths_of(points)))
    forwards = np.diff(gained[bounds]) >= 0.0
    cusps_agreed = np.array(bounds[1:-1], dtype=np.intp)[np.diff(forwards)].tolist()
    return 1 if forwards[0] else -1, [bounds[0], *cusps_agreed, bounds[-1]]


def _is_cusp(turn: Break, noise: float, config: Config) -> bool:
    """Whether the two chords could be of arcs that share a tangent."""
    allowed = _CUSP_ANGLE
    for chord in abs(turn.way_in), abs(turn.way_out):
        allowed += 2 * noise / chord
        if chord < _CUSP_CHORD * config.vehicle.wheelbase:
            allowed += chord / (2 * turning_radius(config))
    return abs(phase(-turn.way_out / turn.way_in)) < min(allowed, pi / 3)


def _thin(trace: Trace, kept: Indices, config: Config) -> tuple[Trace, Mask]:
    """The kept points, each moved to the mean of the noisy ones that were thinned away for it.

    The mask is of the points near enough to a kept one not to be jitter.
    """
    thinned, wheelbase = trace[kept], config.vehicle.wheelbase
    owners = np.searchsorted(kept, np.arange(len(trace.points)), "right") - 1
    shifts = trace.points - thinned.points[owners]
    steps = np.abs(shifts) / scale(STEP, thinned, wheelbase)[owners]
    averaged = is_logged(thinned.noise, wheelbase)
    averaged[[0, -1]] &= STEP[1] * thinned.noise[[0, -1]] > STEP[0] * wheelbase  # in a cloud
    near = (steps <= 1.0) & averaged[owners]
    near[kept] = True
    counts = np.bincount(owners, near)
    sums = np.bincount(owners, near * shifts.real) + 1j * np.bincount(owners, near * shifts.imag)
    points = thinned.points + sums / counts
    if config.path.noise is not None:
        return replace(thinned, points=points), steps <= _JITTER
    wander = estimate_wander(points, float(np.median(thinned.noise)), wheelbase)
    noise = np.maximum(thinned.noise / np.sqrt(counts), wander)
    if counts.max() > 1:  # averaging gains less where the errors are correlated
        noise = np.maximum(noise, np.minimum(estimate_noise(points, wheelbase), thinned.noise))
    return replace(thinned, points=points, noise=noise), steps <= _JITTER


def _straighten_hook(trace: Trace, config: Config) -> int:
    """Where a dense log ends in a swerve that no vehicle makes, continue its heading instead.

    Returns how many points were moved.
    """
    wheelbase, points = config.vehicle.wheelbase, trace.points
    remaining = stations_of(points[::-1])
    count, earlier = np.searchsorted(remaining, np.array([1, 2]) * _HOOK * wheelbase).tolist()
    if not (4 <= count < earlier < len(points) and is_logged(trace.noise, wheelbase)[-1]):
        return 0
    root, last = points[-1 - count], points[-1] - points[-3]
    way = root - points[-1 - earlier]
    turnable = remaining[[count, earlier]].mean() / turning_radius(config)
    if abs(phase(last / way)) < turnable + 4 * trace.noise[-1] / abs(last):
        return 0
    points[-count:] = root + way * ((points[-count:] - root) / way).real
    return int(count)
