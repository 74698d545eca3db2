"""Checks that the vehicle joins the path, keeps to it, and ends where it ends."""

from math import degrees, inf, sqrt

from ...config import Config
from ...events import Code, Event
from ...records import Progress
from ...vehicle.body import body_of

_CAPTURED_HEADING = 0.2  # rad
_TURN_IN = 1.0  # s that the wheels may take to turn towards the path


def objection_to_start(progress: Progress, config: Config) -> Event | None:
    """Why the path cannot be joined from here, if it cannot."""
    safety, heading = config.safety, abs(progress.frenet.heading_error)
    if progress.objection:
        return progress.objection
    if progress.distance > safety.max_start_offset:
        return Event(Code.FAR_FROM_PATH, (progress.distance, safety.max_start_offset))
    if heading > safety.max_start_heading:
        return Event(Code.FACING_AWAY, (degrees(heading), degrees(safety.max_start_heading)))
    return None


class Corridor:
    """How far from the path the vehicle may be: far while it joins, then `safety.max_offset`."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._last: Progress | None = None
        self._spare = inf  # m that are allowed beyond `safety.max_offset`
        self._width, self._radius = 0.0, 1.0 / body_of(config).max_curvature

    def restart(self) -> None:
        """Join the path afresh."""
        self._last = None

    def breach(self, progress: Progress, speed: float) -> Event | None:
        """The fault, if the vehicle is outside."""
        last, self._last = self._last, progress
        (station, offset, heading), distance = progress.frenet, progress.distance
        narrow = self._config.safety.max_offset
        if last is None or progress.revision != last.revision:
            # A path that is merely sent again must not excuse a vehicle that is leaving it.
            shift = abs(distance - last.distance) if last else inf
            turn = abs(heading - last.frenet.heading_error) if last else inf
            if shift < narrow / 4 and turn < _CAPTURED_HEADING:
                self._width += shift
            elif objection := objection_to_start(progress, self._config):
                return objection
            else:
                self._width = distance + narrow + self._swing(abs(heading), abs(speed))
                self._spare = inf
        if distance < narrow / 2 and abs(heading) < _CAPTURED_HEADING:
            # One that was engaged heading outwards has the full room from where it began.
            self._spare = min(self._spare, distance if heading * offset > 0.0 else 0.0)
            self._width = narrow + self._spare
        if progress.arrived:
            return self._misses_the_end(abs(offset), distance)
        if distance > self._width:
            return Event(Code.LEFT_PATH, (distance, station))
        return None

    def _misses_the_end(self, offset: float, distance: float) -> Event | None:
        narrow = self._config.safety.max_offset
        if offset > narrow:
            return Event(Code.MISSED_END, (offset,))
        past = sqrt(max(distance * distance - offset * offset, 0.0))
        if past > narrow / 2 and self._config.speed.control != "driver":
            return Event(Code.PAST_THE_END, (past,))
        return None

    def _swing(self, heading: float, speed: float) -> float:
        """How much further from the path turning towards it can carry the vehicle."""
        config = self._config
        radius = max(
            self._radius,
            speed * speed / config.speed.max_lateral_acceleration,
        )
        return 2 * radius * heading + speed * _TURN_IN * (1.0 + 2 * heading)
