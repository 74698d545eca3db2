"""The compensator: state feedback on the difference between the vehicle and the nominal model.

It sets the rate of a steering correction, not the correction itself. The correction is therefore
smooth, and the steering's rate limit is something that it can respect.
"""

from operator import mul

from ...config import Config
from ...numeric import limit, wrap
from ..law import Outlook
from .gains import Difference
from .nominal import NominalModel, Trim

_RATE_BUDGET = 1.5  # times the steering's rate limit that one term may ask for
_ANGLE_BUDGET = 0.5  # times its angle limit, likewise


class Compensator:
    """The paper's u_c, as an addition to tan(delta)."""

    def __init__(self, config: Config) -> None:
        self._rate = _RATE_BUDGET * config.steering.max_rate
        self._angle = _ANGLE_BUDGET * config.steering.max_angle
        self.correction = 0.0
        self.difference = Difference(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    def update(self, outlook: Outlook, model: NominalModel, trim: Trim, gains: Difference) -> None:
        """Advance the correction by one period.

        A difference too large to remove within the steering's limits is handed to the model,
        whose own law then brings both back. So the compensator stays linear and cannot wind up.
        """
        s, (_, offset, heading) = outlook.estimate, outlook.frenet
        offset -= model.offset
        heading = wrap(heading + trim.sideslip + s.crab - model.course_error)
        if gains.offset and gains.heading:
            budget = min(self._rate, self._angle * abs(gains.correction + gains.steer))
            kept_offset = limit(offset, budget / abs(gains.offset))
            kept_heading = limit(heading, budget / abs(gains.heading))
            model.offset += offset - kept_offset
            model.course_error += heading - kept_heading
            offset, heading = kept_offset, kept_heading
        self.difference = difference = Difference(
            offset,
            heading,
            s.sideways - trim.sideways,
            s.yaw_rate - trim.yaw_rate,
            outlook.steer - trim.steer,
            self.correction,
        )
        self.correction -= outlook.period * sum(map(mul, gains, difference))
