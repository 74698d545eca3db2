"""Thins each leg of a trace to the points that tell its course."""

from cmath import phase
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...config import Config
from .envelope import turning_radius
from .noise import estimate_noise, estimate_wander, is_logged
from .reversals import Legs
from .thinning import STEP, scale, walk
from .trace import Indices, Mask, Trace, stations_of, unit

_HOOK = 0.5  # wheelbases at each end of a log over which it may have drifted sideways
_JITTER = 3.0  # steps from the last point kept
_SETBACK = (4e-3, 6.0)  # wheelbases or sigmas behind it


@dataclass(frozen=True, slots=True, eq=False)
class CleanLeg:
    """A leg before it is fitted."""

    trace: Trace
    direction: int
    covered: Trace  # the points that it stands for, kept or not


def clean(trace: Trace, division: Legs, config: Config) -> list[CleanLeg]:
    """The legs of ``trace``."""
    wheelbase, bounds, whole = config.vehicle.wheelbase, division.bounds, division.progress
    legs = []
    for number, (first, last) in enumerate(pairwise(bounds)):
        part = trace[first : last + 1]
        progress = (
            whole if whole and len(part.points) == len(trace.points) else walk(part, wheelbase)
        )
        thinned, covered = _thin(part, progress.kept, config)
        if first == bounds[0]:
            covered &= part.source >= thinned.source[_straighten_hook(thinned[::-1], config)]
        if last == bounds[-1]:
            covered &= part.source <= thinned.source[-1 - _straighten_hook(thinned, config)]
        part = replace(part, noise=np.maximum(part.noise, np.median(thinned.noise)))
        legs.append(CleanLeg(thinned, division.direction * (-1) ** number, part[covered]))
    return legs


def _thin(trace: Trace, kept: Indices, config: Config) -> tuple[Trace, Mask]:
    """The kept points, each moved to the mean of the noisy ones that were thinned away for it.

    The mask is of the points near enough to a kept one, and not behind it, to be on the way.
    """
    thinned, wheelbase = trace[kept], config.vehicle.wheelbase
    owners = np.searchsorted(kept, np.arange(len(trace.points)), "right") - 1
    shifts = trace.points - thinned.points[owners]
    steps = np.abs(shifts) / scale(STEP, thinned, wheelbase)[owners]
    ways = unit(np.diff(thinned.points, prepend=2 * thinned.points[0] - thinned.points[1:2]))
    behind = -(shifts / ways[owners]).real > scale(_SETBACK, trace, wheelbase)
    covered = (steps <= _JITTER) & ~behind
    averaged = is_logged(thinned.noise, wheelbase)
    averaged[[0, -1]] &= STEP[1] * thinned.noise[[0, -1]] > STEP[0] * wheelbase  # in a cloud
    near = (steps <= 1.0) & averaged[owners]
    near[kept] = True
    counts = np.bincount(owners, near)
    sums = np.bincount(owners, near * shifts.real) + 1j * np.bincount(owners, near * shifts.imag)
    points = thinned.points + sums / counts
    if config.path.noise is not None:
        return replace(thinned, points=points), covered
    wander = estimate_wander(points, float(np.median(thinned.noise)), wheelbase)
    noise = np.maximum(thinned.noise / np.sqrt(counts), wander)
    if counts.max() > 1:  # averaging gains less where the errors are correlated
        noise = np.maximum(noise, np.minimum(estimate_noise(points, wheelbase), thinned.noise))
    return replace(thinned, points=points, noise=noise), covered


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
