"""Checking the counts and sums of a trailer or a footer, which does not say which is which."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations

import numpy as np

from file_formats.reading.columns.amounts import amounts
from file_formats.reading.columns.comparing import plain_values
from file_formats.reading.columns.number_spellings import number_readings
from file_formats.reading.grids.grid import Cell, blanks
from file_formats.reading.tables.glances import looks_like_date, looks_like_number
from file_formats.reading.tables.table import FileTable, Statement, quoted
from ledger.errors import Refusal, counted
from ledger.money import Currency

_COMPACT_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?")
_MOST_NOTED = 10
_MOST_ADDED = 8  # columns, of which any may have been added up together


def require_true_statements(table: FileTable, currency: Currency) -> None:
    """Each figure must be a count of the rows before it, or a sum of their amounts."""
    ends = [one.row_number for one in table.statements] + [one.row_number for one in table.totals]
    group_ends = np.array(sorted([0, *ends]))

    def checked(statement: Statement, after: int) -> str:
        first, stop = np.searchsorted(table.row_numbers, [after, statement.row_number])
        return _checked(statement, table.with_rows(table.row_numbers[first:stop]), currency)

    notes = []
    for statement in table.statements:
        # It may speak of its own group of rows, or of all before it.
        after = int(group_ends[np.searchsorted(group_ends, statement.row_number) - 1])
        try:
            notes.append(checked(statement, after))
        except Refusal as refusal:
            is_for_a_batch = statement.is_trailer and statement is not table.statements[-1]
            if not after or is_for_a_batch:
                raise
            try:
                notes.append(checked(statement, after=0))
            except Refusal:
                if statement.is_trailer:
                    raise refusal from None
                raise
    for note in notes[-_MOST_NOTED:]:
        table.source.note(note)


def _checked(statement: Statement, rows: FileTable, currency: Currency) -> str:
    """A note on what agrees."""
    what = "trailer" if statement.is_trailer else "footer"
    sums = {
        column: currency.major(sum(amounts(rows, column, currency).tolist()))
        for column in rows.layout.money
        if column in rows
    }
    agreed: list[str] = []
    unchecked: list[str] = []
    for figure in statement.figures:
        values = set(number_readings(figure).by_mark.values())
        if not values or not looks_like_number(figure) or looks_like_date(figure):
            continue
        text = _text(figure)
        if any(value in values for value in _true_figures(statement, rows, sums, text)):
            agreed.append(text)
        elif statement.is_trailer and (
            _COMPACT_DATE.fullmatch(text) or (agreed and re.fullmatch(r"\d", text))
        ):
            unchecked.append(text)  # a date, or the version of the format
        else:
            found = "".join(f", {total:,f} in {column}" for column, total in sums.items())
            raise Refusal(
                "bad-file",
                f"{rows.place}, row {statement.row_number}: this {what} says {quoted(text)}, but "
                f"it follows {counted(len(rows), 'row')}{found}. Rows may be missing or changed.",
            )
    said = f"agrees ({', '.join(agreed)})" if agreed else "has no count or sum"
    rest = f" Not checked: {', '.join(unchecked)}." if unchecked else ""
    return f"row {statement.row_number} is a {what}, which {said}.{rest}"


def _text(figure: Cell) -> str:
    is_whole = isinstance(figure, float) and figure.is_integer()
    return str(int(figure)) if is_whole else str(figure).strip()


def _true_figures(
    statement: Statement, rows: FileTable, sums: dict[str, Decimal], text: str
) -> Iterator[Decimal | int]:
    """All that could rightly be stated, the cheapest first.

    A trailer may count itself and its header too. One more than the rows will not do, since that
    is what a lost row leaves.
    """
    is_whole = text.isdecimal()
    if is_whole:
        yield len(rows)
    totals = list(sums.values())
    yield from _added_up(totals, in_cents=is_whole and statement.is_trailer)
    if is_whole and statement.is_trailer:
        yield len(rows) + 2
    elif is_whole:
        yield len(set(rows.columns[rows.key_column]))
        for column in filter(rows.__contains__, rows.layout.required):
            yield int((~blanks(rows.columns[column])).sum())
    for place in range(rows.has_record_types, len(rows.grid.columns)):
        is_ours = place in rows.places.values()
        if not is_ours and (values := plain_values(rows.cells_at(place))) is not None:
            totals.append(Decimal(int(values.sum())).scaleb(-4))
    # A count must not pass because some column of codes happens to add up to it.
    totals = [total for total in totals if not is_whole or abs(total) > 2 * len(rows) + 9]
    yield from totals
    yield from _added_up(totals[:_MOST_ADDED], in_cents=is_whole and statement.is_trailer)


def _added_up(totals: list[Decimal], in_cents: bool) -> Iterator[Decimal]:
    for count in range(1, len(totals) + 1):
        for chosen in combinations(totals, count):
            yield sum(chosen, Decimal(0))
            if in_cents:
                yield 100 * sum(chosen, Decimal(0))
