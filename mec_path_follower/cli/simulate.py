"""`mec simulate`: the closed loop, offline."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import PurePath

from ..errors import InputError
from ..path.loading import load_fit
from ..path.path import path_of
from ..records import State
from ..sim.runner import simulate
from ..vehicle.implement import tracked_name
from .options import add_json_option, add_vehicle_options, config_from


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    add_vehicle_options(parser)
    parser.add_argument(
        "--path", default="paper1", metavar="P", help="a path file, paper1 (default) or paper2"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the run (.png, .svg or .pdf)")
    parser.add_argument("--report", metavar="FILE", help="write an HTML page about the run")
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Drive, print the figures, and write what was asked for."""
    config = config_from(arguments)
    fit = load_fit(arguments.path, config)
    path = path_of(fit)
    if path.refusal:
        raise InputError(f"{arguments.path}: {path.refusal}")
    for note in fit.notes:
        print(f"note: {note}", file=sys.stderr)
    drive = simulate(path, config)
    summary = drive.summary()
    title = (
        f"{PurePath(arguments.vehicle).stem} on {PurePath(arguments.path).name}, "
        f"{config.controller.mode} mode, tracking the {tracked_name(config)}"
    )
    print(json.dumps(summary._asdict(), indent=2) if arguments.json else f"{title}\n{summary}")

    # Matplotlib takes longer to import than most runs take to drive.
    if arguments.plot:
        from ..analysis.figures import save_figure
        from ..analysis.run_plot import plot_run

        save_figure(plot_run(drive, path, config, title), arguments.plot)
    if arguments.report:
        from ..analysis.report.page import write_report

        write_report(drive, path, config, title, arguments.report)
    return 0 if summary.state is State.FINISHED else 1
