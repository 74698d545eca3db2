"""Picks and cleans the samples of a drive, and refuses those that cannot be fitted."""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import savgol_filter

from ...config import Config
from ...errors import InputError
from ...numeric import Array
from ...recording.signals import Signal, Signals, in_state
from ...records import State
from ...sim.run import StateChange
from ...vehicle.body import Body, body_of
from ...vehicle.steering import actuator_of
from ..lags import ON_TIME, align, lags_in

ADVICE = "Drive for a few minutes through curves to both sides, some of them entered briskly."
_TOO_SHORT = f"the drive did not excite the steering: it is too short. {ADVICE}"

_MOVING = 0.1  # m/s; slower samples say nothing about C or the body
_SETTLING = 1.0  # s after a start or a gap in which a replay is not yet compared
_GAP = 0.25  # s between samples
_SHORTEST = 15.0  # s of usable driving
_LEAST_STEERING = 0.02  # rad between the 5th and the 95th percentile
_LEAST_CORNERING = 1.0  # m/s^2 between the 1st and the 99th: at speed it needs less steering
_MOST_SAMPLES = 30_000  # ten minutes at 50 Hz; more only takes longer
_BIAS_SPAN = 10.0  # s over which the yaw rate is compared with the change in yaw
_GYRO_FACTOR, _SENSOR_FACTOR = 1.5, 4.0  # by which each may be off; the second allows understeer


