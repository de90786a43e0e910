"""Columns of dates. Day first or month first is settled for the whole column, never by cell."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np

from file_formats.reading.bad_rows import BadRows
from file_formats.reading.columns.cells import distinct
from file_formats.reading.columns.checks import require_filled, require_no_spreadsheet_errors
from file_formats.reading.columns.date_digits import meaning_of_digits
from file_formats.reading.columns.date_spellings import DateParser, TwoDigitYear, is_range
from file_formats.reading.columns.text import with_zeros_as_shown
from file_formats.reading.options import DateOrder, how_to_set
from file_formats.reading.tables.header_refusals import as_argument
from file_formats.reading.tables.table import FileTable, quoted
from ledger.errors import Code, Refusal
from ledger.years import day_of, iso_dates

_EARLIEST = day_of(dt.date(1800, 1, 1))
_TOO_LATE = day_of(dt.date(2400, 1, 1))
# dd/mm or mm/dd in a header, with any separator or none.
_ORDER_IN_HEADER = re.compile(r"(?i)(?P<day_first>dd\W?mm)|mm\W?dd")
# The start of a date like 25.03.2024.
_WITH_FULL_STOPS = re.compile(r"\s*\d+\.\s?\d+\.")


class _BothOrders:
    """A column's days as they read in each order, and the rows that are dates when read so."""

    def __init__(self, day_first: np.ndarray, month_first: np.ndarray) -> None:
        self.days: dict[DateOrder, np.ndarray] = {
            "day-first": day_first,
            "month-first": month_first,
        }
        self.fits = {
            order: (days >= _EARLIEST) & (days < _TOO_LATE) for order, days in self.days.items()
        }
        self.is_date = self.fits["day-first"] | self.fits["month-first"]

    def best_fitting(self) -> DateOrder:
        """The order in which most rows are dates. In a tie it is day first."""
        return max(self.fits, key=lambda order: self.fits[order].sum())

    def shown(self) -> set[DateOrder]:
        """The orders that some row insists on, by being a date in no other."""
        in_both = self.fits["day-first"] & self.fits["month-first"]
        return {order for order, fits in self.fits.items() if (fits & ~in_both).any()}

    def doubtful_row(self) -> int | None:
        """If no row shows the order, the index of the first row for which it matters."""
        differs = self.days["day-first"] != self.days["month-first"]
        if self.shown() or not differs.any():
            return None
        return int(np.argmax(differs))


def dates(table: FileTable, column: str, *, months_too: bool = False) -> np.ndarray:
    """Days. With `months_too`, a month such as 2003-03 stands for its last day.

    So does a month or a range of days in the one column that a layout dates `by_period`.
    """
    if column == table.given_once:
        return _given_once(table, column, starts=False)
    days = _days(table, column, months_too=months_too)
    if column == table.layout.date_once and table.options.date is not None:
        _require_as_given(table, column, days)
    return days


def period_starts(table: FileTable, column: str) -> np.ndarray:
    """The first days, where `dates` gives the last of a month or a range. A day is its own."""
    if column == table.given_once:
        return _given_once(table, column, starts=True)
    return _days(table, column, starts=True)


def with_ends_of_ranges(table: FileTable, column: str, *, first: str, last: str) -> FileTable:
    """The table with two more columns, if it lacks them and `column` holds ranges of days."""
    cells = table.columns[column]
    if first in table or last in table or not any(map(is_range, set(cells[:1000]))):
        return table
    different = distinct(cells)
    are_ranges = different.by_row([is_range(cell) for cell in different.cells], bool)
    ends = {first: period_starts(table, column), last: dates(table, column)}
    added = {
        name: np.where(are_ranges, iso_dates(days), "").tolist() for name, days in ends.items()
    }
    headers = {**table.headers, **dict.fromkeys(added, table.headers[column])}
    return replace(table, columns={**table.columns, **added}, headers=headers)


def _days(
    table: FileTable, column: str, *, months_too: bool = False, starts: bool = False
) -> np.ndarray:
    require_filled(table, column)
    table = _as_shown(table, column)
    read = _in_both_orders(table, column, months_too, starts)
    if not read.is_date.all():
        require_no_spreadsheet_errors(table, column)
    table.require(read.is_date, column, "{} is not a date.")

    if table.options.date_order:
        order = table.options.date_order
        if (read.days["day-first"] != read.days["month-first"]).any():
            table.source.uses("date_order")
        why = "as the date order says"
    else:
        order = _order_from_the_file(table, column, read)
        why = "as other rows are"
        if column != table.given_once and (read.shown() or read.doubtful_row() is not None):
            table.source.shows("date_order", order)
    table.require(read.fits[order], column, f"{{}} is not a date if written {order}, {why}.")
    return read.days[order].astype(np.int64)


