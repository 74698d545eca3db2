"""Writes result files so that a failure never damages an earlier one."""

import os
from collections.abc import Iterator
from pathlib import Path

from .errors import InputError


def write_atomically(file: str | os.PathLike[str], content: str | bytes | Iterator[str]) -> None:
    """Replace ``file`` with ``content`` in one step, or leave it as it was."""
    target = Path(os.path.expanduser(file)).resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    if target.exists() and not target.is_file():
        raise InputError(f"{file}: cannot write it: not a regular file")
    try:
        try:
            with draft.open("wb") as stream:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    stream.write(piece.encode() if isinstance(piece, str) else piece)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{file}: cannot write it: {error.strerror}") from None
