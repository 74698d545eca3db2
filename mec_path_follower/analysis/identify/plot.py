"""A picture of C along the path and on the map."""

from collections.abc import Sequence

import numpy as np
from matplotlib import cm
from matplotlib.figure import Figure

from ...errors import InputError
from ...recording.reader import Recording
from ..figures import GREY, label, new_figure
from .estimation import Surface

_POINTS = 4000  # of the driven line
_MOST_LABELS = 12


def plot_surfaces(surfaces: Sequence[Surface], recording: Recording) -> Figure:
    """Each stretch with its uncertainty, in one colour in both panels."""
    if not surfaces:
        raise InputError("--plot: the drive shows no C, which only a steering by resistance has")
    signals, figure = recording.signals, new_figure(11.0, 4.6)
    plan, along = figure.subplots(1, 2, gridspec_kw={"width_ratios": (1.0, 1.25)})
    time = signals.x.time[:: 1 + len(signals.x.time) // _POINTS]
    plan.plot(signals.x.at(time), signals.y.at(time), color=GREY, linewidth=0.8)
    highest = max(sum(each.resistance) for each in surfaces)
    for start, end, (value, uncertainty) in surfaces:
        time, colour = np.linspace(start, end, _POINTS // 8), cm.viridis(0.85 * value / highest)
        text = f"{value:.3g} ± {uncertainty:.2g}" * (len(surfaces) <= _MOST_LABELS)
        plan.plot(signals.x.at(time), signals.y.at(time), color=colour, linewidth=4, label=text)
        ends = signals.along(time[[0, -1]])
        along.fill_between(ends, value - uncertainty, value + uncertainty, color=colour, alpha=0.3)
        along.plot(ends, [value, value], color=colour)
        along.text(ends.mean(), value + uncertainty + 0.01 * highest, text, ha="center", size=9)
    plan.set_aspect("equal", adjustable="datalim")
    if len(surfaces) <= _MOST_LABELS:
        plan.legend(title="C (1/m)", fontsize="small")
    along.set_ylim(0.0, 1.15 * highest)
    label(plan, "x (m)", "y (m)", "grey: too straight to tell, or not steered")
    label(along, "distance (m)", "C (1/m)", "with two standard errors")
    return figure
