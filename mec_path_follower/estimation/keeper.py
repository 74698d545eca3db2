"""Decides what of the calibration outlasts a fault, and what may be saved."""

from collections import deque
from math import inf
from typing import Any

from ..config import Config
from ..errors import InputError
from ..events import Code, Event
from ..records import Command, State
from .calibration import Calibration
from .estimator import Estimator

_INTERVAL, _KEPT = 10.0, 3  # s of tracking between checkpoints, and how many a fault goes back
# The faults that may have taught the wrong things: false signals, and a vehicle that did not obey.
_SPOILING = {
    *(Code.BAD_SPEED, Code.BAD_HEADING, Code.BAD_YAW_RATE, Code.BAD_STEERING_ANGLE),
    *(Code.POSITION_JUMP, Code.HEADING_JUMP, Code.FROZEN_POSE, Code.STEERING_SILENT),
    *(Code.STEERING_STUCK, Code.LEFT_PATH, Code.OSCILLATION, Code.NON_FINITE_COMMAND),
    *(Code.NO_PROGRESS, Code.TOO_FAST, Code.WRONG_WAY),
}


class CalibrationKeeper:
    """After one of those faults, the estimator goes back to what it knew well before that."""

    def __init__(self, config: Config, saved: Any) -> None:
        self._config, self._spoilt, self._due = config, False, inf
        self.warnings: tuple[Event, ...] = ()
        self._checkpoints: deque[Calibration | None] = deque([None], maxlen=_KEPT)
        try:
            self._checkpoints[0] = None if saved is None else Calibration.loaded(saved, config)
        except InputError as error:
            self.warnings = (Event(Code.CALIBRATION_SET_ASIDE, (str(error),)),)

    @property
    def trusted(self) -> Calibration | None:
        """The calibration that no present fault can have spoilt."""
        return self._checkpoints[0]

    def saved(self, estimator: Estimator) -> dict[str, Any] | None:
        """The present calibration as JSON data, or the trusted one while that is in doubt."""
        calibration = self.trusted if self._spoilt else estimator.calibration()
        return calibration and calibration.saved(self._config)

    def undoes(self, command: Command, estimator: Estimator) -> bool:
        """Hear the gate. True if a fault has ended that took the estimator back."""
        if command.state is State.FAULT:
            self._spoilt |= command.fault in _SPOILING
        elif self._spoilt:
            estimator.reset(self.trusted)
            self._checkpoints, self._spoilt = deque([self.trusted], maxlen=_KEPT), False
            return True
        elif not abs(self._due - command.time) <= _INTERVAL or not command.speed:
            self._due = command.time + _INTERVAL
        elif command.time >= self._due:
            self._checkpoints.append(estimator.calibration())
            self._due = command.time + _INTERVAL
        return False
