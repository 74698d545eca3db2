"""Which of a launch's arguments are ours. All files of a launch share one table of them."""

import os
import sys
from collections.abc import Collection, MutableMapping, Sequence
from pathlib import Path
from typing import Any

from ...config import load_config
from ...config.schema import is_in_our_sections
from ...errors import InputError
from .stack import Kind, arguments_of

_PACKAGE = "mec_path_follower"
_LEFT_BEHIND = f"{_PACKAGE}_arguments"  # our entry in the table: what earlier includes were given
_PUSHED = "ros_namespace"  # the entry of PushRosNamespace


def is_launched_alone(command_line: Sequence[str], file: str) -> bool:
    """Whether `ros2 launch` was given this very file, by its path or in our package."""
    named = {_PACKAGE, Path(file).name} <= set(command_line)
    return named or os.path.realpath(file) in map(os.path.realpath, command_line)


def own_arguments(
    kind: Kind, table: MutableMapping[str, Any], passed: Collection[str], alone: bool
) -> dict[str, str]:
    """Those that were ``passed`` to us, and those that we rightly inherit from a parent.

    The table gets a note of the former, so that a second include does not inherit them.
    """
    known, left_behind = arguments_of(kind), table.get(_LEFT_BEHIND, {})
    given = {
        name: value
        for name, value in table.items()
        if name in known or is_in_our_sections(name) or (alone and name in passed)
        if name in passed or left_behind.get(name) != value
        if not name.startswith("launch-prefix")
    }
    table[_LEFT_BEHIND] = left_behind | {
        name: table[name] for name in passed if name != "use_sim_time"
    }
    if given.get("mode") and "mode" not in passed and not _is_a_law(given["mode"]):
        print(f"mec: leaving mode:={given.pop('mode')} to the parent launch file", file=sys.stderr)
    # A parent commonly pushes its own argument `namespace`, which we would then add once more.
    pushed, own = (table.get(_PUSHED) or "").rstrip("/"), given.get("namespace", "").strip("/")
    given["namespace"] = pushed if pushed.endswith(f"/{own}") else f"{pushed}/{own}"
    return given


def _is_a_law(mode: str) -> bool:
    try:
        load_config("car", {"controller.mode": mode})
    except InputError:
        return False
    return True
