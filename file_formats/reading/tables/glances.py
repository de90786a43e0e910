"""What cells and rows look like at a glance, which is enough to tell a header from its data."""

import datetime as dt
import re

from file_formats.reading.grids.grid import Cell, Grid, is_blank

HEADER_WITHIN = 100  # rows

# The start of a month's name, in the languages in which dates are read, and the rest of the word.
MONTH = (
    "(?:jan|gen|ene|f[eé][bv]|m[aä]r|mrt|maa|a[pvb]r|ma[iyg]|mei|ju[nil]|giu|lug|aug|aoû|ago|se[pt]"
    r"|o[ckt]t|nov|d[eéi][cz])[^\W\d_]{0,7}\.?"
)
_ORDINAL = r"\d\d?(?:st|nd|rd|th|er|\.)?"
DAY = (
    rf"(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{{2,4}}"
    rf"|{_ORDINAL}[-\s]{MONTH}[-\s]\d{{2,4}}|{MONTH}\s{_ORDINAL},?\s\d{{4}})"
)
MONTH_OF_YEAR = rf"(?:\d{{4}}[-/]\d\d?|\d\d?[-/]\d{{4}}|{MONTH}[-\s,]+\d{{4}})"

_STARTS_WITH_DATE = re.compile(rf"(?i)\s*(?:{DAY}|{MONTH_OF_YEAR}|{MONTH}[-']\d\d)(?!\d)")
_NUMBER = re.compile(
    r"[-+(\s]*(?:[^\w\s]|[A-Z]{3})?[-\s]*[\d.,' ]*\d[-+%)\s]*(?:[^\w\s]|[A-Z]{3})?"
)
_THOUSANDS = re.compile(r"\W*(?:[A-Z]{3})?\W*000\W*")  # as a unit: £000
_LONGEST_NUMBER = 40  # characters
_MOST_PARTICULARS = 10  # rows
_YEARS = range(1700, 2401)


def filled_cells(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if not is_blank(cell)]


def looks_like_date(cell: Cell) -> bool:
    """Also a month, or a range of days."""
    return isinstance(cell, dt.date) or bool(_STARTS_WITH_DATE.match(str(cell)[:60]))


def looks_like_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    text = cell.strip()
    return len(text) <= _LONGEST_NUMBER and bool(_NUMBER.fullmatch(text))


def is_wordy(row: list[Cell]) -> bool:
    """Whether a row has something in it, and no number or date."""
    filled = filled_cells(row)
    return bool(filled) and not any(map(_is_value, filled))


def _is_value(cell: Cell) -> bool:
    if looks_like_number(cell):
        return not _THOUSANDS.fullmatch(str(cell))
    return looks_like_date(cell)


def shape_of(cell: Cell) -> str:
    """`A9A` for both `QQ000001A` and `AB12C`."""
    text = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "A", text))


def likely_header(grid: Grid) -> int | None:
    """The index of the row that heads the table by its looks alone, or None if data comes first.

    A title is told from a header by being much narrower than the table.
    """
    rows = grid.top(HEADER_WITHIN)
    widths = [len(filled_cells(row)) for row in rows]
    widest = max(widths, default=0)
    header = None
    for index, row in enumerate(rows):
        if not widths[index] or (widths[index] <= widest / 2 and widths[index] < widest):
            continue
        if not is_wordy(row):
            if _runs_through_years(row):
                return index
            # A report's particulars, such as `Run date, 28/03/2025, Page, 1`, can be wide too.
            return _header_below(rows, widths, index) if header is None else header
        if header is None or widths[index] >= widths[header]:
            header = index
    # Nothing looks like data, so the first of the widest rows is the best guess.
    return widths.index(widest) if widest else None


def _header_below(rows: list[list[Cell]], widths: list[int], start: int) -> int | None:
    """A row of words soon after `start` that is as wide as any, and has values below it."""
    widest = max(widths)
    for index in range(start + 1, min(start + _MOST_PARTICULARS, len(rows) - 1)):
        if widths[index] == widest > 1 and is_wordy(rows[index]):
            return index if any(map(_is_value, filled_cells(rows[index + 1]))) else None
    return None


def first_wide_row(grid: Grid) -> int:
    """The index of the first row that is not much narrower than the table."""
    widths = [len(filled_cells(row)) for row in grid.top(HEADER_WITHIN)]
    return next((index for index, width in enumerate(widths) if width > max(widths) / 2), 0)


def _runs_through_years(row: list[Cell]) -> bool:
    years = [int(str(cell)[:4]) for cell in row if re.fullmatch(r"\d{4}(\.0)?", str(cell))]
    in_step = years == list(range(years[0], years[0] + len(years))) if years else False
    return len(years) > 2 and in_step and years[0] in _YEARS
