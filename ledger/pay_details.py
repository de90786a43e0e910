"""What payroll said of a row of contributions, beyond the row's own columns.

Most rows need no details: their pay is their `salary`, and 0 there means that none was given.
Details name their row by its origin. The latest count, so correcting pay touches no money.

- `pay`, `pay_given`: the pensionable pay of the row's period. With `pay_given`, 0 means 0.
- `yearly_salary`: stands in for the register's in that period; 0 if there is none.
- `first_day`, `last_day`: the period; both 0 if the file gave none.
- `back_pay`: 1 if the row adds its pay and covers no service.
- `paid_by`: the code of the employer that the file named, or 0.
- `sacrifice`: the part of the employer's amount for which the member gave up pay.
"""

import numpy as np

from ledger import news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.keys import Keys
from ledger.rows import Rows, looked_up, size

FIELDS = (
    *("pay", "pay_given", "yearly_salary", "first_day", "last_day", "back_pay", "paid_by"),
    "sacrifice",
)


def plain_details(contributions: Rows) -> Rows:
    """What holds for rows that have no details."""
    return {name: column.copy() for name, column in _plain_to_read(contributions).items()}


def details_of(books: Books, contributions: Rows, members: Keys | None = None) -> Rows:
    """The details of each of some booked rows, which must all be those of `members`."""
    details = details_to_read(books, contributions, members)
    return {name: column.copy() for name, column in details.items()}


def details_to_read(books: Books, contributions: Rows, members: Keys | None = None) -> Rows:
    """The same in arrays that must not be written to. A detail that no row has takes no room."""
    details = _plain_to_read(contributions)
    if not size(contributions):
        return details
    table = schema.pay_details
    first, last = int(contributions["happened"].min()), int(contributions["happened"].max())
    batches = news.batches_with(books, table, books.calendar.year_of_day(first))
    names = ("batch_id", "member", "line", *news.ORIGIN, *FIELDS)
    dated = {"happened": range(first, last + 1)}
    stored = books.read(table, batches, names, within=dated, members=members)
    if size(stored):
        place = looked_up(*([rows[key] for key in news.ORIGIN] for rows in (contributions, stored)))
        for name, plain in details.items():
            if plain.any() or stored[name].any():
                details[name] = np.where(place >= 0, stored[name][place], plain)
    return details


def _plain_to_read(contributions: Rows) -> Rows:
    details = dict.fromkeys(FIELDS, np.broadcast_to(np.int64(0), size(contributions)))
    details["pay"] = contributions["salary"]
    details["pay_given"] = (contributions["salary"] != 0).astype(np.int64)
    return details


def sacrificed(books: Books, contributions: Rows, members: Keys | None = None) -> np.ndarray:
    """The pay given up within each booked row's employer's amount. A reversal's is negative."""
    return contributions["sign"] * details_of(books, contributions, members)["sacrifice"]


def record(batch: Batch, contributions: Rows, details: Rows) -> None:
    """Give some rows these details, in place of any that they had."""
    batch.add(
        schema.pay_details,
        **{name: contributions[name] for name in ("member", *news.ORIGIN, "happened")},
        effective=news.effective_days(batch.books, contributions["happened"]),
        **{name: details[name].astype(np.int64) for name in FIELDS},
    )
