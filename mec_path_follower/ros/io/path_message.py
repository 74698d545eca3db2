"""nav_msgs/Path as serialised bytes. Through message objects, 10,000 poses take 0.3 s.

Speed limits, direction and stops travel in the poses' stamps; see `path.formats.stamps`. Signals
travel in their frames; see `path.formats.signals`.
"""

import struct
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...numeric import Array
from ...path.formats.motion import doubt_about
from ...path.formats.signals import frames_of, signals_in
from ...path.formats.stamps import plan_in, stamps_of
from ...path.path import Path
from ...path.raw import RawPath
from ...path.sampling import sample_path

_CDR = b"\x00\x01\x00\x00"  # little-endian; fields are aligned from the end of these four bytes


class Header(NamedTuple):
    """The start of a nav_msgs/Path."""

    frame: str
    poses: int
    size: int  # bytes, without the four of `_CDR`


class PathMessage(NamedTuple):
    """What the poses of a nav_msgs/Path say."""

    raw: RawPath
    closed: bool | None  # only our publisher's paths say so


def encode_path(path: Path, frame: str, time: float) -> bytes:
    """The message for one lap of ``path``. Orientations are those of the vehicle's nose."""
    samples = sample_path(path)
    poses = np.zeros((len(samples.points), 7))
    poses[:, :2] = samples.points
    poses[:, 5], poses[:, 6] = np.sin(samples.headings / 2), np.cos(samples.headings / 2)

    name = frame.encode() + b"\0"
    body = bytearray(struct.pack("<iII", int(time), int(time % 1 * 1e9), len(name)) + name)
    body += bytes(-len(body) % 4) + struct.pack("<I", len(poses))
    stamps = stamps_of(samples.speed_limits, samples.waits)
    frames = frames_of(frame, samples.signals, len(poses))
    for stamp, own_frame, pose in zip(stamps, frames, poses.tolist(), strict=True):
        name = own_frame.encode() + b"\0"
        body += struct.pack("<iII", *stamp, len(name)) + name
        body += bytes(-len(body) % 8) + struct.pack("<7d", *pose)
    return _CDR + body


def read_header(message: bytes) -> Header:
    """What comes before the poses."""
    number = struct.Struct(_byte_order(message) + "I")
    end = 16 + number.unpack_from(message, 12)[0]
    offset = end + -end % 4
    frame = message[16 : end - 1].decode(errors="replace")
    return Header(frame, number.unpack_from(message, offset)[0], offset)


def same_but_for_stamp(first: bytes, second: bytes) -> bool:
    """Whether two messages hold the same bytes after their headers' stamps."""
    return len(first) == len(second) and first.endswith(memoryview(second)[12:])


def decode_path(message: bytes) -> PathMessage:
    """Read any publisher's message. Heights are ignored."""
    table, frames = _poses(message)
    x, y, _, qx, qy, qz, qw = table[:, 2:].T
    points = np.column_stack([x, y])
    if not np.isfinite(points).all():
        raise InputError(f"pose {np.isfinite(points).all(axis=1).argmin()} is not finite")
    with np.errstate(all="ignore"):
        headings = np.arctan2(2 * (qw * qz + qx * qy), qw**2 + qx**2 - qy**2 - qz**2)
    raw = RawPath(points, headings=headings, signals=signals_in(frames))
    doubt = doubt_about(headings, points) if len(points) > 1 else ""
    if (plan := plan_in(table[:, :2])) is None:
        notes = (f"orientation is not used: {doubt}",)
        return PathMessage(replace(raw, headings=None, notes=notes) if doubt else raw, None)
    closed = not np.ptp(plan.directions) and np.allclose(points[0], points[-1], rtol=0, atol=1e-6)
    raw = replace(raw, headings=None if doubt else headings, **plan._asdict())
    return PathMessage(raw, bool(closed))


def _poses(message: bytes) -> tuple[Array, list[str]]:
    """A row per pose: the two parts of its stamp, position and quaternion. And their frames."""
    order, body = _byte_order(message), memoryview(message)[4:]
    header, pose = struct.Struct(order + "iII"), struct.Struct(order + "7d")
    _, count, offset = read_header(message)
    rows, frames = [], []
    for _ in range(count):
        sec, nanosec, name_size = header.unpack_from(body, offset)
        offset += header.size + name_size
        frames.append(str(body[offset - name_size : offset - 1], errors="replace"))
        offset += -offset % 8
        rows.append((sec, nanosec, *pose.unpack_from(body, offset)))
        offset += pose.size
    return np.array(rows, dtype=np.float64).reshape(-1, 9), frames


def _byte_order(message: bytes) -> str:
    return "<" if message[1] & 1 else ">"
