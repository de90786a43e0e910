"""Payments that came back from the bank, and so are owed again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.receipts import Receipt
from ledger import payment_lines, payments
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.facts import ReturnFacts
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.payment_lines import Lines, State
from ledger.register import named
from ledger.rows import groups, looked_up, netted

_PAYMENT = ("run", "member", "part")


class Return(NamedTuple):
    """One payment, as a person or the bank reports it."""

    payment_id: str
    where: str = ""  # the file and the place in it, for messages


def returned(
    db: Database, payment: str, *, dry_run: bool = False, reason: str = "", by: str | None = None
) -> Receipt:
    """Make a payment owed again, by its ID. The next run sends it."""
    return carry_out(db, ReturnOrder(payment), dry_run=dry_run, by=by, reason=reason)


@dataclass
class ReturnOrder(Order[Receipt]):
    command = "returned"
    payment: str

    def work(self, booking: Booking) -> Receipt:
        payment = self.payment
        return book_returns(booking, lines_named(booking.books, [Return(payment)]))

    def in_words(self, books: Books, result: Receipt) -> str:
        return f"make payment {self.payment} for {result.amount:,f} owed again, as returned"


def lines_named(books: Books, reported: Sequence[Return]) -> Lines:
    """The line of each, in their order. Refuses any that was never sent."""
    run_of = {run_id: run for run, run_id in payment_lines.run_ids(books).items()}
    read = [payment_lines.read_payment_id(one.payment_id) or ("", 0, 0) for one in reported]
    wanted = np.array([(run_of.get(id, 0), key, part) for id, key, part in read], np.int64)
    runs, keys, parts = wanted.reshape(-1, 3).T
    sent = Lines.of(np.zeros(0, np.int64))
    for run in np.intersect1d(runs, list(payments.live_runs(books))).tolist():
        sent += payment_lines.sent_in(books, run, np.unique(keys[runs == run]))
    place = looked_up([runs, keys, parts], [getattr(sent, name) for name in _PAYMENT])

    def cause(index: int) -> str:
        one = reported[index]
        why = "is in no run's file"
        if runs[index] in payments.cancelled(books):
            why = f"is of run {runs[index]}, which was cancelled as never sent"
        return f"{one.where + ': p' if one.where else 'P'}ayment {one.payment_id!r} {why}."

    if (place < 0).any():
        raise Refusal("not-found", *map(cause, np.flatnonzero(place < 0).tolist()))
    return sent.take(place)


def book_returns(booking: Booking, lines: Lines, source: str = "") -> Receipt:
    """Each counts once, however often it is reported."""
    books, text = booking.books, booking.books.currency.text
    lines = lines.take(groups(*(getattr(lines, name) for name in _PAYMENT))[1])
    earlier = payment_lines.returned(books, np.unique(lines.member))
    is_new = looked_up(*([getattr(one, name) for name in _PAYMENT] for one in (lines, earlier))) < 0
    new, repeats = lines.take(is_new), int((~is_new).sum())
    if not len(new):
        summary = f"Booked as returned already: {counted(repeats, 'payment')}. Nothing was changed."
        return Receipt(None, summary, repeats=repeats, warnings=booking.warnings)

    batch = booking.batch(BatchKind.RETURN, source)
    payment_lines.record(batch, replace(new, state=np.full(len(new), State.RETURNED)))
    by_member = netted({"member": new.member, "amount": new.amount}, ["member"], "amount")
    payments.take_back(batch, by_member["member"], by_member["amount"])
    total = int(new.amount.sum())
    sealed = booking.seal(batch, ReturnFacts(rows=len(new), sent=-total))
    what = f"{counted(len(new), 'payment')} for {text(total)} ({named(books, new.member)})"
    summary = f"Owed again, as batch {sealed}: {what}." if sealed else f"This would book {what}."
    advice = "The next run sends it again. Correct the payee first, or see `cdc suspend`."
    amount = books.currency.major(total)
    return Receipt(sealed, summary, len(new), repeats, amount, [*booking.warnings, advice])
