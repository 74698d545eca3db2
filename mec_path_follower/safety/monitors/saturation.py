"""Names the limits that hold the steering back."""

from math import inf

from ...config import Config
from ...events import Code, Event
from ...records import Setpoint

_LASTING = 1.0  # s at an actuator's limit; a sharp turn or a start touches one for less
_FELT = 0.4  # s at the lateral limit; it takes less to find out how a vehicle answers
_MEMORY = 3.0  # s for which a limit is still named, since what it did takes time to show
_AT_LIMIT = 0.99


class SaturationMonitor:
    """A controller keeps within the actuator's limits by itself, so resting on one counts too."""

    def __init__(self, config: Config) -> None:
        self._steering = config.steering
        self._angle, self._time = 0.0, -inf  # of the last command
        self._free = -inf  # when a command was last within the actuator's limits
        self._cornering = inf  # since when the lateral limit has held them back
        self._named: dict[str, float] = {}  # until when, by the limit's key

    def sent(self, command: Setpoint, cornering: bool, standing: bool, now: float) -> None:
        """Note a command, and whether the limit of the lateral acceleration held it back."""
        steering, (effort, angle, _), dt = self._steering, command, now - self._time
        reached = ""
        if abs(effort) >= _AT_LIMIT * steering.max_effort:
            reached = "steering.max_effort"
        elif abs(angle) >= _AT_LIMIT * steering.max_angle:
            reached = "steering.max_angle"
        elif abs(angle - self._angle) >= _AT_LIMIT * steering.max_rate * dt:
            reached = "steering.max_rate"
        self._angle, self._time = angle, now
        if standing or not reached or not 0.0 <= dt < _LASTING:
            self._free = now
        if now - self._free > _LASTING:
            self._named[reached] = now + _MEMORY
        self._cornering = min(self._cornering, now) if cornering else inf
        if now - self._cornering > _FELT:
            self._named["safety.max_lateral_acceleration"] = now + _MEMORY

    def warnings(self, now: float) -> list[Event]:
        """One for each limit that has lately held the steering back."""
        return [Event(Code.STEERING_LIMITED, (k,)) for k, end in self._named.items() if now < end]
