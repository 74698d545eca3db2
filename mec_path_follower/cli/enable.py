"""`mec enable`: let a running stack drive."""

import sys
from argparse import Namespace

from .status import add_namespace_option as add_arguments
from .status import operating

__all__ = ["add_arguments", "run"]


def run(arguments: Namespace, enabled: bool = True) -> int:
    """Print the gate's answer. 1: it refuses."""
    agreed, words = operating().set_enabled(arguments.namespace, enabled)
    print(words if agreed else f"mec: not enabled: {words}", file=None if agreed else sys.stderr)
    return int(not agreed)
