"""The compensator: state feedback on the difference between the vehicle and the nominal model.

It sets the rate of a steering correction, not the correction itself. The correction is therefore
smooth, and the steering's rate limit is something that it can respect.
"""

from math import sqrt
from operator import mul

from ...config import Config
from ...numeric import limit, wrap
from ..law import Outlook
from .gains import Difference
from .nominal import NominalModel, Trim

_RATE_BUDGET = 1.5  # times the steering's rate limit that one term may ask for
_ANGLE_BUDGET = 0.5  # times its angle limit, likewise
# Corrections halve the squared gain at this share of the steering's rate, or at this m/s^3, as RMS.
_BUSY, _JERK, _MEMORY = 0.25, 7.0, 2.0  # the last in s
_NOTABLE = 0.02  # m of offset that is worth so much steering
_AT_EASE, _EASING = 0.04, 3.0  # well below that, both fall to this share, with this time constant


class Compensator:
    """The paper's u_c, as an addition to tan(delta)."""

    def __init__(self, config: Config) -> None:
        self._angle = _ANGLE_BUDGET * config.steering.max_angle
        self._activity, self._need = 0.0, 1.0
        self.calm = 1.0  # the share of the bandwidth that is needed, and leaves enough of the rate
        self.correction = 0.0
        self.difference = Difference(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    def update(self, outlook: Outlook, model: NominalModel, trim: Trim, gains: Difference) -> None:
        """Advance the correction by one period.

        A difference too large to remove within the steering's limits is handed to the model,
        whose own law then brings both back. So the compensator stays linear and cannot wind up.
        """
        s, (_, offset, heading) = outlook.estimate, outlook.frenet
        offset -= model.offset
        heading = wrap(heading + trim.sideslip + outlook.slide - model.course_error)
        if gains.offset and gains.heading:
            budget = min(
                _RATE_BUDGET * outlook.rate, self._angle * abs(gains.correction + gains.steer)
            )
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
        rate, dt = sum(map(mul, gains, difference)), outlook.period
        self.correction -= rate * dt
        jerk = rate * outlook.speed**2 / outlook.tyres.steering_per_curvature(outlook.speed)
        activity = (rate / (_BUSY * outlook.rate)) ** 2 + (jerk / _JERK) ** 2
        self._activity += (activity - self._activity) * dt / (dt + _MEMORY)
        self._need = min(max((offset / _NOTABLE) ** 4, self._need * _EASING / (_EASING + dt)), 1.0)
        budget = _AT_EASE**2 + (1.0 - _AT_EASE**2) * self._need
        self.calm = 1.0 / sqrt(1.0 + self._activity / budget)
