"""Long and distributed runs: ``python -m benchmarks.field_tests TEST``.

Each prints what it measured, and exits with 1 if the stack did not behave.
``network`` needs root, iproute2 and nftables; its traffic stays in two namespaces of its own.
"""

import os
import subprocess
import sys
import time
from argparse import ArgumentParser
from math import hypot
from pathlib import Path
from typing import Any

import rclpy
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from nav_msgs.msg import Path as PathMessage
from rclpy.node import Node
from std_msgs.msg import Bool
from tqdm import trange
from visualization_msgs.msg import MarkerArray

from mec_path_follower.config.loading import config_file
from mec_path_follower.ros.io.messages import seconds
from mec_path_follower.ros.launching.domain import isolated_environment
from mec_path_follower.ros.runtime import topics
from mec_path_follower.ros.runtime.transport import transport_environment

from ..live import MEC_LAUNCH, Running, figure_of_eight, spin, started, usage_of, wait_for
from .working_day import working_day

SIM = (*MEC_LAUNCH, "sim", "rviz:=false")
FLAT = 2.0  # MB that a process may grow by in the second half of the long run
LOSS = """table inet loss { chain input { type filter hook input priority 0;
    iifname "wire" numgen random mod 100 < 10 drop; }; }"""


def endurance(node: Node, path: str, minutes: int = 20) -> bool:
    """Laps on RTK, with the recorder on and the visualizer watched."""
    for kind, topic in ((MarkerArray, topics.MARKERS), (PathMessage, topics.DRIVEN_PATH)):
        node.create_subscription(kind, topic, lambda _: None, topics.ANY, raw=True)
    memory = {}
    arguments = f"path:={path}", "path.laps:=1000", "sim.sensors:=rtk", f"record:={path}.bags"
    with started(*SIM, *arguments) as stack:
        for minute in trange(1, minutes + 1, unit="min"):
            spin(node, 60.0)
            if stack.process.poll() is not None:
                print(stack.output)
                return False
            memory[minute] = usage_of(stack.process.pid)
        faults = stack.output.count("fault")
        print(f"{faults} faults; {summary_of(stack)}")
    shown = 1, minutes // 2, minutes
    print(f"MB after {shown} minutes")
    for name in memory[minutes]:
        print(f"  {name:17}" + "".join(f"{memory[minute][name].memory:7.1f}" for minute in shown))
    growth = max(
        now.memory - memory[shown[1]][name].memory for name, now in memory[minutes].items()
    )
    return not faults and growth < FLAT


def namespaces(node: Node, path: str) -> bool:
    """Two stacks in one domain. One gets an estop half-way; the other must not notice."""
    with started(*SIM, "namespace:=left") as alone:
        print(f"left, alone: {summary_of(alone, wait=True)}")
    with (
        started(*SIM, "namespace:=left") as left,
        started(*SIM, "namespace:=right", f"path:={path}", "vehicle:=tractor") as right,
    ):
        estop = node.create_publisher(Bool, "right/estop", topics.LATCHED)
        commands = listen(node, TwistStamped, "right/cmd_vel")
        wait_for(node, lambda: commands)
        spin(node, 25.0)
        pressed = time.time()
        estop.publish(Bool(data=True))
        print(f"right: zero speed {time_to_stop(node, commands, pressed):.3f} s after its estop")
        print(f"right: {summary_of(right, wait=True)}")
        print(f"left, beside it: {summary_of(left, wait=True)}")
    return (left.process.returncode, right.process.returncode) == (0, 1)


