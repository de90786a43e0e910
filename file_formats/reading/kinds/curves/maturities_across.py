"""Curves with their maturities across the top, and mostly a row for each date.

Central banks publish them so: the Bank of England, the Federal Reserve and the US Treasury.
"""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from file_formats.reading.columns.checks import require_unique
from file_formats.reading.grids.grid import Cell, Grid, is_blank
from file_formats.reading.kinds.curves import maturities, publishers
from file_formats.reading.kinds.curves.offers import Convention, Offer
from file_formats.reading.kinds.published.block_tables import require_rows_fit, table_of
from file_formats.reading.kinds.published.days import days_in, readings, stated_days
from file_formats.reading.kinds.published.evidence import (
    cell_text,
    is_figure,
    is_missing,
    line_of,
    saying,
)
from file_formats.reading.options import FileOptions, how_to_set
from file_formats.reading.source import Source
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal, first_few
from ledger.years import date_of

_HEADER_WITHIN = 100  # rows
_HEADS_DATES = re.compile(r"\b(date|datum|day|month|period|time)\b")
# Rows between the header and the rates, in which a database describes each series.
_HEADS_UNITS = re.compile(r"^(units?|einheit)\W*$")
_HEADS_DESCRIPTION = re.compile(r"^(decimals|dezimalstellen)\W*$")
_HEADS_MULTIPLIER = re.compile(r"^(unit )?multiplier\W*$")


class _Heading(NamedTuple):
    place: int
    number: float  # in years, unless it is bare
    is_bare: bool = False


@dataclass(frozen=True)
class _Header:
    grid: Grid
    index: int
    series: dict[str, list[_Heading]]  # by what their headers say beside the maturity
    lead: int  # how many columns stand before the first maturity
    titles: tuple[str, ...]  # the nearest first

    @property
    def other_places(self) -> list[int]:
        """Of the columns that are for no maturity, such as that of the dates."""
        taken = {heading.place for headings in self.series.values() for heading in headings}
        return [place for place in range(len(self.grid.columns)) if place not in taken]

    @property
    def corner(self) -> str:
        return line_of(self.grid.row(self.index)[: self.lead])


def offers_of(source: Source, options: FileOptions, grid: Grid) -> list[Offer]:
    """A curve for each row, and for each series that has several maturities."""
    header = _find_header(grid, options)
    if header is None:
        return []
    texts = [cell_text(cell) for cell in grid.row(header.index)]
    convention = publishers.convention_of(grid.sheet, texts, header.titles)
    places = [heading.place for headings in header.series.values() for heading in headings]
    below = range(header.index + 1, len(grid))
    rows = [row for row in below if any(is_figure(grid.columns[at][row]) for at in places)]
    rows = [row for row in rows if not _describes_columns(grid, row, header.lead)]
    if not rows:
        return []
    width = len(grid.columns) if grid.row_widths is None else int(grid.row_widths[header.index])
    require_rows_fit(source, options, grid, rows, width)

    date_place = _place_of_dates(header, rows, options)
    if date_place is None:
        days = [stated_days(header.titles, options)] * len(rows)
    else:
        days = _days(source, options, header, date_place, rows, convention)
    names = [at for at in range(header.lead) if at != date_place]
    if date_place is not None and len(set(days)) == len(days):
        # The dates tell the rows apart, so words that change with them are no names.
        names = [at for at in names if len({grid.columns[at][row] for row in rows}) == 1]
    offers = []
    for name, headings in header.series.items():
        for row, day in zip(rows, days, strict=True):
            if any(is_figure(grid.columns[heading.place][row]) for heading in headings):
                cells = (grid.columns[at][row] for at in names)
                words = [cell_text(cell) for cell in cells if not is_figure(cell)]
                offers.append(
                    Offer(
                        grid=grid,
                        labels=tuple(filter(None, (*words, name))),
                        lines=header.titles,
                        days=day,
                        gather=partial(_gather, source, options, header, headings, row),
                        convention=convention,
                    )
                )
    return offers


def _find_header(grid: Grid, options: FileOptions) -> _Header | None:
    top = grid.top(_HEADER_WITHIN)
    for index, row in enumerate(top):
        series = _series_in(row)
        if not series:
            continue
        lead = min(heading.place for headings in series.values() for heading in headings)
        if any(readings(cell, options) for cell in row[:lead] if not is_blank(cell)):
            return None  # a row of rates, so that the header has been passed
        above = [*grid.captions, *filter(None, map(line_of, top[:index]))]
        titles = (*_units_below(top[index + 1 :], lead), *above[::-1], *filter(None, [grid.sheet]))
        return _Header(grid, index, series, lead, titles)
    return None


