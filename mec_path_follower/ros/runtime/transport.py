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


def transport_environment() -> dict[str, str]:
    """The variables that choose UDP, or none if the user has configured Fast DDS."""
    if any(map(os.environ.get, (_TRANSPORTS, _PROFILE, _OLD_PROFILE))):
        return {}
    new = any(int(each.version.split(".")[0]) >= _KILTED for each in distributions(name="rclpy"))
    # ROS overrules the first where it is confined to localhost. The profile then still keeps our
    # own processes from listening on shared memory.
    return {
        _TRANSPORTS: "UDPv4",
        _PROFILE if new else _OLD_PROFILE: str(config_directory() / "fastdds.xml"),
    }
