"""Curves with a row for each maturity: one, several side by side, or one date below another."""

import datetime as dt
import re
from functools import partial

import numpy as np

from file_formats.reading.columns.checks import require_unique
from file_formats.reading.grids.grid import Cell, Grid
from file_formats.reading.kinds.curves import maturities
from file_formats.reading.kinds.curves.meaning import kind_in
from file_formats.reading.kinds.curves.offers import CURVE, Offer
from file_formats.reading.kinds.picking import is_named, whole_name
from file_formats.reading.kinds.published.block_tables import check_rows, table_of
from file_formats.reading.kinds.published.blocks import Block, Column, Key, find_blocks
from file_formats.reading.kinds.published.days import days_in, stated_days
from file_formats.reading.kinds.published.evidence import (
    cell_text,
    cited,
    is_figure,
    is_missing,
    saying,
)
from file_formats.reading.kinds.published.row_groups import holds_figures, row_groups
from file_formats.reading.options import FileOptions, how_to_set
from file_formats.reading.source import Source
from file_formats.reading.tables.matching import position_of
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal
from ledger.years import date_of

_HEADER_WITHIN = 100  # rows
_MOST_OFFERS = 500_000
_HEADS_DATES = re.compile(
    r"^((curve|reference|valuation|observation|as ?of|as ?at) ?)?(date|datum|periode?)$"
    r"|^(time period|stichtag|as of|as at)$"
)
_SAYS_RATES = re.compile(
    r"\brates?\b|yield|curve|zins|\brente|\btaux|term structure|^((obs )?value|waarde)$"
)
_BRACKETS = re.compile(r"\((%|percent|\w{3})\)|\[.*?\]")


def blocks_of(grid: Grid, options: FileOptions) -> list[Block]:
    """The blocks that are led by a column of maturities."""
    named = options.columns.get("maturity")

    def rank(text: str) -> int:
        if named:
            return whole_name(named) in (whole_name(text), whole_name(_BRACKETS.sub("", text)))
        return maturities.rank_as_maturity(text)

    blocks = find_blocks(grid, Key(rank, maturities.is_maturity))
    if not blocks and not named and (named := _header_over_tenors(grid)):
        return find_blocks(grid, Key(rank, maturities.is_maturity))
    return blocks


def _header_over_tenors(grid: Grid) -> str | None:
    """Maturities that give their own unit, as 1Y and 2Y do, show their column under any header."""
    for column in grid.columns:
        texts = [cell_text(cell) for cell in column[:_HEADER_WITHIN]]
        are_tenors = [
            bool((tenor := maturities.tenor_in(text)) and not tenor.rest) for text in texts
        ]
        if sum(are_tenors) > 1 and (first := are_tenors.index(True)):
            return texts[first - 1]
    return None


def offers_of(source: Source, options: FileOptions, block: Block) -> list[Offer]:
    """A curve for each column of rates, each date, and each name that the rows have."""
    dates = next((column for column in block.columns if _holds_dates(column, options)), None)
    others = [column for column in block.columns if column != dates]
    columns = _columns_of_rates(source, options, block, others)
    if not columns or ("date" in options.columns and dates is None):
        return []
    keys = [columns[0].key_place, *([dates.place] if dates else [])]
    words = [one.place for one in others if one not in columns and not holds_figures(block, one)]
    day_of_row = _days(source, options, block, dates) if dates else {}
    lines = tuple(block.lines_around)
    in_title = stated_days(block.section, options) or stated_days(block.lines_above, options)

    offers: list[Offer] = []
    for group in row_groups(block, block.rows, keys, words):
        by_day: dict[dt.date | None, list[int]] = {}
        for row in group.rows:
            by_day.setdefault(day_of_row.get(row), []).append(row)
        if len(offers) + len(by_day) * len(columns) > _MOST_OFFERS:
            raise Refusal("too-large", f"{source.name} holds over {_MOST_OFFERS:,} curves.")
        for column in columns:
            labels = (*block.section, *group.labels, *column.labels)
            stated = stated_days(labels, options) or in_title
            names = tuple(label for label in labels if not _is_only_a_date(label, options))
            offers += [
                Offer(
                    grid=block.grid,
                    labels=names,
                    lines=lines,
                    days=(day,) if day else stated,
                    gather=partial(_gather, source, options, block, column, rows),
                )
                for day, rows in by_day.items()
            ]
    return offers


def _is_only_a_date(label: str, options: FileOptions) -> bool:
    return len(label) <= len("31 September 2024") and bool(stated_days([label], options))


def _holds_dates(column: Column, options: FileOptions) -> bool:
    if "date" in options.columns:
        return is_named(column.labels, options.columns["date"])
    return bool(saying(_HEADS_DATES, column.labels))


