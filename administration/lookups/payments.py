"""What became of payments: which are held, which came back, and which never went out."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from administration.lookups.owed import owed_today
from ledger import payees, payment_lines, payments, schema
from ledger.books import Books
from ledger.keys import Keys, is_among, listed
from ledger.payees import Payee, Reach, role_names
from ledger.payment_lines import Lines, State
from ledger.rows import summed


@dataclass(frozen=True)
class Payment:
    """One of a member's, in one run."""

    run: int
    date: dt.date
    payment_id: str | None  # None if it was held
    role: str  # of its payee
    amount: Decimal
    state: str  # sent, held, returned or cancelled


@dataclass(frozen=True)
class Suspension:
    batch: int
    since: dt.date
    reason: str


def suspension_of(books: Books, key: int) -> Suspension | None:
    if not (batch := payments.suspended(books).get(key)):
        return None
    header = books.header(batch)
    return Suspension(batch, dt.date.fromisoformat(header.recorded_at[:10]), header.reason)


def out_of_reach(books: Books, members: Keys | None = None) -> Lines:
    """What the last run held for want of an account, as far as there is still none."""
    run = payments.last_live_run(books)
    lines = payment_lines.held_in(books, run, members)
    lines = lines.take(lines.state == State.NO_PAYEE)
    known = payees.payees(books, np.unique(lines.member))
    # An estate's share of a death benefit goes to nominees, once there are any.
    reached = known.take(known.reach == Reach.SEPA)
    nominated = reached.member[reached.payee >= Payee.FIRST_NOMINEE]
    is_theirs = (lines.payee == Payee.ESTATE) & (lines.lump_sum >= lines.amount)
    is_theirs &= np.isin(lines.member, nominated)
    return lines.take((reached.places(lines.member, lines.payee) < 0) & ~is_theirs)


def held_today(books: Books, members: Keys | None = None) -> int:
    """How much of what some members are owed another run like the last would not send."""
    suspended = np.array(list(payments.suspended(books)), np.int64)
    lines = out_of_reach(books, members)
    keys = np.union1d(suspended[is_among(books.span(members), suspended)], lines.member)
    if not len(keys):
        return 0
    owed = np.maximum(owed_today(books, keys)[0], 0)
    unreached = summed(np.searchsorted(keys, lines.member), lines.amount, len(keys))
    return int(np.where(np.isin(keys, suspended), owed, np.minimum(owed, unreached)).sum())


def payments_of(books: Books, member: range, *, with_sent: bool) -> list[Payment]:
    """In the order of the runs. What is held shows only in the last, which has all of it."""
    runs, cancelled = payments.runs(books), payments.cancelled(books)
    back = payment_lines.returned(books, member)
    came_back = set(zip(back.run.tolist(), back.part.tolist(), strict=True))
    wanted = runs if with_sent else sorted({*cancelled, *back.run.tolist()})
    is_sent = schema.payments.c.amount > 0
    paid = books.read(schema.payments, wanted, ["batch_id"], is_sent, members=member)
    lines = Lines.of(listed(member)[:0])
    for run in paid["batch_id"].tolist():
        lines += payment_lines.sent_in(books, run, member)
    lines += payment_lines.held_in(books, payments.last_live_run(books), member)
    run_ids, found = payment_lines.run_ids(books), []
    for place in np.argsort(lines.run, kind="stable").tolist():
        line = lines.take(np.array([place]))
        run, part = int(line.run[0]), int(line.part[0])
        state = "sent" if part else "held"
        if run in cancelled or (run, part) in came_back:
            state = "cancelled" if run in cancelled else "returned"
        if with_sent or state != "sent":
            found.append(
                Payment(
                    run=run,
                    date=dt.date.fromisoformat(runs[run].through),
                    payment_id=payment_lines.payment_ids(run_ids[run], line)[0] if part else None,
                    role=role_names(line.payee)[0],
                    amount=books.currency.major(line.amount[0]),
                    state=state,
                )
            )
    return found
