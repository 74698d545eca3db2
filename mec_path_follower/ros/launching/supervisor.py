"""Runs a stack's processes without `ros2 launch`."""

import os
import signal
import subprocess
import sys
import time
from importlib.util import find_spec

from ...errors import InputError
from .exclusion import claim_vehicle
from .stack import Process, Stack

_POLL_PERIOD = 0.02  # s
_GRACE = 10.0  # s that a node may take to end before it is killed
# The stop of the gate and the adapter has to reach a vehicle and a recorder that are still there.
_LAST_TO_END = ("vehicle_sim", "recorder")

Running = dict[str, subprocess.Popen[bytes]]


def supervise(stack: Stack) -> int:
    """Run until an essential node ends or a signal comes, end the rest, and return the status."""
    if find_spec("rclpy") is None:
        raise InputError(
            "rclpy is not installed: source ROS 2, or on Linux x86_64 "
            "pip install 'mec_path_follower[ros]'. `mec simulate` needs neither"
        )
    release = claim_vehicle(stack)
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(number))
    running: Running = {}
    try:
        for process in stack.processes:
            running[process.name] = _start(process, stack)
        while not signals:
            status = _status(stack, running)
            if status is not None:
                return status
            time.sleep(_POLL_PERIOD)
        return 0
    finally:
        _end([child for name, child in running.items() if name not in _LAST_TO_END])
        _end(list(running.values()))
        release()


def _start(process: Process, stack: Stack) -> subprocess.Popen[bytes]:
    defaults = {
        "AMENT_PREFIX_PATH": sys.prefix,  # where the PyPI wheels put their index
        "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] [{name}] {message}",
    }
    return subprocess.Popen(
        [*process.program, "--ros-args", "-r", f"__ns:={stack.namespace}", *process.ros_arguments],
        env=defaults | dict(os.environ) | stack.environment,
        stdin=subprocess.DEVNULL,
        preexec_fn=_ignore_ctrl_c,
    )


def _ignore_ctrl_c() -> None:
    # Else the terminal's Ctrl-C would give a traceback from each node that is still importing.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _status(stack: Stack, running: Running) -> int | None:
    """The stack's exit status, or None while it should go on."""
    for process in stack.processes:
        code = running[process.name].poll() if process.name in running else None
        if code is None:
            continue
        del running[process.name]
        status, message = process.verdict(code)
        if message:
            print(f"mec: {message}", file=sys.stderr)
        if status is not None:
            return status
    return None


def _end(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _GRACE
    for child in children:
        try:
            child.wait(max(deadline - time.monotonic(), 0.0))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
