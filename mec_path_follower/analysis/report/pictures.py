"""The pictures of a report: maps, and the signals over time or along the path."""

from collections.abc import Mapping
from itertools import cycle
from operator import attrgetter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ...config import Config
from ...numeric import Array
from ...recording.signals import PAUSE
from ...records import State
from ...sim.run import Run
from ...vehicle.implement import tracked_point
from ...vehicle.silhouette import silhouette
from ...vehicle.steering import actuator_of
from ..figures import BLUE, GREEN, GREY, ORANGE, RED, label, literal, new_figure

STATE_COLOURS = {State.IDLE: GREY, State.TRACKING: GREEN, State.FINISHED: BLUE, State.FAULT: RED}

_WIDTH = 10.0  # inches
_BUCKETS = 1200  # per line: about one for each pixel, however long the drive
_COLOURS = BLUE, ORANGE, GREEN, "#7b4fa3", "#8c564b", "#222222"
_MACHINES = 6  # drawn along a drive, at most
_CORNERS = np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j]) / 2
_NEAR = 3.0  # times a signal's peak, beyond which a line at its limit would flatten it
_ERROR, _STEERING, _SPEED = "error, left positive (m)", "steering angle (rad)", "speed (m/s)"
_EFFORT = "effort u (rad/s)"


def map_figure(run: Run, reference: Array, config: Config) -> Figure:
    """The driven line over the reference points (N x 2), with the machine, start and faults."""
    points = np.column_stack([run.x, run.y])
    figure, axes = _map(points, reference)
    has_error = np.isfinite(run.error).any()
    size = np.nan_to_num(np.abs(run.error if has_error else run.speed))
    rows = _extremes(size)
    joined = _joined(run.time, rows)
    line = LineCollection(
        list(np.stack([points[rows[:-1]], points[rows[1:]]], axis=1)[joined]),
        array=np.maximum(size[rows[:-1]], size[rows[1:]])[joined],
        norm=Normalize(0.0, max(_scored(run, size).max(), 1e-3)),
        cmap="plasma",
        linewidth=3.0,
        capstyle="round",
    )
    axes.add_collection(line)
    figure.colorbar(line, ax=axes, label="size of the error (m)" if has_error else _SPEED)

    _draw_machine(axes, run, config)
    axes.plot(*points[0], "o", color=GREEN, label="start")
    faults = [event.time for event in run.events if event.state is State.FAULT]
    if faults:
        x, y = (np.interp(faults, run.time, column) for column in points.T)
        axes.plot(x, y, "X", color=RED, markersize=9, label="fault")
    axes.legend(loc="best", fontsize="small")
    return figure


def routes_figure(runs: Mapping[str, Run], reference: Array) -> Figure:
    """Several driven lines, by their labels."""
    figure, axes = _map(np.hstack([[run.x, run.y] for run in runs.values()]).T, reference)
    for (name, run), colour in zip(runs.items(), cycle(_COLOURS)):
        _draw(axes, run, run.x, run.y, colour, name)
    axes.legend(loc="best", fontsize="small")
    return figure


def history_figure(run: Run, config: Config) -> Figure:
    """One panel for each signal that is known, with a vertical line at each event."""
    panels = {
        _ERROR: {"": run.error},
        _STEERING: {"commanded": run.target_angle, "actual": run.steering_angle},
        _EFFORT: {"": run.effort},
        _SPEED: {"commanded": run.target_speed, "actual": run.speed},
        "estimated C (1/m)": {"": run.resistance},
    }
    if not actuator_of(config).takes_effort:  # its servo hides C
        del panels[_EFFORT], panels["estimated C (1/m)"]
        panels["estimated servo gain"] = {"": run.servo_gain}
    panels = {title: lines for title, lines in panels.items() if _is_known(lines)}

    figure, start = new_figure(_WIDTH, 1.9 * len(panels)), run.time[0]
    for axes, (title, lines) in zip(_stack(figure, len(panels)), panels.items(), strict=True):
        for name, values in lines.items():
            shown = name if np.isfinite(values).any() else f"{name}: not recorded"
            _draw(
                axes, run, run.time - start, values, ORANGE if name == "commanded" else BLUE, shown
            )
        for event in run.events:
            if start <= event.time <= run.time[-1] + PAUSE:
                axes.axvline(event.time - start, color=STATE_COLOURS[event.state], linestyle=":")
        if len(lines) > 1:
            axes.legend(loc="best", fontsize="small", ncol=2)
        label(axes, "", "", title + _mark_limit(axes, title, config))
    figure.axes[-1].set_xlabel("time (s)")
    return figure


def comparison_figure(runs: Mapping[str, Run], config: Config) -> Figure:
    """Several drives against the distance, by their labels. The limits are those of ``config``."""
    signals = {_ERROR: "error", _STEERING: "steering_angle", _SPEED: "speed"}
    panels = {t: {name: getattr(runs[name], s) for name in runs} for t, s in signals.items()}
    panels = {title: lines for title, lines in panels.items() if _is_known(lines)}
    figure = new_figure(_WIDTH, 2.4 * len(panels))
    for axes, (title, lines) in zip(_stack(figure, len(panels)), panels.items(), strict=True):
        for (name, values), colour in zip(lines.items(), cycle(_COLOURS)):
            _draw(axes, runs[name], runs[name].station, values, colour, name)
        label(axes, "", "", title + _mark_limit(axes, title, config))
    figure.axes[0].legend(loc="best", fontsize="small", ncol=3)
    figure.axes[-1].set_xlabel("distance (m)")
    return figure


