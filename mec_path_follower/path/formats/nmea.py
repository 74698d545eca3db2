"""NMEA 0183 logs: GGA, RMC, GNS or GLL sentences of any talker."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...text import excerpt
from .track import Track, check_count, number, pairs

# Loggers put their own time stamps before and after a sentence.
SENTENCE = re.compile(r"\$([A-Z]{2}(GGA|RMC|GNS|GLL),[^$*\n]*)(?:\*([0-9A-Fa-f]{2}))?")

_RMC_SPEED = 7  # field; knots


class _Layout(NamedTuple):
    time: int  # which field holds it
    latitude: int  # followed by N or S, the longitude, and E or W
    status: int
    void: str  # status letters that mean: no fix


_LAYOUTS = {
    "GGA": _Layout(1, 2, 6, "0"),
    "GNS": _Layout(1, 2, 6, "N"),
    "RMC": _Layout(1, 3, 2, "V"),
    "GLL": _Layout(5, 1, 6, "V"),
}


def read(text: str) -> list[Track]:
    """The fixes of the most frequent kind of sentence, since each kind repeats the others."""
    sentences, damaged = _sentences(text)
    notes = []
    if damaged:
        notes.append(
            f"line {damaged[0]}: cut off, or its checksum is wrong; "
            f"such sentences are left out ({len(damaged)})"
        )
    valid = [(line, fields) for line, fields in sentences if _has_fix(fields)]
    counts = Counter(fields[0] for _, fields in valid)
    if not counts:
        raise InputError(notes[0] if notes else "no NMEA sentence in it has a fix")
    address = max(sorted(counts), key=counts.__getitem__)  # GGA wins a tie
    check_count(counts[address])
    layout = _LAYOUTS[address[2:]]
    fixes = [(line, fields) for line, fields in valid if fields[0] == address]
    if void := sum(fields[0] == address for _, fields in sentences) - len(fixes):
        notes.append(f"sentences without a fix are left out ({void})")
    degrees = [
        (
            _degrees(fields, layout.latitude, "latitude", "NS", line),
            _degrees(fields, layout.latitude + 2, "longitude", "EW", line),
        )
        for line, fields in fixes
    ]
    track = Track(pairs(degrees), True, lines=[line for line, _ in fixes], notes=notes)
    speeds = {
        line: abs(number(fields[_RMC_SPEED], "speed", line))
        for line, fields in valid
        if fields[0].endswith("RMC") and any(fields[_RMC_SPEED:][:1])
    }
    if speeds:
        by_time = {f[1]: speeds[line] for line, f in valid if line in speeds}
        nearby = np.interp(track.lines, list(speeds), list(speeds.values()))
        track.speeds = np.array(
            [by_time.get(f[layout.time], near) for (_, f), near in zip(fixes, nearby, strict=True)]
        )
        track.speed_unit, track.recorded = "knots", True
    return [track]


def _sentences(text: str) -> tuple[list[tuple[int, list[str]]], list[int]]:
    """The line and fields of each whole sentence, and the lines of the others."""
    whole, damaged = [], []
    checksums = bool(re.search(r"\*[0-9A-Fa-f]{2}", text))  # optional, but for all or none
    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    parity = np.bitwise_xor.accumulate(codes).tobytes()  # of everything up to each character
    line, position = 1, 0
    for match in SENTENCE.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        body, kind, checksum = match.groups()
        fields, layout = body.rstrip().split(","), _LAYOUTS[kind]
        actual = parity[position] ^ parity[position + len(body)]
        intact = actual == int(checksum, 16) if checksum else not checksums
        if intact and len(fields) > max(layout.latitude + 3, layout.status):
            whole.append((line, fields))
        else:
            damaged.append(line)
    return whole, damaged


def _has_fix(fields: list[str]) -> bool:
    layout = _LAYOUTS[fields[0][2:]]
    return bool(fields[layout.latitude] and fields[layout.status].strip(layout.void))


def _degrees(fields: list[str], index: int, what: str, hemispheres: str, line: int) -> float:
    value, hemisphere = fields[index : index + 2]
    whole, minutes = divmod(number(value, what, line), 100.0)
    if whole < 0.0 or minutes > 60.0 or hemisphere not in tuple(hemispheres):
        raise InputError(
            f"line {line}: {what} must be degrees and minutes (ddmm.mm) and "
            f"{' or '.join(hemispheres)}, not {excerpt(f'{value},{hemisphere}')}"
        )
    return (whole + minutes / 60.0) * (1.0 if hemisphere == hemispheres[0] else -1.0)
