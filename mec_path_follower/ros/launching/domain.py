"""Keeps a simulated stack away from real vehicles."""

import os
import socket

from ...errors import InputError

_DOMAINS = range(61, 101)  # rarely chosen by hand, and with ports below Linux's ephemeral ones
_LAST_DOMAIN = 232
_claims: list[socket.socket] = []


def claim_domain() -> int:
    """A DDS domain that nothing on this machine uses, held until this process ends."""
    for domain in filter(is_unused, _DOMAINS):
        # DDS leaves the TCP port of the same number free, so it can serve as a lock.
        if claim := _bound(socket.SOCK_STREAM, _first_port(domain)):
            _claims.append(claim)
            return domain
    raise InputError("no free DDS domain on this machine; choose one with ROS_DOMAIN_ID")


def is_unused(domain: int) -> bool:
    """Whether no participant on this machine holds one of the domain's ports."""
    for port in range(_first_port(domain), min(_first_port(domain + 1), 2**16)):
        probe = _bound(socket.SOCK_DGRAM, port)
        if probe is None:
            return False
        probe.close()
    return True


def isolated_environment() -> dict[str, str]:
    """Variables that keep DDS on this machine, and in a domain of its own unless one is set."""
    domain = os.environ.get("ROS_DOMAIN_ID") or str(claim_domain())
    if not domain.isdecimal() or int(domain) > _LAST_DOMAIN:
        raise InputError(f"ROS_DOMAIN_ID must be from 0 to {_LAST_DOMAIN}, not {domain!r}")
    variables = {
        "ROS_DOMAIN_ID": domain,
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
    }
    if os.environ.get("ROS_DISTRO") == "humble":  # which has no discovery range
        variables["ROS_LOCALHOST_ONLY"] = "1"
    return variables


def _first_port(domain: int) -> int:
    return 7400 + 250 * domain  # as in the RTPS standard


def _bound(kind: int, port: int) -> socket.socket | None:
    result = socket.socket(type=kind)
    try:
        result.bind(("127.0.0.1", port))
    except OSError:
        result.close()
        return None
    return result
