"""A path of any length in a bounded number of points: to send it, and to draw it."""

from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numeric import Array
from .curve import Curve
from .leg import Leg
from .path import Path

_MOST_ROWS = 20_000  # that are sent as they are
_CHECKS = 33
# In wheelbases:
_WIDEST_STEP = 0.4
_FINEST_SAG = 0.002  # of a chord, next to the viewer
_SAG_ANGLE = 2e-4  # rad that a chord's sag may subtend from the viewer
_CHORD_ANGLE = 0.1  # the same for its length, so that no slight kink is skipped


def thinned(path: Path, wheelbase: float) -> Path:
    """The same geometry and stops, without speed limits; with fewer samples if it has many."""
    rows = sum(len(leg.curve.table) for leg in path.legs)
    step = min(path.length / _MOST_ROWS, _WIDEST_STEP * wheelbase) if rows > _MOST_ROWS else 0.0
    legs = (replace(leg, curve=_resampled(leg.curve, step), speed_limits=None) for leg in path.legs)
    return replace(path, legs=tuple(legs))


def outline(path: Path, viewer: complex, wheelbase: float, most: int) -> list[Array]:
    """For each leg, the stations of a polyline that is exact near ``viewer`` and coarse far off.

    There are at most ``most`` of them, besides the ends of the legs.
    """
    needs = [_chords_needed(leg.curve, viewer, wheelbase) for leg in path.legs]
    share = min(most / sum(need[-1] for need in needs), 1.0)
    return [
        np.interp(np.linspace(0.0, need[-1], ceil(share * need[-1]) + 1), need, leg.curve.stations)
        for leg, need in zip(path.legs, needs, strict=True)
    ]


def nearest(places: NDArray[Any], viewer: complex, most: int) -> NDArray[np.intp]:
    """The indices, in order, of the ``most`` complex places that are nearest to ``viewer``."""
    if len(places) <= most:
        return np.arange(len(places))
    return np.sort(np.argpartition(np.abs(places - viewer), most)[:most])


def look_alike(first: Path, second: Path, tolerance: float) -> bool:
    """Whether two paths are at the same places, at even shares of their lengths."""
    return bool(first.legs and second.legs) and all(
        abs(place_at(first, share * first.length) - place_at(second, share * second.length))
        < tolerance
        for share in np.linspace(0.0, 1.0, _CHECKS).tolist()
    )


def leg_at(path: Path, station: float) -> tuple[Leg, float]:
    """The leg of a station of the whole path, and the station along it."""
    for leg in path.legs:
        if station <= leg.curve.length or leg is path.legs[-1]:
            break
        station -= leg.curve.length
    return leg, station


def place_at(path: Path, station: float) -> complex:
    """Where a station of the whole path is."""
    leg, station = leg_at(path, station)
    return complex(*leg.curve.at(station)[:2])


def _resampled(curve: Curve, step: float) -> Curve:
    if step <= curve.spacing:
        return curve
    rows = np.linspace(0.0, len(curve.table) - 1, ceil(curve.length / step) + 1)
    below = np.minimum(rows.astype(int), len(curve.table) - 2)
    early, late = curve.table[below], curve.table[below + 1]
    return Curve(early + (rows - below)[:, None] * (late - early), curve.length, curve.closed)


def _chords_needed(curve: Curve, viewer: complex, wheelbase: float) -> Array:
    """From the start to each sample. A chord of length c sags by curvature c^2 / 8."""
    distances = np.hypot(curve.table[:, 0] - viewer.real, curve.table[:, 1] - viewer.imag)
    sag = _FINEST_SAG * wheelbase + _SAG_ANGLE * distances
    density = np.sqrt(np.abs(curve.curvatures) / (8 * sag))
    density += 1.0 / (wheelbase + _CHORD_ANGLE * distances)
    return np.append(0.0, np.cumsum(density[1:] + density[:-1]) * curve.spacing / 2)
