"""News: the contributions, events and cash that users report, and the entries that they make.

A row has two days. `happened` is its real one, and `effective` the one on which it counts, which is
later if its year was closed when it came. A row is undone by a copy with the same origin and the
other sign.
"""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
from sqlalchemy import Table

from ledger import schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import AnyFacts
from ledger.flows import Flow
from ledger.header import Header
from ledger.keys import Keys
from ledger.rows import Rows, netted, only, take
from ledger.status import Event
from ledger.years import FIRST_YEAR, LAST_YEAR, NEVER

ORIGIN = ("origin_batch", "origin_row")


class MoneyKind(StrEnum):
    """What a row of contributions or cash is. The names are part of the stored format."""

    CONTRIBUTION = "contribution"
    REFUND = "refund"
    EXPENSE = "expense"
    RESERVE = "reserve"  # a payment into it
    TRANSFER_IN = "transfer_in"


class _Entry(NamedTuple):
    flow: Flow
    debit: Account
    credit: Account
    column: str  # that holds the amount


_ENTRIES = {
    MoneyKind.CONTRIBUTION: [
        _Entry(Flow.EMPLOYEE_CONTRIBUTION, Account.ASSETS, Account.CAPITAL, "employee"),
        _Entry(Flow.EMPLOYER_CONTRIBUTION, Account.ASSETS, Account.CAPITAL, "employer"),
    ],
    # A refund's amounts are negative.
    MoneyKind.REFUND: [
        _Entry(Flow.EMPLOYEE_REFUND, Account.ASSETS, Account.CAPITAL, "employee"),
        _Entry(Flow.EMPLOYER_REFUND, Account.ASSETS, Account.CAPITAL, "employer"),
    ],
    MoneyKind.EXPENSE: [_Entry(Flow.EXPENSE, Account.RESERVE, Account.ASSETS, "amount")],
    MoneyKind.RESERVE: [_Entry(Flow.RESERVE_PAYMENT, Account.ASSETS, Account.RESERVE, "amount")],
    MoneyKind.TRANSFER_IN: [_Entry(Flow.TRANSFER_IN, Account.ASSETS, Account.CAPITAL, "amount")],
}


def record(batch: Batch, table: Table, rows: Rows) -> None:
    """Add rows of news together with their entries. Only those of money make any."""
    batch.add(table, **rows)
    if table not in (schema.contributions, schema.cash, schema.transfers):
        return
    for code in np.flatnonzero(np.bincount(rows["kind"])).tolist():
        of_kind = only(rows, rows["kind"] == code)
        for entry in _ENTRIES[MoneyKind(batch.name(code))]:
            batch.post(
                entry.flow,
                entry.debit,
                entry.credit,
                of_kind["sign"] * of_kind[entry.column],
                member=of_kind["member"],
                effective=of_kind["effective"],
                happened=of_kind["happened"],
            )


def undo(batch: Batch, table: Table, rows: Rows) -> None:
    """Reverse rows that are in force. Those of closed years are undone in the open one."""
    effective = effective_days(batch.books, rows["effective"])
    record(batch, table, rows | {"sign": -rows["sign"], "effective": effective})


def batches_with(
    books: Books, table: Table, first_year: int, last_year: int = LAST_YEAR
) -> list[int]:
    """The batches that can have rows in a table which take effect within some years."""
    return sorted(set(books.writing(table)).intersection(books.touching(first_year, last_year)))


def standing(books: Books, table: Table, first_year: int, members: Keys | None = None) -> Rows:
    """Rows that take effect from `first_year` on and have not been undone there.

    A row that undoes one of an earlier year is among them, with its sign of -1.
    """
    since = table.c.effective >= books.calendar.first_day(first_year)
    rows = books.read(table, batches_with(books, table, first_year), None, since, members=members)
    return netted(rows, (*ORIGIN, "effective"), "sign")


def in_force(
    books: Books,
    table: Table,
    *,
    members: Keys | None = None,
    dated: tuple[int, int] | None = None,
) -> Rows:
    """Rows that are not reversed, of any year or with a real day from one day to another."""
    within = []
    if dated is None:
        batches = batches_with(books, table, FIRST_YEAR)
    else:
        first, last = map(int, dated)
        batches = batches_with(books, table, books.calendar.year_of_day(first))
        within.append(table.c.happened.between(first, last))
        if table is schema.contributions and members is None:
            batches = [one for one in batches if _may_be_dated(books.header(one), first, last)]
    rows = books.read(table, batches, None, *within, members=members)
    # Netting keeps the first copy of a row. A reopening can move its effective day, so the newest
    # copy must come first.
    return netted(take(rows, slice(None, None, -1)), ORIGIN, "sign")


def _may_be_dated(header: Header, first: int, last: int) -> bool:
    """Whether a batch can have contributions with a real day from one day to another."""
    dated = header.facts(AnyFacts).dated
    return dated is None or (dated[0] <= last and dated[1] >= first)


def effective_days(books: Books, happened: np.ndarray) -> np.ndarray:
    """News of a closed year takes effect on the first day of the open one."""
    return np.maximum(happened, books.opens)


def of_kind(books: Books, rows: Rows, kind: MoneyKind | Event) -> Rows:
    """The rows of one kind of money, or of one event."""
    return take(rows, rows["kind"] == books.code(kind))


def days_of_death(books: Books, events: Rows) -> np.ndarray:
    """Each member's, among some events. NEVER for the living."""
    deaths = of_kind(books, take(events, events["sign"] > 0), Event.DIE)
    days = np.full(books.member_count, NEVER)
    days[deaths["member"] - 1] = deaths["happened"]
    return days
