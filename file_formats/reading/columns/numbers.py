"""Columns of numbers that are not money: levels, whole numbers and rates."""

import re
from typing import NamedTuple

import numpy as np

from file_formats.reading.columns.cells import as_lines
from file_formats.reading.columns.checks import require_filled
from file_formats.reading.columns.decimals import exact_decimals
from file_formats.reading.columns.number_spellings import is_dash
from file_formats.reading.grids.grid import Cell, blanks
from file_formats.reading.options import RateUnit, how_to_set
from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.table import FileTable

_TOO_LARGE = 1e100
# Lines that are each written like -1234.5678.
_SIMPLE_NUMBERS = re.compile(r"(?:-?\d{1,15}(?:\.\d+)?\n)*+", re.ASCII)
# The sign or the word, anywhere in a header.
_SAYS_PERCENT = re.compile(r"(?i)%|percent")


class _Floats(NamedTuple):
    values: np.ndarray  # with 5% as 0.05
    has_percent_sign: np.ndarray


def numbers(table: FileTable, column: str, *, below_thousand: bool = False) -> np.ndarray:
    """Floats. `below_thousand` says that none reaches a thousand, so 1,500 is one and a half."""
    return _floats(table, column, below_thousand).values


def whole_numbers(
    table: FileTable, column: str, low: int, high: int, *, empty: int | None = None
) -> np.ndarray:
    """Whole numbers from `low` to `high`. A missing column reads as `empty`, or else as 0.

    `empty` stands in for empty cells and dashes too. Without it they are refused.
    """
    values = np.full(len(table), empty or 0, np.int64)
    if column not in table:
        return values
    if empty is None:
        to_read = np.ones(len(table), bool)
    else:
        cells = table.columns[column]
        to_read = ~(blanks(cells) | _dashes(cells))
    rows = table.keeping(to_read)
    found = numbers(rows, column, below_thousand=high < 1000)
    fine = (found == np.rint(found)) & (found >= low) & (found <= high)
    rows.require(fine, column, f"{{}} is not a whole number from {low} to {high}.")
    values[to_read] = found
    return values


def shares(table: FileTable, column: str) -> np.ndarray:
    """Parts of a whole, written like 0.25 or 25%. The option for rates has no say in these."""
    values, is_percent = _floats(table, column, below_thousand=True)
    for shown, rows in table.formats(column).items():
        is_percent = is_percent | (rows & shown.is_percent)
    if heading_of(table.headers[column]).is_rate:
        cause = "{} stands under a header that says percent. Write it with its sign, like 25%."
        table.require(is_percent | (values <= 0) | (values > 1), column, cause, "ambiguous")
        values = np.where(is_percent, values, values / 100)
    cause = "{} is not a share from 0 to 1. Write a quarter as 0.25 or 25%."
    table.require((values >= 0) & (values <= 1), column, cause)
    return values


def rates(table: FileTable, column: str, *, plausible: float) -> np.ndarray:
    """Rates as decimals. Bare numbers beyond `plausible` may be percent, and are asked about."""
    floats = _floats(table, column, below_thousand=True)
    # A workbook stores what it shows as 3.5% as 0.035.
    is_shown_as_percent = np.zeros(len(table), bool)
    for shown, rows in table.formats(column).items():
        is_shown_as_percent |= rows & shown.is_percent
    is_settled = floats.has_percent_sign | is_shown_as_percent
    if not is_settled.all():
        table.source.uses("rates")
    unit = table.options.rates or _unit_in_header(table, column, is_shown_as_percent)
    if unit is None:
        _require_clearly_decimal(table, column, floats, plausible, is_shown_as_percent)
    if unit != "percent":
        return floats.values
    from_percent = np.round(floats.values / 100, 17)
    return np.where(is_settled, floats.values, from_percent)


def _unit_in_header(
    table: FileTable, column: str, is_shown_as_percent: np.ndarray
) -> RateUnit | None:
    # Where cells are formatted as percentages, the header only says what they show.
    if not _SAYS_PERCENT.search(table.headers[column]) or is_shown_as_percent.any():
        return None
    if as_lines(table.columns[column]) is None:
        table.source.note(f"{table.headers[column]} is read as percent (see --rates).")
    return "percent"


def _require_clearly_decimal(
    table: FileTable, column: str, floats: _Floats, plausible: float, is_settled: np.ndarray
) -> None:
    if floats.has_percent_sign.any():
        # Among rates with the sign, any without it is in doubt, unless it is zero.
        clear = floats.has_percent_sign | (floats.values == 0)
    else:
        clear = np.abs(floats.values) <= plausible
    advice = how_to_set("rates", "percent or decimal")
    table.require(clear | is_settled, column, f"{{}} may be in percent. {advice}", "ambiguous")


def _floats(table: FileTable, column: str, below_thousand: bool) -> _Floats:
    cells = table.columns[column]
    lines = as_lines(cells)
    # Otherwise 1.234 could be over a thousand, which takes the slow way to settle.
    point_is_decimal = below_thousand or table.grid.delimiter == ","
    if point_is_decimal and lines is not None and _SIMPLE_NUMBERS.fullmatch(lines):
        return _Floats(np.array(cells, float), has_percent_sign=np.zeros(len(cells), bool))

    require_filled(table, column)
    # Only in money is a dash zero. Among rates it marks a value that is missing.
    table.require(~_dashes(cells), column, "{} is not a number. Write 0 if it is zero.")
    read = exact_decimals(table, column, below_thousand=below_thousand)
    by_row = read.different.by_row
    has_percent_sign = by_row([unit == "%" for unit in read.units], bool)
    is_bare = by_row([unit == "" for unit in read.units], bool)
    in_range = by_row([abs(value) < _TOO_LARGE for value in read.values], bool)
    table.require((is_bare | has_percent_sign) & in_range, column, "{} is not a number.")
    exact = [
        value / 100 if unit == "%" else value
        for value, unit in zip(read.values, read.units, strict=True)
    ]
    return _Floats(by_row(exact, float), has_percent_sign)


def _dashes(cells: list[Cell]) -> np.ndarray:
    dashes = {cell for cell in set(cells) if is_dash(cell)}
    return np.fromiter((cell in dashes for cell in cells), bool, len(cells))
