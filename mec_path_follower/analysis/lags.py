"""How late a signal is, and how it is scaled, against the way the pose moves.

The pose gives a total, such as the distance or the heading, and a sensor gives its rate:

    d(total)/dt (t) = weight(t) (scale signal(t + lag) - bias)

Both sides are smoothed alike, which takes out the pose's noise and moves neither in time. A
low-pass filter shows as a lag of its time constant. Delay that all signals share cannot be seen.
"""

from math import hypot, inf, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ..config import Config
from ..config.vehicle import VehicleConfig
from ..numeric import Array
from ..recording.signals import Signal, Signals
from ..vehicle.body import body_of
from ..vehicle.coefficients import Coefficients
from ..vehicle.single_track import SingleTrack
from .regression import Fitted, Unknown, Values, fit

MOVING = 0.1  # m/s; slower samples are not compared
SMOOTHING = 0.3  # s, the width (one sigma) of the Gaussian
ROW_TIME = 0.1  # s; smoothed values this far apart say all that there is
LATE = 0.15  # s; the law is tried with signals that are 0.2 s late, and this leaves it a margin

_STEP = 0.02  # s between the points of the grid
_LONGEST_LAG = 1.0  # s
_GAP = 1.1  # s between samples beyond which nothing is known
_MARGIN = 1.0  # s beside a gap or an end that are left out
_LEAST_ROWS = 10
_MODEL_ERROR = 0.015  # s that the nominal tyres and the sampling leave open
ON_TIME = Fitted(0.0, 0.0)
_UNKNOWN = Fitted(0.0, inf)


class Match(NamedTuple):
    """The best fit of a signal. What the drive does not show has an infinite uncertainty."""

    scale: Fitted = _UNKNOWN
    bias: Fitted = _UNKNOWN
    lag: Fitted = _UNKNOWN  # s; negative if the pose is the later one
    misfit: float = inf  # the RMS of what is left unexplained, over that of the total's rate


class Timeline:
    """An even grid over the times of a pose, without its long gaps."""

    def __init__(self, time: Array, smoothing: float = SMOOTHING) -> None:
        self._width = smoothing / _STEP
        stretches = np.split(time, np.flatnonzero(np.diff(time) > _GAP) + 1)
        grids = [np.arange(each[0], each[-1] + _STEP / 2, _STEP) for each in stretches]
        self.time: Array = np.concatenate(grids)
        self._edges = np.concatenate([np.isin(grid, grid[[0, -1]]) for grid in grids])

    def smooth(self, values: Array) -> Array:
        """Of values on the grid."""
        return np.asarray(gaussian_filter1d(values, self._width, mode="nearest"))

    def rate(self, total: Signal) -> Array:
        """The smoothed slope of a total."""
        change = total.at(self.time + _STEP / 2) - total.at(self.time - _STEP / 2)
        return self.smooth(change / _STEP)

    def rows(self, signal: Signal, wanted: NDArray[np.bool_]) -> NDArray[np.intp]:
        """The points that are ``wanted``, and clear of all gaps of the pose and of ``signal``."""
        blind = self._edges | (signal.gaps_at(self.time) > _GAP)
        clear = ~maximum_filter1d(blind, 2 * round(_MARGIN / _STEP) + 1)
        return np.flatnonzero(wanted & clear)[:: round(ROW_TIME / _STEP)]

    def match(
        self,
        rate: Array,
        signal: Signal,
        wanted: NDArray[np.bool_],
        weight: Array | float = 1.0,
        biased: bool = True,
    ) -> Match:
        """Fit the equation above to a smoothed ``rate``, where that is ``wanted``."""
        rows = self.rows(signal, wanted)
        if len(rows) < _LEAST_ROWS:
            return Match()
        observed, unit = rate[rows], self.smooth(weight * np.ones_like(rate))[rows]

        def sensed(lag: float) -> Array:
            return self.smooth(weight * signal.at(self.time + lag))[rows]

        terms = np.column_stack([sensed(0.0), -unit * biased])
        scale, bias = np.linalg.lstsq(terms, observed, rcond=None)[0].tolist()
        size = max(_rms(observed), 1e-9)
        unknowns = {
            "scale": Unknown(scale, -inf, inf, size / max(_rms(terms[:, 0]), 1e-9)),
            "lag": Unknown(0.0, -_LONGEST_LAG, _LONGEST_LAG, 0.3),
        }
        if biased:
            unknowns["bias"] = Unknown(bias, -inf, inf, size / max(_rms(unit), 1e-9))

        def model(values: Values) -> Array:
            return values["scale"] * sensed(values["lag"]) - values.get("bias", 0.0) * unit

        found = fit(model, self.time[rows], observed, unknowns)
        left = model({name: each.value for name, each in found.items()}) - observed
        return Match(found["scale"], found.get("bias", _UNKNOWN), found["lag"], _rms(left) / size)


