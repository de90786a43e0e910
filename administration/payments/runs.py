"""Payment runs. A run is committed first and its file written after, so a crash loses neither."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from administration.booking import Booking, with_booking
from administration.checks.warnings import before_payment
from administration.payments.estates import paid_in_full
from administration.payments.files import deliver, file_path, lacks_record
from administration.payments.recovering import least_to_send, most_recovered
from administration.settlements.waiting import before_paying
from ledger import payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books, open_books
from ledger.errors import NOTHING_CHANGED, Refusal, counted
from ledger.facts import RunFacts
from ledger.files import FilePath, require_writable
from ledger.flows import Flow
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.money import Currency
from ledger.rows import size, take
from ledger.years import date_of, given_day
from valuation.dues import owed_after_dues

_MOST_YEARS_AHEAD = 2  # past the open year


@dataclass(frozen=True)
class PaymentRun:
    """`batch` and `file` are None if there was nothing to book or to send."""

    batch: int | None
    through: dt.date
    file: Path | None
    payments: int
    total: Decimal
    overpaid: Decimal
    warnings: list[str]


def pay(
    db: Database,
    through: dt.date | str,
    *,
    out: FilePath = ".",
    dry_run: bool = False,
    by: str | None = None,
) -> PaymentRun:
    """Book what is due up to a date, and write the file of what to send. `out` may be a folder."""
    day = given_day(through, "The date")

    def work(booking: Booking) -> PaymentRun:
        books = booking.books
        currency = books.currency
        interrupted = payments.undelivered(books)
        if interrupted and not dry_run:
            return _finish_interrupted(books, interrupted, day, out)
        # Reopening years must not stop the pensions, so it is the furthest valuation that counts.
        ever_valued = int(books.small(schema.valuations, ["year"])["year"].max(initial=0))
        if day > books.calendar.last_day(max(books.open_year, ever_valued + 1) + _MOST_YEARS_AHEAD):
            cause = f"{date_of(day)} is too far ahead: value {books.open_year} first."
            raise Refusal("wrong-year", cause)

        batch = booking.batch(BatchKind.PAYMENT)
        facts, own = _book(batch, day)
        notes = [*booking.warnings, *before_paying(books, day), *before_payment(books), *own]
        if dry_run or not (facts.payments or size(batch.rows(schema.entries))):
            return _described(currency, facts, None, None, notes)
        _require_no_record(books, batch.id)
        if not facts.payments:  # only dues have changed
            return _described(currency, facts, booking.seal(batch, facts), None, notes)
        target = file_path(out, batch.id, facts.through)
        require_writable(target)
        booking.seal(batch, replace(facts, file=str(target)))
        undelivered.append(batch.id)
        return _described(currency, facts, batch.id, target, notes)

    undelivered: list[int] = []
    done = with_booking(db, work, dry_run=dry_run, by=by)
    if undelivered and done.file:
        return replace(done, file=_deliver_new(db, undelivered[0], done.file))
    return done


def payment_file(db: Database, run: int, *, out: FilePath = ".") -> PaymentRun:
    """Make the file of a past run again. It holds the same payment IDs, and books nothing."""
    with open_books(db) as books:
        if books.header(run).kind != BatchKind.PAYMENT:
            raise Refusal("not-found", f"Batch {run} is not a payment run. See `cdc batches`.")
        # Only then is there anything to write. So a file can also be had from a backup.
        unrecorded = lacks_record(books, run)
    with open_books(db, write=unrecorded) as books:
        file = deliver(books, run, out, again=True)
        done = _described(books.currency, books.header(run).facts(RunFacts), run, file)
    return replace(done, warnings=[f"This is a copy of run {run}. Do not send it twice."])


def _book(batch: Batch, day: int) -> tuple[RunFacts, list[str]]:
    """Send each member what is due and not yet sent. An overpayment is carried forward.

    Also returns notes: on estates that stay overpaid, and on what the scheme's limit leaves over.
    """
    books = batch.books
    owed = owed_after_dues(batch, day)
    payable = np.maximum(owed - _refunds_after(books, day), 0)
    sent = np.maximum(payable, least_to_send(batch, day, payable))
    concerned = np.flatnonzero((owed != 0) | (sent != 0))
    carried = owed - sent
    batch.add(
        schema.payments, member=concerned + 1, amount=sent[concerned], carried=carried[concerned]
    )
    facts = RunFacts(
        through=str(date_of(day)),
        payments=int((sent > 0).sum()),
        sent=int(sent.sum()),
        overpaid=-int(carried[carried < 0].sum()),
        overpaid_members=int((carried < 0).sum()),
        provisional=books.calendar.year_of_day(day) > books.open_year,
    )
    notes = paid_in_full(books, sent, carried)
    if not (limited := int((sent > payable).sum())):
        return facts, notes
    share = f"{most_recovered(books, day) * 100:g}%"
    whom = counted(limited, "member")
    note = f"Only {share} of each instalment is kept back from {whom}, as the scheme says."
    return facts, [*notes, note]


def _refunds_after(books: Books, day: int) -> np.ndarray:
    """A refund is owed as soon as it is booked, but is not sent before its date."""
    later = np.zeros(books.member_count, np.int64)
    year = books.calendar.year_of_day(day)
    for rows in queries.entry_chunks(books, year, flows=[Flow.EMPLOYEE_REFUND]):
        rows = take(rows, rows["happened"] > day)
        np.subtract.at(later, rows["member"] - 1, rows["amount"])
    return np.maximum(later, 0)


def _require_no_record(books: Books, run: int) -> None:
    if run in payments.delivered(books):
        cause = f"A file is on record for run {run}, which is not booked yet"
        raise Refusal("storage", f"{cause}. Nothing was changed. See `cdc verify`.")


def _finish_interrupted(books: Books, run: int, day: int, out: FilePath) -> PaymentRun:
    """The last run died before its file was safe. That comes first, and alone."""
    facts = books.header(run).facts(RunFacts)
    done = _described(books.currency, facts, run, deliver(books, run, out))
    note = f"Run {run} was booked but interrupted. This is its file: send it once only."
    if done.through != date_of(day):
        note += " Run the command again for later payments."
    return replace(done, warnings=[note, *done.warnings])


def _deliver_new(db: Database, run: int, target: Path) -> Path:
    """The run is committed, so no failure here may say that nothing was changed."""
    try:
        with open_books(db, write=True) as books:
            if run in payments.delivered(books):
                raise Refusal("conflict", f"Another command has written the file of run {run}.")
            return deliver(books, run, target)
    except Refusal as refusal:
        if refusal.code == "conflict":
            raise
        if refusal.code == "unknown-outcome":
            message = (
                f"Run {run} is booked and its file is {target}, but the database did not confirm "
                "its note of that. If the next `cdc pay` offers the file again, send it once only."
            )
        else:
            cause = refusal.message.replace(f" {NOTHING_CHANGED}", "")
            message = f"{cause} Run {run} is booked: repeat the command to get its file."
        raise Refusal(refusal.code, message) from None


def _described(
    currency: Currency,
    facts: RunFacts,
    run: int | None,
    file: Path | None,
    notes: Sequence[str] = (),
) -> PaymentRun:
    warnings = list(notes)
    if facts.overpaid:
        who = counted(facts.overpaid_members, "member")
        warnings.append(
            f"{currency.text(facts.overpaid)} is overpaid to {who}. See `cdc overpayments`."
        )
    if facts.provisional and facts.payments:
        warnings.append("Last year is not valued yet, so pensions go on at the old level.")
    return PaymentRun(
        batch=run,
        through=dt.date.fromisoformat(facts.through),
        file=file,
        payments=facts.payments,
        total=currency.major(facts.sent),
        overpaid=currency.major(facts.overpaid),
        warnings=warnings,
    )
