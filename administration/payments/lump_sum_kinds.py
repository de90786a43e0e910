"""What a lump sum was paid for. A payroll taxes each kind in its own way."""

import numpy as np

from ledger.books import Books
from ledger.payees import Payee
from ledger.payment_lines import Lines
from ledger.positions import positions
from ledger.rows import last_of_each, take
from ledger.settled_days import settled_rows
from ledger.settlements import latest_positions, overlay
from ledger.status import Status
from ledger.years import NEVER

_KINDS = {Status.DEAD: "death", Status.TRANSFERRED: "transfer", Status.LEFT: "leaving"}
_BY_STATUS = np.array([_KINDS.get(status, "retirement") for status in Status], object)


def lump_sum_kinds(books: Books, lines: Lines, through: int) -> np.ndarray:
    """`retirement`, `transfer`, `death` or `leaving`, and empty for a line without one."""
    kinds = np.full(len(lines), "", object)
    has_one = lines.lump_sum > 0
    if has_one.any():
        keys, place = np.unique(lines.member[has_one], return_inverse=True)
        kinds[has_one] = _BY_STATUS[_status_it_left(books, keys, through)[place]]
    # One member's payments can be of two kinds, and then the payee tells them apart.
    kinds[has_one & (lines.payee == Payee.MEMBER) & (kinds == "death")] = "retirement"
    kinds[has_one & (lines.payee == Payee.SCHEME)] = "transfer"
    kinds[has_one & (lines.payee >= Payee.FIRST_NOMINEE)] = "death"
    return kinds


def _status_it_left(books: Books, keys: np.ndarray, through: int) -> np.ndarray:
    """By the last settlement or valuation that gave each of some members a lump sum."""
    # One that late news gave for an earlier year is in neither, but shows in how they stand.
    status, day = latest_positions(books, keys).status.copy(), np.full(len(keys), -NEVER)
    settled = settled_rows(books, members=keys)
    has_fallen_due = (settled["lump_sum"] > 0) & (settled["effective"] <= through)
    settled = last_of_each(take(settled, has_fallen_due), "member")
    places = np.searchsorted(keys, settled["member"])
    status[places], day[places] = settled["status"], settled["effective"]

    for year, batch in reversed(books.valued.items()):
        due = books.calendar.first_day(year + 1)
        places = np.flatnonzero(day < due)
        if due <= through and len(places):
            left = keys[places]
            closing = overlay(books, batch, left).over_positions(positions(books, batch, left))
            gave = closing.lump_sum > 0
            status[places[gave]], day[places[gave]] = closing.status[gave], due
    return status
