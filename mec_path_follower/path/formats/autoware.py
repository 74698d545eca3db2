"""Autoware.AI's waypoint files, and those of autoware_mini, which share their header."""

from math import tau

import numpy as np

from ...config.file import FileConfig
from .cells import Table, numbers
from .motion import lies_along
from .track import Track

COLUMN = "changeflag"

_UNTIL_RELEASED = 2  # as a stop_flag; 1 is a stop line


def settle(track: Track, table: Table, names: list[str], options: FileConfig) -> None:
    """Autoware.AI writes km/h and radians, and autoware_mini m/s and degrees.

    ``names`` are those of the header, in lower-case letters only.
    """
    unit, source = "km/h", "Autoware's waypoint files"
    if (yaws := track.yaws) is not None and "steeringflag" in names and len(yaws) > 1:
        radians_fit = np.abs(yaws).max() <= tau and lies_along(yaws, track.points)
        if not radians_fit and lies_along(np.radians(yaws), track.points):
            track.yaws = np.radians(yaws)
            unit, source = "m/s", "autoware_mini's files, whose yaw is in degrees too"
    if track.speed_unit is None and options.speed_unit == "auto":
        track.speed_unit = unit
        track.notes.append(f"velocity is read as {unit}, as in {source}; else set file.speed_unit")
    if "stopflag" in names and track.waits is None and len(track.points) == len(table.rows):
        flags = numbers(table.columns([names.index("stopflag"), 0])[0], table.lines, "stop_flag")
        waits = np.where(flags == _UNTIL_RELEASED, np.inf, 0.0)
        track.waits = np.where((np.diff(flags, prepend=0.0) != 0.0) & (flags != 0.0), waits, np.nan)