def _map(points: Array, reference: Array) -> tuple[Figure, Axes]:
    width, height = np.ptp(np.vstack([points, reference]), axis=0) + 1.0
    figure = new_figure(_WIDTH, float(np.clip(1.0 + 0.8 * _WIDTH * height / width, 3.0, 7.0)))
    axes = figure.subplots()
    if len(reference):
        axes.plot(*reference.T, color=GREY, linewidth=0.8, linestyle="--", label="path", zorder=1)
    axes.set_aspect("equal", adjustable="datalim")
    label(axes, "x (m)", "y (m)")
    return figure, axes


def _draw_machine(axes: Axes, run: Run, config: Config) -> None:
    """To scale, at a few places. With an implement, the tractor's own trail too."""
    points, wheelbase = run.x + 1j * run.y, config.vehicle.wheelbase
    driven = np.nancumsum(np.abs(run.speed) * np.diff(run.time, prepend=run.time[0]).clip(0, PAUSE))
    rows = np.unique(driven // max(wheelbase / 4, driven[-1] / _BUCKETS), return_index=True)[1]
    if len(rows) < 3 or not np.isfinite(points[rows] + run.yaw[rows]).all():
        return
    yaws, hitch = run.yaw[rows], np.zeros(len(rows))
    is_tracked = config.vehicle.tracked_point == "implement"
    if is_tracked and config.implement.length:  # it points along its trail
        hitch = np.angle(np.gradient(points[rows]) * np.exp(-1j * yaws))
    axles = points[rows] - [
        tracked_point(config, 0j, *pose) for pose in zip(yaws, hitch, strict=True)
    ]
    if is_tracked:
        axes.plot(axles.real, axles.imag, color=BLUE, linewidth=0.8, label="tractor's rear axle")
    count = int(min(1 + driven[-1] / (6 * wheelbase), _MACHINES))
    outlines, colours = [], []
    for i in np.linspace(len(rows) - 1, 0, count, endpoint=False).astype(int):
        angle = float(np.nan_to_num(run.steering_angle[rows[i]]))
        for part, centre, turn, (length, width, _) in silhouette(config, angle, hitch.item(i)):
            box = centre + (length * _CORNERS.real + 1j * width * _CORNERS.imag) * np.exp(1j * turn)
            corners = axles[i] + box * np.exp(1j * yaws[i])
            outlines.append(np.column_stack([corners.real, corners.imag]))
            colours.append(BLUE if part == "body" else "black")
    axes.add_collection(PolyCollection(outlines, facecolors=colours, alpha=0.55, zorder=3))


def _stack(figure: Figure, panels: int) -> list[Axes]:
    return list(figure.subplots(panels, sharex=True, squeeze=False)[:, 0])


def _is_known(lines: Mapping[str, Array]) -> bool:
    return any(np.isfinite(values).any() for values in lines.values())


def _scored(run: Run, values: Array) -> Array:
    rows = run.station >= run.score_from
    return values[rows] if run.score_from and rows.any() else values


def _draw(axes: Axes, run: Run, x: Array, y: Array, colour: str, name: str) -> None:
    rows = _extremes(y)
    pauses = np.flatnonzero(~_joined(run.time, rows)) + 1
    x, y = (np.insert(each[rows], pauses, np.nan) for each in (x, y))
    axes.plot(x, y, color=colour, linewidth=1.0, label=literal(name))


def _mark_limit(axes: Axes, title: str, config: Config) -> str:
    """Draws the panel's limit where the signal comes near it, and returns its words."""
    keys = {_ERROR: "safety.max_offset", _STEERING: "steering.max_angle"}
    keys |= {_EFFORT: "steering.max_effort", _SPEED: "speed.cruise"}
    if title not in keys:
        return ""
    limit, (low, high) = attrgetter(keys[title])(config), axes.dataLim.intervaly
    near = [sign * limit for sign, peak in ((-1, -low), (1, high)) if limit < _NEAR * peak]
    for level in near:
        axes.axhline(level, color=RED, linewidth=0.8, linestyle="--")
    return f"; {keys[title]} = {limit:g}" + (", dashed" if near else ", off the scale")


def _extremes(values: Array) -> NDArray[np.intp]:
    """The rows to draw: the ends, and the lowest and highest of each bucket, so no peak is lost."""
    buckets = np.array_split(np.arange(len(values)), min(_BUCKETS, len(values)))
    rows = [bucket[pick(values[bucket])] for bucket in buckets for pick in (np.argmin, np.argmax)]
    return np.unique([0, *rows, len(values) - 1])


def _joined(time: Array, rows: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether the drive went on without a pause from each of ``rows`` to the next."""
    pauses = np.cumsum(np.diff(time, prepend=time[0]) > 2 * PAUSE)
    return np.asarray(np.diff(pauses[rows]) == 0)
