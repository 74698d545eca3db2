"""Options that several subcommands share."""

from argparse import ArgumentParser, Namespace

from ..config import Config, load_config
from ..config.loading import presets
from ..errors import InputError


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


def add_bag_argument(parser: ArgumentParser) -> None:
    """Add the recording to read."""
    parser.add_argument(
        "bag", metavar="BAG", help="a recording, or a folder of recordings for the latest"
    )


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
