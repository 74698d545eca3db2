"""Opens a bag of ROS 1 or 2; a rosbag2 also if a killed recorder left it unfinished."""

import bz2
import os
import re
import shutil
import sqlite3
import struct
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from tqdm import tqdm

from .errors import InputError

STORAGE_SUFFIXES = (".mcap", ".db3", ".zstd")
MAX_CHUNK = 256 * 2**20  # bytes that one piece of a bag may unpack to

_PIECE = 4 * 2**20
_MOST_SORTED = 32 * 2**20  # bytes of chunks that may be open at once, to sort their messages
_GREATEST_RATIO = 200  # by which a compressed file may grow on the disk, beyond MAX_CHUNK
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # a serialised message of ROS 2 begins with a zero instead
_ROS1_MAGIC = b"#ROSBAG"
_MCAP_MAGIC = b"\x89MCAP0\r\n"
_MCAP_RECORD = struct.Struct("<BQ")  # opcode, length of the rest
_MCAP_DATA_END = 0x0F
_MCAP_FOOTER = _MCAP_RECORD.pack(0x02, 20) + bytes(20) + _MCAP_MAGIC  # says: there is no index
_SQLITE_LOGS = ("-wal", "-journal")


@dataclass(frozen=True, slots=True)
class Bag:
    """An open bag."""

    topics: dict[str, str]  # those with messages, and their types, such as nav_msgs/msg/Path
    notes: list[str]  # what had to be recovered
    _readers: list[Any]
    _deserialize: Callable[[bytes, str], Any]

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """The topic, time of receipt in seconds and content of each message, in order."""
        wanted = [[c for c in each.connections if c.topic in topics] for each in self._readers]
        total = sum(each.msgcount for connections in wanted for each in connections)
        with _as_input_error(), progress_bar(total, " messages") as bar:
            for reader, connections in zip(self._readers, wanted, strict=True):
                for connection, nanoseconds, data in _records(reader, connections):
                    bar.update()
                    message = self._deserialize(data, connection.msgtype)
                    yield connection.topic, nanoseconds * 1e-9, message


def progress_bar(total: int, unit: str, items: Iterable[Any] | None = None) -> Any:
    """For reading a log: on a terminal only, and once it has taken a second."""
    return tqdm(items, total=total, unit=unit, unit_scale=True, leave=False, disable=None, delay=1)


def is_bag(source: Path) -> bool:
    """Whether it is for `open_bag` to read or to refuse."""
    named = source.suffix in STORAGE_SUFFIXES or source.name == "metadata.yaml"
    return named or os.path.isdir(source) or _is_ros1(source)


@contextmanager
def open_bag(source: str | os.PathLike[str]) -> Iterator[Bag]:
    """Open a bag's folder or one of its files. Nothing in it is changed.

    Errors leave the name of the bag to the caller.
    """
    try:
        from rosbags.rosbag2 import Reader, storage_mcap
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise InputError("reading a bag needs the package rosbags: pip install rosbags") from None
    with ExitStack() as stack:
        readers: list[Any] = []
        notes, path = [], Path(os.path.expanduser(source))
        is_ros1 = _is_ros1(path)
        with _as_input_error():
            scratch = Path(stack.enter_context(TemporaryDirectory()))
            if is_ros1:
                readers.append(stack.enter_context(_ros1_reader(path)))
            zstd = vars(storage_mcap)["zstd"]  # its name depends on the version of Python
            stack.enter_context(_bounded_chunks(storage_mcap.DECOMPRESSORS, zstd))
            for part in [] if is_ros1 else _parts(path):
                if part.suffix == ".zstd":
                    part = _unpacked_file(part, scratch, zstd)
                whole = _finished(part, scratch)
                if whole != part:
                    notes.append(f"{part.name} was not closed; it is read as far as it was written")
                if whole:
                    # rosbags puts the name into a URI as it is, so ?, # and % would break it.
                    link = scratch / f"{len(readers)}.link{whole.suffix}"
                    link.symlink_to(whole.absolute())
                    readers.append(stack.enter_context(Reader(link)))
        connections = [each for reader in readers for each in reader.connections if each.msgcount]
        topics = {each.topic: each.msgtype for each in connections}
        types = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST)

        def deserialize(data: bytes, kind: str) -> Any:
            if data[:4] == _ZSTD_MAGIC:
                data = _unpack(zstd.open, data)
            return types.deserialize_cdr(data, kind)

        yield Bag(topics, notes, readers, types.deserialize_ros1 if is_ros1 else deserialize)


def _is_ros1(file: Path) -> bool:
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as stream:
                return stream.read(len(_ROS1_MAGIC)) == _ROS1_MAGIC
    return False


@contextmanager
def _ros1_reader(file: Path) -> Iterator[Any]:
    """One that unpacks no chunk past the limit, as that of rosbags would."""
    from lz4.frame import LZ4FrameFile
    from rosbags.rosbag1.reader import Reader, ReaderError, decompressors

    bounded = {decompressors["bz2"]: bz2.open, decompressors["lz4"]: LZ4FrameFile}
    with ExitStack() as stack:
        try:
            reader = stack.enter_context(Reader(file))
        except ReaderError as error:
            raise InputError(f"cannot read the ROS 1 bag: {error} Try rosbag reindex") from None
        for place, chunk in reader.chunks.items():
            if kind := bounded.get(chunk.decompressor):
                reader.chunks[place] = chunk._replace(decompressor=partial(_unpack, kind))
        yield reader


