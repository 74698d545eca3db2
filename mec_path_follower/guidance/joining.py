"""Where a vehicle joins a route: near, facing the right way, and in keeping with the job so far."""

from cmath import rect
from collections.abc import Iterator
from math import ceil, copysign, cos, pi, sin, sqrt

import numpy as np

from ..config import Config
from ..events import Code, Event
from ..numeric import wrap
from ..path.fit.envelope import turning_radius
from ..path.projection import approaches
from .localisation import Pose
from .route import Place, Route

_BLUR = 0.1  # wheelbases; stretches that lie nearer together are one line
_SAME_PLACE = 2.0  # wheelbases along the route, as on either side of a cusp
_AHEAD = 0.1  # m of misfit for each metre to a stretch that the vehicle is in line with
_IN_LINE = 0.4  # of the misfit abreast, and of a wheelbase; with less, the route comes to it
_SIGHT = 2.0  # times `safety.max_start_offset`
_DETOUR = 1.5  # m along the route that a driver may have gained, for each metre as the crow flies
_FAMILIAR = 0.5  # times the misfit of a place that is in keeping with the job
_CLEAR = 1.4  # times the least misfit, below which another place is about as likely
_ROW = 4.0  # wheelbases; a stretch of a larger radius is a row, and may have a crop beside it
_STRADDLED = 0.25  # wheelbases; rows that are nearer together lie between the same wheels
_PARALLEL = 0.7  # the cosine of the angle between two rows
_UNDERNEATH = 3.0  # times further than the row that it stands on, the vehicle is not sent
_SWING = 2.4  # turning radii, at which it turns towards the path
_CLOSING = (0.0, 1.0), (0.5, 1.0), (0.75, 0.7), (1.0, 0.35)  # shares of that way, and of the offset


def choose_place(
    route: Route, pose: Pose, config: Config, expected: float = 0.0, moved: float = 0.0
) -> tuple[Place, Event | None]:
    """The place to join, and why it must not be joined, if so.

    The job was left ``expected`` metres along the route, and the vehicle has been ``moved`` since.
    A place beyond the gate's limits for a start is left to the gate to refuse.
    """
    safety, wheelbase = config.safety, config.vehicle.wheelbase
    feet = _feet(route, pose)

    def joinable(place: Place) -> bool:
        near = place.distance <= safety.max_start_offset
        return near and abs(place.heading_error) <= safety.max_start_heading

    places = list(filter(joinable, feet))
    nearest, same = min(feet, key=lambda place: place.distance), _SAME_PLACE * wheelbase
    if not places:
        return nearest, None

    familiar: Place | None = min(
        places, key=lambda place: route.gap(route.starts[place.leg] + place.station, expected)
    )
    if familiar and route.gap(familiar.along, expected) > same + _DETOUR * moved:
        familiar = None
    elif not expected and not route.path.closed:  # a route that ends where it began is still to do
        places = [p for p in places if p is familiar or p.along < route.starts[-1] - same]

    def misfits(place: Place) -> tuple[float, bool, Place]:
        plain = least = place.distance + wheelbase * abs(place.heading_error)
        if joinable(place) or place.station < 0.0:
            least = _least_ahead(route, place, pose, config, plain)
        in_line = least < _IN_LINE * min(plain, wheelbase)
        return (
            (_FAMILIAR if place is familiar else 1.0) * (least + _BLUR * wheelbase),
            in_line,
            place,
        )

    # One that is just out of reach, or faces just too far away, may be what is meant all the same.
    others = [p for p in feet if p.distance < _SIGHT * safety.max_start_offset and not joinable(p)]
    (least, in_line, best), *rivals = sorted(map(misfits, places + others))
    if not joinable(best):
        return best, None
    if not in_line and (row := _row_in_the_way(route, best, best is familiar, config)):
        if route.gap(row.along, nearest.along) < same and not joinable(nearest):
            return nearest, None
        return best, Event(Code.ROW_IN_THE_WAY, (route.stated(best.along), route.stated(row.along)))
    likely = [p.along for misfit, _, p in rivals if misfit < _CLEAR * least and joinable(p)]
    if not (best is familiar and best.distance < wheelbase):
        likely += _other_row_ahead(route, best, pose, config)
    for along in likely:
        if route.gap(along, best.along) > same:
            return best, Event(Code.TWO_PLACES, (*sorted(map(route.stated, (best.along, along))),))
    return best, None


def stated_place(
    route: Route, pose: Pose, config: Config, start: float
) -> tuple[Place, Event | None]:
    """The same where ``path.start`` says: the place abreast of the vehicle on that stretch."""
    line = route.path.line
    if start > (length := line.path.length if line else route.starts[-1]):
        return route.place(0, 0.0, pose), Event(Code.START_BEYOND_END, (start, length))
    start = float(np.interp(start, line.stations, line.tractor_stations)) if line else start
    leg = min(int(np.searchsorted(route.starts, start, "right")), len(route.path.legs)) - 1
    station = start - route.starts[leg]
    distance = abs(pose.point - route.point(leg, station))
    far = distance > config.safety.max_start_offset
    return route.place(leg, station, pose), Event(Code.FAR_FROM_START, (distance,)) if far else None


