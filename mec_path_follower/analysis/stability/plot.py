"""The stability analysis as a picture."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...config import Config
from ...vehicle.coefficients import Coefficients
from ..figures import BLUE, GREEN, GREY, RED, label, new_figure
from .margins import LONGEST_DELAY, MODES, WIDEST_FACTOR, Margins, Range, ratio_name

_COLOURS = dict(zip(MODES, (GREEN, BLUE, RED), strict=True))
_SPEED = "speed (m/s)"
_FACTORS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)


def stability_figure(config: Config, results: Sequence[Margins]) -> Figure:
    """Above, each mode's stable region. Below, the margins and the zero dynamics."""
    figure = new_figure(13.0, 7.5)
    grid = figure.add_gridspec(2, len(MODES))
    gain, delay, zeros = (figure.add_subplot(grid[1, column]) for column in range(3))
    for column, mode in enumerate(MODES):
        region, colour = figure.add_subplot(grid[0, column]), _COLOURS[mode]
        rows = [row for row in results if row.mode == mode]
        # No line joins reversing to driving forwards: nothing is known in between.
        for part in ([row for row in rows if row.speed * sign > 0.0] for sign in (-1, 1)):
            if part:
                _draw_mode(part, region, gain, delay, colour)
        delay.plot([], [], ".-", color=colour, label=mode)
        _factor_axis(region)
        region.sharex(delay)
        label(region, _SPEED, ratio_name(config), f"{mode}: stable where shaded")
    _factor_axis(gain)
    label(gain, _SPEED, "factor on the command", "Gain margins")
    delay.set_ylim(bottom=0.0)
    delay.legend(fontsize="small")
    label(delay, _SPEED, "extra delay (s)", "Delay margin")
    _draw_zero_dynamics(zeros, config, max(abs(row.speed) for row in results))
    return figure


def _draw_mode(rows: Sequence[Margins], region: Axes, gain: Axes, delay: Axes, colour: str) -> None:
    speeds = [row.speed for row in rows]
    low, high = np.transpose([_ends(row.resistance_ratio) for row in rows])
    region.fill_between(speeds, low, high, color=colour, alpha=0.2, linewidth=0)
    region.vlines(speeds, low, high, color=colour, linewidth=1.0)
    unstable = [row.speed for row in rows if not row.stable]
    region.plot(unstable, np.ones(len(unstable)), "kx")
    factors = np.array([row.gain or (None, None) for row in rows], dtype=float)
    gain.plot(speeds, factors, ".-", color=colour)
    delays = [(row.delay or LONGEST_DELAY) if row.stable else 0.0 for row in rows]
    delay.plot(speeds, delays, ".-", color=colour)


def _ends(stable: Range | None) -> tuple[float, float]:
    if stable is None:
        return 1.0, 1.0
    return stable.low or 1.0 / WIDEST_FACTOR, stable.high or WIDEST_FACTOR


def _factor_axis(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.set_yticks(_FACTORS, [f"{factor:g}" for factor in _FACTORS])
    axes.minorticks_off()
    axes.set_ylim(1.0 / WIDEST_FACTOR, WIDEST_FACTOR)
    axes.axhline(1.0, color=GREY, linewidth=0.8)


def _draw_zero_dynamics(axes: Axes, config: Config, fastest: float) -> None:
    a, speeds = Coefficients.of(config.vehicle), np.linspace(fastest / 40, fastest, 200)
    decay = [[-s.real for s in a.zero_dynamics_eigenvalues(speed)] for speed in speeds]
    axes.semilogy(speeds, decay, color="k")
    label(axes, _SPEED, "decay rate (1/s)", "Zero dynamics of the centre of gravity")
