"""The time by which silence is measured."""

from time import monotonic

from ..runtime.node import StackNode


class WatchdogClock:
    """Never steps back. It keeps the pace of ``/clock``, and real time's once that has stalled."""

    def __init__(self, node: StackNode) -> None:
        self._node = node
        self._elapsed = self._ros_time = 0.0
        self._moved = self._read = monotonic()  # when ``/clock`` last did, and when this last was

    def __call__(self) -> float:
        """Seconds since any start."""
        steady = monotonic()
        if not self._node.uses_sim_time:
            return steady
        if (ros_time := self._node.now()) != self._ros_time:
            self._elapsed += max(ros_time - self._ros_time, 0.0)
            self._ros_time, self._moved = ros_time, steady
        elif steady - self._moved > self._node.config.ros.clock_timeout:
            self._elapsed += steady - self._read
        self._read = steady
        return self._elapsed
