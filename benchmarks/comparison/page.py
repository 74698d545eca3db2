"""The tables and the plot of docs/comparison.md."""

from collections.abc import Callable
from math import inf
from statistics import median

from mec_path_follower.analysis.figures import BLUE, label, new_figure, save_figure

from ..pages import DOCS, hardware, markdown, replace_section
from ..peers import LAWS
from ..scenarios import SCENARIOS
from .results import CONTROLLERS, OURS, Result

_PAGE = DOCS / "comparison.md"
_PLOT = _PAGE.with_suffix(".png")
_MARKERS = dict(zip(LAWS, "o^sxv+", strict=True))
_TITLES = {each.name: each.title for each in SCENARIOS}


Row = dict[str, Result]  # one scenario, by controller


def ratio(row: Row) -> float | None:
    """Our largest error over the best peer's; None unless both have been run."""
    errors = {name: inf if x.max_error is None else x.max_error for name, x in row.items()}
    ours = errors.pop(OURS, None)
    if ours is None or not errors:
        return None
    return inf if ours == inf else ours / min(errors.values())


def write_page(results: list[Result]) -> str:
    """Replace the generated part of the page, and its plot. Returns the main table."""
    rows: dict[str, Row] = {}
    for result in results:
        rows.setdefault(result.scenario, {})[result.controller] = result
    ratios = {name: value for name, row in rows.items() if (value := ratio(row)) is not None}
    largest = _table(rows, lambda result: result.max_error, 1e3, 1, ratios)
    if ratios:
        largest += (
            f"\n\nThe median ratio is **{median(ratios.values()):.2f}**. A peer is better in "
            f"{sum(value > 1.0 for value in ratios.values())} of {len(ratios)} scenarios."
        )
    times = [[x.step_time for x in results if x.controller == name] for name in CONTROLLERS]
    sections = (
        "### Largest error, mm",
        largest,
        f"![The largest error of each controller in each scenario]({_PLOT.name})",
        "### RMS error, mm",
        _table(rows, lambda result: result.rms_error, 1e3, 1),
        "### Steering activity: RMS steering rate of the busiest drive, rad/s",
        _table(rows, lambda result: result.rms_steering_rate, 1.0, 3),
        "### Median time per step, µs",
        markdown(CONTROLLERS, [[f"{median(t) * 1e6:.0f}" if t else "" for t in times]]),
        f"The controller alone, without projector and gate. {hardware()}",
    )
    replace_section(_PAGE, "results", "\n" + "\n\n".join(sections) + "\n")
    _plot(rows)
    return largest


def _table(
    rows: dict[str, Row],
    figure: Callable[[Result], float | None],
    scale: float,
    decimals: int,
    ratios: dict[str, float] | None = None,
) -> str:
    """With ``ratios``, scenarios are described in full, the best is bold and a swing is marked."""
    lines = []
    for scenario, row in rows.items():
        values = {name: figure(result) for name, result in row.items()}
        best = min((value for value in values.values() if value is not None), default=None)
        cells = dict.fromkeys(CONTROLLERS, "")
        for name, value in values.items():
            text = "failed" if value is None else f"{value * scale:.{decimals}f}"
            if ratios and value is not None:
                text = (f"**{text}**" if value == best else text) + " ~" * row[name].weaves
            cells[name] = text
        line = [f"`{scenario}`", *cells.values()]
        if ratios:
            line[0] += f": {_TITLES[scenario]}"
            line.append(f"{ratios[scenario]:.2f}" if scenario in ratios else "")
        lines.append(line)
    return markdown(["Scenario", *CONTROLLERS, *(["Ratio"] if ratios else [])], lines)


def _plot(rows: dict[str, Row]) -> None:
    figure = new_figure(8.0, 1.3 + 0.3 * len(rows))
    axes = figure.subplots()
    for index, name in enumerate(CONTROLLERS):
        points = [
            (1e3 * error, place)
            for place, row in enumerate(rows.values())
            if name in row and (error := row[name].max_error) is not None
        ]
        errors, places = [x for x, _ in points], [y for _, y in points]
        if name == OURS:
            axes.plot(errors, places, "D", color=BLUE, markersize=7, label=name)
        else:
            axes.plot(errors, places, _MARKERS[name], color=f"C{index}", mfc="none", label=name)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_yticks(range(len(rows)), list(rows))
    axes.invert_yaxis()
    axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False)
    label(axes, "largest error, mm", "", "Further left is better; a failed run has no mark")
    save_figure(figure, _PLOT)
