"""From the ``path`` topic to a route, without holding up the executor."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from math import inf
from time import monotonic
from zlib import crc32

from nav_msgs.msg import Path as PathMessage

from ...guidance.route import Route
from ...path.path import Path
from ..runtime import topics
from ..runtime.node import StackNode
from .frames import Frames
from .path_message import read_header, same_but_for_stamp
from .path_worker import PathWorker

_TRANSFORM_WAIT = 2.0  # s for tf to deliver before a path in another frame is refused


def path_id(message: bytes) -> int:
    """Names a serialised nav_msgs/Path, whatever its header's stamp."""
    return crc32(memoryview(message)[12:])


class PathInput:
    """Prepares the newest path; those that arrive meanwhile are skipped."""

    def __init__(self, node: StackNode, frames: Frames, deliver: Callable[[Route], None]) -> None:
        self._node, self._frames, self._deliver = node, frames, deliver
        self._worker = PathWorker(node.config)
        self._thread = ThreadPoolExecutor(1)  # only waits for the worker
        self._finished = node.create_guard_condition(self.update)
        self.message = b""  # the newest
        self.in_effect = 0  # the `path_id` of the last that was delivered or refused
        self._started = b""  # the newest that the worker got, unless it has been withdrawn
        self._result: Future[Route] | None = None
        self._ready: tuple[Route, int] | None = None  # with its id, until its frame is linked
        self._odometry_frame: str | None = None
        self._unlinked_since = inf
        # A latched subscription hears no volatile publisher, and a volatile one no earlier path.
        for qos in (topics.LATCHED, topics.NEWEST):
            node.listen(PathMessage, node.config.ros.path_topic, self._on_path, qos, raw=True)

    @property
    def waiting(self) -> Route | None:
        """The route that is ready, and waits for the first odometry."""
        return self._ready[0] if self._ready and self._odometry_frame is None else None

    def locate(self, frame: str) -> None:
        """Say which frame odometry is in. No route is delivered before that is known."""
        if frame != self._odometry_frame:
            self._odometry_frame = frame
            self.update()

    def update(self) -> None:
        """Deliver what is ready and start what is due. Call it now and then, to wait for tf."""
        if self._result is not None and self._result.done():
            if self._started:
                self._ready = self._result.result(), path_id(self._started)
            self._result = None
        if self._ready is not None and self._odometry_frame is not None:
            self._hand_over(*self._ready, self._odometry_frame)
        due = self._result is None and self.message is not self._started
        if due and self.message and read_header(self.message).poses:
            self._started = self.message
            self._result = self._thread.submit(self._worker.prepare, self.message)
            self._result.add_done_callback(lambda _: self._finished.trigger())

    def close(self) -> None:
        """End the worker."""
        self._worker.close()
        self._thread.shutdown()

    def _on_path(self, message: bytes) -> None:
        if not same_but_for_stamp(message, self.message):
            self.message = message
            if not read_header(message).poses:  # at once, however long the worker is busy
                self._started, self._ready, self._unlinked_since = b"", None, inf
                self._withdraw("", path_id(message))
            self.update()

    def _hand_over(self, route: Route, identity: int, odometry_frame: str) -> None:
        link = self._frames.newest(route.frame, odometry_frame)
        if not isinstance(link, str) or not route.path.legs:
            self._ready, self._unlinked_since, self.in_effect = None, inf, identity
            self._deliver(route)
            return
        self._unlinked_since = min(self._unlinked_since, monotonic())
        if monotonic() - self._unlinked_since > _TRANSFORM_WAIT or not self._frames.listening:
            self._withdraw(link, identity)

    def _withdraw(self, refusal: str, identity: int) -> None:
        self.in_effect = identity
        self._deliver(Route.prepare(Path((), refusal=refusal), self._node.config))
