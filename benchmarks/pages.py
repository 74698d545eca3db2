"""Writes measured tables into the pages under docs/."""

import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path

from mec_path_follower.output import write_atomically

DOCS = Path(__file__).parents[1] / "docs"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def hardware() -> str:
    """The sentence that goes under a table of times."""
    cores = f"{os.cpu_count()} {platform.machine()} cores"
    return f"Measured on {cores}, Python {platform.python_version()}."


def replace_section(page: Path, name: str, text: str) -> None:
    """Put ``text`` between the page's comments ``begin NAME`` and ``end NAME``."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, rest = page.read_text(encoding="utf-8").split(begin)
    write_atomically(page, f"{before}{begin}\n{text}\n{end}{rest.split(end)[1]}")
