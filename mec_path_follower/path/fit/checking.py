"""Says where and why a path must not be driven."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from ...config import Config
from ...config.schema import tracked_offset
from ...numeric import Array
from ...vehicle.body import body_of
from ..curve import Curve
from ..fences import ON_FENCE, trespass
from ..leg import Leg
from ..raw import Fence
from .envelope import turning_radius
from .trace import Indices, Mask, Points

_MANOEUVRE = 20.0  # wheelbases
_PLAUSIBLE = 10.0  # times too tight; beyond that the turn is a kink, and meant for no vehicle
_SPARING = 0.95  # of the steering's travel
_WIDEST_LOCK = 1.0  # rad
_NEARBY, _CLOSER = 4, 1e-3  # rows that are tried; share of their spacing by which one must win


@dataclass(frozen=True, slots=True, eq=False)
class Deviations:
    """How far the fit leaves each raw point that it used."""

    indices: Indices  # into the raw points
    stations: Array  # m along the path
    distances: Array  # m
    allowed: Array  # m


def measure_deviations(curve: Curve, points: Points) -> tuple[Array, Array]:
    """The station nearest to each point, and the distance to it."""
    from scipy.spatial import KDTree  # slow to import, and only a fitted path needs it

    tree = KDTree(curve.points, balanced_tree=False, compact_nodes=False)
    nearby = range(1, min(_NEARBY, len(curve.table)) + 1)
    first, *others = tree.query(np.column_stack([points.real, points.imag]), nearby)[1].T
    stations, distances = _beside(curve, first, points)
    for rows in others:  # where the curve crosses itself, the nearest row may be the other branch's
        station, distance = _beside(curve, rows, points)
        closer = distance < distances - _CLOSER * curve.spacing
        stations[closer], distances[closer] = station[closer], distance[closer]
    return stations, distances


def _beside(curve: Curve, rows: Indices, points: Points) -> tuple[Array, Array]:
    x, y, heading, curvature, _ = curve.table[rows].T
    offset = (points - x - 1j * y) * np.exp(-1j * heading)
    along = np.clip(offset.real, -curve.spacing, curve.spacing)
    if not curve.closed:
        along = np.clip(along, -curve.stations[rows], curve.length - curve.stations[rows])
    distances = np.abs(offset - along - 0.5j * curvature * along**2)
    return curve.stations[rows] + along, np.minimum(distances, np.abs(offset))


def refusal_of(
    legs: Sequence[Leg], deviations: Deviations, config: Config, others: Iterable[str] = ()
) -> str:
    """Each kind of trouble that is not allowed, at its worst place; empty if there is none."""
    problems = list(others)
    starts = np.cumsum([0.0] + [leg.curve.length for leg in legs])
    reversing = [start for start, leg in zip(starts, legs, strict=False) if leg.direction < 0]
    if reversing and tracked_offset(config) > 0.0:
        problems.append(
            f"{place_at(legs, reversing[0])} the path reverses, which is unstable while the "
            "centre of gravity is tracked; set controller.mode=adaptive and "
            "vehicle.tracked_point=rear_axle"
        )
    problems += [*towed_reversals(legs, config), *tight_turns(legs, config)]
    if (far := deviations.distances > deviations.allowed).any():
        worst = int((far * deviations.distances).argmax())
        problems.append(
            f"{place_at(legs, deviations.stations[worst])} the fit misses point "
            f"{deviations.indices[worst] + 1} by {deviations.distances[worst]:.3f} m and the "
            f"tolerance is {deviations.allowed[worst]:.3f} m"
            f"{_others(far, deviations.stations, config)}; raise path.tolerance to accept it"
        )
    return ". Also, ".join(problems)


def towed_reversals(legs: Sequence[Leg], config: Config) -> Iterator[str]:
    """The first place at which a towed implement would be pushed."""
    forward = [leg.curve.length for leg in takewhile(lambda leg: leg.direction > 0, legs)]
    if config.implement.length and len(forward) < len(legs):
        yield (
            f"{place_at(legs, sum(forward))} the path reverses, and a towed implement would "
            "jackknife; draw a turn that is driven forwards, or unhitch it: implement.length=0"
        )


def tight_turns(legs: Sequence[Leg], config: Config) -> Iterator[str]:
    """The worst turn that the vehicle cannot make, and which vehicle could."""
    stations, curvatures = stations_and_curvatures(legs)
    radius = turning_radius(config)
    tightness = np.abs(curvatures) * radius
    if tightness.max() > 1.0 and not config.path.allow_tight_turns:
        worst = int(tightness.argmax())
        yield (
            f"{place_at(legs, stations[worst])} the path turns with a radius of "
            f"{1 / abs(curvatures[worst]):.2f} m and the vehicle needs {radius:.2f} m"
            f"{_others(tightness > 1.0, stations, config)}; {_able(tightness.max(), config)}"
            "raise path.tolerance to let the fit widen the turn, or set "
            "path.allow_tight_turns=true to drive it as it is"
        )


def _able(tightness: float, config: Config) -> str:
    """Which vehicles turn that many times as tightly as this one, with a little to spare."""
    if tightness > _PLAUSIBLE or config.vehicle.tracked_point == "implement":
        return ""
    body, radius = body_of(config), turning_radius(config) / tightness
    wheelbase = body.wheelbase * radius / turning_radius(config, _SPARING)
    lock = body.angle_for_curvature(1.0 / radius) / _SPARING
    others = f", or a lock of {lock:.2f} rad" if lock < _WIDEST_LOCK else ""
    if not config.vehicle.rear_steering and config.vehicle.joint_to_rear is None:
        both = replace(config, vehicle=replace(config.vehicle, rear_steering=-1.0))
        others += ", or four-wheel steering" * bool(turning_radius(both, _SPARING) < radius)
    return (
        f"it suits a vehicle with a wheelbase of {wheelbase:.2f} m or less{others}; for this one, "
    )


def long_reversals(legs: Sequence[Leg], config: Config) -> Iterator[str]:
    """For legs whose directions were inferred: the first that is too long for a manoeuvre."""
    most, start = config.path.max_inferred_reverse, 0.0
    most = _MANOEUVRE * config.vehicle.wheelbase if most is None else most
    for leg in legs:
        if leg.direction < 0 and leg.curve.length > most:
            yield (
                f"{place_at(legs, start or leg.curve.length)} the points turn back, which would "
                f"put {leg.curve.length:.0f} m in reverse; remove the spur or draw a loop to turn "
                "in, or, if reversing is meant, give signed speeds or raise "
                f"path.max_inferred_reverse from {most:g} m"
            )
            return
        start += leg.curve.length


def crossings(legs: Sequence[Leg], fences: Sequence[Fence]) -> Iterator[str]:
    """The worst place at which the path is on the wrong side of a fence."""
    if not fences:
        return
    depths = trespass(np.vstack([leg.curve.points for leg in legs]), fences)
    if depths.max() > ON_FENCE:
        station = stations_and_curvatures(legs)[0][depths.argmax()]
        yield (
            f"{place_at(legs, station)} the path is {depths.max():.2f} m beyond its boundary or "
            "geofence; move it, or set file.boundary=false"
        )


def stations_and_curvatures(legs: Sequence[Leg]) -> tuple[Array, Array]:
    """Along all legs in turn."""
    curves = [leg.curve for leg in legs]
    starts = np.cumsum([0.0] + [curve.length for curve in curves])
    stations = [start + curve.stations for start, curve in zip(starts, curves, strict=False)]
    return np.concatenate(stations), np.concatenate([_curvatures(curve) for curve in curves])


def _curvatures(curve: Curve) -> Array:
    """Where a curve doubles back along a straight line, only its heading shows the turn."""
    turns = np.append(np.diff(curve.table[:, 2]), 0.0)
    return np.where(np.abs(turns) > np.pi / 2, turns / curve.spacing, curve.curvatures)


def place_at(legs: Sequence[Leg], station: float) -> str:
    """Words that lead a user to a station."""
    rest = station
    for leg in legs:
        if rest <= leg.curve.length or leg is legs[-1]:
            break
        rest -= leg.curve.length
    point = leg.curve.at(rest)
    return f"at {max(station, 0.0):.1f} m along (x = {point.x:.1f}, y = {point.y:.1f})"


def refused_places(refusal: str) -> list[complex]:
    """The places that a refusal names in the words of `place_at`."""
    found = re.findall(r"m along \(x = (-?[\d.]+), y = (-?[\d.]+)\)", refusal)
    return [complex(float(x), float(y)) for x, y in found]


def _others(bad: Mask, stations: Array, config: Config) -> str:
    """Counts the places, taking those within two wheelbases of each other as one."""
    count = int((np.diff(np.sort(stations[bad])) > 2 * config.vehicle.wheelbase).sum())
    return f" (the worst of {count + 1} places)" if count else ""
