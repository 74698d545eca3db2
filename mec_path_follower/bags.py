"""Opens a bag of ROS 1 or 2; a rosbag2 also if a killed recorder left it unfinished."""

import bz2
import os
import re
import shutil
import sqlite3
import struct
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .errors import InputError

STORAGE_SUFFIXES = (".mcap", ".db3")
MAX_CHUNK = 256 * 2**20  # bytes that one piece of a bag may unpack to

_PIECE = 4 * 2**20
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
        with _as_input_error():
            for reader in self._readers:
                wanted = [each for each in reader.connections if each.topic in topics]
                for connection, nanoseconds, data in _records(reader, wanted):
                    message = self._deserialize(data, connection.msgtype)
                    yield connection.topic, nanoseconds * 1e-9, message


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
        from rosbags.rosbag2 import Reader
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
            for part in [] if is_ros1 else _parts(path):
                whole = _finished(part, scratch)
                if whole != part:
                    notes.append(f"{part.name} was not closed; it is read as far as it was written")
                if whole:
                    # rosbags puts the name into a URI as it is, so ?, # and % would break it.
                    link = scratch / f"{len(readers)}.link{whole.suffix}"
                    link.symlink_to(whole.absolute())
                    readers.append(stack.enter_context(Reader(link)))
            for reader in [] if is_ros1 else readers:
                for chunk in getattr(reader.storage, "chunks", ()):
                    _check_chunk(chunk.uncompressed_size)
        connections = [each for reader in readers for each in reader.connections if each.msgcount]
        topics = {each.topic: each.msgtype for each in connections}
        types = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST)
        yield Bag(
            topics, notes, readers, types.deserialize_ros1 if is_ros1 else types.deserialize_cdr
        )


def _is_ros1(file: Path) -> bool:
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as stream:
                return stream.read(len(_ROS1_MAGIC)) == _ROS1_MAGIC
    return False


@contextmanager
def _ros1_reader(file: Path) -> Iterator[Any]:
    """One that unpacks no chunk past the limit, as that of rosbags would."""
    from lz4.frame import LZ4FrameDecompressor
    from rosbags.rosbag1.reader import Reader, ReaderError, decompressors

    bounded = {
        decompressors["bz2"]: bz2.BZ2Decompressor,
        decompressors["lz4"]: LZ4FrameDecompressor,
    }
    with ExitStack() as stack:
        try:
            reader = stack.enter_context(Reader(file))
        except ReaderError as error:
            raise InputError(f"cannot read the ROS 1 bag: {error} Try rosbag reindex") from None
        for place, chunk in reader.chunks.items():
            if kind := bounded.get(chunk.decompressor):
                reader.chunks[place] = chunk._replace(decompressor=partial(_unpack, kind))
        yield reader


def _unpack(decompressor: Callable[[], Any], data: bytes) -> bytes:
    stream, pieces = decompressor(), list[bytes]()
    while not stream.eof and (not pieces or not stream.needs_input):
        pieces.append(stream.decompress(b"" if pieces else data, max_length=_PIECE))
        _check_chunk(sum(map(len, pieces)))
    return b"".join(pieces)


def _check_chunk(size: int) -> None:
    if size > MAX_CHUNK:
        raise InputError(f"a chunk of it unpacks past the limit of {MAX_CHUNK // 2**20} MiB")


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
        raise InputError("no such bag")
    folder = source.parent if source.name == "metadata.yaml" else source
    if not folder.is_dir():
        return [source]
    metadata = folder / "metadata.yaml"
    if metadata.is_file() and re.search(rb"compression_format: \W?zstd", metadata.read_bytes()):
        return [folder]  # only the metadata tells how to unpack it
    files = [file for file in folder.iterdir() if file.suffix in STORAGE_SUFFIXES]
    if not files:
        raise InputError("a folder, but not a bag: it holds no .mcap or .db3 file")
    return sorted(files, key=lambda file: (len(file.name), file.name))  # _9 before _10


def _finished(part: Path, scratch: Path) -> Path | None:
    """The part itself if it was closed, else a mended copy; None if nothing reached it."""
    if part.is_dir():
        return part
    if not part.is_file() or not part.stat().st_size:
        return None
    mend = _mend_mcap if part.suffix == ".mcap" else _mend_sqlite
    return mend(part, scratch / part.name)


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
    if getattr(getattr(reader, "storage", None), "chunks", None) == []:
        # Without an index, messages() refuses times that step back, as those of two topics may.
        return reader.storage.messages_scan(connections)
    return reader.messages(connections)
