"""Measures the true pose against the path, independently of the control chain."""

from ..path.path import Path
from ..path.projection import project
from ..vehicle.actuators import REST_SPEED

_EARLY_TURN = 2.0  # m before a cusp; further away, the vehicle is only rolling back


class Scorer:
    """Follows a vehicle along a path from its start, taking the next leg when it turns back."""

    def __init__(self, path: Path, station: float = 0.0, shift: float = 0.0) -> None:
        """``station`` is where the vehicle joins the path, if not at its start."""
        self._legs, self._shift = path.legs, shift
        self._leg, self._start = 0, 0.0
        for leg in path.legs[:-1]:
            if station - self._start <= leg.curve.length:
                break
            self._leg, self._start = self._leg + 1, self._start + leg.curve.length
        self._station = station - self._start

    def score(self, x: float, y: float, speed: float) -> tuple[float, float]:
        """The station along the whole path, and the error, of the tracked point at (x, y)."""
        if not self._legs:
            return 0.0, 0.0
        leg = self._legs[self._leg]
        near_end = self._station > max(leg.curve.length - _EARLY_TURN, leg.curve.length / 2)
        if near_end and speed * leg.direction < -REST_SPEED / 3 and self._leg + 1 < len(self._legs):
            self._start += leg.curve.length
            self._station = leg.curve.length - self._station
            self._leg += 1
        self._station, error, _ = project(self._legs[self._leg].curve, x, y, self._station)
        return self._start + self._station, error - self._legs[self._leg].direction * self._shift
