"""One stack for each vehicle. A second one is refused before any of its nodes has started.

Neither check reads the ROS graph, which lists a killed node for many seconds.
"""

import errno
import os
import socket
import subprocess
from collections.abc import Callable
from hashlib import blake2b

from ...errors import InputError
from ..runtime.interpreter import python_command
from .stack import Stack

GATE_ANSWERS = 3  # the exit status of `probe`


def claim_vehicle(stack: Stack) -> Callable[[], None]:
    """Raise `InputError` if a stack runs in the namespace. Returns what gives up the claim."""
    environment = dict(os.environ) | stack.environment
    domain = environment.get("ROS_DOMAIN_ID", "").lstrip("0") or "0"
    refusal = (
        f"another stack already runs in namespace {stack.namespace} of ROS domain {domain}; "
        "end it first, or give another vehicle a namespace:= of its own"
    )
    # A name in Linux's abstract socket namespace is a lock that ends with its process.
    name = blake2b(f"{domain}{stack.namespace}".encode(), digest_size=16).hexdigest()
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0mec_path_follower-{name}")
    except OSError as error:
        lock.close()
        if error.errno == errno.EADDRINUSE:
            raise InputError(refusal) from None
    if _reaches_other_machines(environment) and gate_answers(stack.namespace, environment):
        lock.close()
        raise InputError(refusal)
    return lock.close


def gate_answers(namespace: str, environment: dict[str, str]) -> bool:
    """Whether a gate in the namespace answers a service call, from whichever machine."""
    command = [*python_command(f"{__package__}.probe"), namespace]
    return subprocess.call(command, env=environment, stderr=subprocess.DEVNULL) == GATE_ANSWERS


def _reaches_other_machines(environment: dict[str, str]) -> bool:
    if environment.get("ROS_LOCALHOST_ONLY") == "1":
        return False
    confined = environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") in ("LOCALHOST", "OFF")
    return not confined or any(map(environment.get, ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")))
