"""The paper's figures, on one sheet with a column for each path."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...control.paper.continuous import PAPER_MODES
from ..figures import BLUE, GREY, RED, label, new_figure
from .study import (
    ILLUSTRATED,
    PUBLISHED,
    SCORE_FROM,
    START,
    Case,
    Trajectory,
    printed_law,
    target_curve,
)

_COLOURS = {"conventional": RED, "mec": BLUE}  # as in the paper
_NAMES = {"conventional": "conventional", "mec": "MEC"}


def paper_figure(traces: Mapping[Case, Trajectory]) -> Figure:
    """Trajectories, error, steering angle and input, and the tables as a chart."""
    figure = new_figure(12.0, 14.0)
    rows = figure.add_gridspec(5, 2 * len(PUBLISHED), height_ratios=[1.7, 1, 1, 1, 1.3])
    for column, path in enumerate(PUBLISHED):
        for side, resistance in enumerate((printed_law().resistance, ILLUSTRATED)):
            _trajectories(figure.add_subplot(rows[0, 2 * column + side]), traces, path, resistance)
        *signals, table = (
            figure.add_subplot(rows[row, 2 * column : 2 * column + 2]) for row in range(1, 5)
        )
        _signals(signals, traces, path)
        _table(table, traces, path)
    return figure


def _trajectories(
    axes: Axes, traces: Mapping[Case, Trajectory], path: int, resistance: float
) -> None:
    curve = target_curve(path)
    for mode in PAPER_MODES:
        trace = traces[Case(path, resistance, mode)]
        x, y, heading = (np.interp(trace.station, curve.stations, c) for c in curve.table.T[:3])
        x, y = x - trace.offset * np.sin(heading), y + trace.offset * np.cos(heading)
        axes.plot(x, y, color=_COLOURS[mode], label=_NAMES[mode])
    axes.plot(*curve.points.T, "k--", linewidth=0.8, label="target path")
    axes.set_aspect("equal", adjustable="datalim")
    label(axes, "x (m)", "y (m)", f"Path {path}, C = {resistance:g}")


def _signals(panels: Sequence[Axes], traces: Mapping[Case, Trajectory], path: int) -> None:
    error, steering, effort = panels
    for mode in PAPER_MODES:
        trace, colour = traces[Case(path, ILLUSTRATED, mode)], _COLOURS[mode]
        error.plot(trace.station, trace.offset, color=colour, label=_NAMES[mode])
        steering.plot(trace.time, trace.steering_angle, color=colour)
        effort.plot(trace.time, trace.effort, color=colour)
    error.axvspan(0.0, SCORE_FROM, color=GREY, alpha=0.12, linewidth=0, label="not scored")
    error.set_ylim(top=1.5 * START.offset)  # room for the legend
    error.legend(loc="upper right", ncol=3, fontsize="small")
    case = f"C = {ILLUSTRATED:g}"
    label(error, "path length (m)", "z (m)", f"Following error, {case}")
    label(steering, "time (s)", "δ (rad)", f"Steering angle, {case}")
    label(effort, "time (s)", "u (rad/s)", f"Input, {case}")


def _table(axes: Axes, traces: Mapping[Case, Trajectory], path: int) -> None:
    resistances = list(PUBLISHED[path])
    for mode in PAPER_MODES:
        cases, colour = [Case(path, c, mode) for c in resistances], _COLOURS[mode]
        computed = np.array([traces[case].max_error for case in cases], dtype=float)
        published = np.array([case.published for case in cases], dtype=float)
        axes.semilogy(resistances, computed, ".-", color=colour, label=_NAMES[mode])
        axes.semilogy(resistances, published, "o", color=colour, mfc="none", label="published")
    axes.legend(loc="lower right", ncol=2, fontsize="small")
    label(axes, "C (1/m)", "largest |z| (m)", "The table; a missing point is a run that diverged")
