"""From which day each transfer in earns.

It is the day on which the books could take it. But a corrected one stands in for the one that was
reversed, whose money the fund had all along.
"""

import numpy as np

from ledger import news, schema
from ledger.books import Books
from ledger.keys import Keys
from ledger.rows import Rows, looked_up, netted, size, take
from valuation.cash_flows import DatedAmounts


def counted_transfers(books: Books, members: Keys) -> DatedAmounts:
    """Those in force. A row gives two of these, if only part of its money came late."""
    rows = news.in_force(books, schema.transfers, members=members)
    counted = DatedAmounts(rows["member"], rows["effective"], rows["amount"])
    late = take(rows, rows["effective"] > rows["happened"])
    if not size(late):
        return counted
    there = _reversed_after_counting(books, rows, np.unique(late["member"]))
    late = take(late, np.isin(late["member"], there["member"]))
    for key in np.unique(late["member"]).tolist():
        own = (take(part, part["member"] == key) for part in (late, there))
        counted += _moved_back(books, *own)
    return counted.netted() if size(late) else counted


def _reversed_after_counting(books: Books, in_force: Rows, keys: np.ndarray) -> Rows:
    """Each with the day on which it had taken effect."""
    rows = books.read(schema.transfers, books.writing(schema.transfers), members=keys)
    rows = netted(rows, (*news.ORIGIN, "effective"), "sign")
    stands = looked_up(*([part[name] for name in news.ORIGIN] for part in (rows, in_force))) >= 0
    return take(rows, (rows["sign"] > 0) & ~stands)


def _moved_back(books: Books, late: Rows, there: Rows) -> DatedAmounts:
    """For one member: what their late rows draw on reversed ones of the same scheme year."""
    year_of = books.calendar.year_of
    late = take(late, np.lexsort([late["amount"], late["happened"], late["effective"]]))
    found = np.zeros(size(late), np.int64)
    moved = DatedAmounts.none()
    for came_in in np.unique(year_of(there["effective"])).tolist():
        pool = take(there, year_of(there["effective"]) == came_in)
        for row in np.flatnonzero(year_of(late["effective"]) > came_in).tolist():
            year = year_of(late["happened"])[row]
            # A correction that is corrected again holds the same money once more.
            left = pool["amount"][year_of(pool["happened"]) == year].sum()
            left -= found[year_of(late["happened"]) == year].sum()
            part = np.clip(left, 0, late["amount"][row] - found[row])
            found[row] += part
            days = [
                late["effective"][row],
                max(late["happened"][row], books.calendar.first_day(came_in)),
            ]
            moved += DatedAmounts(
                late["member"][[row, row]], np.array(days), np.array([-part, part])
            )
    return moved
