"""A column as exact decimals. The decimal mark is settled for the whole column, never by cell."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from file_formats.reading.columns.cells import DistinctCells, distinct
from file_formats.reading.columns.checks import require_no_spreadsheet_errors
from file_formats.reading.columns.number_spellings import (
    DECIMAL_MARKS,
    NumberReadings,
    number_readings,
)
from file_formats.reading.options import DecimalMark, how_to_set
from file_formats.reading.tables.table import FileTable, quoted

_OTHER_MARK: dict[DecimalMark, DecimalMark] = {"point": "comma", "comma": "point"}
_SAMPLE_ROWS = 1000  # of the other columns


@dataclass(frozen=True)
class DecimalColumn:
    """A value and a unit for each of a column's distinct cells."""

    different: DistinctCells
    values: list[Decimal]
    units: list[str]


def exact_decimals(table: FileTable, column: str, *, below_thousand: bool) -> DecimalColumn:
    """Read every cell of a column with one decimal mark.

    `below_thousand` says that no value reaches a thousand, so that 1,500 is one and a half.
    """
    different = distinct(table.columns[column])
    readings = [number_readings(cell) for cell in different.cells]
    is_number = different.by_row([bool(one.by_mark) for one in readings], bool)
    if not is_number.all():
        require_no_spreadsheet_errors(table, column)
    table.require(is_number, column, "{} is not a number.")
    mark = _decimal_mark(table, column, different, readings, below_thousand)
    return DecimalColumn(
        different,
        values=[one.by_mark[mark] for one in readings],
        units=[one.unit for one in readings],
    )


def _decimal_mark(
    table: FileTable,
    column: str,
    different: DistinctCells,
    readings: list[NumberReadings],
    below_thousand: bool,
) -> DecimalMark:
    """The mark that fits every row. Where both do, and it matters, other evidence decides."""
    fits: dict[DecimalMark, np.ndarray] = {
        mark: different.by_row([mark in one.by_mark for one in readings], bool)
        for mark in DECIMAL_MARKS
    }
    # The given mark only breaks a tie: a scheme's setting is meant for its payroll files, so it
    # gives way where the other mark fits better.
    given = table.options.decimal
    mark = max(fits, key=lambda candidate: (fits[candidate].sum(), candidate == given))
    other = _OTHER_MARK[mark]
    table.require(fits[mark], column, f"{{}} has a decimal {other}, but other rows a {mark}.")
    if not fits[other].all():
        table.source.shows("decimal", mark)
        return mark

    doubtful = next((place for place, one in enumerate(readings) if one.depends_on_mark), None)
    if doubtful is None:
        return mark
    if given is not None:
        table.source.uses("decimal")
        return mark
    if below_thousand:
        return "comma" if "," in different.cells[doubtful] else "point"
    return _mark_of_other_columns(table, column, different.first_row(doubtful))


def _mark_of_other_columns(table: FileTable, column: str, doubtful_row: int) -> DecimalMark:
    """The mark that the rest of the table shows. Without one, the user is asked."""
    shown: set[DecimalMark] = set()
    for other in table.layout.show_decimal_mark:
        for cell in set(table.columns.get(other, [])[:_SAMPLE_ROWS]):
            possible_marks = number_readings(cell).by_mark.keys()
            if len(possible_marks) == 1:
                shown.update(possible_marks)
    if len(shown) != 1:
        cell = quoted(table.columns[column][doubtful_row])
        advice = how_to_set("decimal", "point or comma")
        cause = f"{cell} could have a thousands separator or three decimals. {advice}"
        raise table.refusal(doubtful_row, column, cause, "ambiguous")
    mark = shown.pop()
    table.source.note(f"{table.headers[column]} is read with a decimal {mark}, like other columns.")
    return mark
