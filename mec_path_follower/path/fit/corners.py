"""Between waypoints: fills in the straights, and rounds the corners that join them."""

from dataclasses import replace

import numpy as np

from ...config import Config
from ...numeric import Array
from .envelope import base_tolerance, turning_radius
from .straights import KINK, STRAIGHT_ON, TURN_SIGMAS, Vertices, find_straights
from .trace import Indices, Mask, Points, Trace, distance_to, stations_of, unit

_FILL_SPACING = 0.25  # wheelbases

# A corner is a clothoid, an arc and a clothoid.
_STEERING_SHARE = 0.8  # of the steering's travel; the rest corrects errors
_SMALLEST_RADIUS = 1.2  # wheelbases, even for a vehicle that could turn on the spot
_RAMP, _SHORTEST_RAMP = 1.0, 0.4  # wheelbases
_LONGEST_RAMP = 2.0  # s at cruise speed, for a slight corner
_SLIGHT_CUT = 0.7  # of the tolerance: how far a slight corner is cut for the sake of speed
_CORNER_SAMPLES = 41

# Waypoints that sketch one bend are taken as inexact, so that smoothing blends their corners.
_SKETCH_TURN = np.radians(60.0)  # at most
_SKETCH_SPACING = 5.0  # wheelbases, at most
_SKETCH_NOISE = 0.05  # of the sidestep that the turn makes along the shorter segment
_MUCH = 0.3  # of the waypoints
_MOST_SKETCH_NOISE = 0.2  # of the tolerance

# In a filled-in polygon, the turn over a few points is nearly all of the turn over many.
_HIDDEN_SPANS = (2, 6)  # points on each side
_HIDDEN_TURN = np.radians(30.0)  # at least
_HIDDEN_SPREAD = 0.25  # of the turn over many


def join_waypoints(trace: Trace, config: Config) -> Trace:
    """The trace with its straights and corners drawn in."""
    wheelbase, trace = config.vehicle.wheelbase, _mark_hidden_corners(trace, config)
    stations, shape = stations_of(trace.points), Vertices.of(trace)
    straight = find_straights(trace, shape, wheelbase)
    if not straight.any():
        return trace
    sides = np.pad(straight, 1, "wrap" if trace.closed else "constant")
    waypoint = sides[:-1] | sides[1:]
    corner = sides[:-1] & sides[1:] & (np.abs(shape.turns) > STRAIGHT_ON)

    own = slice(None, -1 if trace.closed else None)  # a loop's first point counts once
    fill = _fill_stations(stations, straight, wheelbase)
    places = np.append(stations[own], fill)
    points = np.interp(places, stations, trace.points)
    sparse = np.append(waypoint[own], np.ones(len(fill), dtype=bool))
    if corner.any():
        corner_places, corner_points = _round(trace, shape, np.flatnonzero(corner[own]), config)
        laps = stations[-1] * np.array([[-1], [0], [1]] if trace.closed else [[0]])
        bounds = (corner_places[:, [0, -1]].ravel() + laps).ravel()
        outside = np.searchsorted(bounds, places) % 2 == 0
        places = np.append(places[outside], corner_places)
        points = np.append(points[outside], corner_points)
        sparse = np.append(sparse[outside], np.ones(corner_places.size, dtype=bool))

    if trace.closed:
        places = (places + 1e-9) % stations[-1]  # the margin keeps a corner's middle first
        places = np.append(places, stations[-1])
        first = places.argmin()
        points, sparse = np.append(points, points[first]), np.append(sparse, sparse[first])
    order = np.argsort(places)
    noise = np.maximum(trace.noise, _sketch_noise(shape, waypoint, corner, config))
    drawn = replace(trace, noise=noise).redrawn(points[order], places[order], stations)
    return replace(drawn, sparse=np.maximum(drawn.sparse, sparse[order]))


def _mark_hidden_corners(trace: Trace, config: Config) -> Trace:
    """Let corners be cut that fall between dense points, or that rounding has blurred."""
    points, count = trace.points, len(trace.points) - trace.closed
    if count <= 2 * _HIDDEN_SPANS[1]:
        return trace
    ring = points[:count]
    (near_in, near_out), (far_in, far_out) = (
        (ring - np.roll(ring, span), np.roll(ring, -span) - ring) for span in _HIDDEN_SPANS
    )
    near, far = np.abs(np.angle([near_out * near_in.conj(), far_out * far_in.conj()]))
    turn_noise = TURN_SIGMAS * trace.noise[:count] / (np.abs(near_in) + 1e-9)
    hidden = (near > _HIDDEN_TURN + turn_noise) & (np.abs(near - far) < _HIDDEN_SPREAD * far)
    if not trace.closed:
        hidden[: _HIDDEN_SPANS[1]] = hidden[-_HIDDEN_SPANS[1] :] = False
    stations = stations_of(points)
    period = stations[-1] if trace.closed else np.inf
    cut = distance_to(stations[:count][hidden], stations, period) < 2 * turning_radius(config)
    return replace(trace, sparse=cut.astype(float))


