"""Turns path messages into routes in a process of its own.

A thread would not do: fitting holds the interpreter lock for longer than a control period.
"""

import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from typing import IO

import numpy as np

from ...config import Config
from ...errors import InputError
from ...guidance.route import Route
from ...path.path import Path, PathSource
from ..runtime.interpreter import python_command
from .path_message import decode_path, read_header


class PathWorker:
    """The parent's end. The process ends when its input closes, however the parent ends."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._start()

    def prepare(self, message: bytes) -> Route:
        """Wait for the route of a serialised nav_msgs/Path. A bad one is a refused route."""
        if self._process.poll() is not None:
            self._start()
        try:
            _send(message, self._requests)
            route: Route = pickle.load(self._replies)
        except (EOFError, OSError, pickle.UnpicklingError):  # out of memory, most likely
            self.close()
            refusal = "the process that prepares paths died on it"
            return Route.prepare(Path((), refusal=refusal), self._config)
        return route

    def close(self) -> None:
        """End the process, even in the middle of a fit."""
        self._process.kill()
        self._process.wait()

    def _start(self) -> None:
        self._process = subprocess.Popen(
            python_command(__name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        _send(self._config, self._requests)


def _serve() -> None:
    from ...path.path import fit_path  # SciPy stays out of the parent

    def fit(message: bytes) -> Path:
        source = None
        try:
            raw, closed = decode_path(message)
            source = PathSource(
                raw, np.zeros(len(raw.points))
            )  # it may be the last of a resent path
            told = config.path if closed is None else replace(config.path, closed=closed)
            return fit_path(raw, replace(config, path=told))
        except InputError as error:
            return Path((), refusal=f"the path cannot be used: {error}", source=source)

    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    config: Config = pickle.load(sys.stdin.buffer)
    while True:
        message = pickle.load(sys.stdin.buffer)
        frame = read_header(message).frame.lstrip("/")
        _send(Route.prepare(fit(message), config, frame), sys.stdout.buffer)


def _send(value: object, stream: IO[bytes]) -> None:
    pickle.dump(value, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


if __name__ == "__main__":
    with suppress(EOFError, pickle.UnpicklingError):  # the parent has gone
        _serve()
