"""The tables that a block of figures by age offers: side by side, or one below another."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from file_formats.reading.kinds.mortality import headings
from file_formats.reading.kinds.mortality.measures import Measure, is_years_lived, stated_measure
from file_formats.reading.kinds.mortality.rates import EVERY_YEAR, ULTIMATE
from file_formats.reading.kinds.picking import is_named
from file_formats.reading.kinds.published.blocks import Block, Column
from file_formats.reading.kinds.published.evidence import cited, folded, saying
from file_formats.reading.kinds.published.row_groups import holds_figures, row_groups, split_by
from file_formats.reading.source import Source
from ledger.errors import Refusal

_MOST_OFFERS = 20_000
_HEADS_VALUES = re.compile(r"^(obs )?value$")
_AT_SELECTION = re.compile(r"issue|select|entry|\[x\]")
_REACHED = re.compile(r"\batt(ained)?\b")


class Part(NamedTuple):
    """One column of a table."""

    column: Column
    year: int = EVERY_YEAR
    duration: int = ULTIMATE
    years_on: int | None = 0  # from the row's age to the age reached. None if nothing shows it


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A table that could be picked."""

    block: Block
    parts: tuple[Part, ...]  # several, for years or durations across the top
    labels: tuple[str, ...]
    sex: str  # or empty
    measure: Measure | None
    rows: tuple[int, ...] = ()
    years: Column | None = None  # if the years stand one below another
    has_sex_column: bool = False

    @property
    def has_years_across(self) -> bool:
        return self.parts[0].year != EVERY_YEAR

    @property
    def is_select(self) -> bool:
        return any(part.duration != ULTIMATE for part in self.parts)


def offers_of(source: Source, block: Block, named: Mapping[str, str]) -> list[Offer]:
    """Every table of the block. `named` are the user's headers for our columns."""
    years = _column_of(block, "year", named)
    sexes = _column_of(block, "sex", named)
    others = [column for column in block.columns if column not in (years, sexes)]
    if years and "year" not in named and _goes_with_age(block, years):
        source.note(f"{cited(years.labels[-1])} is not used: each age has only one.")
        years = None
    figures = [column for column in others if _is_of_figures(block, column)]
    if not figures:
        return []
    # A database's export has one column of figures, among others that number and describe them.
    values = [column for column in figures if saying(_HEADS_VALUES, column.labels)]
    has_only_values = (
        values and not named and not any(stated_measure(one.labels) for one in figures)
    )
    side_by_side = _side_by_side(block, values if has_only_values else figures)

    by_sex = split_by(block, block.rows, sexes.place) if sexes else {"": block.rows}
    rows_of_sex: dict[str, tuple[int, ...]] = {}
    for text, rows in by_sex.items():
        if sexes and not text:
            raise _refusal_of_empty_sex(source, block, sexes, rows[0])
        sex = headings.sex_of_cell(text)
        rows_of_sex[sex] = tuple(sorted((*rows_of_sex.get(sex, ()), *rows)))
    keys = [figures[0].key_place, *([years.place] if years else [])]
    word_places = [column.place for column in others if column not in figures]

    offers: list[Offer] = []
    for sex, rows in rows_of_sex.items():
        for group in row_groups(block, rows, keys, word_places):
            stated = stated_measure(label for label in group.labels if len(label) > 1)
            offers += [
                replace(
                    offer,
                    rows=group.rows,
                    years=years,
                    labels=(*block.section, *group.labels, *offer.labels),
                    sex=sex or offer.sex or headings.sex_in(group.labels),
                    has_sex_column=sexes is not None,
                    measure=offer.measure or (stated.measure if stated else None),
                )
                for offer in side_by_side
            ]
            if len(offers) > _MOST_OFFERS:
                raise Refusal(
                    "too-large",
                    f"{source.name} holds over {_MOST_OFFERS:,} tables. Keep only one.",
                )
    return offers


def _refusal_of_empty_sex(source: Source, block: Block, sexes: Column, index: int) -> Refusal:
    place = f"{block.grid.place(source.name)}, row {block.grid.row_numbers[index]}"
    return Refusal("bad-file", f"{place}, column {sexes.labels[-1]}: the cell is empty.")


def _column_of(block: Block, name: str, named: Mapping[str, str]) -> Column | None:
    """The column of years or of sexes, if the block has one."""
    heads = headings.heads_years if name == "year" else headings.heads_sexes
    for column in block.columns:
        if name in named:
            if is_named(column.labels, named[name]):
                return column
        elif any(map(heads, column.labels)):
            # Periods such as 2017-2019 are names of tables.
            cells = block.cells(column.place, block.rows)
            if name == "sex" or any(map(headings.year_of, cells)):
                return column
    return None


