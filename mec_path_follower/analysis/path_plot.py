"""Draws a fitted path over its raw points, with its curvature, speed and deviation."""

import os

import numpy as np
from matplotlib.axes import Axes

from ..config import Config
from ..path.fit.checking import stations_and_curvatures
from ..path.fit.envelope import turning_radius
from ..path.fit.outcome import Fit
from ..path.fit.trace import Mask
from ..path.path import path_of
from ..path.speed import speed_profile
from .figures import BLUE, GREEN, GREY, ORANGE, RED, label, literal, new_figure, save_figure

_MOST_WAITS = 20  # that are written beside their stops
_STRAIGHT = 0.001  # 1/m; the least that the axis spans, lest rounding look like bends
_MOST_DOTS = 20_000  # more only slow the drawing


def plot_fit(fit: Fit, config: Config, title: str, file: str | os.PathLike[str]) -> None:
    """Write the picture. What makes the path undrivable is red."""
    figure = new_figure(13.0, 6.5)
    panels = figure.subplot_mosaic([["map", name] for name in ("turn", "speed", "deviation")])
    stations, curvatures = stations_and_curvatures(fit.legs)
    sharpest = 1.0 / turning_radius(config)
    _draw_map(panels["map"], fit, np.abs(curvatures) > sharpest)
    label(panels["map"], "x (m)", "y (m)")
    figure.suptitle(literal(title + (": refused" if fit.refusal else "")), x=0.05, ha="left")

    axes = panels["turn"]
    axes.plot(stations, curvatures, color=BLUE, linewidth=1.0)
    if np.abs(curvatures).max() > sharpest / 2:
        axes.axhline(-sharpest, color=RED, linestyle=":")
        axes.axhline(sharpest, color=RED, linestyle=":", label="full lock")
        _legend(axes)
    if np.abs(curvatures).max() < _STRAIGHT:
        axes.set_ylim(-_STRAIGHT, _STRAIGHT)
    label(axes, "", "curvature (1/m)")

    _draw_speed(panels["speed"], fit, config)
    label(panels["speed"], "", "speed (m/s)")

    axes, deviations = panels["deviation"], fit.deviations
    far = deviations.distances > deviations.allowed
    some = slice(None, None, len(far) // _MOST_DOTS + 1)
    axes.plot(deviations.stations[some], deviations.distances[some], ".", color=GREY, markersize=3)
    axes.plot(deviations.stations[far], deviations.distances[far], ".", color=RED)
    axes.set_ylim(0.0, max(1.1 * deviations.distances.max(), 0.002))
    label(axes, "distance along the path (m)", "points from the fit (m)")
    for name in "turn", "speed", "deviation":
        panels[name].set_xlim(0.0, stations[-1])
    save_figure(figure, file)


def _draw_map(axes: Axes, fit: Fit, too_tight: Mask) -> None:
    raw, legs = fit.raw.points, fit.legs
    dots = raw[:: len(raw) // _MOST_DOTS + 1]
    size = 7 if len(dots) < 200 else 4
    axes.plot(*dots.T, ".-", color=GREY, markersize=size, linewidth=0.4, label="points")
    for direction, colour, name in (1, BLUE, "fitted"), (-1, ORANGE, "fitted, in reverse"):
        gap = np.full((1, 2), np.nan)
        pieces = [np.vstack([leg.curve.points, gap]) for leg in legs if leg.direction == direction]
        if pieces:
            axes.plot(*np.vstack(pieces).T, color=colour, linewidth=1.2, label=name)
    for index, fence in enumerate(fit.raw.fences):
        name = "" if index else "boundary"
        axes.fill(*fence.corners.T, fill=not fence.keeps_in, color=GREEN, alpha=0.4, label=name)
    stops = [leg.curve.at(stop.station)[:2] for leg in legs for stop in leg.stops]
    fitted = np.vstack([leg.curve.points for leg in legs])
    far = raw[fit.deviations.indices[fit.deviations.distances > fit.deviations.allowed]]
    for points, marker, colour, name in (
        (fitted[:1], "o", GREEN, "start"),
        (np.array(stops), "s", "black", "stop"),
        (fit.ignored, "x", "black", "ignored"),
        (fitted[too_tight], ".", RED, "too tight"),
        (far, "+", RED, "too far from the fit"),
    ):
        if len(points):
            axes.plot(*points.T, marker, color=colour, label=name)
    axes.set_aspect("equal", "datalim")
    _legend(axes)


def _draw_speed(axes: Axes, fit: Fit, config: Config) -> None:
    """At rest at the ends of each leg and at its stops; on a loop, a flying lap."""
    start = 0.0
    for leg in fit.legs:
        curve, rests = leg.curve, [stop.station for stop in leg.stops]
        places = np.union1d(curve.stations, rests)
        speed = np.interp(places, curve.stations, speed_profile(leg, config))
        marks = np.array([-np.inf, *rests, np.inf] if curve.closed else [0.0, *rests, curve.length])
        after = np.clip(np.searchsorted(marks, places), 1, len(marks) - 1)
        starting = config.speed.max_acceleration * (places - marks[after - 1])
        stopping = config.speed.max_deceleration * (marks[after] - places)
        speed = np.minimum(speed, np.sqrt(2 * np.minimum(starting, stopping)))
        axes.plot(start + places, leg.direction * speed, color=BLUE, linewidth=1.0)
        start += curve.length
    stops = path_of(fit).stops
    axes.plot([stop.station for stop in stops], [0.0] * len(stops), "s", color="black")
    for station, wait in stops[:_MOST_WAITS]:
        if wait:
            axes.annotate(f"{wait:g} s", (station, 0.0), (7, 3), textcoords="offset points")
    axes.axhline(0.0, color=GREY, linewidth=0.5)


def _legend(axes: Axes) -> None:
    """Above the axes, where it hides nothing."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=4, frameon=False, fontsize="small")
