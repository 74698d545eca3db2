"""`mec launch`: the same processes as the launch files, without `ros2 launch`."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter

from ..errors import InputError
from ..ros.launching.stack import arguments_of, describe
from ..ros.launching.supervisor import supervise


def add_arguments(parser: ArgumentParser) -> None:
    """The stack and its launch arguments."""
    parser.add_argument("stack", choices=("sim", "vehicle"), help="with or without the simulator")
    parser.add_argument("arguments", nargs="*", default=[], metavar="NAME:=VALUE", help="see below")
    lines = [
        f"  {name:14}{description}" + (f"; default in sim: {default}" if default else "")
        for name, (default, description) in arguments_of("sim").items()
    ]
    keys = f"  {'KEY':14}any configuration key, such as steering.delay:=0.2"
    parser.epilog = "\n".join(["launch arguments:", *lines, keys])
    parser.formatter_class = RawDescriptionHelpFormatter


def run(arguments: Namespace) -> int:
    """Run the stack until it ends."""
    given = {}
    for word in arguments.arguments:
        name, separator, value = word.partition(":=")
        if not separator:
            raise InputError(f"launch arguments are written NAME:=VALUE, not {word!r}")
        given[name] = value
    return supervise(describe(arguments.stack, given))
