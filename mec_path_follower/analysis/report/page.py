"""One drive as one HTML page that needs no network, no script and no other file."""

import os
from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape
from io import BytesIO
from math import isfinite

import numpy as np
from matplotlib.figure import Figure

from ...config import Config
from ...config.loading import dump_config
from ...numeric import Array
from ...output import write_atomically
from ...path.path import Path
from ...recording.reader import Recording
from ...sim.run import Run, Summary
from .pictures import PAUSE, STATE_COLOURS, history_figure, map_figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 62rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem }
h2 { font-size: 1.15rem; margin-top: 2rem }
img { width: 100% }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: .6rem }
dl div { background: #f3f5f7; border-radius: .4rem; padding: .6rem .8rem }
dt { font-size: .85rem; color: #555 }
dd { font-size: 1.3rem; margin: 0 }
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
    legs = [leg.curve.points for leg in path.legs] if path else []
    reference = np.vstack([np.empty((0, 2)), *legs])
    note = "Simulated. The figures are those of the true pose and steering angle."
    write_atomically(file, _page(run, run.summary(), reference, config, title, [note]))


def write_recording_report(recording: Recording, file: str | os.PathLike[str]) -> None:
    """Write the page of a recorded drive."""
    run, title = recording.run(), f"Drive {recording.folder.resolve().name}"
    # Between samples, a steering sensor shows little but its noise.
    summary = replace(run, steering_angle=run.target_angle).summary()
    # Each new path counts its stations afresh, and a recording may hold several drives.
    steps = np.diff(run.time)
    steps[steps > PAUSE] = 0.0
    distance = float(np.abs(run.speed[1:]) @ steps)
    summary = summary._replace(distance=distance, duration=float(steps.sum()))
    notes = [
        "Recorded. Errors include the noise of the pose; the steering rate is the commanded one.",
        *(f"{note}." for note in recording.notes),
    ]
    write_atomically(file, _page(run, summary, recording.reference, recording.config, title, notes))


def _page(
    run: Run, summary: Summary, reference: Array, config: Config, title: str, notes: Sequence[str]
) -> bytes:
    """``reference`` is the path, N x 2. All text is escaped."""
    if 0.0 < run.score_from <= run.station.max():
        notes = [*notes, f"The figures count from {run.score_from:g} m along the path."]
    figures = _figures(
        ("Largest error", summary.max_error, ".3f", "m"),
        ("RMS error", summary.rms_error, ".3f", "m"),
        ("RMS steering rate", summary.rms_steering_rate, ".3f", "rad/s"),
        ("Distance", summary.distance, ".1f", "m"),
        ("Duration", summary.duration, ".1f", "s"),
    )
    reason = f": {summary.reason}" if summary.reason else ""
    warnings = "".join(
        f'<p><b class="warning">Warning</b>: {escape(w)}</p>\n' for _, w in run.warnings
    )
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
<p>Last state <b class="{summary.state}">{summary.state}</b>{escape(reason)}</p>
{warnings}<dl>{figures}</dl>
<p>{escape(" ".join(notes))}</p>
<h2>Map</h2>
{_image(map_figure(run, reference), "The driven line, coloured by its error")}
<h2>Events</h2>
<table>
<tr><th>Time (s)</th><th>Along the path (m)</th><th>State</th><th>Reason</th></tr>
{"".join(_event_rows(run))}</table>
<h2>Signals</h2>
{_image(history_figure(run, config), "Error, steering, speed and estimates over time")}
<details><summary>Configuration</summary><pre>{escape(dump_config(config))}</pre></details>
</body>
</html>
"""
    return text.encode(errors="replace")  # a file's name need not be valid Unicode


def _figures(*figures: tuple[str, float, str, str]) -> str:
    return "".join(
        f"<div><dt>{name}</dt><dd>{f'{value:{digits}} {unit}' if isfinite(value) else 'n/a'}</dd>"
        "</div>"
        for name, value, digits, unit in figures
    )


def _event_rows(run: Run) -> Iterable[str]:
    warnings = [(time, "warning", text) for time, text in run.warnings]
    for time, state, reason in sorted([*run.events, *warnings], key=lambda row: row[0]):
        since = round(time - run.time[0], 2) + 0.0  # never -0.00
        station = round(float(np.interp(time, run.time, run.station)), 1) + 0.0
        yield (
            f"<tr><td>{since:.2f}</td><td>{station:.1f}</td>"
            f'<td class="{state}">{state}</td><td>{escape(reason)}</td></tr>\n'
        )


def _image(figure: Figure, description: str) -> str:
    picture = BytesIO()
    figure.savefig(picture, format="svg")
    data = b64encode(picture.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{data}">'
