"""`mec report`: one or several logs as an HTML page, and their figures and samples as data."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..analysis.logs import load_log
from ..analysis.report.export import accounts_of, samples_of
from ..analysis.report.page import page_of
from ..analysis.report.recorded import reported
from ..analysis.report.tables import OWN_SIGNALS
from ..output import write_atomically
from .options import add_json_option, add_log_options, log_options, result_file


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "bag",
        nargs="+",
        metavar="LOG",
        help="a recording, any bag or a CSV log; several to compare",
    )
    add_log_options(parser)
    parser.add_argument("--path", metavar="P", help="measure the error against this path")
    parser.add_argument(
        "--by",
        action="append",
        default=[],
        metavar="SIGNAL",
        help="add a table by this signal or column, such as speed",
    )
    parser.add_argument("--out", metavar="FILE", help="the page; default report.html")
    parser.add_argument("--csv", metavar="FILE", help="also write every sample")
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Write the page and print where it is."""
    more = [name for name in arguments.by if name not in (*OWN_SIGNALS, "lap")]
    options = log_options(arguments)._replace(more_columns=more)
    drives, places = [], list[Path]()
    for place in arguments.bag:
        recording = load_log(place, options)
        drives.append(reported(recording, arguments.path, arguments.by))
        places.append(recording.place)
        del recording  # hours of it take room
    files = [result_file(arguments.out, "report.html", places)]
    files += [result_file(arguments.csv, "", places)] if arguments.csv else []
    write_atomically(files[0], page_of(drives))
    if arguments.csv:
        write_atomically(files[1], samples_of(drives))
    if arguments.json:
        print(json.dumps({"runs": accounts_of(drives), "page": str(files[0])}, indent=2))
    else:
        print(f"wrote {' and '.join(map(str, files))}")
    return 0
