"""From the ``path`` topic to a route in odometry's frame, without holding up the executor."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from math import inf
from time import monotonic
from typing import NamedTuple

from nav_msgs.msg import Path as PathMessage

from ...control.route import Route
from ...errors import InputError
from ...numeric import wrap
from ...path.path import Path
from ..runtime import topics
from ..runtime.node import StackNode
from .frames import Frames
from .path_message import read_header, same_but_for_stamp
from .path_worker import PathWorker, Placement

_TRANSFORM_WAIT = 2.0  # s for tf to deliver before a path in another frame is refused
_DRIFT = 0.02  # m by which a transform may move the path near the vehicle before it is placed anew
_LOOKAHEAD = 10.0  # m: what counts as near


class Job(NamedTuple):
    """A path to prepare."""

    message: bytes
    frame: str  # that the route will be in; empty for any
    placement: Placement


class PathInput:
    """Prepares the newest path; those that arrive meanwhile are skipped."""

    def __init__(self, node: StackNode, deliver: Callable[[Route], None]) -> None:
        self._node, self._deliver = node, deliver
        self._frames, self._worker = Frames(node), PathWorker(node.config)
        self._thread = ThreadPoolExecutor(1)  # only waits for the worker
        self._finished = node.create_guard_condition(self.update)
        self.message = b""  # the newest
        self._job: Job | None = None  # the newest that was started, unless it has been withdrawn
        self._result: Future[Route] | None = None  # until it is delivered
        self._odometry_frame: str | None = None
        self._vehicle = 0j
        self._unlinked_since = inf
        # A latched subscription hears no volatile publisher, and a volatile one no earlier path.
        for qos in (topics.LATCHED, topics.NEWEST):
            node.listen(PathMessage, node.config.ros.path_topic, self._on_path, qos, raw=True)

    def locate(self, frame: str, x: float, y: float) -> None:
        """Say where the vehicle is. No route is delivered before its frame is known."""
        self._vehicle = complex(x, y)
        if frame != self._odometry_frame:
            self._odometry_frame = frame
            if self._job is not None and not _same_frame(self._job.frame, frame):
                self._withdraw("")
            self.update()

    def update(self) -> None:
        """Deliver what is ready and start what is due. Call it now and then, to follow tf."""
        if self._result is not None:
            if not self._result.done():
                return
            if self._job is not None:
                if self._odometry_frame is not None:
                    self._deliver(self._result.result())
                elif self._job.message is self.message:
                    return  # it waits for odometry
            self._result = None
        job = self._next_job()
        if job is not None and not self._is_done(job):
            self._job = job
            self._result = self._thread.submit(self._worker.prepare, job.message, job.placement)
            self._result.add_done_callback(lambda _: self._finished.trigger())

    def close(self) -> None:
        """End the worker."""
        self._worker.close()
        self._thread.shutdown()

    def _on_path(self, message: bytes) -> None:
        if not same_but_for_stamp(message, self.message):
            self.message = message
            if not read_header(message).poses:
                self._withdraw("")  # at once, however long the worker is busy
            self.update()

    def _withdraw(self, refusal: str) -> None:
        self._job = None
        self._deliver(Route.prepare(Path((), refusal=refusal), self._node.config))

    def _next_job(self) -> Job | None:
        if not self.message or not read_header(self.message).poses:
            return None
        frame, target = read_header(self.message).frame, self._odometry_frame
        if target is None or _same_frame(frame, target):
            self._unlinked_since = inf
            return Job(self.message, frame, Placement())
        try:
            placement = self._frames.placement(frame.lstrip("/"), target.lstrip("/"))
        except InputError as error:
            self._unlinked_since = min(self._unlinked_since, monotonic())
            if monotonic() - self._unlinked_since > _TRANSFORM_WAIT or not self._frames.listening:
                self._withdraw(str(error))
            return None
        self._unlinked_since = inf
        return Job(self.message, target, placement)

    def _is_done(self, job: Job) -> bool:
        if self._job is None or self._job.message is not job.message:
            return False
        old, new = self._job.placement, job.placement
        moved = abs(new.apply(old.undo(self._vehicle)) - self._vehicle)
        return not moved + _LOOKAHEAD * abs(wrap(new.yaw - old.yaw)) > _DRIFT


def _same_frame(first: str, second: str) -> bool:
    """A message that names no frame is taken to be in the other's."""
    return not first or not second or first.lstrip("/") == second.lstrip("/")
