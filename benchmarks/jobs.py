"""Spreads a benchmark's drives over the cores."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from tqdm import tqdm

T = TypeVar("T")


def positive(text: str) -> int:
    """An option's value that counts something."""
    if int(text) < 1:
        raise ArgumentTypeError("must be at least 1")
    return int(text)


def add_jobs_option(parser: ArgumentParser) -> None:
    """Add ``--jobs``."""
    parser.add_argument("--jobs", type=positive, help="processes (default: one per core)")


def run_all(work: Callable[[Any], T], items: Sequence[Any], jobs: int | None) -> Iterator[T]:
    """The results in the order of ``items``, behind a progress bar."""
    if jobs == 1:
        yield from tqdm(map(work, items), total=len(items), disable=None)
        return
    with ProcessPoolExecutor(jobs) as pool:
        yield from tqdm(pool.map(work, items), total=len(items), disable=None)
