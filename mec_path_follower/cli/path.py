"""`mec path`: read, fit, check and plot a path."""

import json
import sys
from argparse import ArgumentParser, Namespace
from datetime import timedelta
from io import StringIO
from os.path import expanduser
from pathlib import Path as File
from typing import Any

import numpy as np

from ..config import Config
from ..errors import InputError
from ..output import write_atomically
from ..path.duration import expected_drive
from ..path.fit.checking import stations_and_curvatures
from ..path.fit.envelope import turning_radius
from ..path.fit.outcome import Fit
from ..path.formats.table import FITTED
from ..path.loading import load_fit
from ..path.path import Path, for_steering, path_of
from ..path.sampling import sample_path
from .main import BAD_INPUT
from .options import add_json_option, add_vehicle_options, config_from

_LISTED = 8  # stops
_STRAIGHT = 1e-6  # 1/m; a path that curves less has no smallest radius


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument("file", metavar="FILE", help="a path file, or paper1 or paper2")
    add_vehicle_options(parser)
    parser.add_argument("--plot", metavar="FILE", help="draw the fit to a .png, .svg or .pdf")
    parser.add_argument("--out", metavar="FILE", help="write the fitted path as CSV")
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Report on the path. A refused one is reported and plotted too, but not written."""
    config = config_from(arguments)
    source = File(expanduser(arguments.file)).resolve()
    for target in filter(None, [arguments.out, arguments.plot]):
        if File(expanduser(target)).resolve() == source:
            raise InputError(f"{target}: this would overwrite the path file; choose another name")
    fit = load_fit(arguments.file, config)
    report = _report(fit, config)
    print(json.dumps(report) if arguments.json else _text(report, config))
    if arguments.plot:
        from ..analysis.path_plot import plot_fit  # matplotlib takes long to import

        plot_fit(fit, config, source.name, arguments.plot)
    if fit.refusal:
        unwritten = f". {arguments.out} was not written" if arguments.out else ""
        print(f"mec: {arguments.file}: refused: {fit.refusal}{unwritten}", file=sys.stderr)
        return BAD_INPUT
    if arguments.out:
        write_atomically(arguments.out, _csv(path_of(fit), config))
        if frame := fit.raw.frame:
            print(
                f"mec: {arguments.out} names no frame; drive it with ros.path_frame={frame}",
                file=sys.stderr,
            )
    return 0


def _report(fit: Fit, config: Config) -> dict[str, Any]:
    path, raw = path_of(fit), fit.raw
    sharpest = float(np.abs(stations_and_curvatures(path.legs)[1]).max())
    drive = expected_drive(for_steering(path, config), config)._asdict()
    return {
        "points": len(raw.points),
        "raw_length": raw.length,
        "length": path.length,
        "closed": path.closed,
        "laps": path.laps,
        "cusps": len(path.legs) - 1,
        "reverse_length": sum((leg.curve.length for leg in path.legs if leg.direction < 0), 0.0),
        "stops": [stop._asdict() for stop in path.stops],
        "signals": path.signals.names,
        "switches": len(path.signals.stations) - 1,
        "noise": fit.noise,
        "ignored_points": len(fit.ignored),
        "max_deviation": float(fit.deviations.distances.max()),
        "min_radius": 1.0 / sharpest if sharpest > _STRAIGHT else None,
        **(dict.fromkeys(drive) if path.refusal else drive),
        "datum": raw.datum,
        "notes": fit.notes,
        "refusal": path.refusal or None,
    }


def _text(report: dict[str, Any], config: Config) -> str:
    shape = f"a loop, laps: {report['laps']}" if report["closed"] else "open"
    if report["reverse_length"]:
        shape += f", cusps: {report['cusps']}, {report['reverse_length']:.1f} m in reverse"
    radius = "none" if report["min_radius"] is None else f"{report['min_radius']:.2f} m"
    signals = f"{', '.join(report['signals'])}; they switch at {report['switches']} places"
    rows = [
        ("points", f"{report['points']} over {report['raw_length']:.1f} m"),
        (
            "noise",
            f"{report['noise']:.3f} m, stray points ignored: {report['ignored_points']}",
        ),
        ("fitted path", f"{report['length']:.1f} m, {shape}"),
        *(("stop", line) for line in _stop_lines(report["stops"])),
        *[("signals", signals)] * bool(report["signals"]),
        ("largest deviation", f"{report['max_deviation']:.3f} m from the points"),
        ("smallest radius", f"{radius}; the vehicle can turn {turning_radius(config):.2f} m"),
        *([] if report["refusal"] else _drive_rows(report)),
        *(("note", note) for note in report["notes"]),
        ("verdict", "refused" if report["refusal"] else "can be driven"),
    ]
    return "\n".join(f"{name:<19}{value}" for name, value in rows)


def _drive_rows(report: dict[str, Any]) -> list[tuple[str, str]]:
    speeds = f"{report['min_speed']:.2f} to {report['max_speed']:.2f} m/s, between halts"
    duration = timedelta(seconds=round(report["duration"]))
    return [
        ("planned speed", speeds),
        ("duration", f"about {duration} (h:mm:ss), with all laps and waits"),
    ]


def _stop_lines(stops: list[dict[str, float]]) -> list[str]:
    lines = [
        f"at {stop['station']:.1f} m, " + (f"for {stop['wait']:g} s" if stop["wait"] else "then on")
        for stop in stops[:_LISTED]
    ]
    return lines + [f"and {len(stops) - _LISTED} more"] * (len(stops) > _LISTED)


def _csv(path: Path, config: Config) -> str:
    """Where the source set no speed limit, the configured speed stands in."""
    samples = sample_path(path)
    speeds = np.nan_to_num(
        samples.speed_limits, posinf=config.speed.cruise, neginf=-config.speed.reverse
    )
    table = np.column_stack([samples.points, samples.headings, samples.curvatures, speeds])
    header = FITTED
    if path.stops:
        table, header = np.column_stack([table, np.nan_to_num(samples.waits)]), f"{header},wait_s"
    table = np.column_stack([table, *samples.signals.values()])
    header, text = ",".join([header, *samples.signals]), StringIO()
    np.savetxt(text, table, fmt="%.6f", delimiter=",", header=header, comments="")
    return text.getvalue()
