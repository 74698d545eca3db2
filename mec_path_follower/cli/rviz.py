"""`mec rviz`: RViz, fitted to a stack that is already running."""

import os
import shutil
from argparse import ArgumentParser, Namespace
from importlib.util import find_spec

from ..errors import InputError
from ..ros.runtime.transport import transport_environment


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("--namespace", help="which stack, if several are running")


def run(arguments: Namespace) -> int:
    """Become RViz."""
    if shutil.which("rviz2") is None or find_spec("rclpy") is None:
        raise InputError("this needs rviz2 and rclpy; source ROS 2")
    from ..ros.launching.viewer import command_to_watch

    os.environ.update(transport_environment())
    command = command_to_watch(arguments.namespace)
    os.execvp(command[0], command)
