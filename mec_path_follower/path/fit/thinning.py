"""Walks along a trace and keeps the points that lead on: no standstill, jitter or step back."""

from cmath import phase
from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from .noise import find_kinks, is_logged
from .trace import Indices, Trace

# Each is a number of wheelbases or a number of sigmas, whichever is more.
STEP = (0.05, 4.0)  # between the points that are kept
REACH = (0.4, 10.0)  # how far travel must go sideways or back before it is believed

LONGEST_SLIP = 2.5  # wheelbases by which localisation may slide back and then go on as before
_STUB = 0.5  # of the next step
_AS_BEFORE = np.radians(30.0)


@dataclass(frozen=True, slots=True)
class Break:
    """A kept point at which the travel turns by more than 45 degrees."""

    index: int
    way_in: complex  # chords, at least the reach long
    way_out: complex


@dataclass(frozen=True, slots=True)
class Walk:
    """What a walk found, by index into its trace."""

    kept: Indices
    breaks: list[Break]


def scale(size: tuple[float, float], trace: Trace, wheelbase: float) -> Array:
    """Metres at each point, for a size such as `STEP`."""
    result: Array = np.maximum(size[0] * wheelbase, size[1] * trace.noise)
    return result


def walk(trace: Trace, wheelbase: float) -> Walk:
    """A point leads on if it lies within 45 degrees of the recent heading.

    Others are jitter, until one is out of reach: then the path has turned, at the point that was
    farthest ahead.
    """
    points: list[complex] = trace.points.tolist()
    steps = np.where(find_kinks(trace.points), 0.0, scale(STEP, trace, wheelbase)).tolist()
    reaches = scale(REACH, trace, wheelbase).tolist()
    logged = is_logged(trace.noise, wheelbase)
    kept, breaks = [0], []
    tip, heading = points[0], 0j
    if ((spans := np.abs(trace.points - tip)) < reaches).all():  # too short to find its heading
        heading = points[int(spans.argmax())] - tip
    behind = 0  # among the kept: the point from which the heading is taken

    def keep_farthest(before: int) -> None:
        last = kept[-1]
        farthest = last + int((trace.points[last:before] * heading.conjugate()).real.argmax())
        if len(kept) - 1 > behind and abs(points[farthest] - tip) < steps[farthest] / 2:
            kept[-1] = farthest
        elif farthest > last:
            kept.append(farthest)

    index = 0
    while (index := index + 1) < len(points):
        point = points[index]
        distance = abs(point - tip)
        if distance <= steps[index]:
            continue
        reach, ahead = reaches[index], (point - tip) * heading.conjugate()
        if ahead.real <= abs(ahead.imag):
            if distance < reach:
                continue
            may_slip = ahead.real < 0.0 and (logged[index] or _leaps(points, index, reach))
            if not (may_slip and (resumed := _resumes(points, index, tip, heading, wheelbase))):
                keep_farthest(index)
                index, tip, behind = kept[-1], points[kept[-1]], len(kept) - 1
                if heading:
                    breaks.append(Break(index, heading, point - tip))
                heading = point - tip
                continue
            index, point = resumed, points[resumed]
        kept.append(index)
        while abs(point - points[kept[behind + 1]]) >= reach:
            behind += 1
        tip, heading = point, point - points[kept[behind]]

    if not heading:
        heading = points[int(np.abs(trace.points - tip).argmax())] - tip
    keep_farthest(len(points))
    for end, near, far in (0, 1, 2), (-1, -2, -3):  # a stub of a step has no heading to trust
        if len(kept) > 3:
            stub, step = (abs(points[kept[a]] - points[kept[near]]) for a in (end, far))
            if stub < min(_STUB * step, reaches[kept[near]]):
                kept.pop(near)
    return Walk(np.array(kept), breaks)


def _leaps(points: list[complex], index: int, reach: float) -> bool:
    """Whether this point is reached by one long step and left the other way by a shorter."""
    if index + 1 == len(points):
        return False
    leap, step = points[index] - points[index - 1], points[index + 1] - points[index]
    return abs(leap) > max(reach, 1.5 * abs(step)) and (step * leap.conjugate()).real < 0.0


def _resumes(
    points: list[complex], start: int, tip: complex, heading: complex, wheelbase: float
) -> int | None:
    """The first point past the tip, if the travel soon gets there heading as it did."""
    forwards = heading.conjugate() / abs(heading)
    rearmost = 0j
    for index in range(start, len(points)):
        place = (points[index] - tip) * forwards
        if place.real > STEP[0] * wheelbase:
            return index if abs(phase(place - rearmost)) < _AS_BEFORE else None
        if abs(place) > LONGEST_SLIP * wheelbase:
            break
        if place.real < rearmost.real:
            rearmost = place
    return None
