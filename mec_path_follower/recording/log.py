"""Opens any log: a recording of ours, another bag, or CSV."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from ..bags import STORAGE_SUFFIXES, is_bag, open_bag
from ..config import Config, load_config
from ..config.schema import with_values
from ..errors import InputError
from ..sensing.playback import MessageSource
from .csv_log import CsvLog, csv_files
from .folder import Folder, find_manifest, open_folder


class LogOptions(NamedTuple):
    """What the user says of a log."""

    vehicle: str | None = None  # None: a recording's own, or else the default
    overrides: Mapping[str, str] = {}
    columns: str = ""
    more_columns: Collection[str] = ()


class Log(NamedTuple):
    """An open log."""

    place: Path
    source: MessageSource | CsvLog
    config: Config
    manifest: Folder | None = None  # of a recording of ours
    notes: Sequence[str] = ()


@contextmanager
def open_log(place: str | os.PathLike[str], options: LogOptions) -> Iterator[Log]:
    """A folder of recordings stands for the latest. Errors while it is open get its name."""
    path = Path(os.path.expanduser(place))
    is_table = path.is_file() and not is_bag(path)
    is_ours = not (is_table and path.suffix != ".yaml") and path.exists() and find_manifest(path)
    folder = open_folder(path) if is_ours else None
    if folder and not options.vehicle:
        config = with_values(folder.config, options.overrides)
    else:
        config = load_config(options.vehicle or "car", options.overrides)
    path = folder.path if folder else path
    if path.is_dir() and not any(file.suffix in STORAGE_SUFFIXES for file in path.iterdir()):
        is_table = bool(csv_files(path))
    try:
        with ExitStack() as stack:
            if is_table and not folder:
                table = CsvLog(path, options.columns, config.file, options.more_columns)
                yield Log(path, table, config, None, table.notes)
            else:
                bag = stack.enter_context(open_bag(path))
                unused = ["--columns is not used for a bag"] * bool(options.columns)
                yield Log(path, bag, config, folder, [*bag.notes, *unused])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
