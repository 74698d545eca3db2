"""The stability analysis as a picture."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...config import Config
from ...vehicle.coefficients import Coefficients
from ..figures import BLUE, GREEN, GREY, RED, label, new_figure
from .margins import LONGEST_DELAY, LONGEST_LAG, MODES, WIDEST_FACTOR, Margins, Range, ratio_name

_COLOURS = dict(zip(MODES, (GREEN, BLUE, RED), strict=True))
_SPEED = "speed (m/s)"
_FACTORS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)
# A field of `Margins`, its title, and how far it is searched.
_TIMES = (
    ("delay", "Delay margin", LONGEST_DELAY),
    ("pose_lag", "Margin for a late pose", LONGEST_LAG),
    ("yaw_rate_lag", "Margin for a late yaw rate", LONGEST_LAG),
)


def stability_figure(config: Config, results: Sequence[Margins]) -> Figure:
    """Each mode's stable region; the margins in time; the gain margins and the zero dynamics."""
    figure = new_figure(13.0, 10.0)
    grid = figure.add_gridspec(3, 6)
    gain, zeros = figure.add_subplot(grid[2, :3]), figure.add_subplot(grid[2, 3:])
    times = [figure.add_subplot(grid[1, start : start + 2], sharex=gain) for start in (0, 2, 4)]
    for mode in dict.fromkeys(row.mode for row in results):
        start, colour = 2 * MODES.index(mode), _COLOURS[mode]
        region = figure.add_subplot(grid[0, start : start + 2], sharex=gain)
        rows = [row for row in results if row.mode == mode]
        # No line joins reversing to driving forwards: nothing is known in between.
        for part in ([row for row in rows if row.speed * sign > 0.0] for sign in (-1, 1)):
            if part:
                _draw_factors(part, region, gain, colour)
                _draw_times(part, times, colour)
        gain.plot([], [], ".-", color=colour, label=mode)
        _factor_axis(region)
        label(region, _SPEED, ratio_name(config), f"{mode}: stable (darker: may vary)")
    _factor_axis(gain)
    gain.legend(fontsize="small")
    label(gain, _SPEED, "factor on the command", "Gain margins")
    for axes, (_, title, longest) in zip(times, _TIMES, strict=True):
        axes.set_ylim(bottom=0.0)
        label(axes, _SPEED, f"s (searched up to {longest:g})", title)
    _draw_zero_dynamics(zeros, config, max(abs(row.speed) for row in results))
    return figure


def _draw_factors(rows: Sequence[Margins], region: Axes, gain: Axes, colour: str) -> None:
    speeds = [row.speed for row in rows]
    for name, width in ("resistance_ratio", 1.0), ("varying_ratio", 3.0):
        low, high = np.transpose([_ends(getattr(row, name)) for row in rows])
        region.fill_between(speeds, low, high, color=colour, alpha=0.2, linewidth=0)
        region.vlines(speeds, low, high, color=colour, linewidth=width)
    unstable = [row.speed for row in rows if not row.stable]
    region.plot(unstable, np.ones(len(unstable)), "kx")
    factors = np.array([row.gain or (None, None) for row in rows], dtype=float)
    gain.plot(speeds, factors, ".-", color=colour)


def _draw_times(rows: Sequence[Margins], panels: Sequence[Axes], colour: str) -> None:
    for axes, (name, _, longest) in zip(panels, _TIMES, strict=True):
        seconds = [(getattr(row, name) or longest) if row.stable else 0.0 for row in rows]
        axes.plot([row.speed for row in rows], seconds, ".-", color=colour)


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
