"""The errors of two real localisers, laid over the simulated pose.

The logs are other people's data, and are not shipped. Each has the columns time_s, along_m, left_m
and yaw_rad: the logged pose less its own dead reckoning, in the vehicle's frame.
"""

from dataclasses import replace
from functools import cache
from math import cos, sin
from pathlib import Path as File

import numpy as np

from mec_path_follower import Follower, Measurement
from mec_path_follower.numeric import Array, wrap
from mec_path_follower.sim.vehicle import SimulatedVehicle

RTK, PLAIN = "genesis_rtk.csv", "ublox_plain.csv"
# What a log does not hold. The log stands in for the simulator's own errors of the position.
_EXACT = {"sim.position_noise": 0.0, "sim.position_wander": 0.0, "sim.correction_step": 0.0}
SENSORS: dict[str, dict[str, object]] = {
    RTK: {"sim.sensors": "rtk", **_EXACT, "sim.yaw_noise": 0.0, "sim.yaw_wander": 0.0},
    PLAIN: {"sim.sensors": "gnss", **_EXACT},
}
_LOGGED_SPEED = 15.0  # m/s; the error along the track is mostly timing, so it shrinks below this
_STRIDE = 37.0  # s of the log between the starts of successive seeds


@cache
def _read(log: File) -> Array:
    return np.loadtxt(log, delimiter=",", skiprows=1)


class Replay:
    """A fault for `simulate`. At the log's end it plays backwards, so that nothing jumps."""

    def __init__(self, log: File, seed: int) -> None:
        self._rows, self._start = _read(log), seed * _STRIDE
        self._times = self._rows[:, 0].copy()

    def inject(self, m: Measurement, vehicle: SimulatedVehicle, _: Follower) -> Measurement:
        """The measurement, with the error that the log has at that time."""
        span, truth = self._times[-1], vehicle.truth
        time = span - abs((self._start + m.time) % (2 * span) - span)
        along, left, turn = self._rows[self._times.searchsorted(time - 1e-6), 1:].tolist()
        along *= min(abs(truth.speed) / _LOGGED_SPEED, 1.0)
        return replace(
            m,
            x=m.x + along * cos(truth.yaw) - left * sin(truth.yaw),
            y=m.y + along * sin(truth.yaw) + left * cos(truth.yaw),
            yaw=None if m.yaw is None else wrap(m.yaw + turn),
        )
