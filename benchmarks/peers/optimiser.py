"""The one optimiser that tunes every peer.

A trial returns whole error signals, not just a score. Those are close to linear in the logarithms
of the gains, so a trust-region search on a linear model of the signals needs far fewer trials
than a search that only sees the score.
"""

from collections.abc import Callable, Sequence
from math import inf

import numpy as np
from scipy.optimize import minimize

from mec_path_follower.numeric import Array

_PROBE = 0.2  # in the logarithm of a gain, as are the radii
_FIRST_RADIUS, _SMALLEST_RADIUS, _LARGEST_RADIUS = 0.4, 0.08, 0.8
_STEPS_PER_MODEL = 6
_MISSES_PER_MODEL = 3


class Search:
    """Minimises ``cost(trial(x))``. A trial that fails returns None."""

    def __init__(
        self, trial: Callable[[Array], Array | None], cost: Callable[[Array], float], budget: int
    ) -> None:
        self._trial, self._cost, self._left = trial, cost, budget
        self._radius = _FIRST_RADIUS
        self.best_cost = inf

    def run(self, starts: Sequence[Array], retreat: Array | float = 0.0) -> Array:
        """The best point found with the budget of trials, from the best of ``starts``.

        If they all fail, it steps from the last one by ``retreat`` until a trial succeeds.
        """
        for start in starts:
            self._try(start)
        while self._left and self.best_cost == inf:
            self._try(start := start + retreat)
        if self.best_cost == inf:
            raise RuntimeError("every starting point fails; choose gentler gains")
        probe = _PROBE
        while self._left:
            jacobian = self._jacobian(probe)
            self._descend(jacobian)
            probe = -probe
        return self._best

    def _try(self, point: Array) -> Array | None:
        if not self._left:
            return None
        self._left -= 1
        signals = self._trial(point)
        if signals is not None and (cost := self._cost(signals)) < self.best_cost:
            self._best: Array = point
            self._signals: Array = signals
            self.best_cost = cost
        return signals

    def _jacobian(self, probe: float) -> Array:
        """Finite differences. A probe that turns out better is kept."""
        columns = []
        for axis in np.eye(len(self._best)):
            before, after = self._signals, self._try(self._best + probe * axis)
            columns.append(np.zeros_like(before) if after is None else (after - before) / probe)
        return np.column_stack(columns)

    def _descend(self, jacobian: Array) -> None:
        """Step to the model's minimum a few times, correcting the model by Broyden's rule."""
        misses = 0
        for _ in range(_STEPS_PER_MODEL):
            before, cost = self._signals, self.best_cost
            step = self._model_minimum(jacobian)
            after = self._try(self._best + step)
            if self.best_cost < cost:
                self._radius = min(1.4 * self._radius, _LARGEST_RADIUS)
                assert after is not None
                jacobian = jacobian + np.outer(after - before - jacobian @ step, step) / (
                    step @ step
                )
            else:
                self._radius = max(self._radius / 2, _SMALLEST_RADIUS)
                misses += 1
            if misses == _MISSES_PER_MODEL or not self._left:
                break
        self._radius = max(self._radius, _PROBE)

    def _model_minimum(self, jacobian: Array) -> Array:
        size = jacobian.shape[1]
        step: Array = minimize(
            lambda step: self._cost(self._signals + jacobian @ step),
            np.zeros(size),
            method="L-BFGS-B",
            bounds=[(-self._radius, self._radius)] * size,
            options={"maxiter": 15},
        ).x
        return step
