"""How much a payment run sends to each member, and what it carries forward."""

import numpy as np

from administration.payments.estates import paid_in_full
from administration.payments.formats import Format
from administration.payments.recovering import least_to_send, most_recovered
from administration.payments.routing import lines_of
from ledger import payment_lines, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import counted
from ledger.facts import RunFacts
from ledger.flows import Flow
from ledger.payment_lines import Lines, State
from ledger.rows import summed, take
from ledger.years import date_of
from valuation.dues import owed_after_dues


def book_run(batch: Batch, day: int, format: Format) -> tuple[RunFacts, Lines, list[str]]:
    """Send each member what is due and not yet sent. An overpayment is carried forward.

    Also returns its lines, and notes: on estates that stay overpaid, and on what the scheme's
    limit leaves over.
    """
    books = batch.books
    owed = owed_after_dues(batch, day)
    payable = np.maximum(owed - _refunds_after(books, day), 0)
    amounts = np.maximum(payable, least_to_send(batch, day, payable))
    lines = lines_of(batch, amounts, format)
    is_sent = lines.state == State.SENT
    sent = summed(lines.member - 1, lines.amount * is_sent, len(owed))
    payment_lines.record(batch, lines)
    concerned = np.flatnonzero((owed != 0) | (sent != 0))
    carried = owed - sent
    batch.add(
        schema.payments, member=concerned + 1, amount=sent[concerned], carried=carried[concerned]
    )
    facts = RunFacts(
        through=str(date_of(day)),
        payments=int(is_sent.sum()),
        sent=int(sent.sum()),
        overpaid=-int(carried[carried < 0].sum()),
        overpaid_members=int((carried < 0).sum()),
        provisional=books.calendar.year_of_day(day) > books.open_year,
        format=format.value,
    )
    notes = paid_in_full(books, sent, carried)
    if not (limited := int((amounts > payable).sum())):
        return facts, lines, notes
    share = f"{most_recovered(books, day) * 100:g}%"
    whom = counted(limited, "member")
    note = f"Only {share} of each instalment is kept back from {whom}, as the scheme says."
    return facts, lines, [*notes, note]


def _refunds_after(books: Books, day: int) -> np.ndarray:
    """A refund is owed as soon as it is booked, but is not sent before its date."""
    later = np.zeros(books.member_count, np.int64)
    year = books.calendar.year_of_day(day)
    for rows in queries.entry_chunks(books, year, flows=[Flow.EMPLOYEE_REFUND]):
        rows = take(rows, rows["happened"] > day)
        np.subtract.at(later, rows["member"] - 1, rows["amount"])
    return np.maximum(later, 0)
