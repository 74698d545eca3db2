"""Works out the path of a tractor's rear axle from the line that its implement is to follow.

Steering a point behind the axle directly is unstable. But a towed implement points along its
line, which gives the hitch's course; and played backwards, the hitch drags the tractor behind it.

At a cusp the line cannot be kept: the tractor would have to jump as its lock changes. There it
drives as a car would. For an articulated or four-wheel body, which is a car whose rear axle lies
its `lead` further ahead, that holds without an implement too.
"""

from cmath import phase
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..config import Config
from ..config.implement import ImplementConfig
from ..numeric import Array
from ..vehicle.body import body_of
from ..vehicle.implement import dragged
from .curve import Curve
from .fit.checking import place_at, tight_turns, towed_reversals
from .fit.envelope import MAX_HITCH_ANGLE, cusp_miss, has_own_path, turning_radius
from .fit.outcome import Fit
from .fit.smoothing import Headings, smooth
from .fit.trace import Points, Trace, distance_to
from .fit.widening import widen
from .leg import Leg, Stop
from .notes import NOTICEABLE
from .speed import speed_profile

_RUN_UP = 6.0  # hitch distances beyond each end, over which a guessed yaw is forgotten
_RUN_UP_STEPS = 40
_BLEND = 3.0  # wheelbases from a cusp over which the line passes from one point to the other
# An implement could only follow a step in curvature if the tractor turned on the spot. Such
# detail is smoothed over these shares of its distance, the larger ones only where the lock demands.
_SMOOTHING = np.geomspace(0.16, 0.34, 7)
_LOCK_SHARE = 0.9


class TractorPath(NamedTuple):
    """The legs for the rear axle, with the line's speed limits and stops."""

    legs: tuple[Leg, ...]
    line_stations: Array  # where along its line the implement is, when the tractor is at ...
    stations: Array  # ... these; both along all legs
    refusal: str
    notes: tuple[str, ...]


def tractor_path(line: Sequence[Leg], config: Config) -> TractorPath:
    """For legs that are not refused. Turns that are too tight for the tractor are widened."""
    for refusal in towed_reversals(line, config):
        return TractorPath((), np.empty(0), np.empty(0), refusal, ())
    if config.vehicle.tracked_point != "implement":
        config = replace(config, implement=ImplementConfig())
    lead = body_of(config).lead
    bare = replace(config, vehicle=replace(config.vehicle, tracked_point="rear_axle"))
    legs, columns, start, line_start = [], [], 0.0, 0.0
    for index, leg in enumerate(line):
        cusps = index > 0, index < len(line) - 1
        points, sources, bends = _exact_course(leg, cusps, config)
        headings, curvatures = leg.curve.table[[0, -1], 2:4].T
        first, last = (headings - np.arctan(leg.direction * lead * curvatures)).tolist()
        ends: Headings = first if cusps[0] else None, last if cusps[1] else None
        zeros = np.zeros(len(points))
        trace = Trace(points - points[0], zeros, sources, zeros, leg.curve.closed)
        curve, rows = widen(*_calmed(trace, ends, bare), ends, bare)
        curve.table[:, :2] += points[0].real, points[0].imag
        legs.append(_carried_over(leg, curve, rows.source))
        on_line = line_start + np.clip(rows.source, 0.0, leg.curve.length)
        misses = _misses(curve, np.interp(rows.source, sources, points), config)
        columns.append(
            [on_line, start + curve.stations, misses, np.interp(rows.source, sources, bends)]
        )
        start, line_start = start + curve.length, line_start + leg.curve.length

    on_line, stations, misses, bends = np.concatenate(columns, axis=1)
    problems, notes = [], []
    if bends.max() > MAX_HITCH_ANGLE and not config.path.allow_tight_turns:
        problems.append(
            f"{place_at(line, on_line[bends.argmax()])} the implement would stand at "
            f"{np.degrees(bends.max()):.0f} degrees to the tractor; draw a wider turn"
        )
    if misses.max() > NOTICEABLE:
        notes.append(
            "the tractor's turn is widened, and the implement leaves its line by about "
            f"{misses.max():.2f} m {place_at(line, on_line[misses.argmax()])}"
        )
    if aside := cusp_miss(line, config):
        notes.append(
            f"to change its lock at a cusp, this machine leaves the line by {aside:.2f} m, and "
            f"turns back {abs(lead):.2f} m before or beyond it"
        )
    if refusal := ". Also, ".join([*problems, *tight_turns(legs, bare)]):
        refusal = f"on the path that the tractor itself has to take, {refusal}"
    return TractorPath(tuple(legs), on_line, stations, refusal, tuple(notes))


def with_tractor(fit: Fit, config: Config) -> Fit:
    """The fit of a line, with what the tractor's own path adds in notes or a refusal."""
    if fit.refusal or not has_own_path(fit.legs, config):
        return fit
    tractor = tractor_path(fit.legs, config)
    return replace(fit, refusal=tractor.refusal, notes=fit.notes + tractor.notes)


