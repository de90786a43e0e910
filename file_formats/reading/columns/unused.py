"""Columns that are not used, yet seem to change the money or the event.

A layout says which headers and cells are suspect, and which are harmless. Such a column stops the
file until the user maps it or says to ignore it.
"""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from file_formats.reading.columns.cells import distinct
from file_formats.reading.columns.comparing import (
    MOST_ADDED,
    UNIT,
    is_a_percentage,
    is_a_sum,
    plain_values,
)
from file_formats.reading.grids.grid import Cell, blanks, is_blank
from file_formats.reading.names import bare_name
from file_formats.reading.tables.glances import looks_like_number
from file_formats.reading.tables.header_refusals import as_argument
from file_formats.reading.tables.headings import exact_name, heading_of
from file_formats.reading.tables.layout import Suspect
from file_formats.reading.tables.table import FileTable, quoted
from ledger.errors import Refusal, first_few

_SAMPLE_ROWS = 200
_PAY_TO_CONTRIBUTIONS = 3  # at least
_PERIOD_NUMBERS = [UNIT * number for number in range(1, 57)]  # up to the last tax week
_NUMBERS_PERIODS = re.compile(r"(contributions?|pension|payment)(period|month)")
_HAS_CENTS = re.compile(r"\d[.,]\d\d?\D*$")
_CODE_OR_DATE = re.compile(r"\d|\d{6,}|0\d+")
_UNHEADED = Suspect(what="amounts", header="")


def require_nothing_overlooked(table: FileTable) -> None:
    """Refuse a table with such columns, naming them all. Other unused amounts get a note."""
    if not table.layout.suspects and not table.layout.money:
        return
    sample = table.with_rows(table.row_numbers[:_SAMPLE_ROWS])
    amounts = _Amounts(table)
    lines = []
    unknown = []
    for place, title in table.unused.items():
        if place == 0 and table.has_record_types:
            continue
        for suspect in _suspicions(table, title):
            if suspect.cells:
                index = _first_telling_row(table, place, suspect, amounts)
            elif suspect.unless_like_pay and amounts.is_like_pay(place):
                continue
            else:
                index = amounts.first_unexplained_row(place)
            if index is not None:
                lines.append(_cause(table, place, suspect, index))
                break
        else:
            if table.layout.shares and not _is_harmless(table, title):
                has_cents = any(map(_has_cents, sample.cells_at(place)))
                if has_cents and amounts.first_unexplained_row(place) is not None:
                    unknown.append(title or f"column {table.grid.letters(place)}")
    if lines:
        raise Refusal("ambiguous", *lines)
    if unknown:
        table.source.note(f"amounts that are not booked: {first_few(unknown, 20)} (see --ignore).")


def _has(pattern: str, words: str) -> bool:
    return bool(pattern and re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words))


def _is_harmless(table: FileTable, title: str) -> bool:
    heading = heading_of(title)
    layout = table.layout
    # Whoever has named another column for one of ours has said what this one is not.
    is_passed_over = any(
        heading.name in layout.accepted_headers(column) for column in table.options.columns
    )
    return (
        heading.is_rate
        or heading.is_cumulative
        or is_passed_over
        or _has(layout.harmless, heading.words)
    )


def _suspicions(table: FileTable, title: str) -> Iterator[Suspect]:
    """What a column may be, going by its header."""
    layout = table.layout
    if table.options.no_header:
        yield from (suspect for suspect in layout.suspects if suspect.even_unheaded)
        if layout.shares:
            yield _UNHEADED
        return
    heading = heading_of(title)
    for column in layout.money:
        is_qualified = heading.name != bare_name(title) and not heading.qualifies_money
        is_ours = bare_name(title) in layout.accepted_headers(column)
        if column not in table and is_ours and is_qualified and not heading.per:
            advice = f"If it is the {column}, give --column {column}={as_argument(title)}."
            yield Suspect(what=f"the {column}, but says more", header="", advice=advice)
    for suspect in layout.suspects:
        if _has(suspect.header, heading.words) and (
            suspect.cells or not _is_harmless(table, title)
        ):
            yield suspect


def _has_cents(cell: Cell) -> bool:
    if isinstance(cell, float):
        return not cell.is_integer()
    return looks_like_number(cell) and bool(_HAS_CENTS.search(str(cell))) and "%" not in str(cell)


def _rows_saying(cells: list[Cell], pattern: str) -> np.ndarray:
    different = distinct(cells)
    return different.by_row([_has(pattern, _words(cell)) for cell in different.cells], bool)


