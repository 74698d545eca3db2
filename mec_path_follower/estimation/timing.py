"""Tells the actuator's delay from the sensors' lags.

Only their sums can be observed. So the promptest of the signals that the steering moves is taken
to be on time, and what it seems to lag by is moved into the delay.
"""

from math import sqrt

from ..numeric import clamp, limit
from ..records import Sample
from . import history as of
from . import state as at
from .history import MotionHistory

DELAY_RANGE = 0.3  # s beyond the stated delay
_RETIMING = 0.2  # s of delay per second


def promptest(sample: Sample, state: list[float], variances: list[float]) -> tuple[float, float]:
    """The lag that is most surely small, and its sigma."""
    lags = [at.YAW_LAG if sample.has_yaw else at.POSITION_LAG]
    if sample.has_yaw_rate:
        lags.append(at.YAW_RATE_LAG)
    if sample.steering_angle is not None:
        lags.append(at.ANGLE_LAG)
    return min([(state[each], sqrt(abs(variances[each]))) for each in lags], key=sum)


def retime(
    state: list[float], history: MotionHistory, lag: float, stated: float, dt: float
) -> None:
    """Move the state back in time, towards where ``lag`` is zero."""
    delay = clamp(state[at.DELAY] + limit(lag, _RETIMING * dt), 0.0, stated + DELAY_RANGE)
    shift, state[at.DELAY] = delay - state[at.DELAY], delay
    for each in range(at.POSITION_LAG, at.ANGLE_LAG + 1):
        state[each] -= shift
    speed, _, yaw_rate, *_ = history.motion(shift)
    state[at.YAW] -= shift * state[at.YAW_RATE]
    state[at.SPEED] -= speed
    state[at.YAW_RATE] -= yaw_rate
    state[at.ANGLE] -= history.back(of.ANGLE, shift)[0]
