"""What speeds and yaw angles say about how a path is driven."""

import numpy as np
from numpy.typing import NDArray

from ...numeric import Array, held
from ..raw import STOPPED

_STANDSTILL = 0.05  # m/s; below it the sign of a measured speed is noise
_CHORDS = 200  # a dense path is judged by this many chords, which jitter does not turn
_ALIGNED = np.cos(np.radians(25.0))  # allows for sideslip, and for chords across bends
_EXACTLY = np.cos(np.radians(3.0))
_MOST = 0.8  # share of the length along which yaw must be aligned
_SAME_YAW = 1e-9  # rad

_MEASURED = 20  # different speeds; fewer may have been typed
_RESTLESS = 0.2  # share of the changes of a measured speed that undo the one before, at least
_SLIGHT = 0.1  # of the speed: its usual change from row to row, at most
_DWELL = 3  # rows at rest in one place; a plan needs one
_CREEP = (0.25, 0.3)  # of the usual step, and m: how far a position drifts per row at rest


def directions_of(speeds: Array, points: Array) -> Array | None:
    """+1 or -1 by the sign of speed, held through a standstill up to where the points turn back.

    None if no speed is negative, since the source may then have recorded magnitudes.
    """
    if not (speeds < -_STANDSTILL).any():
        return None
    moving = np.abs(speeds) > _STANDSTILL
    directions, rows = held(np.sign(speeds), moving), np.flatnonzero(moving)
    for change in np.flatnonzero(np.diff(directions[rows])).tolist():
        last, first = rows[change : change + 2]
        tip = last + np.hypot(*(points[last:first] - points[first]).T).argmax()
        directions[tip + 1 : first] = directions[first]
    return directions


def rests_in(speeds: Array) -> NDArray[np.intp]:
    """The first row of each run at a speed of zero, and the row after its last."""
    resting = np.abs(speeds) < STOPPED
    return np.flatnonzero(np.diff(resting, prepend=False, append=False)).reshape(-1, 2)


def stops_in(speeds: Array, stated: Array | None = None) -> Array:
    """The waits of a plan: one stop for each run of zeros, unless ``stated`` has waits within it.

    Several zeros that reach the last point end the drive at the first of them.
    """
    waits = np.full(len(speeds), np.nan) if stated is None else stated.copy()
    for first, end in rests_in(speeds).tolist():
        if np.isnan(waits[first:end]).all():
            waits[first] = np.inf if first + 1 < end == len(speeds) else 0.0
    return waits


def are_measured(speeds: Array) -> bool:
    """Whether they flicker as a sensor's do."""
    moving = np.abs(speeds[np.abs(speeds) > _STANDSTILL])
    if len(np.unique(moving)) < _MEASURED:
        return False
    changes = np.diff(moving)[np.diff(moving) != 0.0]
    restless = np.mean(changes[1:] * changes[:-1] < 0.0) > _RESTLESS
    return bool(restless and np.median(np.abs(changes)) < _SLIGHT * np.median(moving))


def dwells(points: Array, rests: NDArray[np.intp], speeds: Array) -> NDArray[np.bool_]:
    """Which of these runs stay in one place, as a logger's rows do while the vehicle stands."""
    steps = np.hypot(*np.diff(points, axis=0).T)[np.abs(speeds[1:]) >= STOPPED]
    creep = min(_CREEP[0] * np.median(steps), _CREEP[1]) if len(steps) else _CREEP[1]
    first, end = rests.T
    travel = np.hypot(*(points[end - 1] - points[first]).T)
    result: NDArray[np.bool_] = (end - first >= _DWELL) & (travel <= creep * (end - first - 1))
    return result


def doubt_about(yaws: Array, points: Array) -> str:
    """Why these angles must not decide the direction of travel; empty if they may.

    Grid planners fill in only the orientations of goals. The rest are a message's default, or
    one other constant once the plan has been moved to another frame.
    """
    moved = np.append(True, np.diff(points, axis=0).any(axis=1))
    if moved.sum() > 1 and (usual := _constant_of(yaws[moved])) is not None:
        steps = np.diff(points[moved], axis=0) @ np.array([1.0, 1j]) * np.exp(-1j * usual)
        exact = np.abs(steps.real).sum() > _EXACTLY * np.abs(steps).sum()
        backs_off = abs(usual) < _SAME_YAW and steps[0].real < 0.0
        if not exact or backs_off or np.cos(yaws[-1] - usual) < _ALIGNED:
            return "it is the same at nearly every point, like a planner's default"
    return "" if lies_along(yaws, points) else "it does not point along the path"


def _constant_of(yaws: Array) -> float | None:
    """The value that all have, but for the ends and for single ones in between."""
    inner = yaws[1:-1] if len(yaws) > 3 else yaws[:-1]
    usual = float(np.sort(inner)[len(inner) // 2])
    other = np.abs(inner - usual) > _SAME_YAW
    return None if (other[1:] & other[:-1]).any() or other.mean() > 1 - _MOST else usual


def lies_along(yaws: Array, points: Array) -> bool:
    """Whether these angles point along the path, forwards or backwards.

    That rules out degrees, compass bearings and a camera's axes.
    """
    return any(_aligned(yaws, points, stride) for stride in {1, max(1, len(points) // _CHORDS)})


def _aligned(yaws: Array, points: Array, stride: int) -> bool:
    dx, dy = np.diff(points[::stride], axis=0).T
    middle = yaws[stride // 2 :: stride][: len(dx)]
    lengths = np.hypot(dx, dy)
    along = np.abs(dx * np.cos(middle) + dy * np.sin(middle))
    return bool(lengths[along > _ALIGNED * lengths].sum() > _MOST * lengths.sum())
