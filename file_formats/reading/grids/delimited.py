"""Cutting text into a grid, at a delimiter or, where columns are lined up, at spaces."""

import csv
import io
import re
from collections import Counter
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from file_formats.reading import limits
from file_formats.reading.grids.grid import Grid, garbage_collection_paused
from file_formats.reading.grids.workbooks.extents.extent import CELLS_FOR_EACH_WRITTEN, FREE_CELLS
from file_formats.reading.source import Source
from ledger.errors import Refusal

# Of two that fit equally well the earlier is taken, since it is less likely to stand in a cell.
_DELIMITERS = "|\t;,"
_LINED_UP = ""  # in place of a delimiter
_SAMPLE_CHARACTERS = 65_536
_SAMPLE_ROWS = 200

# A first line such as `sep=;`, which is Excel's own way to name the delimiter.
_DELIMITER_LINE = re.compile(r'"?sep=(?P<delimiter>.)"?\n')
# Two words with space between them.
_SPACED_WORDS = re.compile(r"\S\s+\S")


class _NumberedRows(NamedTuple):
    cells: list[list[str]]
    numbers: list[int]  # of the line on which each row starts


def text_grid(source: Source, text: str) -> Grid:
    """The grid of a file's decoded text."""
    delimiter = None
    first_row_number = 1
    if named := _DELIMITER_LINE.match(text):
        delimiter = named["delimiter"]
        first_row_number = 2
        text = text[named.end() :]
    text = text.rstrip("\n")
    line_count = text.count("\n") + 1
    if line_count > limits.MOST_ROWS:
        raise Refusal(
            "too-large", f"{source.name} has over {limits.MOST_ROWS:,} rows. Split it in parts."
        )
    if delimiter is None:
        delimiter = _likely_delimiter(text[:_SAMPLE_CHARACTERS])

    if width := _regular_width(text, delimiter, line_count):
        # The quick way, for the usual file: one split, and every nth cell is a column.
        cells = text.replace("\n", delimiter).split(delimiter)
        return Grid(
            columns=[cells[place::width] for place in range(width)],
            row_numbers=np.arange(line_count) + first_row_number,
            delimiter=delimiter,
        )
    with garbage_collection_paused():
        if delimiter == _LINED_UP:
            rows = _lined_up_rows(text)
        else:
            rows = _csv_rows(source, text, delimiter, first_row_number)
        return _padded_grid(source, rows, delimiter)


class _Fit(NamedTuple):
    """How well a delimiter fits: it cuts so many rows into the same number of cells."""

    rows: int
    width: int


def _likely_delimiter(sample: str) -> str:
    """The one that fits best, unless far more lines are cut by spaces."""
    fits = {delimiter: _fit(sample, delimiter) for delimiter in _DELIMITERS}
    best = max(fits, key=fits.__getitem__)
    lines = [line for line in sample.split("\n")[:_SAMPLE_ROWS] if line.strip()]
    spaced_lines = sum(1 for line in lines if _SPACED_WORDS.search(line))
    if spaced_lines > 5 * fits[best].rows and spaced_lines > len(lines) / 2:
        return _LINED_UP
    return best


def _fit(sample: str, delimiter: str) -> _Fit:
    rows = islice(csv.reader(io.StringIO(sample), delimiter=delimiter), _SAMPLE_ROWS)
    rows_by_width = Counter(len(row) for row in rows if len(row) > 1)
    return max((_Fit(count, width) for width, count in rows_by_width.items()), default=_Fit(0, 0))


def _regular_width(text: str, delimiter: str, line_count: int) -> int | None:
    """The number of cells in a line, if all lines have the same and nothing is quoted."""
    if delimiter == _LINED_UP or not delimiter.isascii() or '"' in text:
        return None
    others = bytes(set(range(256)) - set(f"{delimiter}\n".encode()))
    cell_ends = text.encode().translate(None, delete=others) + b"\n"
    width = cell_ends.index(b"\n") + 1
    if len(cell_ends) != width * line_count:
        return None
    return width if cell_ends == cell_ends[:width] * line_count else None


def _lined_up_rows(text: str) -> _NumberedRows:
    cells = [line.split() for line in text.split("\n")]
    return _NumberedRows(cells, list(range(1, len(cells) + 1)))


def _csv_rows(source: Source, text: str, delimiter: str, first_row_number: int) -> _NumberedRows:
    """Rows of any width, whose cells may be quoted and then span lines."""
    if '" ' in text:
        # Spaces between a quote and the end of its cell are harmless, but not to a strict reader.
        text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    cells = []
    numbers = []
    row_number = first_row_number
    try:
        for row in reader:
            cells.append(row)
            numbers.append(row_number)
            row_number = first_row_number + reader.line_num
    except csv.Error as error:
        raise Refusal(
            "bad-file",
            f"{source.name}, row {row_number}: a quote is not closed properly ({error}).",
        ) from None
    return _NumberedRows(cells, numbers)


def _padded_grid(source: Source, rows: _NumberedRows, delimiter: str) -> Grid:
    """Short rows are filled up with empty cells."""
    widths = np.fromiter(map(len, rows.cells), np.int64, len(rows.cells))
    if len(widths) * widths.max(initial=0) > limits.MOST_CELLS:
        raise Refusal("too-large", f"{source.name} has over {limits.MOST_CELLS:,} cells.")
    if len(widths) * widths.max(initial=0) > FREE_CELLS + CELLS_FOR_EACH_WRITTEN * widths.sum():
        widest = int(np.argmax(widths))
        raise Refusal(
            "too-large",
            f"{source.name}, row {rows.numbers[widest]}: {widths[widest]:,} cells are far more "
            "than the other rows have. Shorten that row.",
        )
    return Grid(
        columns=[list(column) for column in zip_longest(*rows.cells, fillvalue="")],
        row_numbers=np.array(rows.numbers, np.int64),
        delimiter=delimiter,
        row_widths=widths,
    )
