"""Excel workbooks (.xlsx): each visible sheet is a table."""

import warnings
from collections.abc import Iterator
from contextlib import closing
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from ...config.file import FileConfig
from ...errors import InputError
from ...text import decode, excerpt
from . import table
from .bundle import Archive, naming
from .cells import NoRowsError
from .markup import parse_xml
from .track import MAX_BYTES, Track, check_count, pairs

PART = "xl/workbook.xml"


def read(archive: Archive, options: FileConfig) -> list[Track]:
    """The curves of each sheet that holds rows of numbers. A line in a message is a row."""
    tracks = []
    for title, text in _sheets(_checked(archive)).items():
        try:
            found = table.read(text, options)
        except NoRowsError:
            continue
        except InputError as error:  # it still counts, so that no other is driven in its place
            found = [Track(pairs([]), flaw=f"sheet {excerpt(title)}: {error}")]
        for track in found:
            track.name = track.name or title
        tracks += found
    if not tracks:
        raise InputError(
            "no sheet has rows of two or more numbers; formulas count once a spreadsheet "
            "program has saved their values"
        )
    return tracks


def _checked(archive: Archive) -> BytesIO:
    """A copy of the parts that are XML within our limits, since openpyxl has none."""
    copy = BytesIO()
    with ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.names):
            if name.lower().endswith((".xml", ".rels")):
                content = archive.read(name)
                with naming(name):
                    parse_xml(decode(content), keep=False)
                target.writestr(name, content)
    return copy


def _sheets(content: BytesIO) -> dict[str, str]:
    """Each as text, with tabs between the cells."""
    from openpyxl import load_workbook  # slow to import

    sheets, size = dict[str, str](), 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            book = load_workbook(content, read_only=True, data_only=True, keep_links=False)
            with closing(book):
                for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
                    rows = []
                    for row in _rows(sheet):
                        rows.append(row)
                        check_count(len(rows) - 1)
                        if (size := size + len(row)) > MAX_BYTES:  # cells can share one text
                            raise InputError(f"unpacks past the limit of {MAX_BYTES // 2**20} MiB")
                    sheets[sheet.title] = _padded(rows)
    except InputError:
        raise
    except Exception as error:  # damage surfaces as any error of the library
        raise InputError(f"cannot read the workbook: {excerpt(error)}") from None
    return sheets


def _rows(sheet: Any) -> Iterator[str]:
    sheet.reset_dimensions()  # some writers state them wrongly
    for row in sheet.iter_rows(values_only=True):
        yield "\t".join(["" if cell is None else _cell(cell) for cell in row])


def _cell(value: object) -> str:
    return " ".join(value.split()) if isinstance(value, str) else str(value)


def _padded(rows: list[str]) -> str:
    """A workbook leaves out the empty cells at the end of a row."""
    tabs = max((row.count("\t") for row in rows), default=0)
    if tabs * len(rows) > MAX_BYTES:
        raise InputError(f"unpacks past the limit of {MAX_BYTES // 2**20} MiB")
    return "".join(row + "\t" * (tabs - row.count("\t")) + "\n" for row in rows)
