"""Entries and balances, now or as of the end of a year."""

from collections.abc import Iterator, Sequence

import numpy as np
from sqlalchemy import ColumnElement

from ledger import schema
from ledger.accounts import DEBIT_SIDE, LIABILITIES, Account
from ledger.books import Books
from ledger.keys import Keys, places_in
from ledger.positions import positions
from ledger.rows import Rows, empty, groups, joined, summed, take
from ledger.settlements import latest_positions
from ledger.years import FIRST_YEAR, LAST_YEAR

# All that `change` needs of an entry, and whose it is.
MOVEMENT_COLUMNS = ("member", "debit", "credit", "amount")


def entry_chunks(
    books: Books,
    first_year: int = FIRST_YEAR,
    last_year: int = LAST_YEAR,
    *,
    flows: Sequence[str] | None = None,
    names: Sequence[str] | None = None,
    members: Keys | None = None,
    after_batch: int = 0,
    among: np.ndarray | None = None,
) -> Iterator[Rows]:
    """Entries that take effect within some years, a bounded number at a time.

    With `among`, only those batches are read.
    """
    totals = books.totals
    columns = schema.entries.c
    # The totals say which batches hold any such entries, so that no other batch is read.
    wanted = (totals["year"] >= first_year) & (totals["year"] <= last_year)
    wanted &= totals["batch_id"] > after_batch
    if among is not None:
        wanted &= np.isin(totals["batch_id"], among)
    where: list[ColumnElement] = []
    if flows is not None:
        codes = [books.code(flow) for flow in flows]
        wanted &= np.isin(totals["flow"], codes)
        where.append(columns.flow.in_(codes))
    if first_year > FIRST_YEAR:
        where.append(columns.effective >= books.calendar.first_day(first_year))
    if last_year < LAST_YEAR:
        where.append(columns.effective <= books.calendar.last_day(last_year))
    batches = np.unique(totals["batch_id"][wanted])
    if wanted[np.isin(totals["batch_id"], batches)].all():
        where = []  # they hold nothing else, and a test of each row takes time
    return books.chunks(schema.entries, batches.tolist(), names, *where, members=members)


def entries(
    books: Books,
    first_year: int = FIRST_YEAR,
    last_year: int = LAST_YEAR,
    *,
    flows: Sequence[str] | None = None,
    names: Sequence[str] | None = None,
    members: Keys | None = None,
) -> Rows:
    """The entries of `entry_chunks`, all at once."""
    parts = entry_chunks(books, first_year, last_year, flows=flows, names=names, members=members)
    return joined([empty(schema.entries, names), *parts])


def change(books: Books, rows: Rows, *accounts: Account) -> np.ndarray:
    """What each entry or total adds to the balance of some accounts of the same side."""
    codes = [books.code(account) for account in accounts]
    credited = np.isin(rows["credit"], codes).astype(np.int64) - np.isin(rows["debit"], codes)
    return rows["amount"] * (-credited if accounts[0] in DEBIT_SIDE else credited)


def scheme_balances(
    books: Books, year: int = LAST_YEAR, totals: Rows | None = None
) -> dict[Account, int]:
    """Each account's balance at the end of a year, from the books' totals or from those given."""
    totals = books.totals if totals is None else totals
    so_far = take(totals, totals["year"] <= year)
    return {account: int(change(books, so_far, account).sum()) for account in Account}


def liabilities_of(balances: dict[Account, int]) -> int:
    """All that the scheme holds for members, or owes them as lump sums."""
    return sum(balances[account] for account in LIABILITIES)


def flow_totals(books: Books, rows: Rows, *accounts: Account) -> dict[str, int]:
    """What each flow among some entries or totals added to some accounts."""
    sums = summed(rows["flow"], change(books, rows, *accounts), len(books.codes) + 1)
    return {flow: int(sums[code]) for flow, code in books.codes.items() if sums[code]}


def member_balances(
    books: Books, year: int = LAST_YEAR, members: Keys | None = None
) -> dict[Account, np.ndarray]:
    """Members' accounts: the last closing position up to `year`, and the entries since."""
    span = books.span(members)
    closed = max((valued for valued in books.valued if valued <= year), default=0)
    balances = positions(books, books.valued.get(closed), members).balances()
    for batches, known in _by_accounts(books.totals):
        names = [name for name in MOVEMENT_COLUMNS if name not in known]
        for rows in entry_chunks(
            books, closed + 1, year, names=names, members=members, among=batches
        ):
            of_members = take(rows, rows["member"] > 0) | known
            places = places_in(span, of_members["member"])
            for account, balance in balances.items():
                if (changes := change(books, of_members, account)).any():
                    np.add.at(balance, places, changes)
    return balances


def _by_accounts(totals: Rows) -> Iterator[tuple[np.ndarray, Rows]]:
    """Sets of batches, each with the debit and credit that all their entries have, if they do.

    That spares reading those, and is so for nearly all imports and payment runs.
    """
    sides = ("debit", "credit")
    rows = take(totals, groups(totals["batch_id"], *(totals[side] for side in sides))[1])
    is_alone = np.bincount(rows["batch_id"])[rows["batch_id"]] == 1
    yield rows["batch_id"][~is_alone], {}
    rows = take(rows, is_alone)
    pair, first = groups(*(rows[side] for side in sides))
    for number, row in enumerate(first.tolist()):
        yield rows["batch_id"][pair == number], {side: rows[side][row : row + 1] for side in sides}


def covered(books: Books, keys: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """For each member, whether they still have something left after these amounts are added."""
    balances = member_balances(books)
    # A pensioner's value must also last for the year's pension.
    spare = np.maximum(balances[Account.IN_PAYMENT] - latest_positions(books).pension, 0)
    held = balances[Account.CAPITAL] + spare
    return held + summed(keys - 1, amounts, len(held)) >= 0
