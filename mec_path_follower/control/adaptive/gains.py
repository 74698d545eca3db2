"""The one tuning rule: the compensator's gains from the vehicle's facts and its speed.

They are those of a linear-quadratic regulator for the sampled single-track model, worked out
at a ladder of speeds and interpolated.
"""

from functools import lru_cache
from math import floor, log, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_are

from ...config import Config
from ...vehicle.actuators import NO_LIMIT, relax
from ...vehicle.body import body_of
from ...vehicle.single_track import SingleTrack
from ...vehicle.steering import actuator_of
from ...vehicle.steering.base import EFFORT_LAG
from ..law import lever_of

_SMALL = 1e-6  # rad
_SLOWEST = 0.05  # m/s; below it the gains fade to zero with the speed
_RUNG = 1.25  # the ratio of neighbouring speeds, and of neighbouring periods
_TYRE_RUNG = 1.4  # the ratio of neighbouring stiffnesses
_KEPT = 4096  # sets of gains
_DELAY_RUNG = 0.04  # s between neighbouring delays

# The bandwidth is the least of four: from the delay, from how far the wheels may turn for a given
# offset, from the steering's rate limit, and from the body.
_PHASE = 0.55  # rad that the delay and one period may take at the bandwidth
_SHORTEST_DELAY = 0.09  # s; however quick the steering is said to be, allow for this much
_STEERING_PER_OFFSET = 4.5  # rad/m, about; more would turn position noise into twitching
_SATURATING_ERROR = 0.015  # wheelbases of offset that may call for the full steering rate
_BEYOND_ZERO = 1.0  # times the zero, at v / lead, of a body that first moves the wrong way
_DAMPING = 1.0  # weight of the offset's rate, against the offset itself


class Difference(NamedTuple):
    """Vehicle minus model, in the direction of travel; also the gain on each."""

    offset: float
    heading: float
    sideways: float
    yaw_rate: float
    steer: float
    correction: float  # the compensator's own share of the commanded steer


class Tempo(NamedTuple):
    """What sets the bandwidth, besides the vehicle and its speed."""

    period: float  # s between commands
    delay: float  # s, as far as it is known
    share: float  # of the rule's bandwidth that is used


class _Rungs(NamedTuple):
    """How the loop differs from its description, in whole steps."""

    period: int = 0
    delay: int = 0
    share: int = 0
    front: int = 0
    rear: int = 0


class GainSchedule:
    """Gains by speed, direction, tempo and tyres."""

    def __init__(self, config: Config) -> None:
        self._config, self._lead = config, abs(body_of(config).lead)
        self._tyres, self._lever = SingleTrack.of(config.vehicle), lever_of(config)
        self._lag = max(actuator_of(config).lag, EFFORT_LAG / 4)
        self._ladder: dict[tuple[int, int, _Rungs], tuple[float, ...]] = {}

    def at(self, speed: float, direction: int, tempo: Tempo, tyres: SingleTrack) -> Difference:
        """The correction should change at minus the sum of gain times difference, per second."""
        config = self._config
        rungs = _Rungs(
            round(log(tempo.period * config.controller.rate, _RUNG)),
            round(max(tempo.delay - config.steering.delay, 0.0) / _DELAY_RUNG),
            round(2 * log(tempo.share, _RUNG)),
            round(log(tyres.front / self._tyres.front, _TYRE_RUNG)),
            round(log(tyres.rear / self._tyres.rear, _TYRE_RUNG)),
        )
        if speed < _SLOWEST:
            return Difference(*[k * speed / _SLOWEST for k in self._rung(direction, 0, rungs)])
        height = log(speed / _SLOWEST, _RUNG)
        rung, share = floor(height), height % 1.0
        low, high = self._rung(direction, rung, rungs), self._rung(direction, rung + 1, rungs)
        return Difference(*[a + share * (b - a) for a, b in zip(low, high, strict=True)])

    def _rung(self, direction: int, rung: int, rungs: _Rungs) -> tuple[float, ...]:
        if (key := (direction, rung, rungs)) not in self._ladder:
            if len(self._ladder) > _KEPT:
                self._ladder.clear()
            self._ladder[key] = self._design(*key)
        return self._ladder[key]

    def _design(self, direction: int, rung: int, rungs: _Rungs) -> tuple[float, ...]:
        config, speed = self._config, _SLOWEST * _RUNG**rung
        period = _RUNG**rungs.period / config.controller.rate
        delay = config.steering.delay + rungs.delay * _DELAY_RUNG
        bandwidth = self.bandwidth(speed, Tempo(period, delay, _RUNG ** (rungs.share / 2)))
        tyres = self._tyres.with_tyres(_TYRE_RUNG**rungs.front, _TYRE_RUNG**rungs.rear)
        return _regulator(tyres, self._lever, self._lag, direction * speed, period, bandwidth)

    def bandwidth(self, speed: float, tempo: Tempo) -> float:
        """Radians per second at which an error is removed."""
        steering, wheelbase = self._config.steering, self._config.vehicle.wheelbase
        by_delay = _PHASE / max(max(tempo.delay, steering.delay) + tempo.period, _SHORTEST_DELAY)
        by_angle = speed * sqrt(_STEERING_PER_OFFSET / wheelbase)
        by_rate = (speed * speed * steering.max_rate / (_SATURATING_ERROR * wheelbase**2)) ** (
            1 / 3
        )
        by_lead = _BEYOND_ZERO * speed / (self._lead + _SMALL)
        return tempo.share * float(min(by_delay, by_angle, by_rate, by_lead))


@lru_cache(maxsize=_KEPT)
def _regulator(
    model: SingleTrack,
    lever: float,
    lag: float,
    speed: float,
    dt: float,
    omega: float,
) -> tuple[float, ...]:
    """Each quantity below is a row: its dependence on a `Difference` and on the input."""
    offset, heading, w, r, steer, correction, rate = np.eye(7)
    correction = correction + dt * rate
    final, mean, _ = relax(0.0, 1.0 / lag, 1.0 / lag, NO_LIMIT, dt)
    step, mean_steer = model.transition(speed, dt), steer + mean * (correction - steer)
    steered = steer + final * (correction - steer)
    dw = step.w_by_w * w + step.w_by_r * r + step.w_by_steer * mean_steer
    dr = step.r_by_w * w + step.r_by_r * r + step.r_by_steer * mean_steer
    turn = (r + step.settled * dr) * dt
    across = np.sign(speed) * ((w + step.settled * dw) * dt + lever * turn)
    drift = abs(speed) * dt * (heading + turn / 2) + across
    system = np.array([offset + drift, heading + turn, w + dw, r + dr, steered, correction])
    a, b = system[:, :6], system[:, 6:]

    # With these weights a kinematic vehicle, z''' = v^2 / l * rate, gets its poles near omega.
    authority = speed * speed / model.steering_per_curvature(speed)
    course = (abs(speed) * heading + np.sign(speed) * (w + lever * r))[:6] / omega
    errors = np.outer(offset[:6], offset[:6]) + _DAMPING * np.outer(course, course)
    cost = solve_discrete_are(a, b, errors * (omega**3 / authority) ** 2, np.eye(1))
    return tuple((b.T @ cost @ a / (1.0 + b.T @ cost @ b)).ravel().tolist())
