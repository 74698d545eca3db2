"""The path that is being followed, and the points that it was fitted to."""

from cmath import rect
from collections.abc import Iterator
from math import pi
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import Marker

from ...numeric import Array, clamp
from ...path.fit.checking import refused_places
from ...path.leg import Leg
from ...path.outline import nearest, outline
from ...path.path import Path
from .shapes import ALARM, INK, Colour, label, named, rgba, shape, through

_FORWARD, _REVERSE = (0.62, 0.68, 0.76, 1.0), (0.76, 0.55, 0.88, 1.0)
_REFUSED, _DARK = (0.95, 0.6, 0.6, 1.0), (0.3, 0.36, 0.46, 1.0)
_CUSP, _STOP = (0.5, 0.2, 0.7, 1.0), (0.85, 0.42, 0.0, 1.0)
# However long the path is, RViz gets no more than these: the nearest to the vehicle.
_CHORDS, _ARROWS, _DOTS, _SIGNS = 3000, 150, 1500, 12
# In wheelbases:
_WIDTH, _ARROW_STEP, _ARROW_SIZE = 0.18, 2.0, 0.3
_DOT_SIZES = 0.04, 0.2  # where they are dense, and where they are sparse


class _Sign(NamedTuple):
    text: str
    place: complex
    aside: complex  # the direction in which its text is put
    colour: Colour


def path_markers(path: Path, viewer: complex, wheelbase: float, frame: str) -> list[Marker]:
    """The line, arrows in the direction of travel, and signs at cusps, stops and refused places."""
    if not path.legs:
        return []
    legs = _polylines(path, viewer, wheelbase)
    places = np.concatenate(legs)
    origin = _nearest_of(places, viewer)
    colour = _REFUSED if path.refusal else _FORWARD
    line = through(Marker.LINE_STRIP, places, origin, 0.02 * wheelbase, _WIDTH * wheelbase, colour)
    if not path.refusal and any(leg.direction < 0 for leg in path.legs):
        colours = {1: rgba(_FORWARD), -1: rgba(_REVERSE)}
        pairs = zip(path.legs, legs, strict=True)
        line.colors = [colours[leg.direction] for leg, some in pairs for _ in some]
    barbs = _arrows(path, viewer, wheelbase)
    arrows = through(Marker.LINE_LIST, barbs, origin, 0.04 * wheelbase, 0.05 * wheelbase, _DARK)

    signs = [] if path.refusal else list(_signs(path))
    near = nearest(np.array([sign.place for sign in signs]), viewer, _SIGNS)
    refusals = [
        _Sign("refused here", place, _outwards(places, place, wheelbase), ALARM)
        for place in refused_places(path.refusal)
    ]
    return [
        *named("path", frame, [line, arrows]),
        *named("signs", frame, [m for index in near for m in _post(signs[index], wheelbase)]),
        *named("refusal", frame, [m for sign in refusals for m in _post(sign, wheelbase, 0.6)]),
    ]


def plan_markers(path: Path, viewer: complex, wheelbase: float, colour: Colour) -> list[Marker]:
    """A thin line, for a path that the projector may not have taken yet."""
    if not path.legs:
        return []
    places = np.concatenate(_polylines(path, viewer, wheelbase))
    return [through(Marker.LINE_STRIP, places, viewer, 0.01 * wheelbase, 0.04 * wheelbase, colour)]


def point_markers(points: Array, viewer: complex, wheelbase: float, frame: str) -> list[Marker]:
    """N x 2 points as dots."""
    if len(points) < 2:
        return []
    places: Array = points @ np.array((1.0, 1j))
    places = places[nearest(places, viewer, _DOTS)]
    size = clamp(float(np.median(np.abs(np.diff(places)))) / wheelbase / 4, *_DOT_SIZES)
    origin = _nearest_of(places, viewer)
    dots = through(Marker.SPHERE_LIST, places, origin, 0.05 * wheelbase, size * wheelbase, INK)
    return named("points", frame, [dots])


def _polylines(path: Path, viewer: complex, wheelbase: float) -> list[Array]:
    return [
        np.array([complex(*leg.curve.at(station)[:2]) for station in stations.tolist()])
        for leg, stations in zip(path.legs, outline(path, viewer, wheelbase, _CHORDS), strict=True)
    ]


def _nearest_of(places: Array, viewer: complex) -> complex:
    return complex(places[np.abs(places - viewer).argmin()])


def _outwards(places: Array, place: complex, wheelbase: float) -> complex:
    """The direction in which the line leaves the most room."""
    around = np.exp(0.25j * pi * np.arange(8))
    room = np.abs(place + wheelbase * around[:, None] - places).min(axis=1)
    return complex(around[room.argmax()])


def _arrows(path: Path, viewer: complex, wheelbase: float) -> Array:
    """The ends of the barbs, in pairs."""
    blocks = []
    for leg in path.legs:
        table = leg.curve.table
        stride = int(clamp(_ARROW_STEP * wheelbase / leg.curve.spacing, 1, len(table)))
        blocks.append(table[stride // 2 :: stride, :3])
    x, y, heading = np.concatenate(blocks).T
    chosen = nearest(x + 1j * y, viewer, _ARROWS)
    barbs = _ARROW_SIZE * wheelbase * np.array([0.0, rect(1.0, 2.5), 0.0, rect(1.0, -2.5)])
    ends: Array = (x + 1j * y)[chosen, None] + np.exp(1j * heading[chosen, None]) * barbs
    return ends.ravel()


def _signs(path: Path) -> Iterator[_Sign]:
    for leg, following in zip(path.legs, (*path.legs[1:], None), strict=True):
        for stop in leg.stops:
            text = f"stop {stop.wait:g} s" if stop.wait else "stop"
            yield _Sign(text, *_beside(leg, stop.station, -pi / 2), _STOP)
        end = _beside(leg, leg.curve.length, 0.0 if following else -pi / 2)
        if following is not None:
            yield _Sign("reverse" if following.direction < 0 else "forward", *end, _CUSP)
        elif not path.closed and not any(leg.curve.length - s.station < 1e-3 for s in leg.stops):
            yield _Sign("end", *end, _DARK)


def _beside(leg: Leg, station: float, turn: float) -> tuple[complex, complex]:
    x, y, heading, _, _ = leg.curve.at(station)
    return complex(x, y), rect(1.0, heading + turn)


def _post(sign: _Sign, wheelbase: float, size: float = 0.32) -> tuple[Marker, Marker]:
    disc = size * wheelbase, size * wheelbase, 0.02 * wheelbase
    # Text is wide and flat, so it needs more room to the sides.
    room = complex((0.6 + 0.1 * len(sign.text)) * sign.aside.real, 0.7 * sign.aside.imag)
    return (
        shape(Marker.CYLINDER, sign.place, 0.1 * wheelbase, disc, sign.colour),
        label(sign.text, sign.place + room * wheelbase, wheelbase, sign.colour),
    )
