"""Sheets of .xlsx, .xls and .ods files."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ledger.errors import Refusal
from ledger.reading import source as limits
from ledger.reading.failed_cells import with_failures_as_text
from ledger.reading.grid import Grid, text_grid, without_collection
from ledger.reading.options import FileOptions
from ledger.reading.source import Source, text_of

XLS_MARK = b"\xd0\xcf\x11\xe0"
_FAR_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="[A-Z]+(\d+)"[^>]*(?<!/)>')


def is_workbook(source: Source) -> bool:
    return source.content.startswith((b"PK\x03\x04", XLS_MARK))


def grids(source: Source, options: FileOptions) -> Iterator[Grid]:
    """The file's one grid, the sheet asked for, or else every sheet."""
    if not is_workbook(source):
        yield text_grid(source, text_of(source, options.encoding))
        return
    workbook = Workbook(source)
    for name in workbook.names if options.sheet is None else [workbook.find(options.sheet)]:
        yield workbook.grid(name)


class Workbook:
    def __init__(self, source: Source) -> None:
        from python_calamine import CalamineWorkbook

        self._source = source
        with self._refusing_damage():
            zipped = source.content.startswith(b"PK")
            self._from_1904 = zipped and _inspect_archive(source)
            content = with_failures_as_text(source.content) if zipped else source.content
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.names: list[str] = self._book.sheet_names

    def find(self, wanted: str) -> str:
        for name in self.names:
            if name.strip().casefold() == wanted.strip().casefold():
                return name
        raise Refusal(
            "not-found",
            f"{self._source.name} has no sheet {wanted!r}. Its sheets: {', '.join(self.names)}.",
        )

    def grid(self, name: str) -> Grid:
        with self._refusing_damage(), without_collection():
            sheet = self._book.get_sheet_by_name(name)
            rows = sheet.to_python()
            columns = [list(column) for column in zip(*rows, strict=True)]
        first_row = sheet.start[0] + 1 if sheet.start else 1
        return Grid(name, columns, np.arange(len(rows)) + first_row, from_1904=self._from_1904)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        from python_calamine import CalamineError

        try:
            yield
        except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise Refusal(
                "bad-file",
                f"{self._source.name} cannot be read as a workbook ({error}). It may be damaged "
                "or have a password: save it again without one.",
            ) from None


def _inspect_archive(source: Source) -> bool:
    """Refuse what would not fit in memory. Returns whether the workbook counts days from 1904."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        unpacked = sum(item.file_size for item in archive.infolist())
        # Real sheets pack about 10 to 1.
        if unpacked > min(limits.MOST_UNPACKED_BYTES, 2**26 + 200 * len(source.content)):
            raise Refusal(
                "too-large",
                f"{source.name} unpacks to {unpacked >> 20:,} MB, over the limit of "
                f"{limits.MOST_UNPACKED_BYTES >> 30} GB or 200 times its size. Save it as CSV.",
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _require_compact(source, archive, name)
        settings = archive.read(name) if (name := "xl/workbook.xml") in archive.namelist() else b""
    return bool(re.search(rb'date1904="(1|true)"', settings))


def _require_compact(source: Source, archive: zipfile.ZipFile, name: str) -> None:
    """One stray cell in a far corner would make the parser lay out billions of empty ones."""
    width = height = 0
    with archive.open(name) as sheet:
        while block := sheet.read(2**24):
            for letters in set(_FAR_CELL.findall(block)):
                width = max(width, sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])))
            height = max([height, *map(int, _FILLED_CELL.findall(block[-(2**20) :]))])
    if width * height > limits.MOST_CELLS:
        raise Refusal(
            "too-large",
            f"{source.name} has a sheet of {height:,} rows by {width:,} columns, over the limit "
            f"of {limits.MOST_CELLS:,} cells. Clear the cells outside the table.",
        )
