"""A recording's folder: a rosbag2, and beside it what is needed to interpret the bag."""

import os
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

import yaml

from ..config import Config, load_config
from ..config.loading import dump_config
from ..errors import InputError
from ..output import write_atomically
from ..text import decode, read_bytes
from ..yaml_tree import parse_yaml

FORMAT = 1  # rises only if an older release would misread the folder
MANIFEST = "recording.yaml"
CONFIG = "config.yaml"

_LARGEST_MANIFEST = 1_000_000  # bytes


class Folder(NamedTuple):
    """What the folder says about its bag."""

    path: Path
    config: Config
    gate: str  # the name of the gate's status on /diagnostics
    topics: Mapping[str, str]  # by default name, each topic's name after namespace and remapping
    datum: tuple[float, float] | None  # of the path file, in whose plane the fixes were driven


def create_folder(
    directory: str | os.PathLike[str],
    config: Config,
    gate: str,
    topics: Mapping[str, str],
    datum: tuple[float, float] | None = None,
) -> Path:
    """Make a folder under ``directory`` that did not exist before, named for the local time."""
    parent = Path(os.path.expanduser(directory)).absolute()
    name = datetime.now().strftime("%Y-%m-%d_%H-%M-%S")
    try:
        parent.mkdir(parents=True, exist_ok=True)
        folder = _claim(parent, name)
    except OSError as error:
        raise InputError(
            f"{directory}: cannot record there: {error.strerror}; name a folder that can be written"
        ) from None
    write_atomically(folder / CONFIG, dump_config(config))
    manifest = {"format": FORMAT, "gate": gate, "topics": dict(topics)}
    if datum:
        manifest["datum"] = list(datum)
    write_atomically(folder / MANIFEST, yaml.safe_dump(manifest, sort_keys=False))
    return folder


def find_manifest(place: Path) -> Path | None:
    """Of the recording that ``place`` is or is a file of, or of the latest of those in it."""
    file = (place if place.is_dir() else place.parent) / MANIFEST
    return file if file.is_file() else max(place.glob(f"*/{MANIFEST}"), key=_recency, default=None)


def open_folder(place: Path) -> Folder:
    """The recording that `find_manifest` finds."""
    if (file := find_manifest(place)) is None:
        raise InputError(f"{place}: not a recording, as it has no {MANIFEST}")
    try:
        gate, topics, datum = _read_manifest(file)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return Folder(file.parent, load_config(file.parent / CONFIG), gate, topics, datum)


def _recency(manifest: Path) -> tuple[bool, str]:
    """Names are times. One that the user has changed to words must not pass for the latest."""
    return manifest.parent.name[:4].isdecimal(), manifest.parent.name


def _read_manifest(file: Path) -> tuple[str, dict[str, str], tuple[float, float] | None]:
    match parse_yaml(decode(read_bytes(file, _LARGEST_MANIFEST))):
        case [{"format": str(version)}] if version != str(FORMAT):
            raise InputError(f"format {version} is of a newer release; upgrade mec_path_follower")
        case [{"format": _, "gate": str(gate), "topics": dict(topics), **more}]:
            names = {role: str(name) for role, name in topics.items()}
            match more.get("datum"):
                case None:
                    return gate, names, None
                case [str(latitude), str(longitude)]:
                    with suppress(ValueError):
                        return gate, names, (float(latitude), float(longitude))
    raise InputError("damaged; copy it from another run of the same set-up")


def _claim(parent: Path, name: str) -> Path:
    """`mkdir` either makes a folder or fails, so two recorders never get the same one."""
    numbers = count(2)
    folder = parent / name
    while True:
        try:
            folder.mkdir()
        except FileExistsError:
            folder = parent / f"{name}_{next(numbers)}"
        else:
            return folder
