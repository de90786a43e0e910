"""Checking totals and subtotals against their rows."""

from dataclasses import replace

import numpy as np

from file_formats.reading.columns.amounts import amounts
from file_formats.reading.columns.statements import require_true_statements
from file_formats.reading.grids.grid import blanks
from file_formats.reading.tables.hidden import refusal_of_hidden_rows
from file_formats.reading.tables.table import FileTable, Total
from ledger.errors import Refusal
from ledger.money import Currency

_MOST_GROUPS = 2000  # that one total may gather, unless it is of all rows
_MOST_REFUSED = 200  # totals, each of which has been held against all those groups


def without_totals(table: FileTable, currency: Currency) -> FileTable:
    """The table without its totals. Each figure in a total, footer or trailer must agree."""
    if not table.totals and not table.statements:
        return table
    try:
        totals = _agreeing_totals(table, currency)
    except Refusal as refusal:
        if not len(table.hidden_rows):
            raise
        # A spreadsheet's SUM counts hidden rows and its SUBTOTAL does not, whichever are meant.
        try:
            rows = np.setxor1d(table.row_numbers, table.hidden_rows)
            totals = _agreeing_totals(table.with_rows(rows), currency)
        except Refusal:
            raise refusal from None
        if table.options.hidden_rows is None:
            raise refusal_of_hidden_rows(table) from None
        counted = "with" if table.options.hidden_rows == "skip" else "without"
        table.source.note(f"the totals agree only {counted} the hidden rows.")

    is_total = np.isin(table.row_numbers, totals)
    table.warn(is_total, "a totals row, which agrees and is not booked.")
    marked = np.isin(table.row_numbers, [one.row_number for one in table.totals])
    table.warn(marked & ~is_total, "read as data, since it is no total of other rows.")
    return replace(table.keeping(~is_total), totals=(), statements=())


def _agreeing_totals(table: FileTable, currency: Currency) -> list[int]:
    """The numbers of the rows that are totals. Those that only might be one are, if they agree."""
    totals = _checked_totals(table, currency) if table.totals else []
    require_true_statements(table.keeping(~np.isin(table.row_numbers, totals)), currency)
    return totals


def _checked_totals(table: FileTable, currency: Currency) -> list[int]:
    sums = _Sums(table, currency)
    totals = []
    causes: dict[int, str] = {}
    wrong_column = ""
    for total in table.totals:
        index = int(np.searchsorted(table.row_numbers, total.row_number))
        if index == len(table) or table.row_numbers[index] != total.row_number:
            continue  # it is hidden
        if sums.agree(index, total):
            totals.append(total.row_number)
        elif total.is_sure:
            column, said, found = sums.difference(index, total)
            wrong_column = wrong_column or column
            if column == wrong_column:
                causes[index] = (
                    f"this totals row says {currency.text(said)}, but the rows above add up to "
                    f"{currency.text(found)}.{_advice(table, index)}"
                )
        else:
            continue
        sums.close_group(index)
        if len(causes) == _MOST_REFUSED:
            break
    table.require(~np.isin(np.arange(len(table)), list(causes)), wrong_column, causes.__getitem__)
    return totals


def _advice(table: FileTable, index: int) -> str:
    needed = [one for one in table.layout.required if one in table.places]
    if any(str(table.columns[one][index]).strip() == "" for one in needed):
        return ""
    return " If it is no total, move it above another row."


class _Sums:
    """Running sums of a table's money, in Python's integers, as its totals are met in order."""

    def __init__(self, table: FileTable, currency: Currency) -> None:
        self._columns = [column for column in table.layout.money if column in table]
        self._are_shares = np.isin(self._columns, table.layout.shares)
        shape = (len(self._columns), len(table))
        read = [amounts(table, column, currency) for column in self._columns]
        self._values = np.array(read, object).reshape(shape).T
        filled = [~blanks(table.columns[column]) for column in self._columns]
        self._given = np.array(filled, bool).reshape(shape).T
        nothing = np.zeros((1, len(self._columns)), object)
        self._running = np.cumsum(np.concatenate([nothing, self._values]), axis=0)
        self._is_sure_total = np.isin(
            table.row_numbers, [one.row_number for one in table.totals if one.is_sure]
        )
        self._in_totals = nothing[0]  # of the running sums, so far
        self._total_count = 0
        self._group_starts = [(0, nothing[0])]  # the rows of data before each, and their sums

    def _above(self, index: int) -> tuple[int, np.ndarray]:
        return index - self._total_count, self._running[index] - self._in_totals

    def close_group(self, index: int) -> None:
        self._group_starts.append(self._above(index))
        self._in_totals = self._in_totals + self._values[index]
        self._total_count += 1

    def agree(self, index: int, total: Total) -> bool:
        """Whether a row is the total of its group, of several groups, or of all rows."""
        rows, sums = self._above(index)
        if not rows and total.is_sure:  # it stands at the top
            return self._equal(index, self._values[~self._is_sure_total].sum(axis=0))
        starts = [] if total.is_of_all else self._group_starts[: -_MOST_GROUPS - 1 : -1]
        # Two members can have the same amounts, so a doubtful total needs several rows.
        fewest = 0 if total.is_sure else 2
        if total.is_phrase and np.count_nonzero(self._values[index]) > 1:
            fewest = min(fewest, 1)
        if not total.is_sure and not self._values[index].any():
            return False
        return any(
            rows - rows_before >= fewest and self._equal(index, sums - sums_before)
            for rows_before, sums_before in [*starts, self._group_starts[0]]
        )

    def _equal(self, index: int, sums: np.ndarray) -> bool:
        given = self._given[index]
        said = self._values[index][given].tolist()
        if said == sums[given].tolist():
            return True
        # A figure by itself may be what all pay together.
        return bool(self._are_shares.any()) and said == [sum(sums[self._are_shares])]

    def difference(self, index: int, total: Total) -> tuple[str, int, int]:
        """A column in which a row is not its group's total, with what it says and what is found."""
        rows, sums = self._above(index)
        rows_before, sums_before = self._group_starts[-1]
        if rows > rows_before and not total.is_of_all:
            sums = sums - sums_before
        nth = int(np.argmax(self._given[index] & (self._values[index] != sums)))
        return self._columns[nth], self._values[index][nth], sums[nth]
