"""The stack as a description for `ros2 launch`."""

import atexit
import os
import sys
from functools import partial
from typing import Any

from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import LaunchDescription

from ...config.schema import KEYS
from ...errors import InputError
from .stack import Kind, Process, arguments_of, describe


def launch_description(kind: Kind) -> LaunchDescription:
    """Declares the arguments, and starts the nodes once their values are known."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments_of(kind).items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_nodes, args=[kind])])


def _nodes(context: Any, kind: Kind) -> list[Any]:
    # An including launch file's own arguments are here too, so only ours can be checked.
    sections = {key.partition(".")[0] for key in KEYS}
    typed = {word.partition(":=")[0] for word in context.argv}
    direct = any(word.endswith(f"{kind}.launch.py") for word in sys.argv)
    given = {
        name: value
        for name, value in context.launch_configurations.items()
        if name in arguments_of(kind)
        or ("." in name and name.partition(".")[0] in sections)
        or (direct and name in typed and not name.startswith("launch-prefix"))
    }
    try:
        stack = describe(kind, given)
    except (InputError, OSError) as error:
        return _end(2, str(error))
    return [
        Node(
            executable=process.program[0],
            arguments=process.program[1:],
            ros_arguments=process.ros_arguments,
            exec_name=process.name,
            namespace=stack.namespace.lstrip("/") or None,  # relative, for PushRosNamespace
            additional_env=stack.environment,
            output="screen",
            on_exit=partial(_on_exit, process),
        )
        for process in stack.processes
    ]


def _on_exit(process: Process, event: Any, context: Any) -> list[Any]:
    if context.is_shutdown:
        return []
    status, message = process.verdict(event.returncode)
    if status is None:
        return [LogInfo(msg=message)] if message else []
    return _end(status, message)


def _end(status: int, message: str) -> list[Any]:
    if message:
        print(f"mec: {message}", file=sys.stderr)
    if status:
        atexit.register(_exit, status)
    return [Shutdown(reason=message or "the run is over")]


def _exit(status: int) -> None:
    """`ros2 launch` has no way to choose its exit status, so it is set once all else is done."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)
