"""Entries and balances, now or as of the end of a year."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set

import numpy as np
from sqlalchemy import ColumnElement

from ledger import schema
from ledger.accounts import DEBIT_SIDE, LIABILITIES, Account
from ledger.books import Books
from ledger.keys import Keys, places_in
from ledger.positions import positions
from ledger.rows import Rows, empty, joined, size, summed, take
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
    among: Set[int] | None = None,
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
        wanted &= np.isin(totals["batch_id"], list(among))
    where: list[ColumnElement] = []
    if flows is not None:
        codes = [books.code(flow) for flow in flows]
        wanted &= np.isin(totals["flow"], codes)
        where.append(columns.flow.in_(codes))
    if first_year > FIRST_YEAR:
        where.append(columns.effective >= books.calendar.first_day(first_year))
    if last_year < LAST_YEAR:
        where.append(columns.effective <= books.calendar.last_day(last_year))
    batches = sorted(set(totals["batch_id"][wanted].tolist()))
    if wanted[np.isin(totals["batch_id"], batches)].all():
        where = []  # they hold nothing else, and a test of each row takes time
    return books.chunks(schema.entries, batches, names, *where, members=members)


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
    if members is None:
        movements = _everyones_movements(books, closed + 1, year)
    else:
        movements = entry_chunks(books, closed + 1, year, names=MOVEMENT_COLUMNS, members=members)
    for rows in movements:
        of_members = take(rows, rows["member"] > 0)
        places = places_in(span, of_members["member"])
        for account, balance in balances.items():
            np.add.at(balance, places, change(books, of_members, account))
    return balances


def _everyones_movements(books: Books, first_year: int, last_year: int) -> Iterator[Rows]:
    """The `MOVEMENT_COLUMNS` of some years' entries, or of their sums.

    Nearly every import and payment run lies within the years, and has the same debit and credit
    throughout. The database adds up such a batch far quicker than it hands over its rows.
    """
    totals = books.totals
    accounts: dict[int, set[tuple[int, int]]] = defaultdict(set)
    columns = (totals[name].tolist() for name in ("batch_id", "debit", "credit"))
    for batch, debit, credit in zip(*columns, strict=True):
        accounts[batch].add((debit, credit))
    is_beyond = (totals["year"] < first_year) | (totals["year"] > last_year)
    others = set(totals["batch_id"][is_beyond].tolist())
    others |= {batch for batch, pairs in accounts.items() if len(pairs) > 1}
    plain = defaultdict(list)
    for batch in sorted(accounts.keys() - others):
        plain[accounts[batch].pop()].append(batch)
    for (debit, credit), batches in plain.items():
        for sums in books.sums(schema.entries, batches):
            count = size(sums)
            yield sums | {"debit": np.full(count, debit), "credit": np.full(count, credit)}
    yield from entry_chunks(books, first_year, last_year, names=MOVEMENT_COLUMNS, among=others)


def covered(books: Books, keys: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """For each member, whether they still have something left after these amounts are added."""
    balances = member_balances(books)
    # A pensioner's value must also last for the year's pension.
    spare = np.maximum(balances[Account.IN_PAYMENT] - latest_positions(books).pension, 0)
    held = balances[Account.CAPITAL] + spare
    return held + summed(keys - 1, amounts, len(held)) >= 0
