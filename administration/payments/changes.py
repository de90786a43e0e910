"""How a payment run differs from those before it, for whoever checks it before it goes out."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from administration.payments.turnover import Pensioners, Run, turnover
from ledger import payees, schema
from ledger.books import MEMBERS_PER_READ, Books
from ledger.payees import Accounts, role_names
from ledger.payment_lines import Lines
from ledger.register import ids_of, spans
from ledger.rows import groups, looked_up
from ledger.years import date_of

_MOST_LISTED = 100  # of each kind of change
_LARGEST = 5
_ODD_CENT = 1  # by which the instalments of one yearly pension differ


@dataclass(frozen=True)
class Starter:
    """The run sends their first pension."""

    member_id: str
    amount: Decimal  # without any lump sum


@dataclass(frozen=True)
class Leaver:
    """Their pension has stopped."""

    member_id: str
    date: dt.date
    cause: str


@dataclass(frozen=True)
class ChangedAmount:
    """Beside the last run that sent this member a pension. Lump sums are left out of both."""

    member_id: str
    before: Decimal
    amount: Decimal


@dataclass(frozen=True)
class ChangedAccount:
    """A payment goes to another account than was on record last time. Both are masked."""

    member_id: str
    role: str
    before: str  # empty if there was none
    account: str
    amount: Decimal


@dataclass(frozen=True)
class LargePayment:
    """One of a run's largest."""

    member_id: str
    role: str
    amount: Decimal
    lump_sum: Decimal  # that is in it


@dataclass(frozen=True)
class ChangeCounts:
    """How many there are in all, listed or not."""

    starters: int
    leavers: int
    changed_amounts: int
    changed_accounts: int


@dataclass(frozen=True)
class RunChanges:
    """Each list holds at most a hundred: where there is money to go by, those with the most."""

    since: int | None  # the last live run that had a file
    counts: ChangeCounts
    starters: list[Starter]
    leavers: list[Leaver]
    changed_amounts: list[ChangedAmount]
    changed_accounts: list[ChangedAccount]
    largest: list[LargePayment]


def changes_of(run: Run) -> RunChanges:
    """Each pensioner is held against their own last pension, whatever runs came between."""
    books, earlier, sent = run.books, run.earlier, run.sent
    found = turnover(run, earlier)
    paid, leavers = found.pensioners, found.leavers

    def money(amounts: np.ndarray) -> list[Decimal]:
        return list(map(books.currency.major, amounts.tolist()))

    is_starter = np.isin(paid.member, found.starters)
    top = _most(paid.amount, is_starter)
    starters = map(Starter, ids_of(books, paid.member[top]), money(paid.amount[top]))

    first = slice(_MOST_LISTED)
    dates = map(date_of, leavers.day[first])
    gone = map(Leaver, ids_of(books, leavers.member[first]), dates, leavers.cause[first])

    step = np.abs(paid.amount - paid.last_amount)
    has_changed = ~is_starter & (step > _ODD_CENT)
    top = _most(step, has_changed)
    ids = ids_of(books, paid.member[top])
    amounts = map(ChangedAmount, ids, money(paid.last_amount[top]), money(paid.amount[top]))

    moved, accounts = _changed_accounts(books, sent, paid, earlier)
    large = sent.take(_most(sent.amount, sent.amount > 0)[:_LARGEST])
    whose = (ids_of(books, large.member), role_names(large.payee))
    return RunChanges(
        since=earlier[-1] if earlier else None,
        counts=ChangeCounts(
            len(found.starters), len(leavers.member), int(has_changed.sum()), moved
        ),
        starters=list(starters),
        leavers=list(gone),
        changed_amounts=list(amounts),
        changed_accounts=accounts,
        largest=list(map(LargePayment, *whose, money(large.amount), money(large.lump_sum))),
    )


def _most(sizes: np.ndarray, among: np.ndarray) -> np.ndarray:
    """The places of those to list, from the largest down."""
    places = np.flatnonzero(among)
    if len(places) > _MOST_LISTED:
        least = np.partition(sizes[places], -_MOST_LISTED)[-_MOST_LISTED]
        places = places[sizes[places] >= least]
    return places[np.argsort(-sizes[places], kind="stable")[:_MOST_LISTED]]


def _changed_accounts(
    books: Books, sent: Lines, paid: Pensioners, earlier: list[int]
) -> tuple[int, list[ChangedAccount]]:
    """Since a pensioner's last pension, or for anyone else since the last run. Also how many."""
    if not (earlier and len(sent) and payees.has_payees(books)):
        return 0, []
    last_pension = np.append(paid.last_run, 0)[looked_up([sent.member], [paid.member])]
    since = np.where(last_pension > 0, last_pension, earlier[-1])
    batches = [batch for batch in books.writing(schema.payees) if batch > since.min()]
    is_touched = np.isin(sent.member, books.read(schema.payees, batches, ["member"])["member"])

    places = np.flatnonzero(is_touched)
    differs = np.zeros(len(sent), bool)
    for span in spans(range(len(places)), MEMBERS_PER_READ // 2):
        some = places[span.start : span.stop]
        old, new = _then_and_now(books, sent.take(some), since[some])
        had, has = old.identities(), new.identities()
        # A first account is a change only for someone who has been paid without it.
        differs[some] = (had != has) & ((had != "") | (last_pension[some] > 0))

    top = _most(sent.amount, differs)
    lines = sent.take(top)
    old, new = _then_and_now(books, lines, since[top])
    ids, amounts = ids_of(books, lines.member), map(books.currency.major, lines.amount.tolist())
    listed = map(ChangedAccount, ids, role_names(lines.payee), old.masked(), new.masked(), amounts)
    return int(differs.sum()), list(listed)


def _then_and_now(books: Books, lines: Lines, since: np.ndarray) -> tuple[Accounts, Accounts]:
    """Each line's account at its own earlier run, and today. What has been erased is empty."""
    now, _ = payees.accounts_at(books, lines.member, lines.payee)
    then = Accounts(*(column.copy() for column in vars(now).values()))
    group, first = groups(since)
    for number, run in enumerate(since[first].tolist()):
        its = lines.take(group == number)
        found, _ = payees.accounts_at(books.through(run), its.member, its.payee)
        for name, column in vars(then).items():
            column[group == number] = getattr(found, name)
    return then, now
