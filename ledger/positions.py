"""Members' closing positions: where a valuation left each of them."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ledger import schema
from ledger.accounts import POSITION_COLUMNS, Account
from ledger.books import Books
from ledger.keys import Keys, places_in
from ledger.rows import take


@dataclass(frozen=True)
class Positions:
    """One place in each array for each member. Money is in minor units."""

    status: np.ndarray
    capital: np.ndarray
    in_payment: np.ndarray
    worker: np.ndarray
    floor: np.ndarray
    pension: np.ndarray  # a year, payable in the coming year
    lump_sum: np.ndarray  # due on the coming year's first day

    @property
    def value(self) -> np.ndarray:
        """What the scheme holds for each member who stays."""
        return self.capital + self.in_payment

    def balances(self) -> dict[Account, np.ndarray]:
        return {account: getattr(self, column) for account, column in POSITION_COLUMNS.items()}

    def take(self, which: np.ndarray) -> "Positions":
        return Positions(**take(vars(self), which))


FIELDS = tuple(field.name for field in fields(Positions))


class Benefits(NamedTuple):
    """The part of members' positions that says what falls due."""

    pension: np.ndarray
    lump_sum: np.ndarray


def benefits(books: Books, valuation: int | None, members: Keys) -> Benefits:
    """As `positions`, but far quicker to read: most members have neither."""
    table = schema.positions
    found = Benefits(*np.zeros((2, len(members)), np.int64))
    batches = [] if valuation is None else [valuation]
    for rows in books.chunks(table, batches, ["member", *found._fields], members=members):
        places = places_in(members, rows["member"])
        found.pension[places], found.lump_sum[places] = rows["pension"], rows["lump_sum"]
    return found


def positions(books: Books, valuation: int | None, members: Keys | None = None) -> Positions:
    """At the valuation of a batch. Those registered later have zeros, as all do without one."""
    span = books.span(members)
    columns = {name: np.zeros(len(span), np.int64) for name in FIELDS}
    batches = [] if valuation is None else [valuation]
    for rows in books.chunks(schema.positions, batches, ["member", *FIELDS], members=members):
        places = places_in(span, rows["member"])
        for name, column in columns.items():
            column[places] = rows[name]
    return Positions(**columns)
