"""Finds a stack that is running, and says how to open RViz on it."""

import os
from time import monotonic
from typing import Any

import rclpy
from rcl_interfaces.srv import GetParameters

from ...errors import InputError
from .layout import frame_prefix, rviz_command

_NODE = "visualizer"
_DISCOVERY_TIME, _PATIENCE = 2.0, 15.0  # s to look for several stacks, and for any
_PARAMETERS = "vehicle.cg_to_front", "vehicle.cg_to_rear", "use_sim_time"


def command_to_watch(namespace: str | None) -> list[str]:
    """RViz's command line for the stack in ``namespace``, or for the only one."""
    rclpy.init()
    try:
        node = rclpy.create_node("mec_rviz")
        namespace = _find(node, namespace)
        front, rear, sim_time = _parameters(node, namespace)
        published = node.get_publisher_names_and_types_by_node(_NODE, namespace)
    finally:
        rclpy.try_shutdown()
    command = rviz_command(front.double_value + rear.double_value, frame_prefix(namespace))
    command += ["--ros-args", "-r", f"__ns:={namespace}"]
    command += ["-p", f"use_sim_time:={str(sim_time.bool_value).lower()}"]
    for topic, kinds in published:
        if "tf2_msgs/msg/TFMessage" in kinds:
            return [*command, "-r", f"/tf:={topic}", "-r", f"/tf_static:={topic}_static"]
    raise InputError(
        "the stack runs without tf2_msgs, so RViz cannot follow the vehicle; install it there, "
        "or give RViz odometry's frame: rviz2 -d follower.rviz -f FRAME"
    )


def _find(node: Any, wanted: str | None) -> str:
    start = monotonic()
    found: list[str] = []
    while monotonic() - start < (_DISCOVERY_TIME if found else _PATIENCE):
        rclpy.spin_once(node, timeout_sec=0.1)
        running = sorted(ns for name, ns in node.get_node_names_and_namespaces() if name == _NODE)
        found = [ns for ns in running if wanted is None or ns.strip("/") == wanted.strip("/")]
    if len(set(found)) == 1:
        return str(found[0])
    if running:
        raise InputError(f"choose a stack with --namespace; these run: {', '.join(running)}")
    raise InputError(
        f"no stack runs in ROS_DOMAIN_ID={os.getenv('ROS_DOMAIN_ID', '0')}; "
        "a simulation logs the domain that it has taken"
    )


def _parameters(node: Any, namespace: str) -> Any:
    client = node.create_client(GetParameters, f"{namespace.rstrip('/')}/{_NODE}/get_parameters")
    if client.wait_for_service(_PATIENCE):
        reply = client.call_async(GetParameters.Request(names=_PARAMETERS))
        rclpy.spin_until_future_complete(node, reply, timeout_sec=_PATIENCE)
        if reply.done() and len(reply.result().values) == len(_PARAMETERS):
            return reply.result().values
    raise InputError(f"the {_NODE} in {namespace} does not tell the vehicle's size")
