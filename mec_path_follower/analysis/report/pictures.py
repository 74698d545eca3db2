"""The pictures of one drive: a map coloured by error, and the signals over time."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ...config import Config
from ...numeric import Array
from ...records import State
from ...sim.run import Run
from ..figures import BLUE, GREEN, GREY, ORANGE, RED, label, new_figure

STATE_COLOURS = {State.IDLE: GREY, State.TRACKING: GREEN, State.FINISHED: BLUE, State.FAULT: RED}
PAUSE = 1.0  # s without samples, across which no line is drawn

_WIDTH = 10.0  # inches
_BUCKETS = 1200  # per line: about one for each pixel, however long the drive


def map_figure(run: Run, reference: Array) -> Figure:
    """The driven line over the reference points (N x 2), with its start and its faults."""
    points = np.column_stack([run.x, run.y])
    width, height = np.ptp(np.vstack([points, reference]), axis=0) + 1.0
    figure = new_figure(_WIDTH, float(np.clip(1.0 + 0.8 * _WIDTH * height / width, 3.0, 7.0)))
    axes = figure.subplots()
    if len(reference):
        axes.plot(*reference.T, color=GREY, linewidth=0.8, linestyle="--", label="path", zorder=1)

    size = np.abs(run.error)
    rows = _extremes(size)
    joined = _joined(run.time, rows)
    line = LineCollection(
        list(np.stack([points[rows[:-1]], points[rows[1:]]], axis=1)[joined]),
        array=np.maximum(size[rows[:-1]], size[rows[1:]])[joined],
        norm=Normalize(0.0, max(run.summary().max_error, 1e-3)),
        cmap="plasma",
        linewidth=3.0,
        capstyle="round",
    )
    axes.add_collection(line)
    figure.colorbar(line, ax=axes, label="size of the error (m)")

    axes.plot(*points[0], "o", color=GREEN, label="start")
    faults = [event.time for event in run.events if event.state is State.FAULT]
    if faults:
        x, y = (np.interp(faults, run.time, column) for column in points.T)
        axes.plot(x, y, "X", color=RED, markersize=9, label="fault")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(fontsize="small")
    label(axes, "x (m)", "y (m)")
    return figure


def history_figure(run: Run, config: Config) -> Figure:
    """One panel for each signal, with a vertical line at each event."""
    panels = {
        "error, left positive (m)": {"": run.error},
        "steering angle (rad)": {"commanded": run.target_angle, "actual": run.steering_angle},
        "effort u (rad/s)": {"": run.effort},
        "speed (m/s)": {"commanded": run.target_speed, "actual": run.speed},
        "estimated C (1/m)": {"": run.resistance},
    }
    if config.steering.interface == "angle":  # its servo takes no effort, and hides C
        del panels["effort u (rad/s)"], panels["estimated C (1/m)"]
        panels["estimated servo gain"] = {"": run.servo_gain}

    figure = new_figure(_WIDTH, 1.9 * len(panels))
    start = run.time[0]
    for axes, (title, lines) in zip(
        figure.subplots(len(panels), sharex=True), panels.items(), strict=True
    ):
        for name, values in lines.items():
            rows = _extremes(values)
            pauses = np.flatnonzero(~_joined(run.time, rows)) + 1
            axes.plot(
                np.insert(run.time[rows] - start, pauses, np.nan),
                np.insert(values[rows], pauses, np.nan),
                color=ORANGE if name == "commanded" else BLUE,
                linewidth=1.0,
                label=name if np.isfinite(values).any() else f"{name}: not recorded",
            )
        for event in run.events:
            if start <= event.time <= run.time[-1] + PAUSE:
                axes.axvline(event.time - start, color=STATE_COLOURS[event.state], linestyle=":")
        if len(lines) > 1:
            axes.legend(fontsize="small", ncol=2)
        label(axes, "", "", title)
    figure.axes[-1].set_xlabel("time (s)")
    return figure


def _extremes(values: Array) -> NDArray[np.intp]:
    """The rows to draw: the ends, and the lowest and highest of each bucket, so no peak is lost."""
    buckets = np.array_split(np.arange(len(values)), min(_BUCKETS, len(values)))
    rows = [bucket[pick(values[bucket])] for bucket in buckets for pick in (np.argmin, np.argmax)]
    return np.unique([0, *rows, len(values) - 1])


def _joined(time: Array, rows: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether the drive went on without a pause from each of ``rows`` to the next."""
    pauses = np.cumsum(np.diff(time, prepend=time[0]) > PAUSE)
    return np.asarray(np.diff(pauses[rows]) == 0)
