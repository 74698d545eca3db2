"""Least squares on a time series, with uncertainties that allow for correlated residuals."""

from collections.abc import Callable, Mapping
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ..numeric import Array

Values = Mapping[str, float]

_BLOCK = 5.0  # s; residuals further apart than this count as independent
_OUTLIER = 0.2  # share of the observations' spread beyond which a residual weighs less
_WORST_MISFIT = 0.5  # share of that spread; a model that leaves more explains nothing
_SIGMAS = 2.0
_STEP = (
    0.03  # share of a value over which derivatives are taken: wide, to pass over friction's kinks
)


class Unknown(NamedTuple):
    """Where the search for a parameter starts, and its bounds."""

    start: float
    low: float
    high: float
    small: float  # the size below which steps shrink no further


class Fitted(NamedTuple):
    """A parameter after the search."""

    value: float
    uncertainty: float  # two standard errors; infinite if the model does not fit


def fit(
    model: Callable[[Values], Array], time: Array, observed: Array, unknowns: Mapping[str, Unknown]
) -> dict[str, Fitted]:
    """The values for which ``model`` comes closest to what was ``observed``."""
    spread = max(float(np.ptp(np.percentile(observed, [2, 98]))) / 3, 1e-9)

    def residuals(values: Array) -> Array:
        error = (model(dict(zip(unknowns, values.tolist(), strict=True))) - observed) / spread
        return np.asarray(error * np.sqrt(2 / (1 + np.hypot(1, error / _OUTLIER))))  # soft L1

    def jacobian(values: Array) -> Array:
        steps, base = _STEP * np.maximum(np.abs(values), small), residuals(values)
        changes = [residuals(values + step) - base for step in np.diag(steps)]
        return np.asarray(np.transpose(changes) / steps)

    start, low, high, small = np.array(list(unknowns.values())).T
    # The solver's first step is as long as the start is large, so that must not be zero.
    start = np.clip(np.where(np.abs(start) < _STEP * small, _STEP * small, start), low, high)
    result = least_squares(residuals, start, jacobian, (low, high), x_scale="jac", ftol=1e-5)
    errors = _standard_errors(result.jac, result.fun, (time - time[0]) // _BLOCK)
    if np.sqrt(np.mean(result.fun**2)) > _WORST_MISFIT:
        errors[:] = inf
    return {
        name: Fitted(float(value), float(_SIGMAS * error))
        for name, value, error in zip(unknowns, result.x, errors, strict=True)
    }


def misfit(modelled: Array, observed: Array) -> float:
    """The mean size of the residuals, by which models are compared."""
    return float(np.abs(modelled - observed).mean())


def _standard_errors(jacobian: Array, residuals: Array, blocks: Array) -> Array:
    """The larger of the textbook value and a jackknife that leaves out one block at a time."""
    scale = np.linalg.norm(jacobian, axis=0) + 1e-12
    jacobian = jacobian / scale
    # The ridge turns a parameter without any effect into a huge error instead of an exception.
    information = jacobian.T @ jacobian + 1e-12 * np.eye(len(scale))
    textbook = np.mean(residuals**2) * np.diag(np.linalg.inv(information))
    jackknife = np.zeros_like(textbook)
    for block in np.unique(blocks):
        rows, errors = jacobian[blocks == block], residuals[blocks == block]
        jackknife += np.linalg.solve(information - rows.T @ rows, rows.T @ errors) ** 2
    return np.asarray(np.sqrt(np.maximum(textbook, jackknife)) / scale)
