"""Taking back a payment run that never went to the bank."""

from dataclasses import dataclass

import numpy as np

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.receipts import Receipt
from ledger import payment_lines, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.facts import CancellationFacts, RunFacts
from ledger.flows import Flow
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.rows import empty, joined, netted, take

_ENTRY = ("member", "effective", "happened", "flow", "debit", "credit")


def cancel(
    db: Database, run: int, *, dry_run: bool = False, reason: str = "", by: str | None = None
) -> Receipt:
    """Make a run's payments owed again, and unbook what only its date had made due."""
    return carry_out(db, CancelOrder(run), dry_run=dry_run, by=by, reason=reason)


@dataclass
class CancelOrder(Order[Receipt]):
    command = "cancel"
    run: int

    def work(self, booking: Booking) -> Receipt:
        run = self.run
        books = booking.books
        facts = _require_cancellable(books, run)
        batch = booking.batch(BatchKind.CANCELLATION)
        others = [one for id, one in payments.live_runs(books).items() if id != run]
        _unbook_after(batch, payments.due_to(books, others))
        sent = books.read(schema.payments, [run], None, schema.payments.c.amount > 0)
        payments.take_back(batch, sent["member"], sent["amount"])
        sealed = booking.seal(batch, CancellationFacts(reverses=run, sent=-facts.sent))

        what = (
            f"run {run}: {counted(facts.payments, 'payment')} for {books.currency.text(facts.sent)}"
        )
        summary = (
            f"Cancelled {what}, as batch {sealed}." if sealed else f"This would cancel {what}."
        )
        warnings = list(booking.warnings)
        if facts.file:
            warnings.append(f"Its file must never be sent. Delete {facts.file}, and any copy.")
        amount = books.currency.major(facts.sent)
        return Receipt(sealed, summary, facts.payments, amount=amount, warnings=warnings)

    def in_words(self, books: Books, result: Receipt) -> str:
        sent = f"{counted(result.rows, 'payment')} for {result.amount:,f}"
        return f"cancel run {self.run} as never sent, and make its {sent} owed again"


def _require_cancellable(books: Books, run: int) -> RunFacts:
    facts = payments.run_facts(books, run)
    if batch := payments.cancelled(books).get(run):
        raise Refusal("conflict", f"Run {run} has been cancelled already, in batch {batch}.")
    if (payment_lines.returned(books, after_batch=run).run == run).any():
        cause = f"Run {run} went to the bank, since a payment of it has come back"
        raise Refusal("conflict", f"{cause}. Book any others with `cdc returned`.")
    return facts


def _unbook_after(batch: Batch, last_kept: int) -> None:
    """They fall due again when a run reaches their day."""
    books = batch.books
    names, flows = (*_ENTRY, "amount"), (Flow.PENSION, Flow.LUMP_SUM)
    chunks = queries.entry_chunks(
        books, books.calendar.year_of_day(last_kept), flows=flows, names=names
    )
    later = [take(rows, rows["happened"] > last_kept) for rows in chunks]
    booked = netted(joined([empty(schema.entries, names), *later]), _ENTRY, "amount")
    batch.add(schema.entries, **booked | {"amount": np.negative(booked["amount"])})