def _goes_with_age(block: Block, years: Column) -> bool:
    """As in the table of one cohort, which gives the year in which it reaches each age."""
    ages, cells = (block.cells(place, block.rows) for place in (years.key_place, years.place))
    return 1 < len(set(cells)) == len(set(ages)) == len(set(zip(ages, cells, strict=True)))


def _runs_on(block: Block, columns: list[Column]) -> bool:
    """Whether they are one table that is printed in several columns, each with ages of its own."""
    cells = (cell for column in columns for cell in block.cells(column.key_place, block.rows))
    ages = [age for age in map(headings.age_of, cells) if age is not None]
    return len(set(ages)) == len(ages)


def _is_of_figures(block: Block, column: Column) -> bool:
    """A column that is headed as one is, even if its cells are bad: they are to be refused."""
    if holds_figures(block, column):
        return True
    stated = stated_measure(column.labels[-1:])
    return bool(headings.year_of(column.labels[-1]) or (stated and stated.measure != Measure.OTHER))


def _side_by_side(block: Block, columns: list[Column]) -> list[Offer]:
    """Columns that differ only in their year or duration make one table."""
    sexes = _sexes_of(columns)
    measures = _measures_of(columns)
    offers = []
    in_select_tables: set[Column] = set()
    for parts in _select_tables(block, columns):
        first = parts[0].column
        in_select_tables.update(part.column for part in parts)
        offers.append(
            Offer(
                block=block,
                parts=parts,
                labels=first.labels[:-1],
                sex=sexes[first],
                measure=Measure.DEATH,
            )
        )

    grouped: dict[tuple[object, ...], list[Part]] = {}
    for column in columns:
        if column in in_select_tables:
            continue
        year = next(filter(None, map(headings.year_of, column.labels[::-1])), EVERY_YEAR)
        rest = tuple(label for label in column.labels if not headings.year_of(label))
        is_part = year or _runs_on(block, [one for one in columns if one.labels == column.labels])
        group = (rest, sexes[column], measures[column]) if is_part else (rest, column.place)
        grouped.setdefault(group, []).append(Part(column, year))
    for found in grouped.values():
        first = found[0].column
        labels = first.labels
        if len(found) > 1:
            labels = tuple(label for label in labels if not headings.year_of(label))
        offers.append(
            Offer(
                block=block,
                parts=tuple(found),
                labels=labels,
                sex=sexes[first],
                measure=measures[first],
            )
        )
    return offers


def _sexes_of(columns: list[Column]) -> dict[Column, str]:
    sexes = {column: headings.sex_in(column.labels[::-1]) for column in columns}
    if not any(sexes.values()):
        for row in (-1, 0):
            by_letter = {column: headings.sex_by_letter(column.labels[row]) for column in columns}
            if {"male", "female"} <= set(by_letter.values()):
                sexes = by_letter
                break
    if any(sexes.values()):
        for column in columns:
            if not sexes[column] and any(map(headings.names_both_sexes, column.labels)):
                sexes[column] = headings.UNISEX
    return sexes


def _measures_of(columns: list[Column]) -> dict[Column, Measure | None]:
    stated = {column: stated_measure(column.labels[::-1]) for column in columns}
    survivors = [one for one in stated.values() if one and one.measure == Measure.SURVIVORS]
    has_both = not all(is_years_lived(one.text) for one in survivors)
    measures: dict[Column, Measure | None] = {}
    for column, one in stated.items():
        if one and one in survivors and has_both and is_years_lived(one.text):
            measures[column] = Measure.OTHER
        else:
            measures[column] = one.measure if one else None
    return measures


def _select_tables(block: Block, columns: list[Column]) -> list[tuple[Part, ...]]:
    """Runs of columns for the first years after selection, each closed by an ultimate one."""
    tables = []
    run: list[tuple[Column, headings.Duration]] = []
    for column in columns:
        duration = headings.duration_of(column.labels[-1])
        if duration is None:
            run = []
            continue
        run.append((column, duration))
        if duration.years == ULTIMATE:
            counted = [one.years for _, one in run[:-1]]
            if counted and counted in (list(range(n, n + len(counted))) for n in (0, 1)):
                tables.append(_select_parts(block, run))
            run = []
    return tables


def _select_parts(block: Block, run: list[tuple[Column, headings.Duration]]) -> tuple[Part, ...]:
    shown = [one.by_age_reached for _, one in run if one.by_age_reached is not None]
    if _AT_SELECTION.search(folded(block.key_header)):
        shown.insert(0, False)
    elif _REACHED.search(folded(block.key_header)):
        shown.insert(0, True)
    return tuple(
        Part(
            column,
            duration=ULTIMATE if one.years == ULTIMATE else since,
            years_on=(0 if shown[0] else since) if shown else None,
        )
        for since, (column, one) in enumerate(run)
    )
