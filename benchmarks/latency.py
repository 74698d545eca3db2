"""Latency, CPU, memory and start-up time of the nodes: ``python -m benchmarks.latency``.

The vehicle stack and a chain of three bare rclpy relays run at the same time. One process feeds
both with odometry at 50 Hz, half a period apart, and times the first message that comes back.
"""

import os
import sys
import time
from argparse import ArgumentParser
from contextlib import ExitStack
from typing import Any

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from nav_msgs.msg import Path as PathMessage
from sensor_msgs.msg import JointState

from mec_path_follower import load_path
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.path.path import Path
from mec_path_follower.records import Tracking
from mec_path_follower.ros.io.internal import Record, unpack
from mec_path_follower.ros.io.path_message import encode_path
from mec_path_follower.ros.launching.domain import isolated_environment
from mec_path_follower.ros.runtime import topics
from mec_path_follower.ros.runtime.node import StackNode
from mec_path_follower.ros.simulated.hardware import SimulatedHardware
from mec_path_follower.sim.vehicle import SimulatedVehicle

from .live import MEC_LAUNCH, figure_of_eight, spin, started, usage_of, wait_for
from .pages import DOCS, hardware, markdown, replace_section

CONTROL_PROCESSES = ("frenet_projector", "path_worker", "mec_controller", "command_gate")
LONG_PATH, TAKEOVERS = 100_000, 9  # poses, and how often they are sent
RELAY = """
import sys, rclpy
from nav_msgs.msg import Odometry
hop = int(sys.argv[1])
rclpy.init()
node = rclpy.create_node(f"relay{hop}")
out = node.create_publisher(Odometry, f"hop{hop + 1}", 10)
node.create_subscription(Odometry, f"hop{hop}", out.publish, 10)
rclpy.spin(node)
"""


class Probe(StackNode):
    """Plays the vehicle, and keeps the delays of both chains in seconds."""

    def __init__(self, path: str) -> None:
        super().__init__("probe")
        self.delays: dict[str, list[float]] = {"stack": [], "relays": []}
        self._sent: dict[str, float] = {}
        loop = load_path(path, self.config)
        self._loop = encode_path(loop, "odom", 0.0)
        self._long_path = encode_path(unrolled(loop.legs[0].curve), "odom", 0.0)
        self._planner = self.advertise(PathMessage, "path")
        self._vehicle = SimulatedVehicle(self.config, loop, self.now())
        self._hardware = SimulatedHardware(self, self._obey)
        self._relays = self.advertise(Odometry, "hop0")
        self.listen(Odometry, "hop3", lambda _: self._answered("relays"))
        self._odometry, self._stacks_turn = Odometry(), False
        self.every(0.5 / self.config.controller.rate, self._send)

    def take_delays(self) -> dict[str, list[float]]:
        """Those since the last call."""
        delays, self.delays = self.delays, {chain: [] for chain in self.delays}
        return delays

    def replace_path(self, long: bool) -> None:
        """Send the loop, or many laps of it as one open path, and wait until that takes over."""
        revisions = set()
        watch = self.listen(
            Record,
            topics.TRACKING,
            lambda m: revisions.add(unpack(Tracking, m).progress.revision),
        )
        # Publishing takes this process some time, which must not count as the chain's.
        wait_for(self, lambda: revisions and not self._sent)
        self.take_delays()
        self._planner.publish(self._long_path if long else self._loop)
        wait_for(self, lambda: len(revisions) > 1)
        self.destroy_subscription(watch)

    def _send(self) -> None:
        self._stacks_turn = not self._stacks_turn
        if self._stacks_turn:
            self._vehicle.advance_to(self.now())
            measurement = self._vehicle.measure()
            self._sent.setdefault("stack", time.perf_counter())  # the oldest unanswered counts
            self._hardware.report(measurement, self._vehicle.truth)
        else:
            self._sent.setdefault("relays", time.perf_counter())
            self._relays.publish(self._odometry)

    def _obey(self, effort: float, steering_angle: float, speed: float) -> None:
        self._answered("stack")
        self._vehicle.command(effort, steering_angle, speed, self.now())

    def _answered(self, chain: str) -> None:
        if chain in self._sent:
            self.delays[chain].append(time.perf_counter() - self._sent.pop(chain))


