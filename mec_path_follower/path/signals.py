"""Named values that change along a path, such as an implement's lift or a row's number."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numeric import Array


class PathSignals(NamedTuple):
    """Each row of values holds from its station until the next."""

    names: tuple[str, ...] = ()
    stations: Array = np.zeros(1)  # m along all legs of one lap, rising from 0
    values: Array = np.empty((1, 0))  # a row for each station, a column for each name

    def at(self, station: float) -> dict[str, float]:
        """By name. Before the path's start, the first values hold."""
        row = max(int(self.stations.searchsorted(station, "right")) - 1, 0)
        return dict(zip(self.names, self.values[row].tolist(), strict=True))

    def along(self, stations: Array) -> dict[str, Array]:
        """The same at many stations."""
        rows = np.maximum(self.stations.searchsorted(stations, "right") - 1, 0)
        return dict(zip(self.names, self.values[rows].T, strict=True))


def switching_points(columns: Mapping[str, Array]) -> NDArray[np.intp]:
    """The indices at which any column differs from the point before."""
    return np.flatnonzero(np.any([np.diff(column) for column in columns.values()], axis=0)) + 1
