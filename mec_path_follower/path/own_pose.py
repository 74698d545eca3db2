"""Takes out the kink that a planner makes by putting the vehicle's own pose before its path."""

from dataclasses import replace

import numpy as np

from ..config import Config
from ..config.tolerances import Tolerances
from .fit.envelope import turning_radius
from .fit.trace import lengths_of, turns_of
from .notes import NOTICEABLE
from .raw import RawPath

_FOLLOWING = 6  # points that show where the path comes from
_SMOOTH = 0.5  # rad; the most that it turns at one of them, short of a cusp
_CUSP = np.pi - _SMOOTH
_SIGMAS = 6.0  # of their scatter


def without_kink(raw: RawPath, config: Config) -> RawPath:
    """Moves the first point sideways onto a dense path, if no vehicle could steer from there."""
    table = raw.points[: _FOLLOWING + 1]
    if table.shape[1:] != (2,) or len(table) < 4 or not (np.abs(table) < 1e9).all():
        return raw
    first, rest = complex(*table[0]), table[1:] @ np.array([1.0, 1j])
    turns = np.append(np.abs(turns_of(rest)), np.pi)
    sharp = int((turns > _SMOOTH).argmax())
    rest = rest[: sharp + 2]
    steps = lengths_of(rest)
    if turns[sharp] < _CUSP or not 0.0 < steps.min() <= steps.max() < config.vehicle.wheelbase:
        return raw

    way = (rest[1] - rest[0]) / steps[0]
    seen, own = (rest - rest[0]) / way, (first - rest[0]) / way
    shape = np.linalg.lstsq(np.vander(seen.real, min(len(rest), 3)), seen.imag, rcond=None)[0]
    scatter = np.std(np.polyval(shape, seen.real) - seen.imag)
    aside = float(own.imag - np.polyval(shape, own.real))
    steerable = own.real**2 / turning_radius(config) / 2 + _SIGMAS * scatter + 1e-9
    if (
        abs(own.real) > 3 * steps.max()
        or not steerable < abs(aside) < Tolerances.of(config).on_path
    ):
        return raw

    points, moved = raw.points.copy(), first - 1j * aside * way
    points[0] = moved.real, moved.imag
    note = f"the first point lies {abs(aside):.2f} m beside the rest, and is moved onto their line"
    return replace(raw, points=points, notes=raw.notes + (note,) * (abs(aside) > NOTICEABLE))
