"""Puts the pedals beside any steering law."""

from math import copysign
from typing import Any

from ...config import Config
from ...numeric import limit
from ...records import Command, Proposal, State, Tracking
from ...vehicle.drive import Pedals
from ..interface import Controller
from .pedals import PedalLoop

_MOVING_OFF = 0.5  # m/s; no more is asked of a vehicle that has yet to move


class WithPedals:
    """Follows the speed that the gate sends, so that its limits and its cap hold for the pedals."""

    def __init__(self, steering: Controller, config: Config) -> None:
        self._steering, self._loop = steering, PedalLoop(config)
        self._command = Command(0.0, 0.0, 0.0, State.IDLE, active=False)

    def step(self, tracking: Tracking, now: float) -> Proposal:
        """The law's proposal, with pedals."""
        sample, sent = tracking.measurement, self._command
        moves = abs(sample.speed) > _MOVING_OFF
        if not (moves or self._loop.is_running):
            tracking = tracking._replace(speed=limit(tracking.speed, _MOVING_OFF))
        proposal = self._steering.step(tracking, now)
        target = None
        if sent.state is State.TRACKING:  # slowing down need not wait for the gate
            asked = copysign(1.0, sent.speed) * proposal.speed
            target = limit(sent.speed, asked) if asked > 0.0 else 0.0
        throttle, brake = self._loop.step(target, sample.speed, sample.time, now)
        if moves and not sent.active:  # taking over from a driver is no reason to brake
            brake = 0.0
        return proposal._replace(throttle=throttle, brake=brake)

    def applied(self, command: Command) -> None:
        """Learn what the gate really sent."""
        self._command = command
        self._steering.applied(command)
        pedals = Pedals(command.throttle, command.brake) if command.active else Pedals()
        self._loop.applied(pedals, command.time)

    def calibration(self) -> dict[str, Any] | None:
        """The steering's. The pedals are learnt anew within seconds, as loads change."""
        return self._steering.calibration()
