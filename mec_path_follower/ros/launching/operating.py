"""Finds a stack that is running, and acts on it as its operator."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import SetBool

from ...errors import InputError
from ..runtime import topics
from ..runtime.transport import transport_environment

_GATE = "command_gate"
_DISCOVERY_TIME, _PATIENCE = 2.0, 15.0  # s to look for several stacks, and for any
_SILENCE = 3.0  # s without diagnostics after which a status is out of date


@contextmanager
def connected(name: str) -> Iterator[Any]:
    """A node that publishes nothing. Ctrl-C raises `KeyboardInterrupt`."""
    os.environ.update(transport_environment())
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        yield rclpy.create_node(name, enable_rosout=False, start_parameter_services=False)
    finally:
        rclpy.try_shutdown()


def find_stack(node: Any, member: str, wanted: str | None) -> str:
    """The namespace of the node ``member``: ``wanted``, else the root's, else the only one."""
    start, sure = monotonic(), f"/{(wanted or '').strip('/')}"
    found: list[str] = []
    while monotonic() - start < (_DISCOVERY_TIME if found else _PATIENCE):
        rclpy.spin_once(node, timeout_sec=0.1)
        found = sorted({ns for name, ns in node.get_node_names_and_namespaces() if name == member})
        if sure in found:
            return sure
    if len(found) == 1 and wanted is None:
        return found[0]
    if found:
        raise InputError(f"choose a stack with --namespace; these run: {', '.join(found)}")
    raise InputError(
        f"no stack runs in ROS_DOMAIN_ID={os.getenv('ROS_DOMAIN_ID', '0')}; "
        "a simulation logs the domain that it has taken"
    )


def call(node: Any, kind: Any, service: str, request: Any) -> Any:
    """The reply of a service."""
    client = node.create_client(kind, service)
    if client.wait_for_service(_PATIENCE):
        reply = client.call_async(request)
        rclpy.spin_until_future_complete(node, reply, timeout_sec=_PATIENCE)
        if reply.done():
            return reply.result()
    raise InputError(f"{service} does not answer")


def set_enabled(namespace: str | None, enabled: bool) -> tuple[bool, str]:
    """Whether the gate agreed, and its words."""
    with connected("mec_enable") as node:
        found = find_stack(node, _GATE, namespace).rstrip("/")
        reply = call(node, SetBool, f"{found}/{topics.ENABLE}", SetBool.Request(data=enabled))
    return reply.success, f"{found}: {reply.message}" if found else reply.message


def statuses(namespace: str | None) -> Iterator[dict[str, str]]:
    """The gate's diagnostic values, as they come, until it falls silent."""
    with connected("mec_status") as node:
        gate = f"{find_stack(node, _GATE, namespace).rstrip('/')}/{_GATE}"
        heard: list[Any] = []

        def hear(message: DiagnosticArray) -> None:
            heard.extend(status for status in message.status if status.name == gate)

        node.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, hear, topics.ANY_QUEUED)
        deadline = monotonic() + _PATIENCE
        while monotonic() < deadline:
            rclpy.spin_once(node, timeout_sec=0.1)
            while heard:
                yield {entry.key: entry.value for entry in heard.pop(0).values}
                deadline = monotonic() + _SILENCE
    raise InputError(f"{gate} is silent")