def network(node: Node, path: str) -> bool:
    """This process is on the controller's host; `make_hosts` has made the vehicle's."""
    commands, odometry = listen(node, TwistStamped, "cmd_vel"), listen(node, Odometry, "odom")
    simulator = (sys.executable, "-m", "mec_path_follower.ros.nodes.vehicle_sim", "--ros-args")
    settings = ("--params-file", str(config_file("car")), "-p", f"path:={path}")
    arguments = (f"path:={path}", "path.laps:=1000", "auto_enable:=true", "rviz:=false")
    with (
        started(*enter(os.environ["VEHICLE_HOST"]), *simulator, *settings) as vehicle,
        started(*MEC_LAUNCH, "vehicle", "state:=none", *arguments) as stack,
    ):
        wait_for(node, lambda: commands and odometry)
        first = len(odometry)
        spin(node, 120.0)
        heard = (len(odometry) - first) / (120.0 * 50.0)
        faults = stack.output.count("fault")
        print(f"120 s with loss: {100 * heard:.1f} % of the odometry arrived, {faults} faults")

        run("ip link set wire down")
        cut, last = time.time(), odometry[-1].pose.pose.position
        stop = time_to_stop(node, commands, cut)
        print(f"link cut: zero speed after {stop:.3f} s")
        spin(node, 4.0)
        run("ip link set wire up")
        wait_for(node, lambda: seconds(odometry[-1].header.stamp) > cut + 4.0)
        place, speed = odometry[-1].pose.pose.position, odometry[-1].twist.twist.linear.x
        rolled = hypot(place.x - last.x, place.y - last.y)
        print(f"link restored: the vehicle is at {speed:.2f} m/s, {rolled:.1f} m further on")
        print(summary_of(vehicle, wait=True))
    return not faults and stop <= 0.5 and vehicle.process.returncode == 1


def make_hosts() -> int:
    """Run `network` on one of two new hosts, joined by a link that loses 10 % each way."""
    with (
        started("unshare", "--net", "sleep", "600") as vehicle,
        started("unshare", "--net", "sleep", "600") as controller,
    ):
        hosts = [vehicle.process.pid, controller.process.pid]
        while any(Path(f"/proc/{pid}/comm").read_text() != "sleep\n" for pid in hosts):
            time.sleep(0.05)
        link = f"ip link add wire type veth peer name wire netns {hosts[1]}"
        run(link, enter(hosts[0]))
        for number, host in enumerate(hosts, 1):
            for command in ("link set lo up", f"address add 192.0.2.{number}/24 dev wire"):
                run(f"ip {command}", enter(host))
            run("ip link set wire up", enter(host))
            subprocess.run([*enter(host), "nft", LOSS], check=True)
        for host in hosts:  # DDS ignores for good a link that is not yet running when it starts
            while b"state UP" not in subprocess.check_output([*enter(host), "ip", "link"]):
                time.sleep(0.05)
        variables = {
            "VEHICLE_HOST": str(hosts[0]),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
            "ROS_LOCALHOST_ONLY": "0",
            **transport_environment(),  # for this script's own node
        }
        again = [*enter(hosts[1]), sys.executable, "-m", "benchmarks.field_tests", "network"]
        return subprocess.run(again, env=os.environ | variables, check=False).returncode


def enter(host: int | str) -> list[str]:
    """The prefix that runs a command on the host that this process id stands for."""
    return ["nsenter", f"--net=/proc/{host}/ns/net"]


def run(command: str, prefix: list[str] | None = None) -> None:
    """Run a command that has to succeed."""
    subprocess.run([*(prefix or []), *command.split()], check=True)


def listen(node: Node, kind: Any, topic: str) -> list[Any]:
    """The list in which a topic's messages will gather."""
    messages: list[Any] = []
    node.create_subscription(kind, topic, messages.append, topics.ANY_QUEUED)
    return messages


def time_to_stop(node: Node, commands: list[TwistStamped], since: float) -> float:
    """Seconds from ``since`` to the stamp of the next command of zero speed."""
    wait_for(node, lambda: commands[-1].twist.linear.x == 0.0)
    stops = (seconds(each.header.stamp) for each in commands if each.twist.linear.x == 0.0)
    return min(stamp for stamp in stops if stamp > since) - since


def summary_of(running: Running, wait: bool = False) -> str:
    """The simulator's summary, once the run has ended by itself or been ended."""
    if not wait:
        running.process.terminate()
    running.process.wait(180.0)
    return "; ".join([line for line in running.output.splitlines() if line[:1] != "["][-2:])


def main() -> int:
    """Run one test."""
    tests = {"endurance": endurance, "namespaces": namespaces, "network": network}
    tests["working_day"] = working_day
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("test", choices=tests)
    name = parser.parse_args().test
    if name != "network" or "VEHICLE_HOST" not in os.environ:
        os.environ.pop("ROS_DOMAIN_ID", None)
        os.environ.update(isolated_environment())
        if name == "network":
            return make_hosts()
    rclpy.init(args=[])
    with figure_of_eight() as path:
        passed = tests[name](rclpy.create_node("field_test"), path)
    print("passed" if passed else "FAILED")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
