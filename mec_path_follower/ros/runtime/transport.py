"""Keeps Fast DDS off shared memory, where a dead listener can hold up the gate.

A listener on shared memory shares a lock with its publishers. If it is killed or frozen while it
holds that lock, ``publish`` blocks for seconds, and the publisher's watchdogs with it.
"""

import os
from importlib.metadata import distributions

from ...resources import config_directory

_TRANSPORTS = "FASTDDS_BUILTIN_TRANSPORTS"
_PROFILE, _OLD_PROFILE = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
_KILTED = 9  # rclpy's version from which the old name gives a warning


def rclpy_version() -> int:
    """The major version of rclpy, without importing it; 0 if it is not known."""
    return max((int(each.version.split(".")[0]) for each in distributions(name="rclpy")), default=0)


def transport_environment() -> dict[str, str]:
    """The variables that choose UDP, or none if the user has configured Fast DDS."""
    if any(map(os.environ.get, (_TRANSPORTS, _PROFILE, _OLD_PROFILE))):
        return {}
    new = rclpy_version() >= _KILTED
    # ROS overrules the first where it is confined to localhost. The profile then still keeps our
    # own processes from listening on shared memory.
    return {
        _TRANSPORTS: "UDPv4",
        _PROFILE if new else _OLD_PROFILE: str(config_directory() / "fastdds.xml"),
    }
