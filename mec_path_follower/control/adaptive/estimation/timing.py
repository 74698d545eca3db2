"""Tells the actuator's delay from the sensors' lags.

Only their sums can be observed. So the promptest of the signals that the steering moves is taken
to be on time, and what it seems to lag by is moved into the delay.
"""

from ....numeric import clamp, limit
from ....records import Sample
from .. import belief as at
from ..belief import Belief
from . import history as of
from .history import History

_RETIMING = 0.2  # s of delay per second
_DELAY_RANGE = 0.3  # s beyond the stated delay


def steering_lags(sample: Sample) -> list[int]:
    """The states that are lags of signals which answer the steering."""
    lags = [at.YAW_LAG if sample.has_yaw else at.POSITION_LAG]
    if sample.has_yaw_rate:
        lags.append(at.YAW_RATE_LAG)
    if sample.steering_angle is not None:
        lags.append(at.ANGLE_LAG)
    return lags


def retime(belief: Belief, history: History, lags: list[int], stated: float, dt: float) -> None:
    """Move the belief back in time, towards where the least of ``lags`` is zero."""
    least = min([getattr(belief, at.NAMES[lag]) for lag in lags])
    delay = clamp(belief.delay + limit(least, _RETIMING * dt), 0.0, stated + _DELAY_RANGE)
    shift, belief.delay = delay - belief.delay, delay
    belief.position_lag -= shift
    belief.yaw_lag -= shift
    belief.speed_lag -= shift
    belief.yaw_rate_lag -= shift
    belief.angle_lag -= shift
    belief.yaw -= shift * belief.yaw_rate
    belief.speed -= history.back(of.SPEED, shift)[0]
    belief.yaw_rate -= history.back(of.YAW_RATE, shift)[0]
    belief.angle -= history.back(of.ANGLE, shift)[0]
