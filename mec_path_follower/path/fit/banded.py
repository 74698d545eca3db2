"""Least squares in which each equation involves a few neighbouring unknowns."""

import numpy as np
from scipy.linalg import solveh_banded

from ...numeric import Array
from .trace import Indices

WIDTH = 6  # the most unknowns in one equation


class BandedSystem:
    """Normal equations, with a column of unknowns for each column of targets.

    On a ring, the first unknown follows the last.
    """

    def __init__(self, size: int, columns: int, ring: bool) -> None:
        self._size, self._ring = size, ring
        # The upper diagonals and the right-hand sides, running on past the end of a ring.
        self._bands = np.zeros((WIDTH, size + WIDTH))
        self._sides = np.zeros((columns, size + WIDTH))
        self._factor = np.empty((WIDTH, size), order="F")  # as the solver wants it

    def reset_to(self, other: "BandedSystem") -> None:
        """Take the equations of another. On a long path, fresh memory costs more than solving."""
        self._bands[:], self._sides[:] = other._bands, other._sides

    def add(self, first: Indices | None, factors: Array, targets: Array, weights: Array) -> None:
        """Ask that ``factors[k, n] * unknown[first[n] + k]``, summed over k, be ``targets[:, n]``.

        Without ``first``, equation n starts at unknown n.
        """

        def accumulate(row: Array, shift: int, values: Array) -> None:
            sums = values if first is None else np.bincount(first, values)
            row[shift : shift + len(sums)] += sums

        for k, factor in enumerate(factors):
            weighted = weights * factor
            for band, other in zip(self._bands, factors[k:], strict=False):
                accumulate(band, k, weighted * other)
            for side, target in zip(self._sides, targets, strict=True):
                accumulate(side, k, weighted * target)

    def solve(self) -> Array:
        """The unknowns, a row for each column of targets."""
        size = self._size
        bands, sides = self._bands[:, :size], self._sides[:, :size]
        if not self._ring:
            self._factor[:] = bands
            return _solve(self._factor, sides)
        bands, sides = bands.copy(), sides.copy()
        bands[:, :WIDTH] += self._bands[:, size:]
        sides[:, :WIDTH] += self._sides[:, size:]
        # Taking unknowns in turn from both ends puts those that meet at the seam side by side.
        index = np.arange(size)
        rank = np.minimum(2 * index, 2 * (size - index) - 1)
        folded = np.zeros((2 * WIDTH - 1, size))
        for distance, band in enumerate(bands):
            other = np.roll(rank, -distance)
            folded[np.abs(rank - other), np.minimum(rank, other)] = band
        return _solve(folded, sides[:, np.argsort(rank)])[:, rank]


def _solve(bands: Array, sides: Array) -> Array:
    solution: Array = solveh_banded(
        bands, sides.T, overwrite_ab=True, lower=True, check_finite=False
    ).T
    return solution
