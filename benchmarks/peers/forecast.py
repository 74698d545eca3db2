"""Two things that a deployment plans ahead: its speed, and its way onto the path."""

from collections import deque
from math import atan, sqrt

from mec_path_follower.config import Config
from mec_path_follower.numeric import clamp
from mec_path_follower.records import Command, Sample
from mec_path_follower.vehicle.actuators import SpeedResponse

_APPROACH = 10.0  # the approach's length, over the geometric mean of offset and wheelbase


class SpeedForecast:
    """The servo's feed-forward grows with speed, so it needs the speed a dead time from now."""

    def __init__(self, config: Config, measurement: Sample) -> None:
        self._response, self._delay = SpeedResponse.of(config.speed), config.steering.delay
        self._acceleration = config.speed.max_acceleration
        # When each command takes effect, the nominal speed by then, and the speed it asks for.
        self._commands = deque([(measurement.time, measurement.speed, measurement.speed)])

    def during(self, measurement: Sample, target: float, now: float, dt: float) -> float:
        """The mean speed, as a magnitude, while a command of ``now`` is in force."""
        commands = self._commands
        while len(commands) > 1 and commands[1][0] <= measurement.time:
            commands.popleft()
        change = self._nominal(-1, now + self._delay) - self._nominal(0, measurement.time)
        target = min(abs(target), abs(commands[-1][2]) + self._acceleration * dt)
        return self._response.after(abs(measurement.speed + change), target, dt)[1]

    def applied(self, command: Command) -> None:
        """Note a command that was sent."""
        start = command.time + self._delay
        self._commands.append((start, self._nominal(-1, start), command.speed))

    def _nominal(self, index: int, time: float) -> float:
        start, speed, target = self._commands[index]
        return self._response.after(speed, target, max(time - start, 0.0))[0]


class Approach:
    """A quintic from the first offset onto the path, so that gains need not suit a far start."""

    def __init__(self, station: float, offset: float, wheelbase: float) -> None:
        self._start, self._offset = station, offset
        self._length = max(_APPROACH * sqrt(abs(offset) * wheelbase), wheelbase)

    def at(self, station: float) -> tuple[float, float, float]:
        """The offset and the course to aim for, and the curvature that they add."""
        x = clamp((station - self._start) / self._length, 0.0, 1.0)
        remaining = 1.0 - x**3 * (10.0 - 15.0 * x + 6.0 * x * x)
        slope = -30.0 * (x * (1.0 - x)) ** 2 / self._length
        bend = -60.0 * x * (1.0 - x) * (1.0 - 2.0 * x) / self._length**2
        return self._offset * remaining, atan(self._offset * slope), self._offset * bend
