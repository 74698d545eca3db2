"""The stack as a description for `ros2 launch`, alone or included in a user's launch file."""

import atexit
import inspect
import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    Shutdown,
)
from launch.events.process import ShutdownProcess
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node

from launch import LaunchDescription

from ...errors import InputError
from ..runtime.interpreter import deferring_ctrl_c
from .exclusion import claim_vehicle
from .inclusion import is_launched_alone, own_arguments
from .stack import Kind, Process, Stack, arguments_of, describe


def launch_description(kind: Kind) -> LaunchDescription:
    """Declares the arguments, and starts the nodes once their values are known."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments_of(kind).items()
    ]
    # The group keeps our defaults out of the launch files that come after ours.
    return LaunchDescription(
        [GroupAction(declarations), OpaqueFunction(function=_start, args=[kind])]
    )


def _start(context: Any, kind: Kind) -> list[Any]:
    alone = is_launched_alone(sys.argv, context.locals.current_launch_file_path)
    try:
        given = own_arguments(kind, context.launch_configurations, _passed(context), alone)
        stack = describe(kind, given)
        release = claim_vehicle(stack)
    except (InputError, OSError) as error:
        return _end(2, str(error), None if alone else [])
    if alone and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # launch hears of Ctrl-C anyway, and hangs if KeyboardInterrupt strikes as it starts a node.
        signal.signal(signal.SIGINT, lambda *_: None)
    return _Run(stack, alone, release).nodes


def _passed(context: Any) -> set[str]:
    """The names that the include gave us, or the command line if we are launched alone.

    launch puts them into one table with all that we inherit. Only the include knows which they
    are, and it is on the call stack while its file is visited.
    """
    for caller in inspect.stack(context=0):
        if isinstance(entity := caller.frame.f_locals.get("entity"), IncludeLaunchDescription):
            names = (
                normalize_to_list_of_substitutions(name) for name, _ in entity.launch_arguments
            )
            return {perform_substitutions(context, name) for name in names}
    return set()


class _Run:
    """The nodes of one stack, which end together."""

    def __init__(self, stack: Stack, alone: bool, release: Callable[[], None]) -> None:
        self._alone, self._release, self._is_over = alone, release, False
        self.nodes = [self._node(process, stack) for process in stack.processes]
        self.nodes += [
            Node(
                package=package,
                executable=name,
                namespace=stack.namespace,
                parameters=[values],
                output="screen",
            )
            for (package, name), values in stack.nav2.items()
        ]

    def _node(self, process: Process, stack: Stack) -> Any:
        is_ours = process.program[0] == sys.executable
        executable, *arguments = (deferring_ctrl_c() if is_ours else []) + process.program
        return Node(
            executable=executable,
            arguments=arguments,
            ros_arguments=process.ros_arguments,
            exec_name=process.name,
            namespace=stack.namespace,
            additional_env=stack.environment,
            output="screen",
            on_exit=partial(self._on_exit, process),
        )

    def _on_exit(self, process: Process, event: Any, context: Any) -> list[Any]:
        if context.is_shutdown or self._is_over:
            return []
        status, message = process.verdict(event.returncode)
        if status is None:
            return [LogInfo(msg=message)] if message else []
        self._is_over = True
        self._release()
        return _end(status, message, None if self._alone else self.nodes)


def _end(status: int, message: str, only: list[Any] | None) -> list[Any]:
    """End the whole launch with this status, or ``only`` these nodes."""
    if message:
        print(f"mec: {message}", file=sys.stderr)
    if only is not None:
        return [EmitEvent(event=ShutdownProcess(process_matcher=only.__contains__))]
    if status:
        atexit.register(_exit, status)
    return [Shutdown(reason=message or "the run is over")]


def _exit(status: int) -> None:
    """`ros2 launch` has no way to choose its exit status, so it is set once all else is done."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)
