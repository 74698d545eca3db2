"""Listens to the public topics and stores them, undecoded, in a rosbag2."""

import sys
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry, Path
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Float64

from ...errors import InputError
from ...recording.folder import create_folder
from ...recording.writer import BagWriter, Topic
from ...sensing.roles import KINDS
from ..io.any_type import AnyOf
from ..io.inputs import STATIC_TF, launched_datum, sensor_topics
from ..runtime import topics
from ..runtime.node import StackNode, run_node

_FLUSH_PERIOD = 0.5  # s, which is what a kill can lose
_FAILED = 1  # the exit status for bad input would end the whole stack

# Deep queues bridge a slow disk. Publishers keep only their last few messages, so none of them
# ever waits for this node.
_FROM_ANYONE = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
_FROM_THE_STACK = QoSProfile(depth=1000)


class Recorder(StackNode):
    """Records until it is stopped or the disk is full. Neither affects the drive."""

    def __init__(self) -> None:
        super().__init__("recorder")
        directory = self.option("directory", "recordings", "each run gets a new folder in this one")
        ros = self.config.ros
        velocity = TwistStamped if ros.cmd_vel_stamped else Twist
        sources = {
            "joint_states": (JointState, ros.joint_states_topic, _FROM_ANYONE),
            "estop": (Bool, ros.estop_topic, _FROM_ANYONE),
            "override": (Bool, ros.override_topic, _FROM_ANYONE),
            "max_speed": (Float64, topics.MAX_SPEED, _FROM_ANYONE),
            "path": (Path, ros.path_topic, topics.LATCHED),
            "frenet": (Odometry, topics.FRENET, _FROM_THE_STACK),
            "controller_terms": (JointState, topics.TERMS, _FROM_THE_STACK),
            "signals": (JointState, topics.SIGNALS, _FROM_THE_STACK),
            "joint_command": (JointState, ros.joint_command_topic, _FROM_THE_STACK),
            "cmd_vel": (velocity, ros.cmd_vel_topic, _FROM_THE_STACK),
            "diagnostics": (DiagnosticArray, topics.DIAGNOSTICS, _FROM_THE_STACK),
        }
        if self.config.speed.by_pedals:
            sources["pedal_command"] = JointState, ros.pedal_command_topic, _FROM_THE_STACK
        stored = {}
        for role, (kind, topic, qos) in sources.items():
            name = self.resolve_topic_name(topic)
            package = kind.__module__.partition(".")[0]
            stored[role] = Topic(name, f"{package}/msg/{kind.__name__}", qos is topics.LATCHED)
            store = self._store_path if role == "path" else self._store
            self.listen(kind, topic, partial(store, name), qos, raw=True)
        # A planner's volatile path is not heard by a latched subscription.
        planned = partial(self._store_path, stored["path"].name)
        self.listen(Path, ros.path_topic, planned, topics.STREAM, raw=True)
        self._last_path = b""
        self._sensors = {
            role: AnyOf(
                *(self, topic, KINDS[role], partial(self._store_sensor, role)),
                qos=STATIC_TF if role == "tf_static" else _FROM_ANYONE,
                raw=True,
            )
            for role, topic in sensor_topics(self).items()
        }

        gate = f"{self.get_namespace().rstrip('/')}/command_gate"
        names = {role: topic.name for role, topic in stored.items()}
        names |= {role: sensor.topic for role, sensor in self._sensors.items()}
        self._bag: BagWriter | None = None
        try:
            folder = create_folder(directory, self.config, gate, names, launched_datum(self))
            self._bag = BagWriter(folder, list(stored.values()))
        except InputError as error:
            self._give_up(error)
        else:
            self.get_logger().info(f"recording to {folder}")
        self.every(_FLUSH_PERIOD, self._flush)

    def close(self) -> None:
        if self.exit_status != _FAILED:
            self._flush()
        if self._bag:
            self._bag.close()

    def _store(self, topic: str, message: bytes) -> None:
        if self._bag:
            self._bag.add(topic, self.get_clock().now().nanoseconds, message)

    def _store_sensor(self, role: str, message: bytes) -> None:
        sensor = self._sensors[role]
        if self._bag:  # only now is the type known
            self._bag.add_topic(Topic(sensor.topic, sensor.kind, latched=role == "tf_static"))
        self._store(sensor.topic, message)

    def _store_path(self, topic: str, message: bytes) -> None:
        if message != self._last_path:  # a latched one arrives on both subscriptions
            self._last_path = message
            self._store(topic, message)

    def _flush(self) -> None:
        try:
            if self._bag:
                self._bag.flush()
        except InputError as error:
            self._give_up(error)

    def _give_up(self, error: InputError) -> None:
        self.get_logger().error(f"nothing more is recorded: {error}")
        self.exit_status = _FAILED


def main() -> int:
    """Run the node."""
    return run_node(Recorder)


if __name__ == "__main__":
    sys.exit(main())
