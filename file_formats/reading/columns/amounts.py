"""Columns of money, which are read exactly and must be in the scheme's currency."""

import datetime as dt
import re
from decimal import Decimal

import numpy as np

from file_formats.reading.columns.cells import as_lines
from file_formats.reading.columns.checks import require_filled
from file_formats.reading.columns.decimals import exact_decimals
from file_formats.reading.columns.money_units import multiplier_of, signs_of
from file_formats.reading.columns.text import texts
from file_formats.reading.grids.grid import Cell
from file_formats.reading.tables.layout import CURRENCY_COLUMN
from file_formats.reading.tables.table import FileTable
from ledger.money import LARGEST, Currency


def amounts(
    table: FileTable, column: str, currency: Currency, *, required: bool = False
) -> np.ndarray:
    """Minor units. A missing column is 0, and so is an empty cell unless it is required."""
    if column not in table:
        return np.zeros(len(table), np.int64)
    multiplier = multiplier_of(table, column, currency)
    _require_currency_of_rows(table, currency)
    cells = table.columns[column]
    if multiplier == 1 and (simple := _simple_amounts(cells, currency)) is not None:
        if any("." in str(cell) for cell in cells[:1000]):
            table.source.shows("decimal", "point")
        return simple
    if required:
        require_filled(table, column)
    if table.grid.sheet and not {dt.date, dt.datetime}.isdisjoint(map(type, cells)):
        is_date = np.array([isinstance(cell, dt.date) for cell in cells])
        cause = "{} is shown as a date. If it is an amount, format it as a number."
        table.require(~is_date, column, cause)
    return _amounts_in_any_spelling(table, column, currency, multiplier)


def _simple_amounts(cells: list[Cell], currency: Currency) -> np.ndarray | None:
    """If all are written like -1234.56, and short enough to pass through floats unharmed."""
    lines = as_lines(cells)
    if lines is None:
        return None
    amount = r"-?+[0-9]{1,11}+"  # perhaps a minus, and up to eleven digits
    if currency.decimals == 2 and re.fullmatch(rf"(?:{amount}\.[0-9][0-9]\n)*+", lines):
        return np.fromstring(lines.replace(".", ""), np.int64, sep="\n")  # the digits are cents
    if currency.decimals:
        # Then perhaps a point and a digit or two. Three digits could be a group of thousands.
        amount += rf"(?:\.\d{{1,{min(currency.decimals, 2)}}})?"
    if not re.fullmatch(rf"(?:{amount}\n)*+", lines, re.ASCII):
        return None
    return np.rint(np.array(cells, float) * currency.scale).astype(np.int64)


def _amounts_in_any_spelling(
    table: FileTable, column: str, currency: Currency, multiplier: Decimal
) -> np.ndarray:
    read = exact_decimals(table, column, below_thousand=False)
    scale = multiplier.scaleb(currency.decimals).normalize()
    minors = [_without_noise(value * scale) for value in read.values]

    def require(fine: list[bool], cause: str) -> None:
        table.require(read.different.by_row(fine, bool), column, f"{{}} {cause}.")

    if any(read.units):
        allowed = {"", *signs_of(currency)}
        require([unit in allowed for unit in read.units], f"is not an amount in {currency.code}")
        if multiplier < 1:
            require(
                [not unit for unit in read.units],
                "has a currency's sign, but is headed as hundredths",
            )
    limit = currency.text(LARGEST)
    require([abs(minor) <= LARGEST for minor in minors], f"is over the limit of {limit}")
    require([minor == minor.to_integral_value() for minor in minors], _has_a_fraction(currency))
    return read.different.by_row([int(minor) for minor in minors], np.int64)


def _without_noise(minor: Decimal) -> Decimal:
    """A program that prints a float in full writes 974.10 as 974.0999999999999."""
    whole = minor.to_integral_value()
    if whole != minor and len(minor.as_tuple().digits) > 15 and abs(minor - whole) < 1e-5:
        return whole
    return minor


def _has_a_fraction(currency: Currency) -> str:
    """What is wrong with an amount that is no whole number of minor units."""
    if currency.decimals == 2:
        return "has a fraction of a cent"
    return f"has a fraction beyond the {currency.decimals} decimals of {currency.code}"


def _require_currency_of_rows(table: FileTable, currency: Currency) -> None:
    if CURRENCY_COLUMN not in table:
        return
    allowed = {"", *signs_of(currency)}
    fine = np.array([named in allowed for named in texts(table, CURRENCY_COLUMN)], bool)
    table.require(fine, CURRENCY_COLUMN, f"{{}} is not the scheme's currency, {currency.code}.")
