"""Keeps a simulation from commanding a real vehicle on the same machine and in the same domain.

The simulator publishes only if it finds no other vehicle. Discovery can be slow, so the gate and
the path publisher each look for themselves as well.
"""

from collections.abc import Callable, Collection

from ...errors import InputError
from .node import StackNode

_POLL_PERIOD = 0.02  # s


def refuse_other_vehicle(node: StackNode, reports: Collection[str], has_begun: bool) -> None:
    """Raise `InputError` if the vehicle's reports or the commands have a publisher too many."""
    limits = dict.fromkeys(reports, int(has_begun)) | {node.config.ros.cmd_vel_topic: 1}
    for topic, allowed in limits.items():
        name = node.resolve_topic_name(topic)
        if node.count_publishers(name) > allowed:
            raise InputError(
                f"another vehicle may be running: {name} has a publisher that is not this "
                "simulation's. Unset ROS_DOMAIN_ID, or choose another namespace:="
            )


def when_simulating(node: StackNode, callback: Callable[[], None]) -> None:
    """Call back once the simulator is the only publisher of odometry."""
    topic = node.resolve_topic_name(node.config.ros.odom_topic)

    def look() -> None:
        if [each.node_name for each in node.get_publishers_info_by_topic(topic)] == ["vehicle_sim"]:
            node.destroy_timer(timer)
            callback()

    timer = node.every(_POLL_PERIOD, look)
