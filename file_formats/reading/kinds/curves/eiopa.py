"""The risk-free term structures of EIOPA, the EU's supervisor of insurers and pension funds.

The workbook has a sheet for each variant of the curves. In each, a column of maturities is followed
by one for the euro and one for each country. Below a country's name stands its curve's code, which
starts with the country's own and the curve's date. Rows of parameters follow, and then the rates.
"""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from file_formats.reading.columns.checks import require_unique
from file_formats.reading.columns.numbers import numbers
from file_formats.reading.grids.grid import Cell, Grid, is_blank
from file_formats.reading.kinds.curves import maturities, publishers
from file_formats.reading.kinds.curves.offers import Offer
from file_formats.reading.kinds.picking import by_whole_words, refusal_of_choice, whole_name
from file_formats.reading.kinds.published.block_tables import table_of
from file_formats.reading.kinds.published.evidence import cell_text, is_figure
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal

USUAL_SHEET = "RFR_spot_no_VA"  # without the volatility adjustment
_SHEET_PREFIXES = ("RFR_spot", "Spot_")
_FIRST_COUNTRY = "euro"
_HEADER_WITHIN = 10  # rows
# DK_31_12_2024_SWP_LLP_20_EXT_40_UFR_3.30
_CODE = re.compile(r"(?P<country>[A-Z]{2,3})_(?:(?P<day>\d\d?)_(?P<month>\d\d?)_(?P<year>\d{4}))?")
# Other whole names that a country goes by.
_ALSO = {
    "unitedkingdom": ("uk", "gb"),
    "unitedstates": ("us", "usa"),
    "czechrepublic": ("czechia",),
    "czechia": ("czechrepublic",),
    "turkey": ("turkiye",),
    "turkiye": ("turkey",),
    "euro": ("eur", "euroarea", "eurozone"),
}


def sheets_among(sheet_names: Sequence[str]) -> list[str]:
    """Those that are named as EIOPA's sheets of curves are."""
    return [name for name in sheet_names if name.startswith(_SHEET_PREFIXES)]


def offers_of(source: Source, options: FileOptions, grid: Grid) -> list[Offer]:
    """The curve of the country that is asked for. None if the grid is not EIOPA's."""
    for index, cells in enumerate(grid.top(_HEADER_WITHIN)[:-1]):
        names = [whole_name(cell) for cell in cells]
        if _FIRST_COUNTRY in names[1:]:
            first = names.index(_FIRST_COUNTRY, 1)
            has_code = _CODE.match(cell_text(grid.columns[first][index + 1]))
            if has_code or sheets_among([grid.sheet]):
                return [_offer(source, options, grid, index, first)]
    if grid.sheet == USUAL_SHEET or grid.sheet.startswith(("Spot_NO_VA", "Spot_WITH_VA")):
        raise Refusal("bad-file", f"{grid.place(source.name)}: no row of countries.")
    return []


def _offer(source: Source, options: FileOptions, grid: Grid, index: int, first: int) -> Offer:
    names = [cell_text(cell) for cell in grid.row(index)]
    codes = [_CODE.match(cell_text(cell)) for cell in grid.row(index + 1)]
    country_codes = [code["country"] if code else "" for code in codes]
    places = [place for place in range(first, len(names)) if names[place]]

    source.uses("country")
    found = places
    if options.country is not None:
        wanted = whole_name(options.country)
        found = [
            place for place in places if wanted in _names_of(names[place], country_codes[place])
        ]
        if not found:
            at = by_whole_words(source, options.country, [names[place] for place in places])
            found = [] if at is None else [places[at]]
    if len(found) != 1:
        listed = [f"{names[at]} ({country_codes[at]})".removesuffix(" ()") for at in places]
        raise refusal_of_choice(source, "country", options.country, listed)
    place = found[0]

    days: tuple[dt.date, ...] = ()
    if (code := codes[place]) and code["year"]:
        with suppress(ValueError):
            days = (dt.date(int(code["year"]), int(code["month"]), int(code["day"])),)
    keys = grid.columns[first - 1]
    return Offer(
        grid=grid,
        labels=(),
        lines=(),
        days=days,
        gather=lambda: _gather(source, options, grid, index, keys, place),
        convention=publishers.EIOPA,
        picked_by=(names[place],),
    )


def _names_of(country: str, code: str) -> set[str]:
    name = whole_name(country)
    return {name, whole_name(code), name + whole_name(code), *_ALSO.get(name, ())} - {""}


def _gather(
    source: Source, options: FileOptions, grid: Grid, index: int, keys: list[Cell], place: int
) -> FileTable:
    values = grid.columns[place]
    start = next((row for row in range(index + 1, len(grid)) if is_figure(keys[row])), len(grid))
    rows = [
        row for row in range(start, len(grid)) if is_figure(keys[row]) or is_figure(values[row])
    ]
    while rows and is_blank(values[rows[-1]]):
        rows.pop()
    columns = {"maturity": [keys[row] for row in rows], "rate": [values[row] for row in rows]}
    headers = {"rate": cell_text(values[index])}
    table = table_of(source, options, grid, rows, columns, headers)
    years = numbers(table, "maturity", below_thousand=True)
    cause = f"{{}} is not 0 to {maturities.LONGEST} years."
    table.require(np.abs(years) <= maturities.LONGEST, "maturity", cause)
    require_unique(table, "maturity", years)
    return table_of(source, options, grid, rows, columns | {"maturity": years.tolist()}, headers)
