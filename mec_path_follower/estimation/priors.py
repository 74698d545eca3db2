"""How little is known at the start, how fast it may change, and what is physically possible."""

from math import inf, log
from typing import NamedTuple

import numpy as np

from ..config import Config
from ..numeric import Array
from ..vehicle.steering import RESISTANCE_RANGE, actuator_of
from . import state as at
from .history import LONGEST_LAG


class Prior(NamedTuple):
    """Of one state."""

    sigma: float  # at the start
    drift: float  # sigma gained per square root of a wheelbase driven
    lowest: float = -inf
    highest: float = inf
    widest: float = 0.0  # the sigma that it can regain while it proves wrong


LAGS = slice(at.POSITION_LAG, at.ANGLE_LAG + 1)
_LAG = Prior(0.06, 5e-4, -0.1, LONGEST_LAG)
TABLE = {
    "x": Prior(0.05, 2e-4),
    "y": Prior(0.05, 2e-4),
    "yaw": Prior(0.02, 5e-5),
    "speed": Prior(0.05, 0.005),
    "yaw_rate": Prior(0.02, 0.001),
    "angle": Prior(0.1, 3e-4),
    "sideways": Prior(0.02, 5e-4),
    "drive": Prior(0.0, 0.0),
    "speed_bias": Prior(0.05, 0.05, -50.0, 50.0),
    "log_gain": Prior(0.6, 2e-3, -log(RESISTANCE_RANGE), log(RESISTANCE_RANGE)),
    "growth": Prior(0.2, 1e-3, -1.0, 1.2),
    "log_quickness": Prior(0.3, 1e-3, -1.4, 1.4),
    "log_effort_rate": Prior(0.8, 1e-3, -1.1, 2.7, 0.5),
    "friction": Prior(2.5, 5e-3, 0.0, 10.0, 2.5),
    "centre": Prior(0.01, 3e-5, -0.2, 0.2, 0.05),
    "backlash": Prior(0.003, 5e-5, 0.0, 0.04, 0.003),
    "offset": Prior(0.02, 7e-5, -0.4, 0.4, 0.06),
    "ratio": Prior(0.1, 1e-4, 0.5, 1.6, 0.1),
    "bend": Prior(0.3, 2e-4, -0.6, 1.0),
    "log_front": Prior(0.35, 1e-3, -1.6, 1.6, 0.4),
    "log_rear": Prior(0.35, 1e-3, -1.6, 1.6, 0.4),
    "softening": Prior(0.005, 1e-5, 0.0, 1.0, 0.05),
    "bank": Prior(0.3, 0.005, -4.0, 4.0, 0.5),
    "hill_x": Prior(0.002, 3e-5, -0.3, 0.3, 0.05),
    "hill_y": Prior(0.002, 3e-5, -0.3, 0.3, 0.05),
    "crab": Prior(0.002, 3e-5, -0.3, 0.3, 0.05),
    "drive_lag": Prior(0.15, 1e-3, -0.3, 0.3),
    "speed_scale": Prior(0.02, 1e-4, 0.7, 1.3),
    "gyro_bias": Prior(0.005, 3e-4, -0.1, 0.1, 0.01),
    "position_lag": _LAG,
    "yaw_lag": _LAG,
    "speed_lag": _LAG,
    "yaw_rate_lag": _LAG,
    "angle_lag": _LAG,
}
_SERVO_GAIN = Prior(0.15, 7e-4, -log(2.0), log(2.0))
_EARLY = 0.02  # s by which a stamp may be early
_DELAY_SIGMA = 0.06  # s by which the stated delay, and so every lag, may be off
_TYRES_TOGETHER = 0.6  # load and surface change both axles alike: their correlation


class Priors:
    """The table as vectors, for one vehicle."""

    def __init__(self, config: Config) -> None:
        table, actuator = dict(TABLE), actuator_of(config)
        if not actuator.takes_effort:
            table["log_gain"] = _SERVO_GAIN
        if actuator.friction:  # which may be less than stated
            table["friction"] = table["friction"]._replace(sigma=1.0, lowest=-1.0)
        if config.steering.max_effort_rate:
            table["log_effort_rate"] = table["log_effort_rate"]._replace(sigma=0.2)
        columns = np.array([table[name] for name in at.NAMES[: at.SIZE]]).T
        sigma, self.drift, self.lowest, self.highest, widest = columns
        self.widest: Array = widest**2
        self.variance: Array = sigma**2
        self.covariance: Array = np.diag(self.variance)
        shared = _TYRES_TOGETHER * sigma[at.LOG_FRONT] * sigma[at.LOG_REAR]
        self.covariance[[at.LOG_FRONT, at.LOG_REAR], [at.LOG_REAR, at.LOG_FRONT]] = shared
        self.covariance[LAGS, LAGS] += _DELAY_SIGMA**2
        self.bound_lags(config.steering.delay)

    def bound_lags(self, delay: float) -> None:
        """No signal answers a command before it is sent."""
        self.lowest[LAGS] = max(-delay - _EARLY, _LAG.lowest)
        self.lowest[at.SPEED_LAG] = -_EARLY
