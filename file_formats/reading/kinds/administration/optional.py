"""Columns that a file may lack, and whose cells may be empty."""

import re
from dataclasses import replace

import numpy as np

from file_formats.reading.columns.dates import dates
from file_formats.reading.grids.grid import Cell, blanks
from file_formats.reading.tables.table import FileTable

# What programs write for "there is none": n/a, or a date's empty mask, as in `  /  /    `.
_NOTHING = re.compile(r"(?i)n/?a|n\.a\.?|none|null|nil|/\s*/|0+([-/.])0+\1(0+)")
_NOT_KNOWN = re.compile(r"(?i)tb[acd]|unknown|not known|\?+")
_NO_DAY = re.compile(r"-+|0+|9999-?12-?31.*|(31\W12|12\W31)\W9999")
_MAY_BE_LACKING = {
    **dict.fromkeys(("voluntary", "sacrifice", "back_pay"), (_NOTHING,)),
    "cash_share": (re.compile(r"(?i)n/?a|n\.a\.?|null"),),
    **dict.fromkeys(("annual_salary", "salary_from"), (_NOTHING, _NOT_KNOWN)),
    **dict.fromkeys(
        ("period_start", "period_end", "enrolment_date", "exit_date", "opt_out_date", "death_date"),
        (_NOTHING, _NO_DAY),
    ),
    "start_date": (_NOTHING, _NO_DAY, _NOT_KNOWN),
    "end_date": (_NOTHING, _NO_DAY),
}


def without_placeholders(table: FileTable) -> FileTable:
    """The table with empty cells where an optional column only says that it has nothing."""
    columns = dict(table.columns)
    for column in _MAY_BE_LACKING.keys() & columns.keys():
        patterns = _MAY_BE_LACKING[column]
        lacking: set[Cell] = {
            cell
            for cell in set(columns[column])
            if any(one.fullmatch(str(cell).strip()) for one in patterns)
        }
        if lacking:
            columns[column] = ["" if cell in lacking else cell for cell in columns[column]]
    return replace(table, columns=columns)


def filled(table: FileTable, column: str) -> np.ndarray:
    """Which rows have something in a column."""
    if column not in table:
        return np.zeros(len(table), bool)
    return ~blanks(table.columns[column])


def optional_dates(table: FileTable, column: str) -> np.ndarray:
    """Days, and 0 for an empty cell."""
    days = np.zeros(len(table), np.int64)
    given = filled(table, column)
    if given.any():
        days[given] = dates(table.keeping(given), column)
    return days
