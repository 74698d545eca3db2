"""RViz's layout, fitted to a vehicle's size and namespace."""

import os
from hashlib import blake2b
from math import floor, log, log10
from pathlib import Path

import yaml

from ...resources import config_directory

VIEW_FRAME, CAMERA_FRAME = "mec_view", "mec_camera"
GRID_CELLS = 1000  # along a side
_PIXELS_PER_WHEELBASE = 50


def grid_cell(wheelbase: float) -> float:
    """A round number of metres near two wheelbases."""
    decade = 10.0 ** floor(log10(2 * wheelbase))
    return min((step * decade for step in (1, 2, 5, 10)), key=lambda x: abs(log(x / 2 / wheelbase)))


def frame_prefix(namespace: str) -> str:
    """What tells one vehicle's frames from another's on a ``/tf`` that they share."""
    return f"{namespace.strip('/')}/".lstrip("/")


def rviz_command(wheelbase: float, prefix: str) -> list[str]:
    """The program and its arguments. A layout that the user has saved over ours is kept."""
    stock = config_directory() / "follower.rviz"
    layout = yaml.safe_load(stock.read_text(encoding="utf-8"))
    manager = layout["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = prefix + VIEW_FRAME
    manager["Displays"][0] |= {"Cell Size": grid_cell(wheelbase), "Plane Cell Count": GRID_CELLS}
    scale = round(_PIXELS_PER_WHEELBASE / wheelbase, 2)
    manager["Views"]["Current"] |= {"Target Frame": prefix + CAMERA_FRAME, "Scale": scale}
    text = yaml.safe_dump(layout, sort_keys=False)

    home = Path(os.path.expanduser(os.environ.get("ROS_HOME") or "~/.ros"))
    name = blake2b(text.encode(), digest_size=4).hexdigest()
    file = home / "mec_path_follower" / f"follower-{name}.rviz"
    try:
        if not file.is_file() or not file.stat().st_size:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, encoding="utf-8")
    except OSError:
        file = stock  # at a car's scale, which is better than no picture
    return ["rviz2", "-d", str(file), "-f", prefix + VIEW_FRAME]
