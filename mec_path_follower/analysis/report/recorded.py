"""What a report makes of a log; and the error of one that was driven without our stack."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...errors import InputError
from ...numeric import Array
from ...path.loading import load_path
from ...path.path import Path
from ...recording.reader import Recording
from ...sensing.sensors import with_datum
from ...sim.run import Run
from .tables import ReportedRun


def reported(recording: Recording, path: str | None, by: Collection[str]) -> ReportedRun:
    """With the errors that it holds, or with those against ``path``."""
    run, reference, config = recording.run(), recording.reference, recording.config
    if path:
        if not recording.has_position:
            raise InputError(f"--path: {recording.place} has no position to compare with it")
        loaded = load_path(path, with_datum(config, recording.datum))
        run, reference = _against(run, loaded, config.vehicle.wheelbase), points_of(loaded)
    notes = [*_limits(recording, run), *recording.notes]
    return ReportedRun(recording.place.resolve().name, run, reference, config, notes, by)


def points_of(path: Path | None) -> Array:
    """N x 2, of all legs."""
    return np.vstack([np.empty((0, 2)), *(leg.curve.points for leg in (path.legs if path else ()))])


def _limits(recording: Recording, run: Run) -> Iterator[str]:
    if not recording.has_position:
        yield "The log has no position: the map is dead reckoning, and no error can be told"
    elif np.isfinite(run.error).any():
        yield "Errors include the noise of the pose"
    else:
        yield "The log does not hold the error; give the path that it followed with --path"
    if np.isfinite(run.target_angle).any():
        yield "The steering rate is the commanded one"
    else:
        yield "Without the commanded angle, the steering rate cannot be told from noise"


def _against(run: Run, path: Path, wheelbase: float) -> Run:
    """The nearest pose counts, not the nearest point: a path may cross or meet itself."""
    curves = [leg.curve for leg in path.legs]
    starts = np.cumsum([0.0, *(curve.length for curve in curves)])
    stations = np.concatenate(
        [start + each.stations for start, each in zip(starts, curves, strict=False)]
    )
    x, y, heading = np.vstack([curve.table[:, :3] for curve in curves]).T
    signs = np.concatenate([np.full(len(leg.curve.table), leg.direction) for leg in path.legs])

    def poses(x: Array, y: Array, yaw: Array, size: Array | float) -> Array:
        return np.column_stack([x, y, size * np.cos(yaw), size * np.sin(yaw)])

    tree = cKDTree(poses(x, y, heading, wheelbase * signs))
    rows = tree.query(poses(run.x, run.y, run.yaw, wheelbase))[1]
    apart = (run.x - x[rows] + 1j * (run.y - y[rows])) * np.exp(-1j * heading[rows])
    station = stations[rows] + apart.real
    error = np.where(np.abs(apart.real) < wheelbase / 2, apart.imag, np.nan)  # not past an end
    if not np.isfinite(error).any():
        raise InputError("--path: the drive is nowhere beside it; are both in the same frame?")
    signals = {**run.signals, **path.signals.along(station)}
    station = np.unwrap(station, period=path.length) if path.closed else station
    return replace(run, station=station, error=error, signals=signals)
