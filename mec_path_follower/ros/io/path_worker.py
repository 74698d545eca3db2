"""Turns path messages into routes in a process of its own.

A thread would not do: fitting holds the interpreter lock for longer than a control period.
"""

import pickle
import signal
import subprocess
import sys
from cmath import rect
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any, NamedTuple

from ...config import Config
from ...control.route import Route
from ...errors import InputError
from ...path.curve import Curve
from ...path.leg import Leg
from ...path.path import Path
from ..runtime.interpreter import python_command
from .path_message import decode_path


class Placement(NamedTuple):
    """Where the path's frame lies in odometry's."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def apply(self, points: Any) -> Any:
        """Points of the path's frame, as complex numbers, in odometry's."""
        return points * rect(1.0, self.yaw) + complex(self.x, self.y)

    def undo(self, point: complex) -> complex:
        """A point of odometry's frame in the path's."""
        return (point - complex(self.x, self.y)) * rect(1.0, -self.yaw)


class PathWorker:
    """The parent's end. The process ends when its input closes, however the parent ends."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._start()

    def prepare(self, message: bytes, placement: Placement) -> Route:
        """Wait for the route of a serialised nav_msgs/Path. A bad one is a refused route."""
        if self._process.poll() is not None:
            self._start()
        try:
            _send((message, tuple(placement)), self._requests)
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
        try:
            raw, closed = decode_path(message)
            told = config.path if closed is None else replace(config.path, closed=closed)
            return fit_path(raw, replace(config, path=told))
        except InputError as error:
            return Path((), refusal=f"the path cannot be used: {error}")

    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    config: Config = pickle.load(sys.stdin.buffer)
    fitted, path = b"", Path(())
    while True:
        message, placement = pickle.load(sys.stdin.buffer)
        if message != fitted:
            fitted, path = message, fit(message)
        legs = tuple(_placed(leg, Placement(*placement)) for leg in path.legs)
        _send(Route.prepare(replace(path, legs=legs), config), sys.stdout.buffer)


def _placed(leg: Leg, placement: Placement) -> Leg:
    curve, table = leg.curve, leg.curve.table.copy()
    places = placement.apply(table[:, 0] + 1j * table[:, 1])
    table[:, 0], table[:, 1] = places.real, places.imag
    table[:, 2] += placement.yaw
    return replace(leg, curve=Curve(table, curve.length, curve.closed))


def _send(value: object, stream: IO[bytes]) -> None:
    pickle.dump(value, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


if __name__ == "__main__":
    with suppress(EOFError, pickle.UnpicklingError):  # the parent has gone
        _serve()
