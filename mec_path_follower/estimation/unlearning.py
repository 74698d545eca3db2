"""The one answer to a wrong model: a state that keeps being corrected the same way is doubted.

If the model is right, the sum m of a state's recent corrections has the variance g that they took
off its own variance P. What m^2 has beyond chance shows an error of about m P / g, and P is raised
to cover that. So a state can start out firm, which keeps the steering calm, and still give way.
"""

import numpy as np

from ..numeric import Array
from . import state as at
from .priors import Priors
from .process_noise import rolling

_RECENT = 1.0  # s over which corrections are summed, and in which an error is allowed for
_CHANCE = 3.0  # times g
_STEPPING = 0.04  # m/s of drift that a step of the pose by a few centimetres looks like
_SLIDE = slice(at.HILL_X, at.CRAB + 1)


class Unlearning:
    """Call `corrected` with each correction, and `apply` now and then."""

    def __init__(self, priors: Priors) -> None:
        self._widest, self._moved, self._learnt = (
            priors.widest,
            np.zeros(at.SIZE),
            np.zeros(at.SIZE),
        )

    def corrected(self, moved: Array, learnt: Array) -> None:
        """Note what a correction did to the state, and what it took off the variances."""
        self._moved += moved
        self._learnt += learnt

    def apply(
        self, variances: Array, speed: float, credence: float, sensed: bool, dt: float
    ) -> None:
        """Raise ``variances`` for the ``dt`` since the last call."""
        moved, learnt, room = self._moved, self._learnt, self._widest.copy()
        scale = variances / (np.abs(learnt) + 1e-3 * variances + 1e-30)
        error = (moved * moved - _CHANCE * learnt) * scale * scale
        error[_SLIDE] -= (_STEPPING / (abs(speed) + 0.3)) ** 2
        room[_SLIDE] *= credence**2  # or it would chase a poor pose's wander
        room[at.BACKLASH : at.OFFSET + 1] *= sensed  # without a steering sensor, they run away
        share = dt / (dt + _RECENT)
        variances += np.maximum(np.minimum(error, room - variances), 0.0) * (share * rolling(speed))
        moved *= 1.0 - share
        learnt *= (1.0 - share) ** 2
