"""What is kept from one run to the next: the job's ``progress``, and the ``calibration``."""

import json
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from math import inf
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

from .errors import InputError
from .output import write_atomically
from .text import read_bytes

T = TypeVar("T")

VERSION = 1
_MOST_BYTES = 2**22


def state_of(**parts: Any) -> dict[str, Any]:
    """Plain JSON data."""
    return {"version": VERSION, **parts}


def part_of(state: Any, name: str) -> Any:
    """One part, or None. Whoever uses it checks its contents."""
    if state is None:
        return None
    if not isinstance(state, dict) or "version" not in state:
        raise InputError("it is not a saved state")
    if state["version"] != VERSION:
        raise InputError(f"its format is version {state['version']!r:.20}, not {VERSION}")
    return state.get(name)


class StateFile:
    """One part in a folder. It is written by a thread, so that no disk can hold up its caller."""

    def __init__(self, folder: str, part: str, period: float, warn: Callable[[str], None]) -> None:
        self._file = Path(folder, f"{part}.json").expanduser()
        self._part, self._period, self._warn = part, period, warn
        self._thread = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None
        self._written: Any = None
        self._due, self._failing = -inf, False

    def load(self, read: Callable[[Any], T]) -> T:
        """``read`` of what was saved, or of None if nothing was.

        A file that is damaged, or that ``read`` refuses with an `InputError`, is renamed.
        """
        try:
            with suppress(OSError):  # of a process that was killed while it wrote
                for draft in self._file.parent.glob(f".{self._file.name}.*.tmp"):
                    draft.unlink()
            if self._file.exists():
                self._written = part_of(json.loads(read_bytes(self._file, _MOST_BYTES)), self._part)
            return read(self._written)
        except (InputError, OSError, ValueError, RecursionError) as error:
            self._warn(f"{self._file} is set aside: {error}")
        self.set_aside()
        return read(None)

    def set_aside(self) -> None:
        """Rename the file, so that what is saved next does not destroy it."""
        self._written = None
        with suppress(OSError):
            self._file.replace(self._file.with_suffix(".unused"))

    def save(self, make: Callable[[], Any]) -> None:
        """Call it often. Once a period, what ``make`` returns is written if it has changed."""
        if monotonic() >= self._due and (self._writing is None or self._writing.done()):
            self._due = monotonic() + self._period
            self._writing = self._thread.submit(self._write, make())

    def close(self, make: Callable[[], Any]) -> None:
        """Write once more, and wait for that."""
        self._thread.submit(self._write, make())
        self._thread.shutdown()

    def _write(self, data: Any) -> None:
        if data == self._written:
            return
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._file, json.dumps(state_of(**{self._part: data})))
            self._written, self._failing = data, False
        except (InputError, OSError) as error:
            if not self._failing:
                self._warn(f"the {self._part} is not being saved: {error}")
            self._failing = True
