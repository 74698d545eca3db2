"""Parses the command line and runs a subcommand."""

import sys
import warnings
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module
from io import TextIOWrapper

from ..errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130

# Each names a module here with `add_arguments(parser)` and `run(arguments) -> exit status`.
# Only the chosen one is imported.
COMMANDS = {
    "launch": "start the node processes, on machines without `ros2 launch`",
    "status": "show what a running stack is doing, and why",
    "enable": "let a running stack drive",
    "disable": "stop the vehicle, and leave it to its driver",
    "rviz": "open RViz on a stack that is running",
    "simulate": "drive a path offline, without ROS",
    "path": "read, fit, check and plot a path",
    "check": "find what is wrong with a vehicle's signals, live or in any bag",
    "identify": "estimate the steering's parameters from a recording",
    "report": "turn a recording into an HTML page",
    "sweep": "run many random scenarios with faults",
    "analyze": "show the stability margins of the closed loop",
    "paper": "reproduce the paper's tables and figures",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run `mec`. The exit status is 0 when done, 1 after a fault and 2 for bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = ArgumentParser(prog="mec", description="Keep a vehicle on a path.")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = import_module(f".{name}", __package__)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments, unknown = parser.parse_known_args(words)
    if unknown:  # `parse_args` would show the usage of `mec`, not that of the command
        commands.choices.get(words[0], parser).error(f"unrecognized arguments: {' '.join(unknown)}")
    if isinstance(sys.stdout, TextIOWrapper):  # a file's name need not be valid Unicode
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"mec: warning: {message}\n"
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        print(f"mec: {error}", file=sys.stderr)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"mec: {place}{error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return INTERRUPTED
    return BAD_INPUT
