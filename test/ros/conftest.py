"""On Linux x86_64, where there are wheels, a missing rclpy is a failure rather than a skip."""

import platform
import sys
from importlib.util import find_spec

if sys.platform != "linux" or (platform.machine() != "x86_64" and find_spec("rclpy") is None):
    collect_ignore = ["io", "kit", "nodes", "runtime", "view"]
