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
# Jammed steering, a false signal or a lost path may have taught the wrong things. These cannot.
_HARMLESS = {
    *(Code.ESTOP, Code.OVERRIDE, Code.NO_HEARTBEAT, Code.SIGNAL_UNKNOWN, Code.SHUTDOWN),
    *(Code.ODOMETRY_SILENT, Code.CONTROLLER_SILENT, Code.PROJECTOR_SILENT, Code.CLOCK_STALLED),
    *(Code.LOCALISATION_SILENT, Code.NO_TRANSFORM, Code.UNCERTAIN_POSE, Code.NO_FIX),
    *(Code.PATH_REFUSED, Code.JOB_FORGOTTEN, Code.FAR_FROM_PATH, Code.FACING_AWAY),
    *(Code.LAW_FAILED, Code.MISSED_END, Code.PAST_THE_END, Code.NON_FINITE_INPUT),
}


class CalibrationKeeper:
    """After any other fault, the estimator goes back to what it knew well before that."""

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
            self._spoilt |= command.fault not in _HARMLESS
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
