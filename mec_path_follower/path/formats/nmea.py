"""NMEA 0183 logs: GGA, RMC, GNS or GLL sentences of any talker."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...text import excerpt
from .track import Track, check_count, number, pairs, remark

# Loggers put their own time stamps before and after a sentence.
SENTENCE = re.compile(r"\$([A-Z]{2}(GGA|RMC|GNS|GLL),[^$*\n]*)(?:\*([0-9A-Fa-f]{2}))?")

_RMC_SPEED = 7  # field; knots
_RTK_FIXED = {"4", "R"}  # as a mode

_Sentence = tuple[int, list[str]]  # its line and its fields


class _Layout(NamedTuple):
    time: int  # which field holds it
    latitude: int  # followed by N or S, the longitude, and E or W
    status: int
    void: str  # status letters that mean: no fix
    mode: int  # the field that tells how the position was found
    reckoned: str  # its letters for dead reckoning


_LAYOUTS = {
    "GGA": _Layout(1, 2, 6, "0", 6, "6"),
    "GNS": _Layout(1, 2, 6, "N", 6, "E"),
    "RMC": _Layout(1, 3, 2, "V", 12, "E"),
    "GLL": _Layout(5, 1, 6, "V", 7, "E"),
}


def read(text: str) -> list[Track]:
    """Each fix once, though several kinds of sentence and several talkers may repeat it."""
    sentences, damaged = _sentences(text)
    notes = []
    if damaged:
        notes.append(
            f"line {damaged[0]}: cut off, or its checksum is wrong; "
            f"such sentences are left out ({len(damaged)})"
        )
    valid = [(line, fields) for line, fields in sentences if _has_fix(fields)]
    if not valid:
        raise InputError(notes[0] if notes else "no NMEA sentence in it has a fix")
    chosen = _once_each(sentences, valid)
    fixes = [(line, fields) for line, fields in chosen if _has_fix(fields)]
    check_count(len(fixes))
    if void := len(chosen) - len(fixes):
        notes.append(f"sentences without a fix are left out ({void})")
    degrees = [
        (
            _degrees(fields, _layout(fields).latitude, "latitude", "NS", line),
            _degrees(fields, _layout(fields).latitude + 2, "longitude", "EW", line),
        )
        for line, fields in fixes
    ]
    track = Track(pairs(degrees), True, lines=[line for line, _ in fixes], notes=notes)
    _remark_on_modes(track, [fields for _, fields in fixes])
    speeds = {
        line: abs(number(fields[_RMC_SPEED], "speed", line))
        for line, fields in valid
        if fields[0].endswith("RMC") and any(fields[_RMC_SPEED:][:1])
    }
    if speeds:
        by_time = {_time(f): speeds[line] for line, f in valid if line in speeds}
        nearby = np.interp(track.lines, list(speeds), list(speeds.values()))
        track.speeds = np.array(
            [by_time.get(_time(f), near) for (_, f), near in zip(fixes, nearby, strict=True)]
        )
        track.speed_unit, track.recorded = "knots", True
    return [track]


def _once_each(sentences: list[_Sentence], valid: list[_Sentence]) -> list[_Sentence]:
    """Those of the most frequent address, and others for the times at which it says nothing.

    A receiver changes its talker, from GP to GN for one, with the satellites that it uses.
    """
    kinds = Counter(fields[0][2:] for _, fields in valid)
    addresses = Counter(fields[0] for _, fields in valid)
    ranked = sorted(addresses, key=lambda a: (-kinds[a[2:]], a[2:], -addresses[a]))  # GGA in a tie
    by_address: dict[str, list[_Sentence]] = {}
    for sentence in sentences:
        by_address.setdefault(sentence[1][0], []).append(sentence)
    chosen, times = list[_Sentence](), set[str]()
    for address in ranked:
        is_main = address[2:] == ranked[0][2:]
        new = [(line, fields) for line, fields in by_address[address] if _time(fields) not in times]
        chosen += [(line, f) for line, f in new if is_main or (_time(f) and _has_fix(f))]
        times |= {_time(f) for _, f in new if _time(f) and (_has_fix(f) or not is_main)}
    voided = {_time(fields) for _, fields in chosen if not _has_fix(fields)}
    chosen = [(n, f) for n, f in chosen if f[0][2:] == ranked[0][2:] or _time(f) not in voided]
    return sorted(chosen, key=lambda sentence: sentence[0])


def _remark_on_modes(track: Track, fixes: list[list[str]]) -> None:
    modes = [set("".join(fields[_layout(fields).mode :][:1])) for fields in fixes]
    reckoned = np.array([_layout(f).reckoned in mode for f, mode in zip(fixes, modes, strict=True)])
    remark(track, reckoned, "positions are dead-reckoned, not measured")
    if (fixed := np.array([bool(mode & _RTK_FIXED) for mode in modes])).any():
        remark(track, ~fixed & ~reckoned, "positions have no RTK fix")


def _layout(fields: list[str]) -> _Layout:
    return _LAYOUTS[fields[0][2:]]


def _time(fields: list[str]) -> str:
    """Without the zeros in which kinds of sentence differ."""
    whole, _, fraction = fields[_layout(fields).time].partition(".")
    return whole + fraction.rstrip("0")


def _sentences(text: str) -> tuple[list[_Sentence], list[int]]:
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
    layout = _layout(fields)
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
