"""The files that come with a path file: those in its folder, or in its ZIP archive."""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from ...errors import InputError
from ...text import decode, read_bytes
from .track import MAX_BYTES

ZIP_MAGIC = b"PK\x03\x04"


class Directory:
    """Names match in any case, as they do on the systems that write these files."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._left = folder, MAX_BYTES

    def find(self, name: str) -> Path | None:
        """The entry of that name, if there is one."""
        with suppress(OSError):
            for entry in sorted(os.listdir(self._folder)):
                if entry.lower() == name.lower():
                    return self._folder / entry
        return None

    def text(self, name: str) -> str | None:
        """The content of that file, if there is one. All that are read share one limit."""
        if (file := self.find(name)) is None:
            return None
        with naming(file.name):
            content = read_bytes(file, MAX_BYTES)
            self._left = _spend(self._left, len(content))
            return decode(content)


class Archive:
    """All that is unpacked from it shares one limit."""

    def __init__(self, content: bytes) -> None:
        with _unpacking():
            self._zip = ZipFile(BytesIO(content))
        self._left = MAX_BYTES
        self.names = [name for name in self._zip.namelist() if not name.startswith("__MACOSX")]

    def read(self, name: str) -> bytes:
        """One of `names`."""
        entry = self._zip.getinfo(name)
        self._left = _spend(self._left, entry.file_size)
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # others unpack without a bound
            raise InputError("cannot unpack it: it is not compressed with Deflate")
        with _unpacking(), self._zip.open(entry) as stream:
            return stream.read(entry.file_size)

    def text(self, name: str) -> str | None:
        """The content of the file of that name, in any case and any folder, if there is one."""
        found = [each for each in self.names if f"/{each}".lower().endswith(f"/{name}".lower())]
        if found[1:]:
            raise InputError(f"it holds {len(found)} files named {name}; unpack the one you need")
        return decode(self.read(found[0])) if found else None


@contextmanager
def naming(part: str) -> Iterator[None]:
    """Errors within say which part of the source they are about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{part}: {error}") from None


def _spend(left: int, size: int) -> int:
    if size > left:
        raise InputError(f"its parts unpack past the limit of {MAX_BYTES // 2**20} MiB")
    return left - size


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"cannot unpack it: {error}; is it cut off?") from None
