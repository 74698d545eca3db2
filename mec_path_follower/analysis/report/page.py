"""One HTML page, of a drive or of several, that needs no network, no script and no other file."""

import os
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from io import BytesIO
from math import isfinite

import numpy as np
from matplotlib.figure import Figure

from ...config import Config
from ...config.loading import dump_config
from ...config.schema import KEYS, values_of
from ...output import write_atomically
from ...path.path import Path
from ...sim.run import Run
from .pictures import STATE_COLOURS, comparison_figure, history_figure, map_figure, routes_figure
from .recorded import points_of
from .tables import ReportedRun, Score, tables_of

_FIGURES = {
    "max_error": ("Largest error", ".3f", "m"),
    "rms_error": ("RMS error", ".3f", "m"),
    "p95_error": ("95th percentile", ".3f", "m"),
    "rms_steering_rate": ("RMS steering rate", ".3f", "rad/s"),
    "distance": ("Distance", ".1f", "m"),
    "duration": ("Duration", ".1f", "s"),
    "top_speed": ("Top speed", ".1f", "m/s"),
}
_SAME_PATH = 0.05  # m
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 62rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem }
h3 { font-size: 1rem; margin-bottom: 0 }
h2 { font-size: 1.15rem; margin-top: 2rem }
img { width: 100% }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(12rem, 1fr)); gap: .6rem }
dl div { background: #f3f5f7; border-radius: .4rem; padding: .6rem .8rem }
dt { font-size: .85rem; color: #555 }
dd { font-size: 1.3rem; margin: 0 }
section { overflow-x: auto }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; padding: .3rem 1rem .3rem 0; border-bottom: 1px solid #ddd }
th, td:not(:last-child) { overflow-wrap: normal }
details { margin: 2rem 0 }
pre { white-space: pre-wrap }
.warning { color: #a15c00 }
""" + "".join(f".{state} {{ color: {colour} }}\n" for state, colour in STATE_COLOURS.items())


def write_report(
    run: Run, path: Path | None, config: Config, title: str, file: str | os.PathLike[str]
) -> None:
    """Write the page of a simulated drive along ``path``."""
    note = "Simulated. The figures are those of the true pose and steering angle"
    drive = ReportedRun(title, run, points_of(path), config, [note], is_simulated=True)
    write_atomically(file, page_of([drive]))


def page_of(drives: Sequence[ReportedRun]) -> bytes:
    """All text is escaped."""
    first, *others = drives
    title = first.name if first.is_simulated else f"Drive {first.name}"
    title = f"{len(drives)} drives compared" if others else title
    body = "\n".join(_comparison(drives) if others else _single(first))
    text = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{escape(title)}</h1>
{body}
</body>
</html>
"""
    return text.encode(errors="replace")  # a file's name need not be valid Unicode


def _single(drive: ReportedRun) -> Iterator[str]:
    run = drive.run
    if run.events:
        _, state, reason = run.events[-1]
        why = escape(f": {reason}" if reason else "")
        yield f'<p>Last state <b class="{state}">{state}</b>{why}</p>'
    yield from (_warning(text) for _, text in run.warnings)
    texts = _texts(drive.figures)
    cards = (f"<div><dt>{_FIGURES[name][0]}</dt><dd>{texts[name]}</dd></div>" for name in _FIGURES)
    yield f"<dl>{''.join(cards)}</dl>"
    yield _notes(drive)
    yield "<h2>Map</h2>"
    yield _image(
        map_figure(run, drive.reference, drive.config), "The driven line, coloured by its error"
    )
    yield from _tables([drive])
    if run.events:
        yield "<h2>Events</h2>"
        yield _table(["Time (s)", "Along the path (m)", "State", "Reason"], _event_rows(run))
    yield "<h2>Signals</h2>"
    yield _image(
        history_figure(run, drive.config), "Error, steering, speed and estimates over time"
    )
    configuration = escape(dump_config(drive.config))
    yield f"<details><summary>Configuration</summary><pre>{configuration}</pre></details>"


def _comparison(drives: Sequence[ReportedRun]) -> Iterator[str]:
    """The drives are numbered, since their names are long and need not differ."""
    numbers = [str(number) for number in range(1, len(drives) + 1)]
    modes = [each.config.controller.mode if each.run.events else "-" for each in drives]
    points = [each.tracked_point for each in drives]
    if len(set(points)) > 1:
        tracked = "; ".join(f"{n} the {point}" for n, point in zip(numbers, points, strict=True))
        yield _warning(
            f"these drives track different points ({tracked}). Each error is that of its own "
            "point, and in a bend two points cannot both be on the path."
        )
    if not all(_is_same_path(each, drives[0]) for each in drives):
        yield _warning("their paths differ, so one distance need not be one place.")
    texts = [_texts(each.figures) for each in drives]
    rows = [
        ["Log", *(each.name for each in drives)],
        ["Mode", *modes],
        ["Tracked point", *points],
        ["Last state", *(each.run.events[-1].state if each.run.events else "-" for each in drives)],
        *([title, *(each[name] for each in texts)] for name, (title, *_) in _FIGURES.items()),
    ]
    yield _table(["Drive", *numbers], rows)
    labels = [
        f"{n}: {d.name if m == '-' else m}" for n, m, d in zip(numbers, modes, drives, strict=True)
    ]
    runs = {label: each.run for label, each in zip(labels, drives, strict=True)}
    yield "<h2>Along the path</h2>"
    yield _image(comparison_figure(runs, drives[0].config), "Error, steering and speed by distance")
    yield "<h2>Map</h2>"
    yield _image(routes_figure(runs, drives[0].reference), "The driven lines")
    yield from _tables(drives)
    values = [values_of(each.config) for each in drives]
    keys = [[key, *(str(each.get(key, "-")) for each in values)] for key in KEYS]
    if keys := [row for row in keys if len(set(row[1:])) > 1]:
        yield f"<h2>Keys that differ</h2>{_table(['Drive', *numbers], keys)}"
    yield "<h2>Notes</h2>"
    for number, drive in zip(numbers, drives, strict=True):
        ending = [each.reason for each in drive.run.events[-1:] if each.reason]
        said = [*ending, *(text for _, text in drive.run.warnings)]
        yield f"<h3>Drive {number}</h3>{_notes(drive, said)}"


def _is_same_path(one: ReportedRun, other: ReportedRun) -> bool:
    a, b = one.reference, other.reference
    return a.shape == b.shape and bool(np.allclose(a, b, rtol=0.0, atol=_SAME_PATH))


def _tables(drives: Sequence[ReportedRun]) -> Iterator[str]:
    """With several drives, their rows for one value stand together."""
    several = len(drives) > 1
    for name, table in tables_of(drives).items():
        rows = [
            [value, *[str(index + 1)] * several, *_texts(score._asdict()).values()]
            for value, scores in table.items()
            for index, score in scores.items()
        ]
        header = [name, *["Drive"] * several, *(_FIGURES[each][0] for each in Score._fields)]
        yield f"<h2>By {escape(name)}</h2>{_table(header, rows)}"


def _notes(drive: ReportedRun, first: Sequence[str] = ()) -> str:
    notes = [*first, *drive.notes]
    if np.isfinite(drive.figures["max_error"]):
        start = f", from {drive.run.score_from:g} m along the path" * (not drive.scored.all())
        notes.append(f"The errors are those of the {drive.tracked_point}{start}")
    return f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>"


def _warning(text: str) -> str:
    return f'<p><b class="warning">Warning</b>: {escape(text)}</p>'


def _texts(figures: Mapping[str, float]) -> dict[str, str]:
    return {
        name: f"{value:{_FIGURES[name][1]}} {_FIGURES[name][2]}" if isfinite(value) else "n/a"
        for name, value in figures.items()
    }


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def cell(text: str) -> str:
        kind = f' class="{text}"' if text in (*STATE_COLOURS, "warning") else ""
        return f"<td{kind}>{escape(text)}</td>"

    lines = ["".join(f"<th>{escape(title)}</th>" for title in header)]
    lines += ["".join(map(cell, map(str, row))) for row in rows]
    return (
        "<section><table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table></section>"
    )


def _event_rows(run: Run) -> Iterator[list[str]]:
    warnings = [(time, "warning", text) for time, text in run.warnings]
    for time, state, reason in sorted([*run.events, *warnings], key=lambda row: row[0]):
        since = round(time - run.time[0], 2) + 0.0  # never -0.00
        station = round(float(np.interp(time, run.time, run.station)), 1) + 0.0
        yield [f"{since:.2f}", f"{station:.1f}", state, reason]


def _image(figure: Figure, description: str) -> str:
    picture = BytesIO()
    figure.savefig(picture, format="svg")
    data = b64encode(picture.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{data}">'