def unrolled(loop: Curve) -> Path:
    """`LONG_PATH` samples round and round a loop."""
    table = np.array([loop.at(loop.spacing * index) for index in range(LONG_PATH)])
    return Path((Leg(Curve(table, loop.spacing * (LONG_PATH - 1))),))


def measure_chain(seconds: float) -> list[tuple[str, str]]:
    """The table's rows on latency, and on what the control nodes used meanwhile."""
    with figure_of_eight() as path, ExitStack() as processes:
        arguments = f"path:={path}", "path.laps:=1000", "auto_enable:=true", "rviz:=false"
        stack = processes.enter_context(started(*MEC_LAUNCH, "vehicle", "state:=none", *arguments))
        for hop in range(3):
            processes.enter_context(started(sys.executable, "-c", RELAY, str(hop)))
        probe = Probe(path)
        wait_for(probe, lambda: min(map(len, probe.delays.values())) > 250)  # up to speed
        probe.take_delays()
        before = usage_of(stack.process.pid)
        spin(probe, seconds)
        after = usage_of(stack.process.pid)
        delays, longest = probe.take_delays(), []
        for _ in range(TAKEOVERS):
            probe.replace_path(long=True)
            longest.append([1e3 * max(each) for each in probe.take_delays().values()])
            probe.replace_path(long=False)
        probe.destroy_node()
        if "fault" in stack.output:
            raise RuntimeError(f"the stack did not drive throughout:\n{stack.output}")

    ours, bare = (1e3 * np.percentile(each, [50, 99]) for each in delays.values())
    stalls, relays_stalls = (f"{min(x):.0f} to {max(x):.0f} ms" for x in np.transpose(longest))
    share = sum(after[name].cpu - before[name].cpu for name in CONTROL_PROCESSES) / seconds
    memory = ", ".join(f"{after[name].memory:.0f}" for name in CONTROL_PROCESSES)
    return [
        (
            "Odometry to command, median, over three bare rclpy relays",
            f"{ours[0] / bare[0]:.2f} ({ours[0]:.1f} ms)",
        ),
        ("The same, 99th percentile", f"{ours[1] / bare[1]:.2f} ({ours[1]:.0f} ms)"),
        (
            f"Longest delay while a path of {LONG_PATH:,} poses is taken in, {TAKEOVERS} times",
            f"{stalls}; the relays {relays_stalls}",
        ),
        ("The three control nodes at 50 Hz", f"{100 * share:.0f} % of a core"),
        ("Memory of projector, its process for fitting, controller, gate", f"{memory} MB"),
    ]


def time_to_first_command(node: Any, namespace: str) -> float:
    """Seconds from starting `mec launch sim` until its first command arrives.

    This is the slow case: with a listener in its domain, the simulator first looks for vehicles.
    """
    heard: list[bytes] = []
    node.create_subscription(JointState, f"{namespace}/joint_command", heard.append, 1, raw=True)
    start = time.perf_counter()
    with started(*MEC_LAUNCH, "sim", f"namespace:={namespace}", "rviz:=false"):
        wait_for(node, lambda: heard)
        return time.perf_counter() - start


def time_to_tracking(node: Any) -> float:
    """The same in a free domain, where the only sign is the gate's log line after that command."""
    start = time.perf_counter()
    with started(*MEC_LAUNCH, "sim", "rviz:=false") as stack:
        wait_for(node, lambda: "[command_gate] tracking" in stack.output)
        return time.perf_counter() - start


def main() -> None:
    """Measure everything, and write the table in docs/results.md."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60.0, help="of latency measurement")
    seconds = parser.parse_args().seconds
    os.environ.pop("ROS_DOMAIN_ID", None)
    os.environ.update(isolated_environment())
    rclpy.init(args=[])
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    rows = measure_chain(seconds)
    node = rclpy.create_node("stopwatch")
    launches = [time_to_first_command(node, f"run{number}") for number in range(3)]
    del os.environ["ROS_DOMAIN_ID"]
    launches += [time_to_tracking(node) for _ in range(3)]
    title = f"Launch of the demo to first command, {len(launches)} launches"
    rows.append((title, f"{min(launches):.1f} to {max(launches):.1f} s"))
    table = f"{markdown(['The nodes', 'Measured'], rows)}\n\n{hardware()}"
    replace_section(DOCS / "results.md", "latency", table)
    print(table)


if __name__ == "__main__":
    main()
