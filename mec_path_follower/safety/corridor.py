"""Checks that the vehicle joins the path, keeps to it, and ends where it ends."""

from math import degrees, inf, sqrt

from ..config import Config
from ..records import Progress
from .faults import Fault

_CAPTURED_HEADING = 0.2  # rad
_TURN_IN = 1.0  # s that the wheels may take to turn towards the path


def objection_to_start(progress: Progress, config: Config) -> str:
    """Why the path cannot be joined from here; empty if it can."""
    safety, heading = config.safety, abs(progress.frenet.heading_error)
    if progress.distance > safety.max_start_offset:
        return (
            f"the vehicle is {progress.distance:.1f} m from the path; bring it within "
            f"{safety.max_start_offset:g} m (safety.max_start_offset)"
        )
    if heading > safety.max_start_heading:
        return (
            f"the vehicle faces away from the path, by {degrees(heading):.0f} degrees; turn it to "
            f"within {degrees(safety.max_start_heading):.0f} (safety.max_start_heading)"
        )
    return ""


class Corridor:
    """How far from the path the vehicle may be: far while it joins, then `safety.max_offset`."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._last: Progress | None = None
        self._width = 0.0

    def restart(self) -> None:
        """Join the path afresh."""
        self._last = None

    def breach(self, progress: Progress, speed: float) -> str:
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
        if distance < narrow / 2 and abs(heading) < _CAPTURED_HEADING:
            self._width = narrow
        if progress.arrived:
            return self._misses_the_end(abs(offset), distance)
        if distance > self._width:
            return f"{Fault.LEFT_PATH}: {distance:.2f} m off at {station:.1f} m"
        return ""

    def _misses_the_end(self, offset: float, distance: float) -> str:
        narrow = self._config.safety.max_offset
        if offset > narrow:
            return f"{Fault.MISSED_END}: {offset:.2f} m to its side"
        past = sqrt(max(distance * distance - offset * offset, 0.0))
        if past > narrow / 2 and self._config.speed.control != "driver":
            return (
                f"{Fault.PAST_THE_END} by {past:.2f} m; check the brakes, speed.lag and "
                "speed.max_deceleration, or if someone else sets the speed, speed.control"
            )
        return ""

    def _swing(self, heading: float, speed: float) -> float:
        """How much further from the path turning towards it can carry the vehicle."""
        config = self._config
        radius = max(
            config.vehicle.wheelbase / config.steering.max_angle,
            speed * speed / config.speed.max_lateral_acceleration,
        )
        return 2 * radius * heading + speed * _TURN_IN * (1.0 + 2 * heading)