class Movement:
    """The smoothed speed and yaw rate that the positions and headings alone imply."""

    def __init__(self, x: Signal, y: Signal, yaw: Signal, smoothing: float = SMOOTHING) -> None:
        self.line = line = Timeline(x.time, smoothing)
        facing = np.exp(1j * yaw.at((x.time[1:] + x.time[:-1]) / 2))
        steps = np.diff(x.values + 1j * y.at(x.time)) / facing
        travel = np.concatenate([[0j], np.cumsum(steps)])
        self.speed = line.rate(Signal(x.time, travel.real))
        self.sideways = line.rate(Signal(x.time, travel.imag))  # m/s to the left
        self.yaw_rate = line.rate(yaw)
        self.moving = np.abs(self.speed) > MOVING

    def match_speed(self, speed: Signal, left: float = 0.0) -> Match:
        """Of the signed speed of a point that lies ``left`` of this one."""
        return self.line.match(self.speed - left * self.yaw_rate, speed, self.moving, biased=False)

    def match_yaw_rate(self, yaw_rate: Signal) -> Match:
        """Its bias is in rad/s, after scaling."""
        return self.line.match(self.yaw_rate, yaw_rate, self.moving)

    def match_steering(self, angle: Signal, vehicle: VehicleConfig) -> Match:
        """Its bias is in rad. The lag leaves out the time that the body itself takes to turn."""
        body = SingleTrack.of(vehicle)
        lengths = np.array([body.steering_per_curvature(speed) for speed in self.speed.tolist()])
        kinematics = body_of(Config(vehicle))
        steer, swing = (
            np.array([*map(f, angle.values.tolist())]) for f in (kinematics.steer, kinematics.swing)
        )
        rate = self.yaw_rate
        if swing.any():
            swung = np.cumsum(swing * np.diff(angle.values, prepend=angle.values[0]))
            rate = rate - self.line.rate(Signal(angle.time, swung))
        weight = kinematics.gain * self.speed / lengths
        found = self.line.match(
            rate, Signal(angle.time, steer / kinematics.gain), self.moving, weight
        )
        # A lag shows where the yaw rate changes, so the speed there is the one that counts.
        weights = np.diff(self.yaw_rate, prepend=self.yaw_rate[0]) ** 2 * self.moving + 1e-30
        own = _body_lag(vehicle, max(float(np.average(abs(self.speed), weights=weights)), MOVING))
        return found._replace(lag=found.lag._replace(value=found.lag.value + own))


def lags_in(signals: Signals, vehicle: VehicleConfig) -> dict[str, Fitted]:
    """Seconds behind the pose of ``speed``, ``yaw_rate`` and ``steering_angle``, if recorded."""
    if min(len(signals.x.time), len(signals.yaw.time)) < 2:
        return {}
    movement, angle = Movement(signals.x, signals.y, signals.yaw), signals.steering_angle
    matches = {
        "speed": movement.match_speed(signals.speed),
        "yaw_rate": movement.match_yaw_rate(signals.yaw_rate),
        "steering_angle": movement.match_steering(angle, vehicle),
    }
    return {
        name: Fitted(match.lag.value, hypot(match.lag.uncertainty, _MODEL_ERROR))
        for name, match in matches.items()
        if match.misfit < inf
    }


def align(signals: Signals, lags: dict[str, Fitted]) -> tuple[Signals, dict[str, Fitted]]:
    """Without the lags that show beyond doubt; and the seconds by which each has been moved.

    Delay that all sensors share cannot be seen, so the promptest one is taken to be on time.
    """
    turning = {"yaw": ON_TIME} | {name: lags[name] for name in lags if name != "speed"}
    # The speed's lag is that behind the position, which need not be as old as the yaw.
    late = {"speed": lags.get("speed", ON_TIME)}
    first = min(turning.values(), key=sum)
    for name, lag in turning.items():
        late[name] = Fitted(lag.value - first.value, max(lag.uncertainty, first.uncertainty))
    moved = {name: lag for name, lag in late.items() if lag.value > lag.uncertainty}
    earlier = {
        name: Signal(getattr(signals, name).time - lag.value, getattr(signals, name).values)
        for name, lag in moved.items()
    }
    return signals._replace(**earlier), moved


def _body_lag(vehicle: VehicleConfig, v: float) -> float:
    """d1 / d0 - n1 / n0, where r / delta = (n1 s + n0) / (s^2 + d1 s + d0)."""
    a = Coefficients.of(vehicle)
    n1, n0 = a.a23, (a.a21 * a.a13 - a.a23 * a.a11) / v
    d1, d0 = -(a.a11 + a.a22) / v, (a.a11 * a.a22 - a.a12 * a.a21) / v**2 + a.a21
    return d1 / d0 - n1 / n0 if d0 > 0.0 else 0.0


def _rms(values: Array) -> float:
    return sqrt(float(np.mean(np.square(values))))