def _feet(route: Route, pose: Pose) -> list[Place]:
    """Every place at which the route passes the vehicle."""
    return [
        route.place(index, float(station), pose)
        for index, leg in enumerate(route.path.legs)
        for station in approaches(leg.curve, pose.point.real, pose.point.imag)
    ]


def _least_ahead(route: Route, place: Place, pose: Pose, config: Config, least: float) -> float:
    """A misfit that is less than the place's own, if the vehicle is in line with what follows."""
    leg, wheelbase = route.path.legs[place.leg], config.vehicle.wheelbase
    curve = leg.curve
    ahead = np.arange(0.0, least / _AHEAD, curve.spacing) + max(-place.station, 0.0)
    rows = np.ceil((place.station + ahead) / curve.spacing).astype(int)
    rows = rows % (len(curve.table) - 1) if curve.closed else rows[rows < len(curve.table)]
    x, y, heading = curve.table[rows, :3].T
    seen = (pose.point - x - 1j * y) * np.exp(-1j * heading)
    turn = np.angle(leg.direction * np.exp(1j * (pose.yaw - heading)))
    misfits = np.hypot(seen.imag, _AHEAD * ahead[: len(rows)]) + wheelbase * np.abs(turn)
    return float(misfits[np.abs(seen) < _SIGHT * config.safety.max_start_offset].min(initial=least))


def _rows(route: Route, wheelbase: float) -> Iterator[tuple[float, float, Pose]]:
    """Where along the route each row begins and ends, and a vehicle's pose as it enters."""
    for leg, start in zip(route.path.legs, route.starts, strict=False):
        curve, shortest = leg.curve, ceil(_SAME_PLACE * wheelbase / leg.curve.spacing)
        straight = np.abs(curve.curvatures) * _ROW * wheelbase < 1.0
        edges = np.flatnonzero(np.diff(straight, prepend=False, append=False))
        for first, last in edges.reshape(-1, 2).tolist():
            if last - first > shortest:
                x, y, _ = curve.table[first, :3]
                yaw = curve.table[first + shortest, 2] + (pi if leg.direction < 0 else 0.0)
                begins, ends = start + first * curve.spacing, start + last * curve.spacing
                yield begins, ends, Pose(complex(x, y), yaw)


def _other_row_ahead(route: Route, place: Place, pose: Pose, config: Config) -> list[float]:
    """On a headland: where the row in front begins, if ``place`` leads to another."""
    safety, wheelbase = config.safety, config.vehicle.wheelbase
    rows = list(_rows(route, wheelbase))
    own = next((entry for _, ends, entry in rows if ends > place.along), None)
    if own is None or (seen := (pose.point - own.point) * rect(1.0, -own.yaw)).real > 0.0:
        return []
    least, other = abs(seen.imag) - _BLUR * wheelbase, []
    for begins, _, entry in rows:
        seen = (pose.point - entry.point) * rect(1.0, -entry.yaw)
        ahead = -_SIGHT * safety.max_start_offset < seen.real < 0.0
        faced = abs(wrap(pose.yaw - entry.yaw)) <= safety.max_start_heading
        if ahead and faced and cos(entry.yaw - own.yaw) > _PARALLEL and abs(seen.imag) < least:
            least, other = abs(seen.imag), [begins]
    return other


def _row_in_the_way(route: Route, place: Place, is_familiar: bool, config: Config) -> Place | None:
    """Another row that the vehicle stands on, or would cross as it turns in and closes in."""
    wheelbase, offset, error = config.vehicle.wheelbase, place.offset, place.heading_error
    radius, blur = _SWING * turning_radius(config), _BLUR * wheelbase
    radius *= 1.0 + abs(place.curvature) * turning_radius(config)  # a bend takes some of the lock
    swept = 0.0, offset, offset + copysign(radius * (1.0 - cos(error)), error)  # m to its left
    widest, curve = max(map(abs, swept)), route.path.legs[place.leg].curve
    way = 2 * (radius * abs(sin(error)) + sqrt(radius * widest))
    for driven, left in _CLOSING if widest > blur else ():
        station = place.station + driven * way
        x, y, tangent, *_ = curve.at(station)
        for row in _feet(route, Pose(complex(x, y), 0.0)):
            alike = cos(row.tangent - tangent)
            aside = -copysign(1.0, alike) * row.offset
            is_row = abs(alike) > _PARALLEL and abs(row.curvature) * _ROW * wheelbase < 1.0
            if is_row and _STRADDLED * wheelbase < abs(aside) > row.distance - blur:
                underneath = _UNDERNEATH * abs(aside - offset) < place.distance
                crossed = left * min(swept) < aside < left * max(swept)
                if crossed or (underneath and not (driven or is_familiar)):
                    return row
        if not curve.closed and station > curve.length:
            break
    return None
