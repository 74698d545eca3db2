"""Reads path files. The content tells the format, and the suffix helps where it cannot."""

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...bags import is_bag
from ...config import Config
from ...config.file import FileConfig
from ...errors import InputError
from ...text import decode, excerpt, read_bytes
from ...yaml_tree import parse_yaml
from ..raw import RawPath
from . import (
    agopengps,
    geojson,
    gpx,
    isoxml,
    kml,
    mission,
    nmea,
    plan,
    romea,
    rosbag,
    rtklib,
    table,
    waypoints,
    workbook,
)
from .bundle import ZIP_MAGIC, Archive, Directory
from .json_tree import parse_json
from .local import to_raw_path
from .markup import parse_xml
from .track import MAX_BYTES, Track

_HEAD = 8192  # characters that tell the format
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # also wraps a workbook that has a password
_LISTED = 8  # curves that a message names
_JSON_SUFFIXES, _YAML_SUFFIXES = (".json", ".geojson"), (".yaml", ".yml")
_JSON = re.compile(r'\{\s*["}]|\[\s*(\[|\{\s*")')
# A list item, or a key that opens a block or a list. Titles above a table do neither.
_YAML = re.compile(
    r"^ *(- +(\[|\{|[\w\"']+ ?:|- )|[\w/*\"'.-]+: *([\[{&].*|(#.*)?\n +\S+:.*)$)", re.M
)


def read_path(file: str | os.PathLike[str], config: Config) -> RawPath:
    """The points of a path file or a bag. ``config.file`` settles what the file leaves open."""
    if not os.fspath(file):
        raise InputError("the name of the path file is empty")
    try:
        # Overflow from absurd numbers ends in a refusal, which needs no warning beside it.
        with _collector_paused(), np.errstate(all="ignore"):
            tracks = _read_tracks(Path(os.path.expanduser(file)), config)
            return to_raw_path(_choose(tracks, config.file.curve.strip()), config.file)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Searching millions of fresh rows for cycles would take longer than reading them."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _read_tracks(file: Path, config: Config) -> list[Track]:
    if os.path.isdir(file):  # task data are handed over as a folder, often within another
        file = Directory(Directory(file).find("TASKDATA") or file).find(isoxml.FILE) or file
    if is_bag(file):
        return rosbag.read(file, config)
    content = read_bytes(file, MAX_BYTES)
    if content.startswith(_OLD_OFFICE):
        raise InputError("an old or protected workbook; save it as .xlsx or CSV, with no password")
    if content.startswith(ZIP_MAGIC):
        return _from_archive(Archive(content), config.file)
    return _parse(decode(content), file, config.file)


def _from_archive(archive: Archive, options: FileConfig) -> list[Track]:
    if workbook.PART in archive.names:
        return workbook.read(archive, options)
    if (text := archive.text(isoxml.FILE)) is not None:
        return _from_xml(text, archive)
    for name in archive.names:
        if name.lower().endswith(".kml"):
            return _from_xml(decode(archive.read(name)), archive)
    raise InputError("an archive, but not KMZ, .xlsx or ISOXML; unpack it, or save it as CSV")


def _parse(text: str, file: Path, options: FileConfig) -> list[Track]:
    head, suffix = text.lstrip()[:_HEAD], file.suffix.lower()
    if not head:
        raise InputError("the file is empty")
    if head.startswith("<"):
        return _from_xml(text, Directory(file.parent))
    if suffix in _JSON_SUFFIXES or (_JSON.match(head) and suffix not in _YAML_SUFFIXES):
        return _from_json(text, options)
    if head.startswith(mission.HEADER):
        return mission.read(text, options)
    if agopengps.HEADER.match(head):
        return agopengps.read(text, options, Directory(file.parent))
    if romea.HEADER.match(head):
        return romea.read_text(text)
    if (form := rtklib.HEADER.search(head)) and not options.columns:
        return rtklib.read(text, form[1])
    if nmea.SENTENCE.search(head) or suffix == ".nmea":
        return nmea.read(text)  # receivers mix binary messages into it
    if "\0" in head:
        raise InputError("not a text file, and not a bag")
    if _YAML.search(head) or suffix in _YAML_SUFFIXES:
        return waypoints.read(parse_yaml(text), options)
    return table.read(text, options)


def _from_xml(text: str, beside: Directory | Archive) -> list[Track]:
    root = parse_xml(text)
    if root.tag == "gpx":
        return gpx.read(root)
    if root.tag in ("kml", "Document", "Folder"):
        return kml.read(root)
    if root.tag in isoxml.ROOTS:
        return isoxml.read(root, beside)
    raise InputError(f"XML, but neither GPX nor KML nor ISOXML: its root is {excerpt(root.tag)}")


def _from_json(text: str, options: FileConfig) -> list[Track]:
    document = parse_json(text)
    if isinstance(document, dict):
        if document.get("type") in geojson.TYPES:
            return geojson.read(document, text, options)
        if "origin" in document and isinstance(document.get("points"), dict):
            return romea.read_json(document, text, options)
        if document.get("fileType") == "Plan":
            return plan.read(document, text, options)
    return waypoints.read(document, options)


def _described(track: Track) -> str:
    size = "not readable as it is" if track.flaw else f"{len(track.points)} points"
    return f"{excerpt(track.name)}, {size}" if track.name else size


def _choose(tracks: list[Track], wanted: str) -> Track:
    tracks = [track for track in tracks if len(track.points) or track.flaw]
    if not tracks:
        raise InputError("there are no points in it")
    numbered = [track for index, track in enumerate(tracks, 1) if wanted in ("", str(index))]
    matches = numbered or [track for track in tracks if track.name.lower() == wanted.lower()]
    if len(matches) == 1:
        if matches[0].flaw:
            raise InputError(matches[0].flaw)
        return matches[0]
    listed = ", ".join(
        f"{index} ({_described(track)})" for index, track in enumerate(tracks[:_LISTED], 1)
    )
    cause = f"no single curve is {excerpt(wanted)}" if wanted else f"it holds {len(tracks)} curves"
    more = f", ... {len(tracks)}" if len(tracks) > _LISTED else ""
    raise InputError(f"{cause}; set file.curve to the number or name of one: {listed}{more}")
