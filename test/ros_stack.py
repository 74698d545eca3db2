"""Starts real node processes, and plays their vehicle over DDS."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from importlib.util import find_spec
from math import cos, exp, sin, tan
from pathlib import Path

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry
from nav_msgs.msg import Path as PathMessage
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool

from mec_path_follower.ros.launching.domain import claim_domain

ROOT = Path(__file__).resolve().parents[1]
MEC_LAUNCH = (sys.executable, "-m", "mec_path_follower", "launch")
ROS2_LAUNCH = ("ros2", "launch")
needs_ros2 = pytest.mark.skipif(
    not (find_spec("launch_ros") and shutil.which("ros2")), reason="ros2 launch is not installed"
)
PATIENCE = 90.0  # s of wall time for anything, on however slow a machine
PERIOD = 0.02
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
DOMAIN = claim_domain()  # of this test process alone


def stamp_of(message):
    return message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec


def write_points(file, points):
    file.write_text("x,y\n" + "".join(f"{x:.6f},{y:.6f}\n" for x, y in points))
    return file


def path_message(points, frame="odom"):
    """As a simple planner makes it: default orientations, a height, and times in the stamps."""
    message = PathMessage()
    message.header.frame_id = frame
    for index, (x, y) in enumerate(points):
        pose = PoseStamped()
        pose.header.stamp.sec, pose.header.stamp.nanosec = index, 1000
        pose.pose.position.x, pose.pose.position.y, pose.pose.position.z = float(x), float(y), 0.1
        message.poses.append(pose)
    return message


class Launch:
    """A launcher in a process group of its own, as a terminal would run it."""

    current = None

    def __init__(self, *arguments, launcher=MEC_LAUNCH):
        self._log = tempfile.NamedTemporaryFile()  # noqa: SIM115
        self._home = tempfile.TemporaryDirectory()
        self._mark = f"TEST_LAUNCH={self._log.name}"
        environment = {
            "ROS_DOMAIN_ID": str(DOMAIN),
            "TEST_LAUNCH": self._log.name,
            "ROS_HOME": self._home.name,  # so that no launch resumes another's job
            "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")])),
        }
        self.process = subprocess.Popen(
            [*launcher, *arguments, "rviz:=false"],
            env=os.environ | environment,
            stdout=self._log,
            stderr=self._log,
            start_new_session=True,
        )

    def __enter__(self):
        Launch.current, self._last_alive = self, time.monotonic()
        return self

    def __exit__(self, *_):
        Launch.current = None
        print(self.output)
        for ending in (signal.SIGTERM, signal.SIGKILL):
            for pid in self.processes():
                with suppress(ProcessLookupError):
                    os.kill(pid, ending)
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(15.0)
        self._log.close()
        self._home.cleanup()

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def is_long_gone(self):
        if self.process.poll() is None:
            self._last_alive = time.monotonic()
        return time.monotonic() - self._last_alive > PATIENCE / 4

    def processes(self):
        """The command line, by id, of every living process that descends from the launcher."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if self._mark.encode() in (folder / "environ").read_bytes().split(b"\0"):
                    found[int(folder.name)] = (folder / "cmdline").read_text()
        return found

    def pid(self, node):
        (pid,) = (pid for pid, line in self.processes().items() if f".{node}\0" in line)
        return pid

    def finish(self):
        """The exit status, once nothing is left running and if nothing printed a traceback."""
        status = self.process.wait(PATIENCE)
        deadline = time.monotonic() + PATIENCE
        while self.processes() and time.monotonic() < deadline:
            time.sleep(0.05)
        assert not self.processes()
        assert "Traceback" not in self.output
        return status


