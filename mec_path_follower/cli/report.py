"""`mec report`: a recording as an HTML page."""

from argparse import ArgumentParser, Namespace

from ..analysis.report.page import write_recording_report
from ..recording.reader import read_recording
from .options import add_bag_argument


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    add_bag_argument(parser)
    parser.add_argument("--out", metavar="FILE", help="default: report.html in the recording")


def run(arguments: Namespace) -> int:
    """Write the page and print where it is."""
    recording = read_recording(arguments.bag)
    file = arguments.out or recording.folder / "report.html"
    write_recording_report(recording, file)
    print(f"wrote {file}")
    return 0
