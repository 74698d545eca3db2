"""Cuts a drive into short integration windows, and sums up what each signal says of each."""

from collections.abc import Iterable
from math import isnan, nan
from typing import NamedTuple

from ...config import Config
from ...numeric import limit, wrap
from ...records import Measurement
from ...sensing.dead_reckoning import body_step, lever_of
from ...vehicle.body import body_of
from ...vehicle.single_track import SingleTrack

_SHORTEST = 0.095  # s: one period of a pose at 10 Hz
_LEAST_TRAVEL = 0.05  # m; a slow vehicle's windows last longer, to stand out from the noise
_PATIENCE = 0.4  # s after which a window ends without that travel
_LONGEST = 1.2  # s; over a longer gap the signals cannot be summed
_STEEPEST = 1.5  # rad of steering


class Window(NamedTuple):
    """NaN stands for what needs a signal that the vehicle does not report."""

    duration: float
    shift: complex  # m by which the pose moved, as x + iy
    body: complex  # the same by the heading: forwards + i leftwards, less what a turn accounts for
    turn: float  # rad by which the heading changed
    driven: float  # m, by the speed
    turned: float  # rad, by the yaw rate
    steered: float  # rad, by the steering angle


def total(windows: Iterable[Window]) -> Window:
    """Several windows as one."""
    return Window(*map(sum, zip(*windows, strict=True)))


class Integrator:
    """Measurements in, windows out."""

    def __init__(self, config: Config) -> None:
        self._lever, self._offset = lever_of(config), config.steering.offset
        self._model, self._body = SingleTrack.of(config.vehicle), body_of(config)
        self._start: Measurement | None = None
        self._time = 0.0
        self._rates = nan, nan, nan  # speed, yaw rate and steering angle at that time
        self._sums = 0.0, 0.0, 0.0  # their integrals since the start
        self._place = 0j

    def add(self, m: Measurement) -> Window | None:
        """The window that this measurement ends, if it ends one."""
        start, half = self._start, (m.time - self._time) / 2
        if start is not None and half == 0.0:
            return None
        (speed, rate, angle), (driven, turned, steering) = self._rates, self._sums
        self._rates = new = _or_nan(m.speed), _or_nan(m.yaw_rate), _or_nan(m.steering_angle)
        driven += (speed + new[0]) * half
        turned += (rate + new[1]) * half
        steering += (angle + new[2]) * half
        self._sums, self._time = (driven, turned, steering), m.time
        before, self._place = self._place, complex(m.x, m.y)
        if start is None or half < 0.0 or m.time - start.time > _LONGEST:
            self._start, self._sums = m, (0.0, 0.0, 0.0)
            return None

        duration, shift = m.time - start.time, self._place - complex(start.x, start.y)
        short = duration < _PATIENCE and max(abs(shift), abs(driven)) < _LEAST_TRAVEL
        if duration < _SHORTEST or short or self._place == before:  # the last: only sent again
            return None
        self._start, self._sums = m, (0.0, 0.0, 0.0)
        yaw = _or_nan(start.yaw)
        turn = wrap(_or_nan(m.yaw) - yaw)
        body = body_step(shift, yaw, turn, self._lever)
        distance = body.real if isnan(driven) else driven
        angle = limit(steering / duration + self._offset, _STEEPEST)
        length = self._model.steering_per_curvature(distance / duration)
        steered = distance * self._body.steer(angle) / length
        steered += self._body.swing(angle) * (new[2] - _or_nan(start.steering_angle))
        return Window(duration, shift, body, turn, driven, turned, steered)


def _or_nan(value: float | None) -> float:
    return nan if value is None else value
