"""Options that several subcommands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING

from ..config import Config, load_config
from ..config.loading import presets
from ..errors import InputError

if TYPE_CHECKING:
    from ..recording.log import LogOptions


def add_vehicle_options(parser: ArgumentParser, default: str | None = "car") -> None:
    """Add ``--vehicle`` and ``--set``."""
    parser.add_argument(
        "--vehicle",
        default=default,
        metavar="V",
        help=f"a preset ({', '.join(presets())}) or a parameter file"
        + (f"; default {default}" if default else ""),
    )
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help="change configuration keys, such as steering.delay=0.2",
    )


def add_log_options(parser: ArgumentParser) -> None:
    """Add what describes a log. A recording of ours brings its own vehicle."""
    add_vehicle_options(parser, default=None)
    parser.add_argument(
        "--columns",
        default="",
        metavar="SIGNAL=COLUMN,...",
        help="of a CSV log, where its header does not tell: time=t,steering_angle=pot,effort=7",
    )


def log_options(arguments: Namespace) -> "LogOptions":
    """What those options say."""
    from ..recording.log import LogOptions  # the other commands need not wait for SciPy

    return LogOptions(arguments.vehicle, overrides_from(arguments), arguments.columns)


def result_file(given: str | None, name: str, logs: Sequence[Path]) -> Path:
    """The one that was asked for; or ``name`` in a recording of ours, or else here."""
    from ..recording.folder import MANIFEST

    if not given:
        is_ours = len(logs) == 1 and (logs[0] / MANIFEST).is_file()
        return logs[0] / name if is_ours else _unused(name)
    file = Path(given).expanduser()
    if file.exists() and any(map(file.samefile, logs)):
        raise InputError(f"{given} is the log itself; name another file")
    return file


def _unused(name: str) -> Path:
    """That file in the current folder, or the next free one: it may have been edited since."""
    first = Path(name)
    files = chain([first], (first.with_stem(f"{first.stem}_{number}") for number in count(2)))
    return next(file for file in files if not file.exists())


def add_json_option(parser: ArgumentParser) -> None:
    """Add ``--json``."""
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def overrides_from(arguments: Namespace) -> dict[str, str]:
    """What ``--set`` asked for."""
    overrides = {}
    for assignment in arguments.set:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {assignment!r}")
        overrides[key.strip()] = value.strip()
    return overrides


def config_from(arguments: Namespace) -> Config:
    """The configuration that ``--vehicle`` and ``--set`` describe."""
    return load_config(arguments.vehicle, overrides_from(arguments))
