"""Splits a drive into stretches over each of which the steering's load is constant.

The drive is replayed at each of many loads. The steering forgets quickly, so any sequence of
loads can be put together from those replays: the Viterbi algorithm finds the best one, at a
price for each change. Each stretch's load is then refined by Gauss-Newton steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numeric import Array

_LOADS = np.linspace(-2.2, 2.2, 23)  # ln(load / stated load)
_BLOCK = 0.5  # s over which residuals are pooled
_CHANGE = 10.0  # the price of a change, in blocks whose squared residuals fall by a factor e
_LEAST_CHANGE = 0.15  # of ln(load); the model's simplifications could cause less
_STEP = 0.03  # of ln(load), over which derivatives are taken
_ROUNDS = 3
_VISIBLE = 5.0  # sigmas of the residuals by which a load shows in the angle


class Stretch(NamedTuple):
    """Part of a drive."""

    start: float  # s; from the first sample that shows the load to the last
    end: float
    load: float  # ln(load / stated load)
    uncertainty: float  # two standard errors


def find_stretches(
    residuals: Callable[[Array], Array], time: Array, rows: NDArray[np.bool_]
) -> tuple[Array, list[Stretch]]:
    """The load at each ``time``, and the stretches. ``residuals(load)`` are those of ``rows``."""
    kept = time[rows]
    _, firsts, blocks = np.unique(kept // _BLOCK, return_index=True, return_inverse=True)
    squares = [np.bincount(blocks, residuals(np.full_like(time, each)) ** 2) for each in _LOADS]
    costs = np.transpose(squares / np.bincount(blocks))
    levels = _cheapest(np.log(costs + np.median(costs.min(axis=1)) + 1e-12))
    changes = np.flatnonzero(np.diff(levels, prepend=-1))
    starts, loads = kept[firsts[changes]], _LOADS[levels[changes]]
    while True:
        which = np.maximum(np.searchsorted(starts, time, "right") - 1, 0)
        parts, owner = which[rows], which[rows][firsts]
        for _ in range(_ROUNDS):
            errors = residuals(loads[which])
            jacobian = (residuals(loads[which] + _STEP) - errors) / _STEP
            noise = 1.5 * float(np.median(np.abs(errors))) + 1e-9
            weighted = jacobian / np.hypot(
                1.0, errors / (3 * noise)
            )  # where they meet, it is blurred
            score, weight = (np.bincount(blocks, weighted * each) for each in (errors, jacobian))
            total = np.bincount(owner, weight) + 1e-12
            loads = loads - np.clip(np.bincount(owner, score) / total, -0.3, 0.3)
        left_out = score / (total[owner] - weight + 1e-12)  # a jackknife over the blocks
        uncertainties = 2 * np.sqrt(np.maximum(np.bincount(owner, left_out**2), noise**2 / total))
        distinct = _distinct(loads, uncertainties)
        if len(distinct) == len(loads):
            break
        starts, loads = starts[list(distinct)], np.array(list(distinct.values()))
    stretches = []
    for index, (load, uncertainty) in enumerate(
        zip(loads.tolist(), uncertainties.tolist(), strict=True)
    ):
        shown = (parts == index) & (np.abs(jacobian) > _VISIBLE * noise)
        start, end = kept[shown if shown.any() else parts == index][[0, -1]].tolist()
        stretches.append(Stretch(start, end, load, uncertainty))
    return loads[which], stretches


def _cheapest(costs: Array) -> NDArray[np.intp]:
    """The column for each row."""
    totals = costs.copy()
    for row in range(1, len(costs)):
        totals[row] += np.minimum(totals[row - 1], totals[row - 1].min() + _CHANGE)
    path = [int(totals[-1].argmin())]
    for before in totals[-2::-1]:
        stays = before[path[-1]] <= before.min() + _CHANGE
        path.append(path[-1] if stays else int(before.argmin()))
    return np.array(path[::-1])


def _distinct(loads: Array, uncertainties: Array) -> dict[int, float]:
    """The loads, by their index, that are left when alike neighbours have been joined."""
    kept = [(0, float(loads[0]), float(uncertainties[0]))]
    for index in range(1, len(loads)):
        first, before, spread = kept[-1]
        load, uncertainty = float(loads[index]), float(uncertainties[index])
        if abs(load - before) > max(_LEAST_CHANGE, spread + uncertainty):
            kept.append((index, load, uncertainty))
        elif uncertainty < spread:
            kept[-1] = first, load, uncertainty
    return {index: load for index, load, _ in kept}