class Observer:
    """A node of the test's own that keeps what it hears, by topic, in ``heard``."""

    def __init__(self, namespace=""):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, domain_id=DOMAIN)
        self.node = rclpy.create_node("test", namespace=namespace, context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self.heard = defaultdict(list)
        self._gate = f"{self.node.get_namespace().rstrip('/')}/command_gate"
        self.status = {"state": "", "reason": ""}
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)

    def keep(self, kind, topic, qos=1000):
        self.node.create_subscription(kind, topic, self.heard[topic].append, qos)
        return self.heard[topic]

    def spin(self, seconds, until=lambda: False):
        deadline = time.monotonic() + seconds
        while not until() and time.monotonic() < deadline:
            self._executor.spin_once(0.005)

    def idle(self):
        """What to do while waiting."""
        self.spin(PERIOD)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"waited in vain; the gate says {self.status}"
            assert not (Launch.current and Launch.current.is_long_gone()), Launch.current.output
            self.idle()

    def call(self, kind, service, request):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        future = client.call_async(request)
        self.until(future.done)
        self.node.destroy_client(client)
        return future.result()

    def publisher(self, kind, topic, qos=10):
        """A publisher that somebody is listening to."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count)
        return publisher

    def _on_diagnostics(self, message):
        for status in message.status:
            if status.name == self._gate:
                self.status = {entry.key: entry.value for entry in status.values}


class PlayedCar(Observer):
    """The body of a kinematic car, which owns ``/clock``. Its heirs give it topics."""

    WHEELBASE, LAG = 2.55, 0.1
    ARGUMENTS = (
        "vehicle",
        "use_sim_time:=true",
        "ros.clock_timeout:=4",
        "steering.interface:=angle",
        "steering.delay:=0",
        "speed.lag:=0.1",
        "speed.max_acceleration:=3",
    )

    def __init__(self, namespace=""):
        super().__init__(namespace)
        self.time = 100.0
        self.x = self.y = self.yaw = self.speed = self.angle = 0.0
        self._clock = self.node.create_publisher(Clock, "/clock", 10)

    def drive(self, seconds):
        end = self.time + seconds
        self.until(lambda: self.time >= end)

    def enable(self, on=True):
        return self.call(SetBool, "enable", SetBool.Request(data=on))

    def get_going(self):
        self.until(lambda: self.enable().success)
        self.until(lambda: self.speed > 2.0 and self.status["state"] == "tracking")

    def _roll(self):
        turn = self.speed * tan(self.angle) / self.WHEELBASE * PERIOD
        self.x += self.speed * PERIOD * cos(self.yaw + turn / 2)
        self.y += self.speed * PERIOD * sin(self.yaw + turn / 2)
        self.yaw += turn


class PlayedVehicle(PlayedCar):
    """A kinematic car with an angle servo, written against the public topics only.

    It owns ``/clock`` and waits for each command, so a slow machine only slows time down.
    Its steering joint counts to the right, in degrees of a column geared 15:1, from 7.
    """

    JOINT_GAIN, JOINT_ZERO = -15 * 57.29578, 7.0
    ARGUMENTS = (
        *PlayedCar.ARGUMENTS,
        "ros.steering_joint:=column",
        "ros.steering_inverted:=true",
        f"ros.steering_ratio:={-JOINT_GAIN}",
        f"ros.steering_zero:={JOINT_ZERO}",
    )

    def __init__(self, namespace=""):
        super().__init__(namespace)
        self.frame, self.joint = "odom", "column"
        self.reports = self.ticks = True  # whether odometry, and the clock, are published
        self.joint_commands = self.keep(JointState, "joint_command")
        self.twists = self.keep(TwistStamped, "cmd_vel")
        self.frenets = self.keep(Odometry, "frenet")
        self.terms = self.keep(JointState, "controller_terms")
        self._odometry = self.node.create_publisher(Odometry, "odom", qos_profile_sensor_data)
        self._joints = self.node.create_publisher(JointState, "joint_states", 10)

    def idle(self):
        """One period of driving."""
        if self.ticks:
            self._move()
            self.time += PERIOD
            self._publish(Time(nanoseconds=round(self.time * 1e9)).to_msg())
        driven = self.twists and self.time - stamp_of(self.twists[-1]) < 5 * PERIOD and self.ticks
        count = len(self.twists)
        if driven and self.reports:
            self.spin(0.25, until=lambda: len(self.twists) > count and self._is_answered())
            self.spin(0.001)
        else:
            self.spin(2 * PERIOD if driven else PERIOD)

    def seconds_to_stop(self):
        """From now to the stamp of the first command of zero speed."""
        start, count = self.time, len(self.twists)

        def stops():
            return [twist for twist in self.twists[count:] if twist.twist.linear.x == 0.0]

        self.until(stops)
        return stamp_of(stops()[0]) - start

    def _is_answered(self):
        return self.terms and stamp_of(self.terms[-1]) > self.time - PERIOD / 2

    def _move(self):
        if self.twists and self.joint_commands:
            target = (self.joint_commands[-1].position[0] - self.JOINT_ZERO) / self.JOINT_GAIN
            share = 1.0 - exp(-PERIOD / self.LAG)
            self.angle += share * (target - self.angle)
            self.speed += share * (self.twists[-1].twist.linear.x - self.speed)
        self._roll()

    def _publish(self, stamp):
        self._clock.publish(Clock(clock=stamp))
        if not self.reports:
            return
        odometry = Odometry(child_frame_id="base_link")
        position = self.JOINT_ZERO + self.JOINT_GAIN * self.angle
        joints = JointState(name=["wheel", self.joint], position=[0.0, position])
        odometry.header.frame_id = self.frame
        odometry.header.stamp = joints.header.stamp = stamp
        pose, twist = odometry.pose.pose, odometry.twist.twist
        pose.position.x, pose.position.y = self.x, self.y
        pose.orientation.z, pose.orientation.w = sin(self.yaw / 2), cos(self.yaw / 2)
        twist.linear.x, twist.angular.z = self.speed, self.speed * tan(self.angle) / self.WHEELBASE
        self._odometry.publish(odometry)
        self._joints.publish(joints)