class DriveSamples:
    """The signals at the steering sensor's times, or at the yaw rate's if there is no sensor."""

    def __init__(self, signals: Signals, events: Sequence[StateChange], config: Config) -> None:
        if min(len(signals.yaw.time), len(signals.speed.time), len(signals.yaw_rate.time)) < 2:
            raise InputError("it holds no odometry or no yaw rate; check the ros.*_topic keys")
        self.has_sensor = len(signals.steering_angle.time) > 1
        commands = "effort" if actuator_of(config).takes_effort else "target_angle"
        signals = _shortened(signals, events, commands, _MOST_SAMPLES / config.controller.rate)
        self.lags = lags_in(signals, config.vehicle)
        signals, moved = align(signals, self.lags)
        self.gyro_lag = moved.get("yaw_rate", ON_TIME)
        # Of the signal to which the actuator is fitted.
        self.lag = moved.get("steering_angle", ON_TIME) if self.has_sensor else self.gyro_lag
        time = (signals.steering_angle if self.has_sensor else signals.yaw_rate).time
        time = time[:: max(1, round(1 / config.controller.rate / np.median(np.diff(time))))]
        self.period = float(np.median(np.diff(time))) if len(time) > 1 else 0.0
        if not 0.0 < self.period < _GAP:
            source = "the steering angle" if self.has_sensor else "the yaw rate"
            raise InputError(f"{source} is too sparse; it needs more than {1 / _GAP:g} Hz")
        self._width = round(_SETTLING / self.period)

        self.time, self.command = time, getattr(signals, commands)
        self.commanded = _commanded(self.command, events, time)
        self.moving = (np.abs(signals.speed.at(time)) > _MOVING) & self.covered(signals.yaw_rate)
        if not self.is_enough(self.settled(self.moving)):
            raise InputError(_TOO_SHORT)

        # The effort answers the speed's noise at once, which would pass for a shorter delay.
        self.speed = savgol_filter(median_filter(signals.speed.at(time), 5), self._width | 1, 2)
        self.yaw_rate = signals.yaw_rate.at(time) - _gyro_bias(signals)
        turning = self._angle_from_turning(body_of(config))
        self.angle = signals.steering_angle.at(time) if self.has_sensor else turning
        self._check(turning, signals.yaw, config.vehicle.wheelbase)

    def is_enough(self, rows: NDArray[np.bool_]) -> bool:
        """Whether these samples last long enough for a fit."""
        return bool(rows.sum() * self.period >= _SHORTEST)

    def covered(self, signal: Signal) -> NDArray[np.bool_]:
        """Whether each time lies in a stretch where ``signal`` has no gap to speak of."""
        return signal.gaps_at(self.time) < _GAP

    def settled(self, mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Where ``mask`` has held, without a gap in the samples, for `_SETTLING`."""
        broken = ~mask | (np.diff(self.time, prepend=-inf) > _GAP)
        since = np.maximum.accumulate(np.where(broken, self.time, -inf))
        return np.asarray(self.time - since >= _SETTLING)

    def _angle_from_turning(self, body: Body) -> Array:
        """The steering angle that the curvature of the drive implies, smoothed."""
        turn = uniform_filter1d(self.yaw_rate * self.speed, self._width)
        travel = np.maximum(uniform_filter1d(self.speed**2, self._width), _MOVING**2)
        return np.array([*map(body.angle_for, (body.wheelbase * turn / travel).tolist())])

    def _check(self, turning: Array, yaw: Signal, wheelbase: float) -> None:
        """A fit would explain a sensor that is stuck, or in other units, by absurd values."""
        rows = self.moving
        span = float(np.ptp(np.percentile(turning[rows], [5, 95])))
        cornering = np.ptp(np.percentile((turning * self.speed**2)[rows], [1, 99])) / wheelbase
        if span < _LEAST_STEERING and cornering < _LEAST_CORNERING:
            raise InputError(
                f"the drive did not excite the steering enough: the wheels stayed within "
                f"{span:.3f} rad, and {_LEAST_STEERING} rad is needed. {ADVICE}"
            )
        turn = (yaw.at(self.time + _SETTLING / 2) - yaw.at(self.time - _SETTLING / 2)) / _SETTLING
        scale = _scale(turn[rows], uniform_filter1d(self.yaw_rate, self._width)[rows])
        if not 1 / _GYRO_FACTOR < scale < _GYRO_FACTOR:
            raise InputError(
                f"the yaw changes {scale:.2g} times as fast as the yaw rate says; "
                "the yaw rate must be in rad/s, and positive to the left"
            )
        scale = _scale(self.angle[rows], turning[rows])
        if scale < -1 / _SENSOR_FACTOR:
            raise InputError(
                "the vehicle turned right while the steering sensor said left; "
                "change ros.steering_inverted and record again"
            )
        if not 1 / _SENSOR_FACTOR < scale < _SENSOR_FACTOR:
            raise InputError(
                f"the steering sensor moved {abs(scale):.2g} times as far as the turns needed; "
                "check ros.steering_joint, ros.steering_ratio and the wheelbase, and record again"
            )


def _commanded(command: Signal, events: Sequence[StateChange], time: Array) -> NDArray[np.bool_]:
    """Our gate also sends commands while it stops the vehicle, which need not be obeyed."""
    sent = command.gaps_at(time) < _GAP
    return sent & in_state(events, State.TRACKING, time) if events else sent


def _shortened(
    signals: Signals, events: Sequence[StateChange], commands: str, most: float
) -> Signals:
    """To ``most`` seconds. Waiting takes up none, and driving by hand only those that are left."""
    seconds = np.unique(np.floor(signals.speed.time))
    seconds = seconds[maximum_filter1d(np.abs(signals.speed.at(seconds)) > _MOVING, 5)]
    by_hand = ~maximum_filter1d(_commanded(getattr(signals, commands), events, seconds), 5)
    kept = seconds[np.argsort(by_hand, kind="stable")[: round(most)]]
    if not len(kept):
        raise InputError(_TOO_SHORT)
    return Signals(*(each.during(kept) for each in signals))


def _scale(measured: Array, expected: Array) -> float:
    """How far ``measured`` moves for each unit of ``expected``, whatever their outliers."""
    ends = np.argsort(expected)[: len(expected) // 10], np.argsort(-expected)[: len(expected) // 10]
    low, high = (np.median([measured[end], expected[end]], axis=1) for end in ends)
    moved, needed = high - low
    return float(moved / max(needed, 1e-9))


def _gyro_bias(signals: Signals) -> float:
    """By how much the yaw rate exceeds the change in yaw. It would pass for a steering offset."""
    time, rate = signals.yaw_rate
    drift = np.cumsum(np.gradient(time) * rate) - signals.yaw.at(time)
    earlier = time[time <= time[-1] - _BIAS_SPAN]
    change = np.interp(earlier + _BIAS_SPAN, time, drift) - drift[: len(earlier)]
    return float(np.median(change)) / _BIAS_SPAN
