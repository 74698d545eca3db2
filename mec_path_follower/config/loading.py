"""Reads and writes configurations as ROS 2 parameter files."""

import os
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path

import yaml

from .. import yaml_tree
from ..errors import InputError
from ..resources import config_directory
from ..text import decode, read_bytes
from .keys import Value
from .schema import KEYS, Config, as_given, find_key, is_in_our_sections, values_of, with_values

MAX_BYTES = 2**20

_MISSPELT = 0.8  # likeness to a key
_PARAMETERS = "ros__parameters"
_SECTIONS = {name.partition(".")[0] for name in KEYS}
# Every node has these, so `ros2 param dump` writes them.
_ROS_KEYS = {"use_sim_time", "qos_overrides", "start_type_description_service"}


def load_config(
    source: str | os.PathLike[str] = "car", overrides: Mapping[str, object] | None = None
) -> Config:
    """A preset by name or a ROS 2 parameter file, with ``overrides`` by dotted key on top.

    >>> load_config("car", {"steering.delay": 0.2}).steering.delay
    0.2
    """
    file = config_file(source)
    try:
        config = as_given(Config(), _read_values(file))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return with_values(config, overrides or {})


def presets() -> list[str]:
    """The names of the presets."""
    return sorted(file.stem for file in config_directory().glob("*.yaml"))


def config_file(source: str | os.PathLike[str]) -> Path:
    """The file that a preset's name or a file name stands for."""
    if source in presets():
        return config_directory() / f"{source}.yaml"
    file = Path(os.path.expanduser(source))
    if not os.path.isfile(file):
        raise InputError(f"{source}: no such file, and not a preset ({', '.join(presets())})")
    return file


def dump_config(config: Config) -> str:
    """The text of a ROS 2 parameter file that holds every key that is set."""
    sections: dict[str, dict[str, object]] = {}
    for name, value in values_of(config).items():
        section, entry = name.split(".")
        sections.setdefault(section, {})[entry] = value
    return yaml.safe_dump({"/**": {_PARAMETERS: sections}}, sort_keys=False)


def _read_values(file: Path) -> dict[str, Value]:
    """The checked values of a file. Every node runs with the same ones, whichever it names."""
    values: dict[str, Value] = {}
    lines: dict[str, int] = {}
    for document in yaml_tree.parse_yaml(decode(read_bytes(file, MAX_BYTES))):
        if not isinstance(document, yaml_tree.Mapping):
            raise InputError("not a parameter file: expected lines such as 'vehicle.mass: 1500'")
        for name, given, line in _entries(document):
            try:
                key = find_key(name)
                if given is None and key.default is not None:
                    raise InputError(f"{name} has no value; give one, or remove the line")
                value = key.check(given)
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
            if values.setdefault(name, value) != value:
                raise InputError(
                    f"line {line}: {name} is {value} here but {values[name]} on line "
                    f"{lines[name]}; keep one of them"
                )
            lines.setdefault(name, line)
    if not values:
        raise InputError(f"it sets no key; start from a copy of a preset ({', '.join(presets())})")
    return values


def _entries(
    tree: yaml_tree.Mapping, prefix: str = "", node: str = ""
) -> Iterator[tuple[str, object, int]]:
    """Dotted names with their values and lines. What stands above ros__parameters names a node."""
    for key, value in tree.items():
        name = prefix + key.strip()
        if isinstance(value, yaml_tree.Mapping) and value:
            inner = ("", prefix) if key == _PARAMETERS else (f"{name}.", node)
            yield from _entries(value, *inner)
        elif "ros_parameters" in name:
            raise InputError(f"line {tree.lines[key]}: write {_PARAMETERS} with two underscores")
        elif not value and (key == _PARAMETERS or name in _SECTIONS):
            continue  # all below it is commented out
        elif name.partition(".")[0] not in _ROS_KEYS and not _is_the_nodes_own(name, node):
            yield name, None if value == {} else value, tree.lines[key]


def _is_the_nodes_own(name: str, node: str) -> bool:
    """`ros2 param dump` also writes what only that node has. A misspelt key is not among that."""
    if not node or "*" in node or is_in_our_sections(name):
        return False
    is_misplaced = any(name in key.split(".") for key in KEYS)
    return not is_misplaced and not get_close_matches(name, KEYS, cutoff=_MISSPELT)