def _exact_course(
    leg: Leg, cusps: tuple[bool, bool], config: Config
) -> tuple[Points, Array, Array]:
    """Points of the rear axle; and at each, the implement's station and the hitch angle."""
    implement, vehicle, curve = config.implement, config.vehicle, leg.curve
    hitch, left = leg.direction * implement.hitch, leg.direction * implement.left
    # Tyres slip outwards by slip * curvature. The implement's are taken to be like the rear ones.
    load = vehicle.mass * vehicle.cg_to_front / vehicle.wheelbase
    slip = speed_profile(leg, config) ** 2 * load / vehicle.cornering_rear
    # From the hitch, in the direction of travel, to the point of the tractor that does not slide:
    arm = hitch + leg.direction * vehicle.pivot + float(np.median(slip))

    lead = leg.direction * body_of(config).lead
    first = -(hitch + lead) * cusps[0]
    last = max(curve.length - (hitch + lead) * cusps[1], first + curve.spacing)
    stations = np.linspace(first, last, len(curve.stations))
    beyond = np.linspace(0.0, _RUN_UP * abs(arm) + curve.spacing, _RUN_UP_STEPS + 1)[1:]
    extended = np.concatenate([first - beyond[::-1], stations, last + beyond])
    places, along = _poses(curve, extended)
    if implement.length:
        slips = np.interp(extended, curve.stations, slip) * curve.curvature_along(extended)
        along *= np.exp(1j * slips)
        places, left = places + (implement.length - 1j * left) * along, 0.0
    axis = -_dragging(places[::-1], arm)[::-1] if arm > 0.0 else _dragging(places, -arm)
    own = slice(_RUN_UP_STEPS, -_RUN_UP_STEPS)
    points = (places + (hitch - 1j * left) * axis)[own]
    bend = np.abs(np.angle(axis / along))[own] * bool(implement.length)

    if any(cusps):
        on_line, tangents = _poses(curve, stations + hitch + lead)
        away = np.abs(stations[:, None] - np.array([first, last])[[*cusps]]).min(axis=1)
        share = np.cos(np.pi / 2 * np.minimum(away / (_BLEND * vehicle.wheelbase), 1.0)) ** 2
        points += share * (on_line - (lead + 1j * left) * tangents - points)
    if curve.closed:
        points[-1] = points[0]
    return points, stations, bend


def _dragging(places: Points, length: float) -> Points:
    """The directions of a rod whose front end passes through ``places``."""
    steps = np.diff(places).tolist()
    yaws = accumulate(steps, lambda yaw, step: dragged(yaw, step, length), initial=phase(steps[0]))
    directions: Points = np.exp(1j * np.fromiter(yaws, float))
    return directions


def _calmed(trace: Trace, ends: Headings, config: Config) -> tuple[Curve, Trace]:
    """Smoothing moves the tractor to both sides in turn, which the implement averages out."""
    distance = config.implement.length + abs(config.implement.hitch)
    lengths, near = np.zeros(len(trace.points)), np.ones(len(trace.points), bool)
    for share in _SMOOTHING:
        lengths[near] = share * distance
        curve, rows = smooth(trace, config.vehicle.wheelbase, ends, lengths)
        tight = np.abs(curve.curvatures) * turning_radius(config, _LOCK_SHARE) > 1.0
        period = trace.source[-1] if trace.closed else np.inf
        if not (near := distance_to(rows.source[tight], trace.source, period) < 2 * distance).any():
            break
    return curve, rows


def _misses(curve: Curve, exact: Points, config: Config) -> Array:
    """How far the implement strays, to first order, as the tractor drives ``curve`` instead."""
    aside = ((curve.points @ (1.0, 1j) - exact) * np.exp(-1j * curve.table[:, 2])).imag
    at_hitch = aside - config.implement.hitch * np.gradient(aside, curve.spacing)
    kept = config.implement.length / (config.implement.length + curve.spacing)
    return np.abs([*accumulate(at_hitch.tolist(), lambda old, new: new + kept * (old - new))])


def _poses(curve: Curve, stations: Array) -> tuple[Points, Points]:
    """Places and unit tangents."""
    x, y, heading = np.array([curve.at(station)[:3] for station in stations.tolist()]).T
    return x + 1j * y, np.exp(1j * heading)


def _carried_over(line: Leg, curve: Curve, sources: Array) -> Leg:
    """``sources`` are the implement's stations at the samples of the tractor's ``curve``."""
    stops = [Stop(float(np.interp(s, sources, curve.stations)), wait) for s, wait in line.stops]
    limits = line.speed_limits
    if limits is not None:  # the implement is the faster one outside a bend
        rows = np.clip(np.round(sources / line.curve.spacing), 0, len(limits) - 1).astype(int)
        limits = limits[rows] / np.maximum(np.gradient(sources, curve.spacing), 1.0)
    return Leg(curve, line.direction, limits, tuple(stops))
