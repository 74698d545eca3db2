"""What is measured on a drive, always on the true pose."""

from math import inf
from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

from mec_path_follower import Config, Path, State
from mec_path_follower.numeric import Array
from mec_path_follower.sim.run import Run

SLOWING_CAUTION = 0.5  # of `Terms.caution`: above it the vehicle slows
_WEAVE = 0.03  # m to each side, beyond the pose's own RMS error
_SLOWEST_WEAVE = 6.0  # s for a cycle, or as many wheelbases of travel if that takes longer
_CYCLES = 3
_STRAIGHT = 1e-5  # 1/m
_SETTLING = 3.0  # s after a bend in which the steering still belongs to it
_ROW = 1e-3  # 1/m; where a fitted path bends less than this, it is a row


class Score(NamedTuple):
    """The outcome of one drive."""

    finished: bool
    reason: str
    max_error: float  # m
    rms_error: float  # m
    rms_steering_rate: float  # rad/s
    straight_steering_rate: float = 0.0  # rad/s, RMS on the straights at full speed
    pose_error: float = 0.0  # m, RMS of the reported position's own sideways error
    swing: float = 0.0  # m to each side that the error kept up for three cycles
    slowed: bool = False  # by the guard against oscillation

    @property
    def over_pose(self) -> float:
        """The RMS error over the pose's own."""
        return self.rms_error / self.pose_error if self.pose_error else inf

    @property
    def weaves(self) -> bool:
        """Whether it swung further than the pose's error explains."""
        return self.swing > _WEAVE + self.pose_error

    @property
    def slowed_needlessly(self) -> bool:
        """Whether it was slowed for an oscillation that was not there."""
        return self.slowed and not self.weaves


def measure(run: Run, pose_error: Array, path: Path, config: Config, rows_only: bool) -> Score:
    """The figures of a drive, given the pose's sideways error in each of its samples."""
    summary = run.summary()
    scored = run.station >= summary.scored_from
    heading, curvature = _path_under(run, path)
    if rows_only:
        scored = (curvature < _ROW) & (np.abs(np.sin(heading)) < 0.01)
    bent = np.maximum.accumulate(np.where(curvature > _STRAIGHT, run.time, -inf))
    straight = (run.time - bent > _SETTLING) & (np.abs(run.speed) > 0.9 * config.speed.cruise)
    steering_rate = np.diff(run.steering_angle) / np.diff(run.time)
    period = _SLOWEST_WEAVE * max(1.0, config.vehicle.wheelbase / config.speed.cruise)
    return Score(
        summary.state is State.FINISHED,
        summary.reason or "out of time",
        float(np.abs(run.error[scored]).max(initial=0.0)),
        _rms(run.error[scored]),
        summary.rms_steering_rate,
        _rms(steering_rate[(straight & scored)[1:]]),
        _rms(pose_error[scored]),
        swing(run.time, run.error, period),
    )


def swing(time: Array, error: Array, period: float) -> float:
    """The largest amplitude that three cycles in a row all reach, none slower than ``period``."""
    window = max(period * len(time) / max(time[-1] - time[0], period), 2.0)
    largest = 0.0
    for signal in (error, -error):
        peaks, found = find_peaks(signal, prominence=0.0, wlen=window, plateau_size=(1, 1))
        when, heights = time[peaks], found["prominences"]
        for first, last in enumerate(np.searchsorted(when, when + (_CYCLES - 1) * period)):
            if last - first >= _CYCLES:
                largest = max(largest, float(np.sort(heights[first:last])[-_CYCLES]) / 2)
    return largest


def _path_under(run: Run, path: Path) -> tuple[Array, Array]:
    """The path's heading, and the size of its curvature, at each sample."""
    starts = np.cumsum([0.0, *(leg.curve.length for leg in path.legs)])
    stations = np.concatenate(
        [leg.curve.stations + start for leg, start in zip(path.legs, starts, strict=False)]
    )
    table = np.concatenate([leg.curve.table for leg in path.legs])
    nearest = np.rint(np.interp(run.station, stations, np.arange(len(stations)))).astype(int)
    return table[nearest, 2], np.abs(table[nearest, 3])


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) if values.size else 0.0
