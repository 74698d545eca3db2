"""The commands sent lately, some of which are still on their way to the vehicle."""

from bisect import bisect_right
from math import inf
from typing import NamedTuple

from ..records import Command
from ..vehicle.steering import Actuator

_INSTANT = 1e-6  # s; times closer than this are the same
_KEPT = 4.0  # s


class Inputs(NamedTuple):
    """The mean of what the actuators were told during a step."""

    steering: float
    speed: float
    commanded: bool  # False if the driver had the vehicle for any of it


class CommandBuffer:
    """What the gate really sent, and when."""

    def __init__(self, actuator: Actuator) -> None:
        self._actuator = actuator
        self._times, self._inputs = [-inf], [Inputs(0.0, 0.0, False)]

    def sent(self, command: Command) -> None:
        """Note a command."""
        times, inputs = self._times, self._inputs
        while times[-1] >= command.time:  # replaced at once, or the clock has been set back
            del times[-1], inputs[-1]
        if len(times) > 2 and times[2] < command.time - _KEPT:
            del times[1], inputs[1]
        steering = self._actuator.input(command.effort, command.steering_angle)
        times.append(command.time)
        inputs.append(Inputs(steering, command.speed, command.active and command.steering_enabled))

    def during(self, start: float, dt: float) -> Inputs:
        """What was in force from ``start`` for ``dt``."""
        times, end = self._times, start + dt
        first = bisect_right(times, start + _INSTANT)
        last = bisect_right(times, end - _INSTANT, first)
        if first == last:
            return self._inputs[last - 1]
        steering, speed, commanded = self._inputs[first - 1]
        for index in range(first, last):
            before, after = self._inputs[index - 1], self._inputs[index]
            share = (end - times[index]) / dt
            steering += share * (after.steering - before.steering)
            speed += share * (after.speed - before.speed)
            commanded &= after.commanded
        return Inputs(steering, speed, commanded)
