"""The part of the command line that both Chrono benchmarks share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Collection
from importlib.util import find_spec

from ..jobs import add_jobs_option


def parsed(parser: ArgumentParser, cases: Collection[str]) -> Namespace:
    """With ``names`` and ``--jobs`` added. Without Chrono it says so, and exits with 0."""
    parser.add_argument("names", nargs="*", metavar="CASE", help=", ".join(cases))
    add_jobs_option(parser)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(cases):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    if not find_spec("pychrono"):
        parser.exit(0, "skipped: this needs pychrono 7.0.0 from conda-forge; see docs/results.md\n")
    return arguments
