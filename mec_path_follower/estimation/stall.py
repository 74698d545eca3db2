"""Notices when the model runs into a limit of the steering that the vehicle does not.

At its rate limit the model depends on no gain, so nothing would ever correct a wrong one.
"""

_RECENT = 0.2  # s
_BRISK = 0.2  # share of the top rate from which the model is plainly turning the wheels
_TAKEN_BACK = 0.6  # share of that turning which the corrections have to undo


class Stall:
    """Compares how the steering was predicted to move of late with how it was corrected."""

    def __init__(self, max_rate: float) -> None:
        self._least = _BRISK * max_rate * _RECENT
        self._predicted = self._corrected = 0.0
        self.stalled = False  # whether the model is getting nowhere

    def predicted(self, turn: float, dt: float) -> None:
        """Note a step of the model."""
        kept = _RECENT / (_RECENT + dt)
        self._predicted, self._corrected = (self._predicted + turn) * kept, self._corrected * kept
        meant = self._predicted
        self.stalled = abs(meant) > self._least and -self._corrected / meant > _TAKEN_BACK

    def corrected(self, turn: float) -> None:
        """Note a correction."""
        self._corrected += turn
