"""Tables by age in text files and workbooks.

Besides users' own files, that reads those of statistical offices and actuarial societies: with the
sexes and several tables side by side, with years across the top, or with a row for each year.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from file_formats.reading.grids.grid import Cell, Grid
from file_formats.reading.grids.opening import grids_of
from file_formats.reading.kinds.mortality import headings, ons, soa_sheets, xtbml
from file_formats.reading.kinds.mortality.choosing import OTHER_MEASURES, Chosen, choose, fitting
from file_formats.reading.kinds.mortality.offers import Offer, Part, offers_of
from file_formats.reading.kinds.mortality.rates import (
    EVERY_YEAR,
    MOST_FIGURES,
    OLDEST_AGE,
    ULTIMATE,
    YEARS,
    Figures,
    Place,
    TableUse,
    note_one_year,
)
from file_formats.reading.kinds.picking import pick
from file_formats.reading.kinds.published.block_tables import (
    check_rows,
    refusal_of_header,
    table_of,
    under_our_names,
)
from file_formats.reading.kinds.published.blocks import Block, Key, find_blocks
from file_formats.reading.kinds.published.evidence import cell_text, cited, is_figure, is_missing
from file_formats.reading.kinds.published.named_blocks import find_named_blocks
from file_formats.reading.kinds.published.sheets import as_shown
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.finding import find_table
from file_formats.reading.tables.layout import Layout
from ledger.errors import Refusal

MORTALITY = Layout(
    "mortality",
    required=("age", "qx"),
    headers={
        "age": "x",
        "qx": "q mortalityrate deathprobability",
        "lx": "",
        "px": "",
        "year": "",
        "sex": "gender",
    },
)
IMPROVEMENT = Layout(
    "improvement",
    required=("age", "rate"),
    headers={"age": "x", "rate": "improvement improvementrate", "year": "", "sex": "gender"},
)

_HEADER_WITHIN = 100  # rows


def read_figures(source: Source, layout: Layout, options: FileOptions, use: TableUse) -> Figures:
    """The one table that the file holds, or that the options pick from it."""
    period = ons.period_sheet(source, options)
    grids = [period] if period else list(grids_of(source, options))
    if len(grids) == 1 and not options.columns:
        root = soa_sheets.as_xtbml(source, options, grids[0])
        if root is not None:
            read = xtbml.read_death_figures if layout is MORTALITY else xtbml.read_scale_figures
            return read(source, options, use, root)
    offers, blocks = _offers(source, layout, options, () if options.no_header else as_shown(grids))
    if not offers:
        if blocks and not options.columns:
            needs = f"A {layout.name} file needs its rates beside the ages"
            raise refusal_of_header(source, blocks[0], layout.required[-1], needs)
        # The general reader says what is wrong, or knows the columns by their places.
        required = ("age", *(options.columns.keys() & OTHER_MEASURES or layout.required[-1:]))
        table = find_table(source, replace(layout, required=required), options)
        options = replace(options, columns={required[-1]: required[-1]})
        offers, _ = _offers(source, layout, options, [under_our_names(table)])
        if not offers:
            raise Refusal("bad-file", f"{table.place} has no rows with an age and a rate.")
    source.uses("columns")
    chosen = choose(source, layout, options, use, offers)
    if period:
        chosen.told_by.insert(0, period.sheet)
        options = replace(options, year=None)
    check_rows(source, options, chosen.offer.block)
    return _figures(source, layout, options, chosen)


def _offers(
    source: Source, layout: Layout, options: FileOptions, grids: Iterable[Grid]
) -> tuple[list[Offer], list[Block]]:
    if not options.columns.keys() <= layout.headers.keys():
        return [], []
    blocks = [block for grid in grids for block in _blocks(grid, options.columns.get("age"))]
    offers = [
        offer
        for block in blocks
        for offer in fitting(layout, options, offers_of(source, block, options.columns))
        if ("year" not in options.columns or offer.years)
        and ("sex" not in options.columns or offer.has_sex_column)
    ]
    return offers, blocks


def _blocks(grid: Grid, named: str | None) -> list[Block]:
    """`named` is the user's header, letter or number for the column of ages."""
    key = Key(
        rank=headings.rank_as_age,
        is_value=lambda cell: headings.age_of(cell) is not None,
        heads_figures=lambda text: bool(headings.year_of(text) or headings.sex_in([text])),
    )
    grid = _with_ages_down(grid)
    return find_named_blocks(grid, key, named) if named else find_blocks(grid, key)


