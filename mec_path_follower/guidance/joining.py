"""Where a vehicle joins a route: near, facing the right way, and in keeping with the job so far."""

from collections.abc import Sequence
from math import copysign, cos

import numpy as np

from ..config import Config
from ..events import Code, Event
from ..path.fit.envelope import turning_radius
from ..path.projection import approaches
from .localisation import Pose
from .route import Place, Route

_BLUR = 0.1  # wheelbases; stretches that lie nearer together are one line
_SAME_PLACE = 2.0  # wheelbases along the route, as on either side of a cusp
_AHEAD = 0.15  # m of misfit for each metre to a stretch that the vehicle is in line with
_DETOUR = 1.5  # m along the route that a driver may have gained, for each metre as the crow flies
_FAMILIAR = 0.5  # times the misfit of a place that is in keeping with the job
_CLEAR = 1.4  # times the least misfit, below which another place is about as likely
_ROW = 4.0  # wheelbases; a stretch of a larger radius is a row, and may have a crop beside it
_PARALLEL = 0.7  # the cosine of the angle between two rows
_UNDERNEATH = 3.0  # times further than the row that it stands on, the vehicle is not sent
_SWING = 2.0  # turning radii, at which it turns towards the path


def choose_place(
    route: Route, pose: Pose, config: Config, expected: float = 0.0, moved: float = 0.0
) -> tuple[Place, Event | None]:
    """The place to join, and why it must not be joined, if so.

    The job was left ``expected`` metres along the route, and the vehicle has been ``moved`` since.
    If no place is within the gate's limits for a start, this gives the nearest, for it to refuse.
    """
    safety, wheelbase = config.safety, config.vehicle.wheelbase
    feet = [
        route.place(index, float(station), pose)
        for index, leg in enumerate(route.path.legs)
        for station in approaches(leg.curve, pose.point.real, pose.point.imag)
    ]
    places = [
        place
        for place in feet
        if place.distance <= safety.max_start_offset
        and abs(place.heading_error) <= safety.max_start_heading
    ]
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

    def misfit(place: Place) -> float:
        weight = _FAMILIAR if place is familiar else 1.0
        return weight * (_misfit(route, place, pose, config) + _BLUR * wheelbase)

    ranked = sorted((misfit(place), place) for place in places)
    least, best = ranked[0]
    if row := _row_in_the_way(best, feet, best is familiar, config):
        if row is nearest and nearest not in places:
            return nearest, None
        return best, Event(Code.ROW_IN_THE_WAY, (best.along, row.along))
    for score, rival in ranked[1:]:
        likely = score < _CLEAR * least and route.gap(rival.along, best.along) > same
        if likely and not _row_in_the_way(rival, feet, rival is familiar, config):
            both = np.sort([best.along, rival.along])
            if line := route.path.line:  # as `path.start` counts
                both = np.interp(both, line.tractor_stations, line.stations)
            return best, Event(Code.TWO_PLACES, (*both.tolist(),))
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


def _misfit(route: Route, place: Place, pose: Pose, config: Config) -> float:
    """Distance plus a wheelbase per radian; less, if the vehicle points along what comes next."""
    leg, wheelbase = route.path.legs[place.leg], config.vehicle.wheelbase
    curve, least = leg.curve, place.distance + wheelbase * abs(place.heading_error)
    ahead = np.arange(0.0, least / _AHEAD, curve.spacing) + max(-place.station, 0.0)
    rows = np.ceil((place.station + ahead) / curve.spacing).astype(int)
    rows = rows % (len(curve.table) - 1) if curve.closed else rows[rows < len(curve.table)]
    x, y, heading = curve.table[rows, :3].T
    seen = (pose.point - x - 1j * y) * np.exp(-1j * heading)
    turn = np.angle(leg.direction * np.exp(1j * (pose.yaw - heading)))
    misfits = np.hypot(seen.imag, _AHEAD * ahead[: len(rows)]) + wheelbase * np.abs(turn)
    return float(misfits[np.abs(seen) <= config.safety.max_start_offset].min(initial=least))


def _row_in_the_way(
    place: Place, feet: Sequence[Place], is_familiar: bool, config: Config
) -> Place | None:
    """The nearest other row that the vehicle would cross, turning in, or that it stands on."""
    wheelbase, error = config.vehicle.wheelbase, place.heading_error
    swing = copysign(_SWING * turning_radius(config) * (1.0 - cos(error)), error)
    swept = 0.0, place.offset, place.offset + swing  # m to the left of the place
    for row in sorted(feet, key=lambda foot: foot.distance):
        alike = cos(row.tangent - place.tangent)
        aside = place.offset - copysign(1.0, alike) * row.offset
        abreast = row.distance < abs(row.offset) + _BLUR * wheelbase
        is_row = abs(alike) > _PARALLEL and abs(row.curvature) * _ROW * wheelbase < 1.0
        if is_row and abreast and abs(aside) > _BLUR * wheelbase:
            underneath = _UNDERNEATH * row.distance < place.distance and not is_familiar
            if underneath or min(swept) < aside < max(swept):
                return row
    return None
