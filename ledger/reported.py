"""Contributions, events and cash: the rows that users report, and the entries that they make."""

import numpy as np
from sqlalchemy import Table

from ledger import accounts, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.rows import Rows, netted, take

TABLES = (schema.contributions, schema.events, schema.cash)
KINDS = ("contributions", "events", "cash", "refund", "reversal", "reopening")
ORIGIN = ("origin_batch", "origin_row")

CONTRIBUTION, REFUND = "contribution", "refund"
CONTRIBUTION_FLOWS = tuple(
    f"{payer}_{kind}" for kind in (CONTRIBUTION, REFUND) for payer in ("employee", "employer")
)


def record(batch: Batch, table: Table, rows: Rows) -> None:
    """Add reported rows together with their entries."""
    batch.add(table, **rows)
    for code in np.unique(rows["kind"]).tolist():
        kind, part = batch.name(code), take(rows, rows["kind"] == code)
        for flow, debit, credit, column in postings(table, kind):
            batch.post(
                flow,
                debit,
                credit,
                part["sign"] * part[column],
                member=part["member"],
                effective=part["effective"],
                happened=part["happened"],
            )


def postings(table: Table, kind: str) -> list[tuple[str, str, str, str]]:
    """The flow, debit, credit and column of each entry that a row makes."""
    if table is schema.contributions:
        payers = ("employee", "employer")
        return [(f"{payer}_{kind}", accounts.ASSETS, accounts.CAPITAL, payer) for payer in payers]
    if table is schema.cash and kind == "expense":
        return [(accounts.EXPENSE, accounts.RESERVE, accounts.ASSETS, "amount")]
    if table is schema.cash:
        return [(accounts.RESERVE_PAYMENT, accounts.ASSETS, accounts.RESERVE, "amount")]
    return []


def batches_for(books: Books, first_year: int, last_year: int = 9999) -> list[int]:
    return sorted(set(books.of_kind(*KINDS)).intersection(books.touching(first_year, last_year)))


def standing(books: Books, table: Table, first_year: int, members: range | None = None) -> Rows:
    """Rows that take effect from `first_year` on and have not been undone there.

    A row that undoes one of an earlier year is among them, with its sign of -1.
    """
    since = table.c.effective >= books.calendar.first_day(first_year)
    rows = books.read(table, batches_for(books, first_year), None, since, members=members)
    return netted(rows, (*ORIGIN, "effective"), "sign")


def in_force(
    books: Books,
    table: Table,
    *,
    members: range | None = None,
    dated: tuple[int, int] | None = None,
) -> Rows:
    """Rows that are not reversed, each with the date on which it now takes effect."""
    first_year = int(books.calendar.year_of(np.array(dated))[0]) if dated else 1
    within = [table.c.happened.between(int(dated[0]), int(dated[1]))] if dated else []
    rows = books.read(table, batches_for(books, first_year), None, *within, members=members)
    return netted(take(rows, slice(None, None, -1)), ORIGIN, "sign")  # the latest row speaks


def effective_days(books: Books, happened: np.ndarray) -> np.ndarray:
    """News of a closed year takes effect on the first day of the open one."""
    return np.maximum(happened, books.calendar.first_day(books.open_year))
