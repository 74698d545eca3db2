"""A tractor works six rows on the live nodes, through every interruption of a working day.

This process plays the tractor on the wall clock, and its operator, who has only `mec` and
the parameter service. Places are those of the true pose.
"""

import os
import signal
import sys
import time
from cmath import phase, rect
from collections.abc import Callable
from contextlib import suppress
from math import acos, cos, pi, sin
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from mec_path_follower import load_config, load_path
from mec_path_follower.ros.io.messages import set_pose, set_stamp
from mec_path_follower.ros.runtime import topics
from mec_path_follower.sim.vehicle import SimulatedVehicle

from ..live import MEC_LAUNCH, Running, spin, started

ROWS, LENGTH, SPACING, RADIUS = 6, 20.0, 3.0, 5.0  # m
SHIFT, OUTAGE = 0.05, 20.0  # m, s
KEYS = {
    "steering.interface": "angle",
    "file.signals": "work",
    "safety.resume_within": 30,
    "sim.sensors": "rtk",
}
PERIOD, CELL = 0.02, 0.1  # s, m
PATIENCE = 120.0  # s


def write_field(file: Path) -> None:
    """Rows along x from 0, joined by bulb turns. ``work`` is 1 on them."""
    swing, moves = acos((RADIUS + SPACING / 2) / (2 * RADIUS)), [(4.0, 0.0, 0)]
    for row in range(ROWS):
        k = (-1) ** row / RADIUS
        turn = [(RADIUS * swing, -k, 0), (RADIUS * (pi + 2 * swing), k, 0), (RADIUS * swing, -k, 0)]
        moves += [(LENGTH, 0.0, 1), *(turn if row < ROWS - 1 else [(4.0, 0.0, 0)])]
    place, heading, lines = -4.0 + 0j, 0.0, ["x,y,work"]
    for length, curvature, work in moves:
        count = round(length / 0.25)
        for _ in range(count):
            lines.append(f"{place.real:.4f},{place.imag:.4f},{work}")
            turned = curvature * length / count
            place += rect(length / count * np.sinc(turned / 2 / pi), heading + turned / 2)
            heading += turned
    file.write_text("\n".join([*lines, ""]))


class Tractor:
    """It obeys the command topics unless its driver has it, and notes where its tool works."""

    def __init__(self, node: Node, file: Path) -> None:
        config = load_config("tractor", KEYS)
        self.node, self.vehicle = (
            node,
            SimulatedVehicle(config, load_path(file, config), time.time()),
        )
        self.driver: Callable[[], tuple[float, float]] | None = None
        self.has_rtk, self.works, self.angle = True, False, 0.0
        self.switches: list[complex] = []
        self.worked: list[complex] = []
        self._odometry = node.create_publisher(Odometry, "odom", 10)
        self._joints = node.create_publisher(JointState, "joint_states", 10)
        self._joint = config.ros.steering_joints[0]
        self.override = node.create_publisher(Bool, "override", 10)
        node.create_subscription(JointState, "joint_command", self._on_angle, topics.ANY)
        node.create_subscription(TwistStamped, "cmd_vel", self._on_speed, topics.ANY)
        node.create_subscription(JointState, topics.SIGNALS, self._on_signals, topics.ANY)
        node.create_timer(PERIOD, self._report)

    @property
    def place(self) -> complex:
        """Of the rear axle, now."""
        self.vehicle.advance_to(time.time())
        return complex(*self.vehicle.truth[:2])

    def until(self, condition: Callable[[], object]) -> None:
        """Let time pass until something happens that has to."""
        spin(self.node, PATIENCE, condition)
        if not condition():
            raise TimeoutError(f"waited in vain, at {self.place:.1f}")

    def reach(self, row: int, metres: float) -> None:
        """Until it has worked that far along a row, counted from 0."""
        x = LENGTH - metres if row % 2 else metres
        self.until(lambda: self.works and abs(self.place - complex(x, SPACING * row)) < 0.5)

    def stand(self) -> None:
        """Until it does."""
        self.until(lambda: abs(self.vehicle.truth.speed) < 0.01)

    def by_hand(self, target: complex, speed: float) -> None:
        """The driver makes for a point."""

        def ahead() -> complex:
            return (target - self.place) * rect(np.sign(speed), -self.vehicle.truth.yaw)

        def steer() -> tuple[float, float]:
            return float(np.clip(1.5 * phase(ahead()) * np.sign(speed), -0.55, 0.55)), speed

        self.driver = steer
        self.until(lambda: ahead().real < 1.5)

    def mec(self, *words: str) -> str:
        """Run an operator's command, and show it."""
        command = [sys.executable, "-m", "mec_path_follower", *words]
        with started(*command) as running:
            self.until(lambda: running.process.poll() is not None)
            print(f"$ mec {' '.join(words)}\n{running.output}", flush=True)
            return running.output

    def _on_angle(self, message: JointState) -> None:
        self.angle = message.position[0]

    def _on_speed(self, message: TwistStamped) -> None:
        if self.driver is None:
            self.vehicle.command(0.0, self.angle, message.twist.linear.x, time.time())

    def _on_signals(self, message: JointState) -> None:
        if bool(message.position[0]) != self.works:
            self.works = not self.works
            self.switches.append(self.place)

    def _report(self) -> None:
        place, vehicle = self.place, self.vehicle
        if self.driver is not None:  # who has lifted the tool
            vehicle.command(0.0, *self.driver(), vehicle.time)
        elif self.works:
            self.worked.append(place)
        m, sigma = vehicle.measure(), 0.02 if self.has_rtk else 2.4
        lost = 0j if self.has_rtk else complex(cos(0.2 * m.time), sin(0.3 * m.time))
        odometry = Odometry(child_frame_id="base_link")
        odometry.header.frame_id = "odom"
        set_stamp(odometry.header.stamp, m.time)
        set_pose(odometry.pose.pose, m.x + lost.real, m.y + lost.imag, m.yaw)
        odometry.pose.covariance[0] = odometry.pose.covariance[7] = sigma**2
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = m.speed, m.yaw_rate
        joints = JointState(header=odometry.header, name=[self._joint], position=[m.steering_angle])
        self._joints.publish(joints)
        self._odometry.publish(odometry)


