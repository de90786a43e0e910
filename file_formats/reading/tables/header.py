"""Finding a table's header: the sheet, the rows, and which of its cells heads which column."""

from collections.abc import Iterator
from dataclasses import dataclass

from file_formats.reading.grids.grid import Cell, Grid, is_blank
from file_formats.reading.tables.glances import (
    HEADER_WITHIN,
    filled_cells,
    is_wordy,
    likely_header,
)
from file_formats.reading.tables.matching import Matcher, Matches, position_of
from file_formats.reading.tables.record_types import start_of_records
from file_formats.reading.tables.stacking import is_row_of_units, qualifies_columns, stacked

_MOST_ROWS = 4  # of one header
_MOST_CELLS = 60_000  # that are looked at in one grid, beyond its first rows


@dataclass(frozen=True)
class Header:
    """The rows of a grid that are taken for the header. A file that has none has no such rows."""

    grid: Grid
    rows: range  # of indexes
    titles: list[str]  # of all the grid's columns, with their rows joined
    matches: Matches

    @property
    def places(self) -> dict[str, int]:
        """Of our columns among the grid's."""
        return self.matches.places

    @property
    def index(self) -> int:
        """Of the last row above the data."""
        return self.rows.stop - 1

    @property
    def row_number(self) -> int:
        return int(self.grid.row_numbers[max(self.index, 0)])

    def has(self, columns: set[str]) -> bool:
        return columns <= self.places.keys()

    def cells_below(self, place: int) -> list[Cell]:
        return self.grid.columns[place][self.index + 1 :]

    def row_below(self, index: int) -> list[Cell]:
        """All the grid's cells in a row, counted from 0 for the first below the header."""
        return self.grid.row(self.index + 1 + index)


def best_header(grid: Grid, matcher: Matcher) -> Header:
    """The first header with all required columns, or else the one with the most columns."""
    if matcher.options.no_header:
        return _by_position_alone(grid, matcher)
    best = Header(grid, range(0), [""] * len(grid.columns), Matches())
    undated = None
    for header in _candidates(grid, matcher):
        # One matching cell may be a title, so the search goes on for a row with more.
        if header.has(matcher.required) and len(header.places) > 1:
            if header.has(set(matcher.layout.required)):
                return _in_full(header, matcher)
            undated = undated or header
        if len(header.places) > len(best.places):
            best = header
    if undated:
        return _in_full(undated, matcher)
    if any(
        position_of(str(wanted), grid) is not None for wanted in matcher.options.columns.values()
    ):
        return _with_positions(best, matcher)
    return best


def header_in(grid: Grid, rows: range, matcher: Matcher, *, by_position: bool = False) -> Header:
    """These rows, taken for the header."""
    headers = stacked([grid.row(index) for index in rows])
    matches = matcher.match(grid, rows[-1], headers, by_position=by_position)
    return Header(grid, rows, [" ".join(parts) for parts in headers], matches)


def _candidates(grid: Grid, matcher: Matcher) -> Iterator[Header]:
    """Each row by itself, and then with the rows of words above it."""
    wordy_rows = 0
    cells_left = _MOST_CELLS
    for index in range(min(HEADER_WITHIN, len(grid))):
        row = grid.row(index)
        wordy_rows = wordy_rows + 1 if is_wordy(row) else 0
        yield header_in(grid, range(index, index + 1), matcher)
        for height in range(2, min(wordy_rows, _MOST_ROWS) + 1):
            cells_left -= len(row)
            yield header_in(grid, range(index + 1 - height, index + 1), matcher)
        cells_left -= len(filled_cells(row))
        if cells_left < 0:
            return


def _in_full(header: Header, matcher: Matcher) -> Header:
    """A header that will do, with the rows below and above it that say more about its columns."""
    grid = header.grid
    is_booked = matcher.layout.is_booked
    if is_booked and header.rows.stop < len(grid):
        below = grid.row(header.rows.stop)
        has_no_key = all(
            is_blank(below[place])
            for column, place in header.places.items()
            if column == matcher.layout.key_column
        )
        if is_row_of_units(below) or (has_no_key and is_wordy(below)):
            taller = header_in(grid, range(header.rows.start, header.rows.stop + 1), matcher)
            if is_row_of_units(below) or taller.has(matcher.required):
                header = taller
    while header.rows.start and len(header.rows) < _MOST_ROWS:
        above = grid.row(header.rows.start - 1)
        settles_ties = header.matches.ties and is_wordy(above) and filled_cells(above[1:])
        if not (settles_ties or (is_booked and qualifies_columns(above))):
            break
        header = header_in(grid, range(header.rows.start - 1, header.rows.stop), matcher)
    return header


def may_be_a_title(header: Header) -> bool:
    """Particulars such as `Employer, Sample Shop, Pay date, 28/03/2025` have our headers too."""
    if len(header.places) < 2:
        return True
    grid = header.grid
    likely = likely_header(grid)
    if likely is None or likely < header.rows.stop or is_row_of_units(grid.row(likely)):
        return False
    is_wider = len(filled_cells(grid.row(likely))) > len(filled_cells(grid.row(header.index)))
    return is_wider or not is_wordy(grid.row(header.index))


def _with_positions(best: Header, matcher: Matcher) -> Header:
    """Columns that are given by letter or number say nothing of which row is the header."""
    grid = best.grid
    rows = best.rows
    if may_be_a_title(best) and (likely := likely_header(grid)) is not None:
        rows = range(likely, likely + 1)
    elif not best.places:
        return best
    if rows.stop < len(grid) and is_row_of_units(grid.row(rows.stop)):
        rows = range(rows.start, rows.stop + 1)
    return header_in(grid, rows, matcher, by_position=True)


def _by_position_alone(grid: Grid, matcher: Matcher) -> Header:
    """Every row is data, but for titles at the top: lines of words in one cell."""
    first = 0
    for row in grid.top(HEADER_WITHIN) if len(grid.columns) > 1 else ():
        filled = filled_cells(row)
        if filled and not (len(filled) == 1 and _is_title(str(filled[0]))):
            break
        first += 1
    matches = matcher.match(grid, first - 1, [()] * len(grid.columns), by_position=True)
    if 0 not in matches.places.values():
        first = max(first, start_of_records(grid))
    return Header(grid, range(first, first), [""] * len(grid.columns), matches)


def _is_title(text: str) -> bool:
    words = text.split()
    return text.startswith("```") or (len(words) > 1 and words[0].rstrip(":").isalpha())