def _with_ages_down(grid: Grid) -> Grid:
    """A grid with ages across the top and years down, as one with a row for each figure."""
    for index, row in enumerate(grid.top(_HEADER_WITHIN)[:-1]):
        ages = [headings.age_of(cell) for cell in row[1:] if not is_missing(cell)]
        first = ages[0] if len(ages) > 1 else None
        if first is None or ages != list(range(first, first + len(ages))) or is_figure(row[0]):
            continue
        below_corner = (cell for cell in grid.columns[0][index + 1 :] if not is_missing(cell))
        if headings.year_of(next(below_corner, "")):
            break
    else:
        return grid
    places = [place for place in range(1, len(row)) if not is_missing(row[place])]
    below = range(index + 1, len(grid))
    _require_few_figures(grid.sheet or "The table", len(below) * len(places))
    titles = [" ".join(map(cell_text, cells)).strip() for cells in grid.top(index)]
    year_header = cell_text(row[0]) if headings.heads_years(cell_text(row[0])) else "year"
    rows: list[list[Cell]] = [[title, "", ""] for title in (*titles, "")]
    rows.append([year_header, "age", "by age"])
    numbers = [grid.row_numbers[index]] * len(rows)
    for at in below:
        cells = grid.row(at)
        if any(map(is_figure, cells)):
            rows += [[cells[0], row[place], cells[place]] for place in places]
            numbers += [grid.row_numbers[at]] * len(places)
    columns = [list(column) for column in zip(*rows, strict=True)]
    return Grid(
        columns=columns,
        row_numbers=np.array(numbers),
        delimiter=grid.delimiter or "\t",
        sheet=grid.sheet,
        captions=grid.captions,
    )


def _require_few_figures(place: str, count: int) -> None:
    if count > MOST_FIGURES:
        raise Refusal(
            "too-large",
            f"{place} has {count:,} cells of rates, more than a table of every age and year has.",
        )


def _figures(source: Source, layout: Layout, options: FileOptions, chosen: Chosen) -> Figures:
    offer, told_by = chosen
    block = offer.block
    if layout is MORTALITY:
        offer, year = _of_year(source, options, offer)
        # The year stands before the sex, as it does in stored titles.
        told_by = [*told_by[:-1], *year, *told_by[-1:]] if offer.sex else [*told_by, *year]
    _require_few_figures(block.grid.place(source.name), len(offer.rows) * len(offer.parts))

    rows: list[int] = []
    cells: list[Cell] = []
    places: list[Place] = []
    for part in offer.parts:
        own_rows = _rows_of(source, offer, part)
        rows += own_rows
        cells += block.cells(part.column.place, own_rows)
        places += _places(source, options, offer, part, own_rows)
    first, last = (part.column.labels[-1] for part in (offer.parts[0], offer.parts[-1]))
    header = first if first == last else f"{first} to {last}"
    table = table_of(source, options, block.grid, rows, {"value": cells}, {"value": header})
    first_rows = {place: at for at, place in reversed(list(enumerate(places)))}
    is_first = np.array([first_rows[place] == at for at, place in enumerate(places)], bool)
    table.require(is_first, "value", lambda at: f"age '{places[at].age}' stands twice.")

    years = {place.year for place in places}
    return Figures(
        title=", ".join([source.name, *told_by]),
        table=table,
        places=places,
        measure=offer.measure,
        labels=offer.labels,
        lines=tuple(block.lines_around),
        year_header=offer.years.labels[-1] if offer.years else block.key_header,
        stated_year=(years.pop() or None) if len(years) == 1 else None,
    )


