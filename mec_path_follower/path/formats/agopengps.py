"""AgOpenGPS field files: TrackLines.txt, CurveLines.txt and recorded paths."""

import os
import re
from math import pi
from pathlib import Path

from ...config.file import FileConfig
from ...geodesy import Datum, from_graticule
from ...text import decode, read_bytes
from .cursor import Cursor
from .track import MAX_BYTES, Track, pairs

HEADER = re.compile(r"\$(TrackLines|TwolTracks|CurveLines|RecPath)\b")

_POINT = ("easting", "northing", "heading")  # m, m, rad clockwise from north
_AB_LINE = 2  # a track's mode
# Fields with other offsets come from old versions, which worked in UTM.
_START_FIX = re.compile(r"\$Offsets\s+0,0\s.*?StartFix\s+(-?\d+\.?\d*),(-?\d+\.?\d*)", re.DOTALL)


def read(text: str, options: FileConfig, folder: Path) -> list[Track]:
    """One curve for each track. ``folder`` may hold the Field.txt that says where they lie."""
    cursor = Cursor(text, ",")
    header = cursor.text("the header")
    tracks = [_recorded_path(cursor)] if header.startswith("$RecPath") else []
    while cursor.peek():
        tracks.append(_curve(cursor) if header.startswith("$CurveLines") else _track(cursor))
        if header.startswith("$TwolTracks"):
            cursor.text("the tool's side")
            cursor.text("the tool's width")
    if origin := _field_origin(folder):
        for track in tracks:
            if options.datum_latitude is None:
                track.origin = origin
            else:
                track.points, track.geographic = from_graticule(track.points, origin), True
    return tracks


def _track(cursor: Cursor) -> Track:
    name = cursor.text("a name")
    cursor.numbers("the heading")
    ends = [cursor.numbers(*_POINT[:2]) for _ in "AB"]
    (nudge,), (mode,) = cursor.numbers("the nudge"), cursor.counts("the mode")
    cursor.text("the visibility")
    track = _points(cursor, name)
    if mode == _AB_LINE:
        track = Track(pairs(ends), name=name, notes=["the AB line is driven from A to B only"])
    if nudge:
        track.notes.append(f"the track's nudge of {nudge:g} m is not applied")
    return track


def _curve(cursor: Cursor) -> Track:
    name = cursor.text("a name")
    while cursor.peek().lower() in ("true", "false"):  # modes that some versions add
        cursor.text("a mode")
    cursor.numbers("the heading")
    return _points(cursor, name)


def _points(cursor: Cursor, name: str) -> Track:
    values, lines = cursor.block(cursor.counts("the number of points")[0], _POINT)
    return Track(values[:, :2], name=name, lines=lines)


def _recorded_path(cursor: Cursor) -> Track:
    values, lines = cursor.block(cursor.counts("the number of points")[0], (*_POINT, "speed"))
    cursor.finish()
    yaws = pi / 2.0 - values[:, 2]
    track = Track(values[:, :2], lines=lines, yaws=yaws, recorded=True)
    track.speeds, track.speed_unit = values[:, 3], "km/h"
    return track


def _field_origin(folder: Path) -> Datum | None:
    field = folder / "Field.txt"
    match = os.path.isfile(field) and _START_FIX.search(decode(read_bytes(field, MAX_BYTES)))
    return Datum(float(match[1]), float(match[2])) if match else None