def _given_once(table: FileTable, column: str, starts: bool) -> np.ndarray:
    """A date that is bad is so once, and not in every row."""
    if not len(table):
        return np.zeros(0, np.int64)
    first_row = table.keeping(np.arange(len(table)) == 0)
    try:
        return np.repeat(_days(first_row, column, starts=starts), len(table))
    except BadRows:
        cause = f"{table.headers[column]} says {quoted(table.columns[column][0])}, which is no date"
        code: Code = "bad-file" if table.options.date is None else "bad-argument"
        raise Refusal(code, f"{table.place}: {cause}. Give --date YYYY-MM-DD.") from None


def _require_as_given(table: FileTable, column: str, days: np.ndarray) -> None:
    """--date is for a file without dates, so one that has them must agree with it."""
    header = table.headers[column]
    as_if_given = replace(
        table,
        columns={**table.columns, column: [str(table.options.date)] * len(table)},
        headers={**table.headers, column: "--date"},
        places={},
        given_once=column,
    )
    advice = f"Leave out --date, or give --ignore {as_argument(header)} to date all rows by it."
    agrees = days == _given_once(as_if_given, column, starts=False)
    table.require(agrees, column, f"{{}} is not what --date says. {advice}", "ambiguous")


def _takes_periods(table: FileTable, column: str) -> bool:
    return table.layout.by_period and column == table.layout.date_once


def _as_shown(table: FileTable, column: str) -> FileTable:
    """A workbook's cells as their formats show them, where that is another date or none."""
    formats = table.formats(column)
    if not formats:
        return table
    table = with_zeros_as_shown(table, column)
    cells = list(table.columns[column])
    # A spreadsheet makes the first of the month out of a typed `Mar 2024`.
    names_periods = _takes_periods(table, column) and "date" not in table.headers[column].lower()
    for shown, rows in formats.items():
        if shown.has_percent_sign or shown.currency:
            table.require(~rows, column, f"{{}} is shown as {shown.code}, so it is not a date.")
        for index in np.flatnonzero(rows).tolist() if shown.is_month and names_periods else ():
            if isinstance(cells[index], dt.date) and cells[index].day == 1:
                cells[index] = cells[index].strftime("%Y-%m")
    return replace(table, columns={**table.columns, column: cells})


def _in_both_orders(
    table: FileTable, column: str, months_too: bool, starts: bool = False
) -> _BothOrders:
    different = distinct(table.columns[column])
    periods_too = _takes_periods(table, column)
    months_too = months_too or periods_too
    parser = DateParser(
        two_digit_years_from=table.options.two_digit_years_from,
        dates_from_1904=table.grid.dates_from_1904,
        months_too=months_too,
        periods_too=periods_too,
        starts=starts,
        digits=meaning_of_digits(table, column, different.cells, different.first_row, months_too),
    )
    readings = []
    for place, cell in enumerate(different.cells):
        try:
            readings.append(parser.readings(cell))
        except TwoDigitYear:
            advice = how_to_set("two_digit_years_from", "1940 (for 1940 to 2039)")
            cause = f"{quoted(cell)} has a two-digit year. {advice}"
            raise table.refusal(different.first_row(place), column, cause, "ambiguous") from None
    if parser.centuries_added:
        table.source.uses("two_digit_years_from")
    if periods_too and parser.has_periods:
        table.source.note(f"a period in {table.headers[column]} is dated by its last day.")
    # Among floats None becomes NaN, which lies within no limits.
    return _BothOrders(
        day_first=different.by_row([one.day_first for one in readings], float),
        month_first=different.by_row([one.month_first for one in readings], float),
    )


def _order_from_the_file(table: FileTable, column: str, read: _BothOrders) -> DateOrder:
    """What the column's own rows show, or else the rest of the file. Failing both, the user."""
    doubtful_row = read.doubtful_row()
    if doubtful_row is None:
        return read.best_fitting()

    cell = table.columns[column][doubtful_row]
    orders = _orders_shown_elsewhere(table, column)
    if not orders and _WITH_FULL_STOPS.match(str(cell)):
        orders = {"day-first"}  # no country writes the month first with full stops
    if len(orders) != 1:
        advice = how_to_set("date_order", "day-first or month-first")
        cause = f"{quoted(cell)} could be day first or month first, and no row settles it. {advice}"
        raise table.refusal(doubtful_row, column, cause, "ambiguous")
    order = orders.pop()
    table.source.note(f"{table.headers[column]} is read {order} (see --date-order).")
    return order


def _orders_shown_elsewhere(table: FileTable, column: str) -> set[DateOrder]:
    """By the column's header, and by the table's other dates."""
    orders: set[DateOrder] = set()
    if in_header := _ORDER_IN_HEADER.search(table.headers[column]):
        orders.add("day-first" if in_header["day_first"] else "month-first")
    for other in table.layout.dates:
        if other != column and other in table:
            orders |= _in_both_orders(_as_shown(table, other), other, months_too=False).shown()
    return orders