def _sketch_noise(shape: Vertices, waypoint: Mask, corner: Mask, config: Config) -> Array:
    """At corners that belong to one bend, and where a straight meets coarse chords."""
    wheelbase, shorter = config.vehicle.wheelbase, np.minimum(shape.before, shape.after)
    slight = shape.turns * (np.abs(shape.turns) < _SKETCH_TURN)
    earlier, later = shape.beside(slight)
    inexact = (earlier * slight > 0.0) & (shape.before < _SKETCH_SPACING * wheelbase)
    inexact |= (later * slight > 0.0) & (shape.after < _SKETCH_SPACING * wheelbase)
    inexact = np.where(corner, inexact, waypoint & (shorter > wheelbase))
    noise: Array = inexact * _SKETCH_NOISE * np.abs(shape.turns) * shorter
    noise = np.minimum(noise, _MOST_SKETCH_NOISE * base_tolerance(config))
    # If much of the path is sketched, all of it is; an exact corner among them would ring.
    return np.maximum(noise, waypoint * np.quantile(noise[waypoint], 1.0 - _MUCH))


def _fill_stations(stations: Array, straight: Mask, wheelbase: float) -> Array:
    lengths = np.diff(stations)
    counts = straight * np.ceil(lengths / (_FILL_SPACING * wheelbase)).astype(np.intp)
    segments = np.repeat(np.arange(len(counts)), counts)
    ranks = np.arange(1, len(segments) + 1) - (np.cumsum(counts) - counts)[segments]
    fill: Array = stations[segments] + lengths[segments] * ranks / (counts[segments] + 1)
    return fill


def _round(trace: Trace, shape: Vertices, corners: Indices, config: Config) -> tuple[Array, Points]:
    """A row of points for each corner, and the stations on the polyline that they replace."""
    wheelbase = config.vehicle.wheelbase
    radius = max(turning_radius(config, _STEERING_SHARE), _SMALLEST_RADIUS * wheelbase)
    stations, turns = stations_of(trace.points), shape.turns
    angles = np.minimum(np.abs(turns), np.pi - 1e-3)
    arc_needs = radius * np.tan(angles / 2)
    bends = angles * (angles > np.minimum(shape.turn_noise, KINK / 2))
    bends[corners] = angle = angles[corners]
    room = _room(trace, bends, arc_needs + _SHORTEST_RAMP * wheelbase / 2)[corners]

    slight = np.minimum(
        6 * _SLIGHT_CUT * base_tolerance(config) / angle, _LONGEST_RAMP * config.speed.cruise
    )
    ramp = np.minimum(np.maximum(slight, _RAMP * wheelbase), 1.8 * (room - arc_needs[corners]))
    ramp = np.maximum(ramp, _SHORTEST_RAMP * wheelbase)
    shapes = _corner_shapes(turns[corners], ramp, np.maximum(angle * radius, ramp) + ramp)
    tangent = np.abs(shapes[:, -1]) / (2 * np.cos(angle / 2))
    shrink = np.minimum(room / tangent, 1.0)[:, None]
    way_out = unit(trace.points[corners + 1] - trace.points[corners])
    way_in = (way_out * np.exp(-1j * turns[corners]))[:, None]
    points = trace.points[corners, None] + way_in * shrink * (shapes - tangent[:, None])
    spread = np.linspace(-1.0, 1.0, _CORNER_SAMPLES)
    places = stations[corners, None] + shrink * tangent[:, None] * spread
    # Straights of many points are not exactly straight: let both ends of the corner meet them.
    period = stations[-1] if trace.closed else np.inf
    misses = np.interp(places[:, [0, -1]] % period, stations, trace.points) - points[:, [0, -1]]
    return places, points + misses @ np.maximum([-spread, spread], 0.0) ** 2


def _room(trace: Trace, angles: Array, needs: Array) -> Array:
    """How much of the straights on both sides each point may use; neighbours share by need."""
    stations, count = stations_of(trace.points), len(angles) - 1
    own = np.arange(count + 1)
    if trace.closed:
        laps = np.arange(-count, 2 * count + 1)
        stations = stations[laps % count] + stations[-1] * (laps // count)
        angles, needs, own = angles[laps % count], needs[laps % count], own + count
    turned = np.cumsum(angles)
    following = np.searchsorted(turned, turned[own] + STRAIGHT_ON)
    preceding = np.searchsorted(turned, turned[own] - angles[own] - STRAIGHT_ON)
    others = np.minimum([preceding, following], len(stations) - 1)
    shares = needs[own] / (needs[own] + needs[others])
    room: Array = 0.999 * (shares * np.abs(stations[others] - stations[own])).min(axis=0)
    return room


def _corner_shapes(turns: Array, ramps: Array, lengths: Array) -> Points:
    """Rows of points that start at the origin along the x axis and turn by ``turns``."""
    refinement = 8  # integration steps per sample
    steps = refinement * (_CORNER_SAMPLES - 1)
    middles = (np.arange(steps) + 0.5) / steps
    bends = np.minimum(np.minimum(middles, 1 - middles) * (lengths / ramps)[:, None], 1.0)
    bends *= (turns / bends.sum(axis=1))[:, None]
    chords = np.exp(1j * (np.cumsum(bends, axis=1) - bends / 2)) * (lengths / steps)[:, None]
    return np.pad(np.cumsum(chords, axis=1), ((0, 0), (1, 0)))[:, ::refinement]
