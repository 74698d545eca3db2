"""Tells the actuator's delay from the sensors' lags.

Only their sums can be observed. So the promptest of the signals that the steering moves is taken
to be on time, and what it seems to lag by is moved into the delay.
"""

from collections.abc import Callable

from ....numeric import clamp, limit
from ....records import Sample
from .. import belief as at
from ..belief import Belief
from . import history as of
from .history import History

_RETIMING = 0.2  # s of delay per second
_DELAY_RANGE = 0.3  # s beyond the stated delay


def promptest(sample: Sample, belief: Belief, sigma: Callable[[int], float]) -> tuple[float, float]:
    """The lag that is most surely small, and its sigma."""
    lags = [(belief.position_lag, sigma(at.POSITION_LAG))]
    if sample.has_yaw:
        lags = [(belief.yaw_lag, sigma(at.YAW_LAG))]
    if sample.has_yaw_rate:
        lags.append((belief.yaw_rate_lag, sigma(at.YAW_RATE_LAG)))
    if sample.steering_angle is not None:
        lags.append((belief.angle_lag, sigma(at.ANGLE_LAG)))
    return min(lags, key=sum)


def retime(belief: Belief, history: History, lag: float, stated: float, dt: float) -> None:
    """Move the belief back in time, towards where ``lag`` is zero."""
    delay = clamp(belief.delay + limit(lag, _RETIMING * dt), 0.0, stated + _DELAY_RANGE)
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
