"""Files whose first column says what each row is: a header record, a detail, or a trailer."""

import re
from dataclasses import replace

import numpy as np

from file_formats.reading.grids.grid import Cell, Grid, is_blank
from file_formats.reading.tables.glances import (
    HEADER_WITHIN,
    filled_cells,
    looks_like_date,
    looks_like_number,
)
from file_formats.reading.tables.table import FileTable, Statement

_HEADER = re.compile(r"H|HD|HR|HDR|HEAD|HEADER|FH|HEI2?")
_DETAIL = re.compile(r"D|DR|DT|DTL|DET|DETAIL|DATA|DEI|CO")
_TRAILER = re.compile(r"T|TR|TL|TRL|TLR|TRLR|TRAILER|FT|F|FTR|FOOTER|Z")
# Numbers could be members' IDs, so they count only if all three sorts of record are there.
_NUMBERED = re.compile(r"(0{1,3}|0?1|10) (\d{1,3}) 9{1,3}")


def first_detail(grid: Grid) -> int | None:
    """The index of the first detail record, if a header record stands before it."""
    tags = [_tag(cell) for cell in grid.columns[0][:HEADER_WITHIN]] if grid.columns else []
    start = next((index for index, tag in enumerate(tags) if _HEADER.fullmatch(tag)), len(tags))
    return next(
        (index for index in range(start, len(tags)) if _DETAIL.fullmatch(tags[index])), None
    )


def start_of_records(grid: Grid) -> int:
    """The index of the header record, if a template's own lines stand above it. Otherwise 0."""
    detail = first_detail(grid)
    if detail is None or not _TRAILER.fullmatch(_tag(grid.columns[0][-1])):
        return 0
    *above, before_detail = map(_tag, grid.columns[0][:detail])
    is_first = not any(_DETAIL.fullmatch(tag) or _HEADER.fullmatch(tag) for tag in above)
    return len(above) if is_first and _HEADER.fullmatch(before_detail) else 0


def only_details(table: FileTable) -> FileTable:
    """A file of records without its headers, and with each trailer as a statement to check.

    Any other table is left as it is. So is one whose first column is used.
    """
    if 0 in table.places.values() or not len(table):
        return table
    ends = table.with_rows(table.row_numbers[[0, min(1, len(table) - 1), -1]]).cells_at(0)
    first, second, last = map(_tag, ends)
    if _NUMBERED.fullmatch(f"{first} {second} {last}") and _are_numbered_records(table):
        header, detail, trailer = (re.compile(tag) for tag in (first, second, last))
    elif _are_lettered_records(table, first, second, last):
        header, detail, trailer = _HEADER, _DETAIL, _TRAILER
    else:
        return table

    cells = table.cells_at(0)
    tags = {cell: _tag(cell) for cell in set(cells)}

    def rows_of(pattern: re.Pattern[str]) -> np.ndarray:
        fitting = {cell for cell, tag in tags.items() if pattern.fullmatch(tag)}
        return np.fromiter(map(fitting.__contains__, cells), bool, len(cells))

    is_header, is_detail, is_trailer = rows_of(header), rows_of(detail), rows_of(trailer)
    if not is_detail.any() and not is_trailer.all(where=~is_header):  # they have another tag
        is_detail = rows_of(re.compile(re.escape(second)))
    return _checked(table, is_header, is_detail, is_trailer, [tags[cell] for cell in cells])


def _checked(
    table: FileTable,
    is_header: np.ndarray,
    is_detail: np.ndarray,
    is_trailer: np.ndarray,
    tags: list[str],
) -> FileTable:
    if unknown := np.flatnonzero(~(is_header | is_detail | is_trailer)).tolist():
        cause = (
            f"a record of type {tags[unknown[0]]!r} is neither a header, a detail nor a trailer."
        )
        raise table.refusal(unknown[0], "", f"{cause} Give it a file of its own.")
    if not is_trailer[-1]:
        if is_trailer.any():
            raise table.refusal(len(table) - 1, "", "no trailer follows. The file may be cut off.")
        table.source.note("there is no trailer record, so check that the file is complete.")
    table.warn(is_header, "a header record, which is not booked.")

    statements = []
    headers = np.flatnonzero(is_header)
    for index in np.flatnonzero(is_trailer).tolist():
        # A trailer often repeats its header's references, which are no figures to check.
        nth = int(np.searchsorted(headers, index))
        repeated = table.grid_row(int(headers[nth - 1])) if nth else []
        figures = [
            cell
            for cell in filled_cells(table.grid_row(index)[1:])
            if cell not in repeated or not re.fullmatch(r"\d{5,}(\.0)?", str(cell).strip())
        ]
        row_number = int(table.row_numbers[index])
        statements.append(Statement(row_number, tuple(figures), is_trailer=True))
    return replace(table.keeping(is_detail), statements=tuple(statements), has_record_types=True)


def _tag(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip().upper()


def _are_lettered_records(table: FileTable, first: str, second: str, last: str) -> bool:
    """The letters could be grades or departments, so some row must also be unlike data."""
    has_trailer = bool(_TRAILER.fullmatch(last))
    if _HEADER.fullmatch(first):
        is_in_order = bool(_DETAIL.fullmatch(second))
        if is_in_order and has_trailer:
            return True
        return (is_in_order or has_trailer) and not _is_like_data(table, 0)
    if not (_DETAIL.fullmatch(first) and has_trailer):
        return False
    has_header = any(_HEADER.fullmatch(_tag(row[0])) for row in _rows_above(table))
    return has_header or table.options.no_header or not _is_like_data(table, len(table) - 1)


def _rows_above(table: FileTable) -> list[list[Cell]]:
    return table.grid.top(int(np.searchsorted(table.grid.row_numbers, table.row_numbers[0])))


def _are_numbered_records(table: FileTable) -> bool:
    first, *details, last = map(_tag, table.cells_at(0))
    if len(set(details)) != 1 or len({first, details[0], last}) != 3:
        return False
    return not (_is_like_data(table, 0) and _is_like_data(table, len(table) - 1))


def _is_like_data(table: FileTable, index: int) -> bool:
    layout = table.layout
    for column in filter(table.__contains__, layout.required):
        cell = table.columns[column][index]
        if column in layout.dates:
            fits = looks_like_date(cell)
        else:
            fits = looks_like_number(cell) if column in layout.money else not is_blank(cell)
        if not fits:
            return False
    return True