def _days(source: Source, options: FileOptions, block: Block, dates: Column) -> dict[int, dt.date]:
    """The day of each row. Nothing if those are the days on which the maturities end."""
    cells = block.cells(dates.place, block.rows)
    keys = block.cells(dates.key_place, block.rows)
    if len(set(cells)) == len(set(keys)) == len(cells) > 1:
        return {}
    given = [cell for cell in cells if not is_missing(cell)]
    if len(set(given)) <= 1:  # it may stand in the first row alone
        if not given:
            return {}
        cells = given[:1] * len(cells)
    headers = {"date": dates.labels[-1]}
    table = table_of(source, options, block.grid, block.rows, {"date": cells}, headers)
    return dict(zip(block.rows, map(date_of, days_in(table, "date").tolist()), strict=True))


def _columns_of_rates(
    source: Source, options: FileOptions, block: Block, columns: list[Column]
) -> list[Column]:
    if header := options.columns.get("rate"):
        whole = [one for one in columns if whole_name(header) in map(whole_name, one.labels)]
        by_parts = [one for one in columns if len(header) > 2 and is_named(one.labels, header)]
        place = position_of(header, block.grid)
        return whole or by_parts or [one for one in columns if one.place == place]

    accepted = CURVE.accepted_headers("rate")
    names = {one: whole_name(_BRACKETS.sub("", one.labels[0])) for one in columns}
    plain = [one for name in accepted for one in columns if names[one] == name]
    figures = [
        one
        for one in columns
        if one in plain
        or (holds_figures(block, one) and not maturities.rank_as_maturity(one.labels[-1]))
    ]
    said = [one for one in figures if saying(_SAYS_RATES, one.labels) or kind_in(one.labels)]
    stands_alone = plain and [names[one] for one in plain].count(names[plain[0]]) == 1
    # A bare "yield" beside a column of spot rates is something else.
    if stands_alone and not options.table and (names[plain[0]] != "yield" or len(said) == 1):
        rivals = [one for one in said if one != plain[0] and not _is_other_kind(one)]
        if rivals:
            used, other = cited(plain[0].labels[0]), cited(rivals[0].labels[-1])
            source.note(f"rate is read from {used}, not {other} (see --column).")
        return plain[:1]
    dated = [one for one in figures if stated_days(one.labels, options)]
    return said or dated or (figures if saying(_SAYS_RATES, block.titles) else [])


def _is_other_kind(column: Column) -> bool:
    stated = kind_in(column.labels)
    return stated is not None and stated.meaning != "spot"


def _is_of_factors(column: Column) -> bool:
    stated = kind_in(column.labels)
    return stated is not None and stated.meaning == "discount"


def _unit(
    source: Source, options: FileOptions, block: Block, cells: list[Cell]
) -> maturities.TimeUnit:
    """Of those maturities that do not give their own."""
    bare = [number for cell in cells if (number := maturities.bare_number(cell)) is not None]
    if not bare:
        return "years"
    unit = maturities.unit_of_maturities(source, options, block.key_header, block.titles)
    if unit is None and maturities.look_like_months(bare):
        raise Refusal(
            "ambiguous",
            f"{block.grid.place(source.name)}, column {block.key_header}: its maturities go in "
            "sixes and twelves, as months do. " + how_to_set("maturities", "months or years"),
        )
    return unit or "years"


def _gather(
    source: Source, options: FileOptions, block: Block, column: Column, rows: list[int]
) -> FileTable:
    check_rows(source, options, block)
    grid = block.grid

    def is_beyond(row: int) -> bool:
        """Several curves in one block start and end at maturities of their own."""
        others = (grid.columns[other.place][row] for other in block.columns)
        is_one_of_several = len(rows) < len(block.rows) or any(map(is_figure, others))
        return is_missing(grid.columns[column.place][row]) and is_one_of_several

    start = next((at for at, row in enumerate(rows) if not is_beyond(row)), len(rows))
    end = next((at for at in range(len(rows), start, -1) if not is_beyond(rows[at - 1])), start)
    if end - start < len(rows):
        source.note(f"{cited(column.labels[-1])} has no rates at the ends of the table.")
    rows = rows[start:end]

    cells = {
        "maturity": block.cells(column.key_place, rows),
        "rate": block.cells(column.place, rows),
    }
    headers = {"maturity": block.key_header, "rate": column.labels[-1]}
    factors = [block.cells(one.place, rows) for one in block.columns if _is_of_factors(one)]
    if len(factors) == 1 and all(map(is_figure, factors[0])):
        cells["discount_factor"] = factors[0]
    table = table_of(source, options, grid, rows, cells, headers)
    unit = _unit(source, options, block, cells["maturity"])
    years = np.array([maturities.years_of(cell, unit) for cell in cells["maturity"]], float)
    table.require(~np.isnan(years), "maturity", "{} is not a number.")
    cause = f"{{}} is not 0 to {maturities.LONGEST} years. For months give --maturities months."
    table.require((years >= 0) & (years <= maturities.LONGEST), "maturity", cause)
    require_unique(table, "maturity", years)
    return table_of(source, options, grid, rows, cells | {"maturity": years.tolist()}, headers)