def working_day(node: Node, _: str) -> bool:
    """Every row must be worked once, and each switch be within 0.2 m of its place."""
    with TemporaryDirectory() as folder:
        write_field(file := Path(folder, "field.csv"))
        tractor = Tractor(node, file)
        keys = [f"{key}:={value}" for key, value in KEYS.items()]
        arguments = "vehicle:=tractor", f"path:={file}", f"state:={folder}", "rviz:=false", *keys
        with started(*MEC_LAUNCH, "vehicle", *arguments) as stack:
            _enable(tractor)
            _lose_rtk(tractor)
            _shift(tractor)
            _detour(tractor)
            tractor.reach(4, LENGTH / 2)
            _kill(stack)
            print(stack.output)
        tractor.stand()
        with started(*MEC_LAUNCH, "vehicle", *arguments) as stack:
            left_at = tractor.place
            tractor.until(lambda: "the saved job resumes" in stack.output)
            spin(node, 3.0)
            waited = abs(tractor.place - left_at) < 0.05
            _enable(tractor)
            tractor.reach(5, LENGTH / 2)
            tractor.until(lambda: "finished" in stack.output)
            print(stack.output)
    return _judge(tractor) and waited


def _enable(tractor: Tractor) -> None:
    while "joins the path" not in tractor.mec("status"):
        spin(tractor.node, 2.0)
    if "tracking" not in tractor.mec("enable"):
        raise RuntimeError("enable was refused")


def _lose_rtk(tractor: Tractor) -> None:
    tractor.reach(1, 5.0)
    tractor.has_rtk = False
    spin(tractor.node, OUTAGE)
    tractor.has_rtk = True  # and it goes on by itself


def _shift(tractor: Tractor) -> None:
    client = tractor.node.create_client(SetParameters, "frenet_projector/set_parameters")
    tractor.reach(2, 2.0)
    change = Parameter("path.shift", value=SHIFT).to_parameter_msg()
    tractor.until(client.call_async(SetParameters.Request(parameters=[change])).done)


def _detour(tractor: Tractor) -> None:
    """Forwards over the next row, and back in reverse to just before where it was left."""
    tractor.reach(3, 6.0)
    tractor.override.publish(Bool(data=True))
    tractor.stand()
    left_at = tractor.place
    tractor.by_hand(left_at - 11.0 + 4.0j, 1.5)
    for way in -5.0 + 0.75j, -2.0, 1.0:
        tractor.by_hand(left_at + way, -1.0)
    tractor.driver = lambda: (0.0, 0.0)
    tractor.stand()
    tractor.override.publish(Bool(data=False))
    spin(tractor.node, 1.0)
    tractor.driver = None
    _enable(tractor)


def _kill(stack: Running) -> None:
    """The launcher and all that descends from it."""
    parents, family = {}, [stack.process.pid]
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            parents[int(folder.name)] = int(
                (folder / "stat").read_text().rpartition(")")[2].split()[1]
            )
    for pid in family:
        family += [child for child, parent in parents.items() if parent == pid]
    for pid in family:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def _judge(tractor: Tractor) -> bool:
    worked, switches = np.array(tractor.worked), np.array(tractor.switches)
    rows, passed = np.rint(worked.imag / SPACING), len(switches) == 2 * ROWS
    print("row  worked, m  missed, m  twice, m  switches off by, m  left of the row, m")
    for row in range(ROWS):
        points, sign = worked[rows == row], (-1) ** row
        steps = sign * np.diff(points.real)
        driven = np.abs(steps) < 3 * CELL  # the rest was by hand
        length = float(steps[driven].sum())
        missed, twice = (float(np.maximum(s * steps[~driven], 0).sum()) for s in (1, -1))
        ends = switches[2 * row : 2 * row + 2].real
        errors = sign * (ends - np.array([0.0, LENGTH])[::sign][: len(ends)])
        aside = sign * float(np.mean(points.imag[-100:] - SPACING * row))
        both = " ".join(f"{error:+8.3f}" for error in errors)
        print(f"{row + 1:3}{length:11.2f}{missed:11.2f}{twice:10.2f}   {both}{aside:+20.3f}")
        passed &= bool(max(missed, twice) < 1.0 and np.abs(errors).max() < 0.2)
        passed &= abs(length - LENGTH) < 1.0
    return passed
