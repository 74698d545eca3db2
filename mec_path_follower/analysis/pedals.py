"""What a drive shows of the pedals: their strength, dead travel and response time."""

from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ..config import Config
from ..config.keys import Value
from ..numeric import Array
from ..recording.signals import Signals
from .regression import Fitted, Unknown, Values, fit

_STEP, _WINDOW = 0.02, 0.6  # s: of the grid, and over which an acceleration is taken
_MOVING = 0.3  # m/s; near rest the brake only holds
_LEAST_DRIVING = 10.0  # s in motion
_SLUGGISH = 1.3  # times `speed.lag`
_UNKNOWNS = {
    "throttle_gain": Unknown(4.0, -30.0, 30.0, 1.0),  # m/s^2 for a whole pedal
    "brake_gain": Unknown(8.0, -30.0, 30.0, 1.0),
    "throttle_travel": Unknown(0.05, 0.0, 0.5, 0.3),
    "brake_travel": Unknown(0.05, 0.0, 0.5, 0.3),
    "response_time": Unknown(0.25, 0.0, 2.0, 0.5),  # s: delay and lag together
    **dict.fromkeys(("coasting", "east", "north"), Unknown(0.0, -5.0, 5.0, 1.0)),  # m/s^2
}


class PedalFit(NamedTuple):
    """The `PedalMap` of a drive on one hillside, or on level ground."""

    throttle_gain: Fitted
    brake_gain: Fitted
    throttle_travel: Fitted
    brake_travel: Fitted
    response_time: Fitted

    def stop_brake(self, config: Config) -> float | None:
        """The pedal that gives `speed.stop_deceleration`, even above 1; None if that is unclear."""
        if not self.brake_gain.uncertainty < self.brake_gain.value:
            return None
        return self.brake_travel.value + config.speed.stop_deceleration / self.brake_gain.value

    def verdict(self, config: Config) -> str:
        """What that comes to, in words."""
        if (needed := self.stop_brake(config)) is None:
            return "the brake is not measured, which takes both gentle and firm braking"
        brake = f"a brake of about {needed:.2f}" if needed <= 1.0 else "more than the whole brake"
        return f"speed.stop_deceleration takes {brake}"

    def keys(self, config: Config) -> dict[str, Value]:
        """Those that are stated too low. None is lowered on the strength of gentle driving."""
        keys: dict[str, Value] = {}
        if (needed := self.stop_brake(config) or 0.0) > config.speed.stop_brake:
            keys["speed.stop_brake"] = round(min(needed, 1.0), 2)
        lag = 2 * (self.response_time.value - config.steering.delay)  # the loop expects half of it
        if lag > _SLUGGISH * config.speed.lag:
            keys["speed.lag"] = round(lag, 2)
        return keys


def fit_pedals(signals: Signals, config: Config) -> PedalFit | None:
    """None unless the throttle was worked enough, and the speed answered it."""
    throttle, brake, speed = signals.target_throttle, signals.target_brake, signals.speed
    if not config.speed.by_pedals or min(len(throttle.time), len(brake.time), len(speed.time)) < 2:
        return None
    time = np.unique(np.round(throttle.time / _STEP)) * _STEP
    ends = time[np.unique(time // (_WINDOW / 3), return_index=True)[1]]
    spans = np.stack([ends - _WINDOW, ends - _WINDOW / 2, ends])
    speeds = speed.near(spans.ravel()).reshape(spans.shape)
    commanded = (throttle.gaps_at(spans.ravel()).reshape(spans.shape) < _WINDOW).all(axis=0)
    usable = commanded & ((speeds > _MOVING).all(axis=0) | (speeds < -_MOVING).all(axis=0))
    ends, speeds = ends[usable], speeds[:, usable]
    if len(ends) * _WINDOW / 3 < _LEAST_DRIVING:
        return None
    course = np.sign(speeds[0]) * np.exp(1j * np.nan_to_num(signals.yaw.at(ends - _WINDOW / 2)))
    throttles, brakes = throttle.held_at(time), brake.held_at(time)

    def acceleration(p: Values) -> Array:
        force = p["throttle_gain"] * np.maximum(throttles - p["throttle_travel"], 0.0)
        force -= p["brake_gain"] * np.maximum(brakes - p["brake_travel"], 0.0)
        impulse, late = cumulative_trapezoid(force, time, initial=0.0), ends - p["response_time"]
        mean = (np.interp(late, time, impulse) - np.interp(late - _WINDOW, time, impulse)) / _WINDOW
        return np.asarray(mean + p["coasting"] + p["east"] * course.real + p["north"] * course.imag)

    found = fit(acceleration, ends, (abs(speeds[2]) - abs(speeds[0])) / _WINDOW, _UNKNOWNS)
    result = PedalFit(*(found[name] for name in PedalFit._fields))
    return result if result.throttle_gain.uncertainty < result.throttle_gain.value else None
