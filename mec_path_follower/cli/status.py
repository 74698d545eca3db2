"""`mec status`: what a running stack is doing, and why."""

import json
import sys
from argparse import ArgumentParser, Namespace
from importlib import import_module
from math import inf
from time import monotonic
from types import ModuleType

from ..errors import InputError
from .options import add_json_option

_PERIOD = 1.0  # s between the blocks that go to a file or a pipe
_CLEAR = "\033[H\033[J"


def add_namespace_option(parser: ArgumentParser) -> None:
    """For each command that operates a stack."""
    parser.add_argument("--namespace", help="which stack, if several are running")


def operating() -> ModuleType:
    """The module that talks to a stack."""
    try:
        return import_module("..ros.launching.operating", __package__)
    except ImportError as error:
        raise InputError(f"this needs ROS 2 ({error}); source it") from None


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    add_namespace_option(parser)
    parser.add_argument("--watch", action="store_true", help="keep showing it, until Ctrl-C")
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Print the status. 1: the stack is in a fault."""
    redraws = arguments.watch and sys.stdout.isatty() and not arguments.json
    state, due = "", -inf
    for values in operating().statuses(arguments.namespace):
        if redraws or values["state"] != state or monotonic() >= due:
            state, due = values["state"], monotonic() + _PERIOD
            text = json.dumps(values) if arguments.json else _text(values) + "\n" * arguments.watch
            print(_CLEAR * redraws + text, flush=True)
        if not arguments.watch:
            break
    return int(state == "fault")


def _text(values: dict[str, str]) -> str:
    rows = dict(values)
    if "remaining" in values:
        station, left, offset = (float(values[key]) for key in ("station", "remaining", "offset"))
        rows["progress"] = f"at {station:.1f} m, {max(left, 0.0):.1f} m to go, {offset:+.3f} m off"
    names = "state", "reason", "fault", "warnings", "joining", "progress", "signals", "learnt"
    return "\n".join(f"{name:<10}{rows[name]}" for name in names if rows.get(name))