def _series_in(row: list[Cell]) -> dict[str, list[_Heading]]:
    """The maturities in a row, by series. Bare numbers count only if they rise."""
    series: dict[str, list[_Heading]] = {}
    bare = []
    for place, cell in enumerate(row):
        if (number := maturities.bare_number(cell)) is not None:
            bare.append(_Heading(place, number, is_bare=True))
        elif tenor := publishers.coded(cell_text(cell)) or maturities.tenor_in(cell_text(cell)):
            series.setdefault(tenor.rest, []).append(_Heading(place, tenor.years))
    series = {name: headings for name, headings in series.items() if len(headings) > 1}
    if series or len(bare) < 2 or not all(maturities.is_maturity(one.number) for one in bare):
        return series
    rise = all(0 <= earlier.number < later.number for earlier, later in pairwise(bare))
    return {"": bare} if rise and bare[0].place > 0 and bare[-1].number >= 1 else {}


def _units_below(rows: list[list[Cell]], lead: int) -> list[str]:
    """What a row of units says, if it says the same of all columns."""
    for row in rows:
        if saying(_HEADS_UNITS, [line_of(row[:lead])]):
            units = {cell_text(cell) for cell in row[lead:]} - {""}
            return list(units) if len(units) == 1 else []
    return []


def _describes_columns(grid: Grid, row: int, lead: int) -> bool:
    """As the Bank of England's row of years does, below that of months, or a multiplier of 1."""
    corner = line_of(column[row] for column in grid.columns[:lead])
    if saying(_HEADS_MULTIPLIER, [corner]):
        return {cell_text(cell) for cell in grid.row(row)[lead:]} <= {"1", ""}
    return bool(maturities.rank_as_maturity(corner) or saying(_HEADS_DESCRIPTION, [corner]))


def _place_of_dates(header: _Header, rows: list[int], options: FileOptions) -> int | None:
    for place in header.other_places:
        column = header.grid.columns[place]
        cell = column[rows[0]]
        is_headed_so = saying(_HEADS_DATES, [cell_text(column[header.index])])
        if place > header.lead and not is_headed_so:
            continue
        is_index = is_figure(cell) and len(cell_text(cell)) < 4
        has_digit = any(map(str.isdecimal, cell_text(cell)))
        if not is_index and (readings(cell, options) or (is_headed_so and has_digit)):
            return place
    return None


def _days(
    source: Source,
    options: FileOptions,
    header: _Header,
    place: int,
    rows: list[int],
    convention: Convention | None,
) -> list[tuple[dt.date, ...]]:
    if convention in publishers.MONTH_FIRST:
        options = replace(options, date_order="month-first")
    column = header.grid.columns[place]
    cells = {"date": [column[row] for row in rows]}
    headers = {"date": cell_text(column[header.index])}
    table = table_of(source, options, header.grid, rows, cells, headers)
    return [(date_of(day),) for day in days_in(table, "date").tolist()]


def _gather(
    source: Source, options: FileOptions, header: _Header, headings: list[_Heading], row: int
) -> FileTable:
    grid = header.grid
    years = np.array([heading.number for heading in headings])
    if headings[0].is_bare:
        years = years / _per_year(source, options, header, years)
    cells = [grid.columns[heading.place][row] for heading in headings]
    given = np.array([not is_missing(cell) for cell in cells])
    within = slice(int(np.argmax(given)), len(given) - int(np.argmax(given[::-1])))
    if len(gaps := years[within][~given[within]]):
        listed = first_few(f"{gap:g}" for gap in gaps)
        source.note(f"row {grid.row_numbers[row]} has no rate for {listed} years.")
    columns = {"maturity": years.tolist(), "rate": cells}
    table = table_of(source, options, grid, [row] * len(cells), columns, {}).keeping(given)
    cause = f"{{}} is not 0 to {maturities.LONGEST} years."
    table.require(years[given] <= maturities.LONGEST, "maturity", cause)
    require_unique(table, "maturity", years[given])
    return table


def _per_year(source: Source, options: FileOptions, header: _Header, numbers: np.ndarray) -> int:
    """Bare numbers across the top are as often months as years."""
    unit = maturities.unit_of_maturities(source, options, header.corner, header.titles)
    if unit is None and (numbers != np.rint(numbers)).any():
        unit = "years"
    if unit is None:
        grid = header.grid
        raise Refusal(
            "ambiguous",
            f"{grid.place(source.name)}, row {grid.row_numbers[header.index]}: the maturities "
            f"{numbers[0]:g} to {numbers[-1]:g} could be years or months. "
            + how_to_set("maturities", "years or months"),
        )
    return maturities.PER_YEAR[unit]