@contextmanager
def _bounded_chunks(decompressors: dict[str, Any], zstd: Any) -> Iterator[None]:
    """rosbags unpacks a chunk of an MCAP whole, and only then compares it with its stated size."""
    from lz4.frame import LZ4FrameFile

    usual = dict(decompressors)
    decompressors.update(lz4=partial(_unpack, LZ4FrameFile), zstd=partial(_unpack, zstd.open))
    try:
        yield
    finally:
        decompressors.update(usual)


def _unpack(opener: Callable[[Any], Any], data: bytes, stated_size: int | None = None) -> bytes:
    target, limit = BytesIO(), MAX_CHUNK if stated_size is None else min(stated_size, MAX_CHUNK)
    with opener(BytesIO(data)) as stream:
        if not _copy(stream, target, limit):
            bound = f"the limit of {MAX_CHUNK // 2**20} MiB" if limit == MAX_CHUNK else "its size"
            raise InputError(f"a chunk or a message of it unpacks past {bound}")
    return target.getvalue()


def _unpacked_file(part: Path, scratch: Path, zstd: Any) -> Path:
    copy, room = scratch / part.stem, shutil.disk_usage(scratch).free // 2
    limit = min(MAX_CHUNK + _GREATEST_RATIO * part.stat().st_size, room)
    with zstd.open(part) as stream, copy.open("wb") as target:
        if not _copy(stream, target, limit):
            raise InputError(
                f"{part.name} unpacks past the limit of {limit // 2**20} MiB; if it is really "
                "that large, unpack it beside itself with zstd -d"
            )
    return copy


def _copy(stream: BinaryIO, target: BinaryIO, limit: int) -> bool:
    """Whether the stream ended within the limit."""
    while piece := stream.read(min(_PIECE, limit + 1)):
        if target.tell() + len(piece) > limit:
            return False
        target.write(piece)
    return True


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # damage surfaces as any error of three decoders
        cause = str(error) or type(error).__name__
        raise InputError(f"cannot read the bag: {cause}") from None


def _parts(source: Path) -> list[Path]:
    """The files of a bag, in order: its metadata may be missing or stale."""
    if not source.exists():
        raise InputError("no such folder or file")
    folder = source.parent if source.name == "metadata.yaml" else source
    if not folder.is_dir():
        return [source]
    files = [file for file in folder.iterdir() if file.suffix in STORAGE_SUFFIXES]
    # `ros2 bag play` leaves an unpacked copy beside a compressed file.
    files = [file for file in files if file.with_suffix("") not in files]
    if not files:
        raise InputError("a folder, but not a bag: it holds no .mcap or .db3 file")
    return sorted(files, key=natural_order)


def natural_order(file: Path) -> list[str]:
    """A key that sorts part_9 before part_10."""
    return [word.zfill(20) if word.isdecimal() else word for word in re.split(r"(\d+)", str(file))]


def _finished(part: Path, scratch: Path) -> Path | None:
    """The part itself if it was closed, else a mended copy; None if nothing reached it."""
    if not part.is_file() or not part.stat().st_size:
        return None
    mend = _mend_mcap if part.suffix == ".mcap" else _mend_sqlite
    return mend(part, scratch / f"mended_{part.name}")


def _mend_mcap(part: Path, copy: Path) -> Path | None:
    size = part.stat().st_size
    with part.open("rb") as stream:
        if not _MCAP_MAGIC.startswith(stream.read(len(_MCAP_MAGIC))):
            raise InputError(f"{part.name} is not an MCAP file")
        end = stream.tell()
        stream.seek(max(end, size - len(_MCAP_MAGIC)))
        if stream.read() == _MCAP_MAGIC:
            return part
        while end + _MCAP_RECORD.size <= size:
            stream.seek(end)
            opcode, length = _MCAP_RECORD.unpack(stream.read(_MCAP_RECORD.size))
            # A power cut can leave zeros where the last records should be.
            if opcode in (0, _MCAP_DATA_END) or stream.tell() + length > size:
                break
            end = stream.tell() + length
    if end <= len(_MCAP_MAGIC):
        return None
    with shutil.copyfile(part, copy).open("ab") as target:
        target.truncate(end)
        target.write(_MCAP_FOOTER)
    return copy


def _mend_sqlite(part: Path, copy: Path) -> Path:
    logs = [suffix for suffix in _SQLITE_LOGS if Path(f"{part}{suffix}").is_file()]
    if not logs:
        return part
    for suffix in ("", *logs):
        shutil.copyfile(f"{part}{suffix}", f"{copy}{suffix}")
    with closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA journal_mode = DELETE")  # folds the log into the database
    return copy


def _records(reader: Any, connections: list[Any]) -> Any:
    if not connections:
        return ()  # rosbags takes none to mean all
    chunks = getattr(getattr(reader, "storage", None), "chunks", None)
    # Without an index, messages() refuses times that step back, as those of two topics may.
    if chunks == [] or (chunks and _open_at_once(chunks) > _MOST_SORTED):
        return reader.storage.messages_scan(connections)
    return reader.messages(connections)


def _open_at_once(chunks: list[Any]) -> int:
    """The most bytes in chunks whose times overlap."""
    changes = [(each.message_start_time, each.uncompressed_size) for each in chunks]
    changes += [(each.message_end_time + 1, -each.uncompressed_size) for each in chunks]
    return int(max(accumulate(size for _, size in sorted(changes))))
