"""The commands sent lately, some of which are still on their way to the vehicle."""

from bisect import bisect_right
from math import inf

from ...config import Config
from ...records import Command
from ...vehicle.actuators import past_dead_band

_INSTANT = 1e-6  # s; times closer than this are the same
_KEPT = 4.0  # s

Inputs = tuple[float, float]  # for the steering, and for the speed


class InFlight:
    """What the gate really sent, and when."""

    def __init__(self, config: Config) -> None:
        self._steering = config.steering
        self._times: list[float] = [-inf]
        self._inputs: list[Inputs | None] = [None]

    def sent(self, command: Command) -> None:
        """Note a command."""
        times, inputs = self._times, self._inputs
        while times[-1] >= command.time:  # replaced at once, or the clock has been set back
            del times[-1], inputs[-1]
        if len(times) > 2 and times[2] < command.time - _KEPT:
            del times[1], inputs[1]
        steering = command.steering_angle
        if self._steering.interface == "effort":
            steering = past_dead_band(command.effort, self._steering.dead_band)
        times.append(command.time)
        inputs.append((steering, command.speed) if command.active else None)

    def during(self, start: float, dt: float) -> list[tuple[float, Inputs | None]]:
        """Each input that was in force, with its duration. None: the driver had the vehicle."""
        times, inputs, end = self._times, self._inputs, start + dt
        first = bisect_right(times, start + _INSTANT)
        last, spans = bisect_right(times, end - _INSTANT, first), []
        for index in range(first, last):
            spans.append((times[index] - start, inputs[index - 1]))
            start = times[index]
        spans.append((end - start, inputs[last - 1]))
        return spans
