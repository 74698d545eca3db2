"""The adapter's delay, and its stop when the gate fails: ``python -m benchmarks.adapter``.

The simulated stack drives through a mapping in real time, while a bare rclpy relay passes on the
gate's ``joint_command``. Delays are differences of the times at which DDS says messages were sent.
"""

import os
import signal
import sys
import time
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from mec_path_follower.ros.launching.domain import isolated_environment
from mec_path_follower.ros.runtime.transport import transport_environment

from .live import MEC_LAUNCH, figure_of_eight, spin, started, wait_for
from .pages import DOCS, hardware, markdown, replace_section

BLOWS = 3  # of each kind
RELAY = """
import rclpy
from sensor_msgs.msg import JointState
rclpy.init()
node = rclpy.create_node("relay")
out = node.create_publisher(JointState, "relayed", 10)
node.create_subscription(JointState, "joint_command", out.publish, 10)
rclpy.spin(node)
"""


class Listener:
    """Keeps the newest speed for the kit, and when each effort was first sent on each topic."""

    def __init__(self) -> None:
        self.node, self.speed, self.stopped = rclpy.create_node("listener"), 0.0, 0.0
        self.sent: dict[str, dict[float, float]] = defaultdict(dict)
        self._follow(JointState, "joint_command", lambda message: message.effort[0])
        self._follow(JointState, "relayed", lambda message: message.effort[0])
        self._follow(Float64MultiArray, "steering_controller/commands", lambda m: m.data[0])
        self.node.create_subscription(
            Float64MultiArray, "drive_controller/commands", self._on_speed, 100
        )

    def delays(self, topic: str) -> str:
        """From the gate's own message."""
        gate, sent = self.sent["joint_command"], self.sent[topic]
        delays = [1e3 * (sent[key] - gate[key]) for key in gate.keys() & sent.keys() - {0.0}]
        return "{:.2f} ms; {:.1f} ms".format(*np.percentile(delays, [50, 99]))

    def _follow(self, kind: Any, topic: str, effort_in: Callable[[Any], float]) -> None:
        def note(message: Any, info: dict[str, Any]) -> None:
            self.sent[topic].setdefault(effort_in(message), 1e-9 * info["source_timestamp"])

        self.node.create_subscription(kind, topic, note, 100)

    def _on_speed(self, message: Any, info: dict[str, Any]) -> None:
        if self.speed and not message.data[0]:
            self.stopped = 1e-9 * info["source_timestamp"]
        self.speed = message.data[0]


@contextmanager
def driving(listener: Listener) -> Iterator[int]:
    """A stack that is under way, and the process id of its gate."""
    with figure_of_eight() as path:
        arguments = f"path:={path}", "path.laps:=1000", "adapter:=ros2_control_effort"
        with started(*MEC_LAUNCH, "sim", *arguments, "rviz:=false") as stack:
            wait_for(listener.node, lambda: listener.speed > 2.0)
            launcher = stack.process.pid
            nodes = Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()
            lines = {int(pid): Path(f"/proc/{pid}/cmdline").read_text() for pid in nodes}
            yield next(pid for pid, line in lines.items() if ".command_gate\0" in line)
    spin(listener.node, 1.0)


def time_to_stop(listener: Listener, blow: signal.Signals) -> float:
    """Seconds from a signal to the gate until the kit is told to stop."""
    with driving(listener) as gate:
        struck = time.time()
        os.kill(gate, blow)
        try:
            wait_for(listener.node, lambda: not listener.speed)
        finally:
            if blow is signal.SIGSTOP:
                os.kill(gate, signal.SIGCONT)
        return listener.stopped - struck


def main() -> None:
    """Measure both, and write the table in docs/connecting/adapter.md."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30.0, help="of delay measurement")
    seconds = parser.parse_args().seconds
    os.environ.update(isolated_environment())
    os.environ.update(transport_environment())
    rclpy.init(args=[])
    load, listener = os.getloadavg()[0], Listener()
    with started(sys.executable, "-c", RELAY), driving(listener):
        wait_for(listener.node, lambda: listener.sent["relayed"])
        listener.sent.clear()
        spin(listener.node, seconds)
    rows = [
        ("Delay: median; 99th percentile", listener.delays("steering_controller/commands")),
        ("The same of a bare rclpy relay in that run", listener.delays("relayed")),
    ]
    for blow, event in ((signal.SIGKILL, "`kill -9`"), (signal.SIGSTOP, "a freeze")):
        longest = max(time_to_stop(listener, blow) for _ in range(BLOWS))
        rows.append(
            (f"From {event} of the gate to the stop, longest of {BLOWS}", f"{longest:.2f} s")
        )
    table = f"{markdown(['The adapter', 'Measured'], rows)}\n\n{hardware()}"
    replace_section(DOCS / "connecting/adapter.md", "timing", table)
    print(f"{table}\nload average {load:.1f} at the start")


if __name__ == "__main__":
    main()
