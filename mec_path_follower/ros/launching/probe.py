"""A process that asks whether a gate is alive in the namespace of its one argument."""

import sys

import rclpy
from rcl_interfaces.srv import GetParameters

from .exclusion import GATE_ANSWERS

_PATIENCE = 1.5  # s for discovery, and again for the answer

if __name__ == "__main__":
    rclpy.init(args=[])
    node = rclpy.create_node("_mec_probe", namespace=sys.argv[1], enable_rosout=False)
    client, answered = node.create_client(GetParameters, "command_gate/get_parameters"), False
    if client.wait_for_service(_PATIENCE):
        reply = client.call_async(GetParameters.Request())
        rclpy.spin_until_future_complete(node, reply, timeout_sec=_PATIENCE)
        answered = reply.done()
    rclpy.shutdown()
    sys.exit(GATE_ANSWERS if answered else 0)
