"""Names an input that is missing, with the likely cause."""

from collections.abc import Sequence
from math import inf
from time import monotonic
from typing import Any

from rclpy.qos import ReliabilityPolicy

from ...sensing.roles import KINDS, topics_of
from ..runtime.node import StackNode
from .inputs import OdometryInput, SteeringInput

_DISCOVERY_TIME = 5.0  # s after the start in which silence is normal
_CHECK_INTERVAL = 2.0  # s; asking the graph takes time from the control chain
_SILENT = 1.0  # s without a new sample
_MAX_NAMES = 8  # listed in one message
_PATH, _JOINTS = ("nav_msgs/msg/Path",), ("sensor_msgs/msg/JointState",)
_WRONG_CLOCK = (
    "its stamps are far from this node's time; check use_sim_time, "
    "and that the computers' clocks are synchronised"
)
_NO_TILT = (
    "neither the pose nor ros.imu_topic gives roll and pitch, so vehicle.odom_height is not used"
)


class InputWatch:
    """Logs each problem with the inputs once, and again when it is over."""

    def __init__(self, node: StackNode, odometry: OdometryInput, steering: SteeringInput) -> None:
        self._node, self._odometry, self._steering = node, odometry, steering
        self._started, self._checked = monotonic(), -inf
        self._logged: dict[str, str] = {}
        self._stamps: dict[str, tuple[float, float]] = {}  # the newest, and when it was first seen

    def check(self, has_path: bool) -> None:
        """Look at every input."""
        if monotonic() - self._checked < _CHECK_INTERVAL:
            return
        self._checked = monotonic()
        problems = {
            "odometry": self._odometry_problem(),
            "steering angle": self._steering_problem(),
            "path": "" if has_path else likely_cause(self._node, "path_topic", _PATH),
        }
        config, sensors = self._node.config, self._odometry.sensors
        if config.ros.imu_topic:
            problems["yaw rate"] = self._problem("imu_topic", KINDS["imu"], sensors.imu.stamp)
        if "twist" in topics_of(config) and "speed" not in config.ros.ignored:
            problems["speed"] = self._problem("twist_topic", KINDS["twist"], sensors.speed.newest)
        if config.vehicle.odom_height and sensors.frame is not None:
            problems["tilt"] = "" if sensors.has_tilt else _NO_TILT
        if monotonic() - self._started < _DISCOVERY_TIME:
            return
        for name, problem in problems.items():
            if problem != self._logged.get(name, ""):
                self._logged[name] = problem
                if problem:
                    self._node.get_logger().warning(f"no {name}: {problem}")
                else:
                    self._node.get_logger().info(f"the {name} has arrived")

    def _odometry_problem(self) -> str:
        if self._node.uses_sim_time and self._is_frozen("clock", self._node.now()):
            return "use_sim_time is true, but /clock is not running"
        ros, stamp = self._node.config.ros, self._odometry.stamp
        if ros.pose_frame and self._is_frozen("odom_topic", stamp):
            frames = _listed(set(self._odometry.sensors.transforms.links)) or "no frame at all"
            return (
                f"tf has nothing new from {ros.pose_frame!r} to {ros.base_frame!r} (it places "
                f"{frames}); the keys are ros.pose_frame and ros.base_frame"
            )
        return self._problem("odom_topic", KINDS["odom"], stamp)

    def _steering_problem(self) -> str:
        if "steering_angle" in self._node.config.ros.ignored:
            return ""
        problem = self._problem("joint_states_topic", _JOINTS, self._steering.angle.newest)
        if problem and self._steering.other_joints:
            problem = (
                f"no position of {self._node.config.ros.steering_joint!r} among the joints "
                f"{_listed(self._steering.other_joints)}; set ros.steering_joint"
            )
        never_heard = problem and self._steering.angle.newest == -inf
        return f"{problem}. Until there is one, it is estimated" if never_heard else problem

    def _problem(self, key: str, kinds: Sequence[str], stamp: float) -> str:
        if self._is_frozen(key, stamp):
            return likely_cause(self._node, key, kinds)
        if abs(self._node.now() - stamp) > 2 * _SILENT:
            return _WRONG_CLOCK
        return ""

    def _is_frozen(self, name: str, stamp: float) -> bool:
        if name not in self._stamps or self._stamps[name][0] != stamp:
            self._stamps[name] = stamp, monotonic()
        return monotonic() - self._stamps[name][1] > _SILENT


def likely_cause(node: StackNode, key: str, kinds: Sequence[str]) -> str:
    """Why nothing new of these message types arrives on the topic that ``ros.<key>`` names."""
    topic = node.resolve_topic_name(getattr(node.config.ros, key))
    publishers = node.get_publishers_info_by_topic(topic)
    kind = " or ".join(each.rpartition("/")[2] for each in kinds)
    if not publishers:
        others = {
            name
            for name, types in node.get_topic_names_and_types()
            if any(each in kinds for each in types) and _is_foreign(node, name)
        }
        hint = f"{kind} is published on {_listed(others)}" if others else "check ROS_DOMAIN_ID"
        return f"nobody publishes {topic} ({hint}); the key is ros.{key}"
    if not any(each.topic_type in kinds for each in publishers):
        return f"{topic} carries {publishers[0].topic_type}, not {kind}"
    if kind == "Path" and all(map(_is_best_effort, publishers)):
        return f"the QoS of {topic} is best effort; a path needs a reliable publisher"
    return f"{topic} has a publisher, but it sends nothing usable or repeats one stamp"


def _is_foreign(node: StackNode, topic: str) -> bool:
    ours = ("frenet_projector", "mec_controller", "command_gate", "visualizer", "rviz")
    publishers = node.get_publishers_info_by_topic(topic)
    return any(not each.node_name.startswith(ours) for each in publishers)


def _is_best_effort(publisher: Any) -> bool:
    return bool(publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT)


def _listed(names: set[str]) -> str:
    return ", ".join(sorted(names)[:_MAX_NAMES])
