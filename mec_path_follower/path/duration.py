"""The speeds and the duration that the speed plan leads one to expect of a whole drive."""

from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from ..config import Config
from ..vehicle.body import body_of
from .leg import Leg
from .path import Path
from .speed import speed_profile

_HALT = 4.0  # response times of the speed control that are lost in moving off and creeping in
_LAPS = 3  # that are worked out; any further one takes as long as the one before the last
_SLOWEST = 1e-3  # m/s


class Drive(NamedTuple):
    """From rest to rest, over all legs and laps."""

    duration: float  # s, with the waits
    max_speed: float  # m/s
    min_speed: float  # m/s in the slowest place, leaving aside the halts


def expected_drive(path: Path, config: Config) -> Drive:
    """For a vehicle that starts on the path, at `path.start`, and is as described."""
    body, start = body_of(config), config.path.start or 0.0
    duration, fastest, slowest, angle = 0.0, 0.0, inf, 0.0
    for leg in path.legs:
        first, start = max(start, 0.0), start - leg.curve.length
        if start >= 0.0 and not path.closed:
            continue
        laps = path.laps if path.closed else 1
        drive = _along(leg, config, first, min(laps, _LAPS))
        duration += drive.duration
        if laps > _LAPS:
            duration += (laps - _LAPS) * (
                drive.duration - _along(leg, config, first, _LAPS - 1).duration
            )
        fastest, slowest = max(fastest, drive.max_speed), min(slowest, drive.min_speed)
        # Before each leg, the wheels turn at rest.
        begin, end = (
            body.angle_for_curvature(leg.direction * leg.curve.at(station).curvature)
            for station in (first, leg.curve.length)
        )
        duration, angle = duration + abs(begin - angle) / config.steering.max_rate, end
    return Drive(duration, fastest, min(slowest, fastest))


def _along(leg: Leg, config: Config, first: float, laps: int) -> Drive:
    """One leg from the station ``first``, as runs from halt to halt."""
    curve, limits, profile = leg.curve, config.speed, speed_profile(leg, config)
    last = first + laps * curve.length if curve.closed else curve.length
    stops = [
        (station, stop.wait)
        for lap in range(ceil(last / curve.length))
        for stop in leg.stops
        if first <= (station := lap * curve.length + stop.station) < first + laps * curve.length
    ]
    duration, fastest, slowest = sum(wait for _, wait in stops), 0.0, inf
    for begin, end in pairwise(sorted({first, *(station for station, _ in stops), last})):
        stations = np.linspace(begin, end, 2 * ceil((end - begin) / curve.spacing) + 1)
        planned = np.interp(
            stations % curve.length if curve.closed else stations, curve.stations, profile
        )
        ramps = np.minimum(
            limits.max_acceleration * (stations - begin), limits.max_deceleration * (end - stations)
        )
        speeds = np.maximum(np.minimum(planned, np.sqrt(2 * ramps)), _SLOWEST)
        duration += float(np.sum(2 * np.diff(stations) / (speeds[:-1] + speeds[1:])))
        duration += _HALT * (config.steering.delay + limits.lag)
        fastest, slowest = max(fastest, float(speeds.max())), min(slowest, float(planned.min()))
    return Drive(duration, fastest, slowest)
