"""A vehicle file for its owner to read and edit."""

import json
from collections.abc import Collection
from itertools import groupby

from ...config import Config
from ...config.schema import KEYS, needed_values, values_of

_HEADING = """\
# Written by mec check. Keys that are not marked "found" are those of the vehicle that it was
# given: put in your own figures.
/**:
  ros__parameters:
"""
_TO_DESCRIBE = ("vehicle", "steering", "speed")  # sections that are written whole


def vehicle_file(config: Config, found: Collection[str]) -> str:
    """The keys that describe a vehicle, and all others that are not at their defaults."""
    needed, lines = needed_values(config), []
    for section, entries in groupby(values_of(config).items(), lambda x: x[0].partition(".")[0]):
        kept = [
            f"      {name.partition('.')[2]}: {json.dumps(value)}  # "
            + ("found: " * (name in found) + KEYS[name].description)
            for name, value in entries
            if section in _TO_DESCRIBE or name in needed
        ]
        if kept and section != "sim":
            lines += [f"    {section}:", *kept]
    return _HEADING + "\n".join(lines) + "\n"