def _of_year(source: Source, options: FileOptions, offer: Offer) -> tuple[Offer, list[str]]:
    """The table of the year that is asked for, and that year for its title."""
    wanted = str(options.year) if options.year else None
    if offer.years and (wanted or not options.projected):
        years = _years(source, options, offer, offer.rows)
        try:
            year = pick(source, "year", wanted, years)
        except Refusal as refusal:
            advice = "To use every year, give --projected calendar-year or birth-year."
            raise Refusal(refusal.code, f"{refusal.message} {advice}") from None
        rows = tuple(row for row, own in zip(offer.rows, years, strict=True) if own == year)
        return replace(offer, rows=rows), [str(year)]
    if offer.has_years_across and wanted:
        year = pick(source, "year", wanted, [part.year for part in offer.parts])
        if len(offer.parts) > 1:
            note_one_year(source, year)
        parts = tuple(part for part in offer.parts if part.year == year)
        return replace(offer, parts=parts), [str(year)]
    if len(offer.parts) == 1 and offer.has_years_across and "qx" in options.columns:
        return offer, [str(offer.parts[0].year)]
    return offer, []


def _years(source: Source, options: FileOptions, offer: Offer, rows: Iterable[int]) -> list[int]:
    assert offer.years is not None
    rows = list(rows)
    cells = offer.block.cells(offer.years.place, rows)
    years = [headings.year_of(cell) or EVERY_YEAR for cell in cells]
    headers = {"year": offer.years.labels[-1]}
    table = table_of(source, options, offer.block.grid, rows, {"year": cells}, headers)
    cause = f"{{}} is not a whole number from {YEARS[0]} to {YEARS[-1]}."
    table.require(np.array(years, bool), "year", cause)
    return years


def _rows_of(source: Source, offer: Offer, part: Part) -> list[int]:
    """Tables that stand side by side start and end at ages of their own. Empty cells show where."""
    block = offer.block
    rows = list(offer.rows)
    if part.duration != ULTIMATE:  # a gap among select rates matters only to those who meet it
        cells = block.cells(part.column.place, rows)
        return [row for row, cell in zip(rows, cells, strict=True) if not is_missing(cell)]

    if len(offer.parts) > 1 and not (offer.has_years_across or offer.is_select):
        # It runs on from column to column, so only the last is short, and of its ages too.
        own = [block.grid.columns[at] for at in (part.column.key_place, part.column.place)]
        return [row for row in rows if not all(is_missing(column[row]) for column in own)]

    def is_beyond(row: int) -> bool:
        if not is_missing(block.grid.columns[part.column.place][row]):
            return False
        others = (column for column in block.columns if column != offer.years)
        return any(is_figure(block.grid.columns[column.place][row]) for column in others)

    start = next((at for at, row in enumerate(rows) if not is_beyond(row)), len(rows))
    end = next((at for at in range(len(rows), start, -1) if not is_beyond(rows[at - 1])), start)
    if start == end and offer.has_years_across:
        return rows  # a whole year is missing, which is refused with its cells
    if len(offer.parts) == 1 and 0 < end - start < len(rows):
        first, last = map(
            cell_text, block.cells(part.column.key_place, [rows[start], rows[end - 1]])
        )
        source.note(f"{cited(part.column.labels[-1])} has rates only for ages {first} to {last}.")
    return rows[start:end]


def _places(
    source: Source, options: FileOptions, offer: Offer, part: Part, rows: list[int]
) -> list[Place]:
    block = offer.block
    if part.years_on is None:
        raise Refusal(
            "ambiguous",
            f"{block.grid.place(source.name)} is a select table, but "
            f"{cited(block.key_header)} does not show which age a row is for. Head that column "
            "'Issue age' or 'Attained age'.",
        )
    cells = block.cells(part.column.key_place, rows)
    ages = [headings.age_of(cell) for cell in cells]
    table = table_of(source, options, block.grid, rows, {"age": cells}, {"age": block.key_header})
    cause = f"{{}} is not a whole number from 0 to {OLDEST_AGE}. A table needs a row for each age."
    table.require(np.array([age is not None for age in ages], bool), "age", cause)
    years = _years(source, options, offer, rows) if offer.years else [part.year] * len(rows)
    return [
        Place((age or 0) + part.years_on, year, part.duration)
        for age, year in zip(ages, years, strict=True)
    ]