def _words(cell: Cell) -> str:
    """A lone sign is kept, and an empty cell is `blank`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell).strip()
    return heading_of(text[:200]).words or text.replace("−", "-") or "blank"


def _first_telling_row(
    table: FileTable, place: int, suspect: Suspect, amounts: "_Amounts"
) -> int | None:
    cells = table.cells_at(place)
    telling = _rows_saying(cells, suspect.cells)
    if not telling.any():
        return None
    telling &= ~blanks(cells)
    if suspect.unless_full and len(cells) > 1 and telling.all():
        return None
    for column, pattern in suspect.unless.items():
        if column in table:
            telling &= ~_rows_saying(table.columns[column], pattern)
    if suspect.unless_taken_back:
        telling &= amounts.paying_rows()
    return int(np.argmax(telling)) if telling.any() else None


def _cause(table: FileTable, place: int, suspect: Suspect, index: int) -> str:
    title = table.unused[place]
    letters = table.grid.letters(place)
    titles = [*table.unused.values(), *table.headers.values()]
    is_unique = title and list(map(exact_name, titles)).count(exact_name(title)) == 1
    cell = quoted(table.grid_row(index)[place])
    advice = suspect.advice or "If it is one of ours, name it with --column."
    return (
        f"{table.place}, row {table.row_numbers[index]}, column {title or letters}: {cell} looks "
        f"like {suspect.what}, and the column is not used. {advice} If it changes nothing, give "
        f"--ignore {as_argument(title) if is_unique else letters}."
    )


class _Amounts:
    """The numbers in a table's columns, each read when it is first needed."""

    def __init__(self, table: FileTable) -> None:
        self._table = table
        self._read: dict[int, np.ndarray | None] = {}

    def _of(self, place: int) -> np.ndarray | None:
        if place not in self._read:
            table = self._table
            values = plain_values(table.cells_at(place))
            for shown, rows in table.formats_at(place).items():
                if shown.has_percent_sign and values is not None:
                    values[rows] = 0
            self._read[place] = values if values is not None and values.any() else None
        return self._read[place]

    def _of_each(self, places: list[int]) -> list[np.ndarray]:
        return [values for place in places if (values := self._of(place)) is not None]

    def _used(self, columns: tuple[str, ...]) -> list[np.ndarray]:
        places = self._table.places
        return self._of_each([places[column] for column in columns if column in places])

    @cached_property
    def _possible_parts(self) -> list[int]:
        """The places of the columns that are suspect, or that the user has said to ignore."""
        table = self._table
        return [
            place
            for place, cells in enumerate(table.grid.columns)
            if place not in table.places.values()
            and (
                any(_suspicions(table, table.unused[place]))
                if place in table.unused
                else any(cells)
            )
        ]

    def paying_rows(self) -> np.ndarray:
        shares = self._used(self._table.layout.shares)
        return np.any([np.zeros(len(self._table), bool), *(one > 0 for one in shares)], axis=0)

    def is_like_pay(self, place: int) -> bool:
        """Whether in every row it is several times what the row pays, as net pay is."""
        values, shares = self._of(place), self._used(self._table.layout.shares)
        if values is None or not shares:
            return False
        return bool((values >= _PAY_TO_CONTRIBUTIONS * np.abs(sum(shares))).all())

    def _is_no_money(self, place: int, values: np.ndarray) -> bool:
        """A column that is headed like one of ours may hold its rate, a flag, or a week."""
        table, layout = self._table, self._table.layout
        name = heading_of(table.unused[place]).name
        if _NUMBERS_PERIODS.fullmatch(name):
            return bool((values == values[0]).all()) and values[0] in _PERIOD_NUMBERS
        if name == "pension" and np.isin(values, (0, UNIT)).all():
            return True
        ours = (one for column in layout.shares for one in layout.accepted_headers(column))
        pay, shares = self._used(("salary",)), self._used(layout.shares)
        if not pay or not shares or name not in ("contribution", *ours):
            return False
        return any(
            is_a_percentage(values, paid, pay[0]) for paid in (*shares, np.sum(shares, axis=0))
        )

    def first_unexplained_row(self, place: int) -> int | None:
        """The first with an amount, unless the column is no money, or follows from ours."""
        table = self._table
        values = self._of(place)
        if values is None:
            return None
        if table.options.no_header:
            sample = table.cells_at(place)[:_SAMPLE_ROWS]
            if all(is_blank(cell) or _CODE_OR_DATE.fullmatch(_words(cell)) for cell in sample):
                return None
        ours = self._used(table.layout.money)
        is_running_total = len(values) > 2 and any(
            np.array_equal(values, np.cumsum(one)) for one in ours
        )
        if is_running_total or is_a_sum(values, ours, []):
            return None
        if self._is_no_money(place, values):
            return None
        others = self._of_each(
            [other for other in self._possible_parts if other != place][:MOST_ADDED]
        )
        parts = [*self._used(table.layout.parts), *others]
        is_a_part = any(is_a_sum(one - values, parts, []) for one in ours)
        if is_a_part or is_a_sum(values, ours, [one for one in others if one.sum() < values.sum()]):
            return None
        return int(np.argmax(values != 0))
