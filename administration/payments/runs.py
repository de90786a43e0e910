"""Payment runs. A run is committed first and its file written after, so a crash loses neither."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from administration.booking import Booking, with_booking
from administration.checks.warnings import before_payment
from administration.payments.estates import paid_in_full
from administration.payments.files import deliver, file_path, lacks_record
from administration.payments.formats import Format
from administration.payments.recovering import least_to_send, most_recovered
from administration.payments.routing import lines_of
from administration.settlements.waiting import before_paying
from ledger import payment_lines, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books, open_books
from ledger.errors import NOTHING_CHANGED, Refusal, counted
from ledger.facts import RunFacts
from ledger.files import FilePath, require_writable
from ledger.flows import Flow
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.payees import role_names
from ledger.payment_lines import Lines, State
from ledger.register import member_ids, named
from ledger.rows import size, summed, take
from ledger.years import date_of, day_of, given_day
from valuation.dues import owed_after_dues
from valuation.scheme.stored import latest_section

_MOST_YEARS_AHEAD = 2  # past the open year
_USUAL_DAYS_AHEAD = 45  # of today
_WHY_HELD = {State.NO_PAYEE: "no-payee", State.SUSPENDED: "suspended"}


@dataclass(frozen=True)
class HeldPayment:
    """It is due and stays owed, but is not in the file."""

    member_id: str
    role: str  # of whoever is to have it
    amount: Decimal
    reason: str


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
    held: list[HeldPayment] = field(default_factory=list)


def pay(
    db: Database,
    through: dt.date | str,
    *,
    out: FilePath = ".",
    format: str = "csv",
    dry_run: bool = False,
    by: str | None = None,
) -> PaymentRun:
    """Book what is due up to a date, and write the file of what to send. `out` may be a folder."""
    day, kind = given_day(through, "The date"), Format.named(format)

    def work(booking: Booking) -> PaymentRun:
        books = booking.books
        interrupted = payments.undelivered(books)
        if interrupted and not dry_run:
            return _finish_interrupted(books, interrupted, day, out)
        ahead = _require_near(books, day)

        batch = booking.batch(BatchKind.PAYMENT)
        facts, held, own = _book(batch, day, kind)
        notes = [*booking.warnings, *ahead, *before_paying(books, day), *before_payment(books)]
        done = _described(books, facts, held, [*notes, *own])
        if dry_run or not (facts.payments or size(batch.rows(schema.entries))):
            return done
        _require_no_record(books, batch.id)
        if not facts.payments:  # only dues have changed
            return replace(done, batch=booking.seal(batch, facts))
        target = file_path(out, batch.id, facts.through)
        require_writable(target)
        booking.seal(batch, replace(facts, file=str(target)))
        undelivered.append(batch.id)
        return replace(done, batch=batch.id, file=target)

    undelivered: list[int] = []
    done = with_booking(db, work, dry_run=dry_run, by=by)
    if undelivered and done.file:
        return replace(done, file=_deliver_new(db, undelivered[0], done.file))
    return done


def payment_file(
    db: Database, run: int, *, out: FilePath = ".", format: str | None = None
) -> PaymentRun:
    """Make the file of a past run again. It holds the same payment IDs, and books nothing."""
    with open_books(db) as books:
        own_format = payments.run_facts(books, run).format or Format.CSV
        if format is not None and Format.named(format) != own_format:
            cause = f"Run {run} was written as {own_format}, and has no other file"
            raise Refusal("conflict", f"{cause}. If it never went out, cancel it and pay again.")
        # Only then is there anything to write. So a file can also be had from a backup.
        unrecorded = lacks_record(books, run)
    with open_books(db, write=unrecorded) as books:
        done = _delivered(books, run, deliver(books, run, out, again=True))
    return replace(done, warnings=[f"This is a copy of run {run}. Do not send it twice."])


def _require_near(books: Books, day: int) -> list[str]:
    """A mistyped date would pay months ahead. Returns a warning if that is only likely."""
    # Reopening years must not stop the pensions, so it is the furthest valuation that counts.
    ever_valued = int(books.small(schema.valuations, ["year"])["year"].max(initial=0))
    if day > books.calendar.last_day(max(books.open_year, ever_valued + 1) + _MOST_YEARS_AHEAD):
        cause = f"{date_of(day)} is too far ahead: value {books.open_year} first."
        raise Refusal("wrong-year", cause)
    ahead = day - day_of(dt.date.today())
    cause = f"{date_of(day)} is {counted(ahead, 'day')} after today"
    most = latest_section(books, "controls").get("most_days_ahead")
    if most is not None and ahead > most:
        advice = f"The scheme allows {most} (controls.most_days_ahead)."
        raise Refusal("bad-argument", f"{cause}. {advice}")
    if ahead > _USUAL_DAYS_AHEAD:
        return [f"{cause}. If that is a slip, do not send the file, and see `cdc cancel`."]
    return []


def _book(batch: Batch, day: int, format: Format) -> tuple[RunFacts, Lines, list[str]]:
    """Send each member what is due and not yet sent. An overpayment is carried forward.

    Also returns what is held, and notes: on estates that stay overpaid, and on what the scheme's
    limit leaves over.
    """
    books = batch.books
    owed = owed_after_dues(batch, day)
    payable = np.maximum(owed - _refunds_after(books, day), 0)
    lines = lines_of(batch, day, np.maximum(payable, least_to_send(batch, day, payable)), format)
    is_sent = lines.state == State.SENT
    sent = summed(lines.member - 1, lines.amount * is_sent, len(owed))
    # What is held of an instalment goes to any overpayment in full, and is not owed.
    lines = lines.take(is_sent | (payable > sent)[lines.member - 1])
    payment_lines.record(batch, lines)
    held = lines.take(lines.state != State.SENT)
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
    if not (limited := int((sent > payable).sum())):
        return facts, held, notes
    share = f"{most_recovered(books, day) * 100:g}%"
    whom = counted(limited, "member")
    note = f"Only {share} of each instalment is kept back from {whom}, as the scheme says."
    return facts, held, [*notes, note]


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
    done = _delivered(books, run, deliver(books, run, out))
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


def _delivered(books: Books, run: int, file: Path) -> PaymentRun:
    done = _described(books, payments.run_facts(books, run), payment_lines.held_in(books, run))
    return replace(done, batch=run, file=file)


def _described(books: Books, facts: RunFacts, held: Lines, notes: Sequence[str] = ()) -> PaymentRun:
    currency, warnings = books.currency, list(notes)
    for state, cause in (
        (State.NO_PAYEE, "for want of an account that the file can reach. See `cdc import payees`"),
        (State.SUSPENDED, "as suspended. See `cdc resume`"),
    ):
        if len(own := held.take(held.state == state)):
            what = f"{currency.text(int(own.amount.sum()))} ({named(books, own.member)})"
            warnings.append(f"{what} is held and stays owed, {cause}.")
    keys = np.unique(held.member)
    ids = member_ids(books, keys)[np.searchsorted(keys, held.member)]
    amounts, reasons = (
        map(currency.major, held.amount.tolist()),
        map(_WHY_HELD.__getitem__, held.state),
    )
    if facts.overpaid:
        who = counted(facts.overpaid_members, "member")
        warnings.append(
            f"{currency.text(facts.overpaid)} is overpaid to {who}. See `cdc overpayments`."
        )
    if facts.provisional and facts.payments:
        warnings.append("Last year is not valued yet, so pensions go on at the old level.")
    return PaymentRun(
        batch=None,
        through=dt.date.fromisoformat(facts.through),
        file=None,
        payments=facts.payments,
        total=currency.major(facts.sent),
        overpaid=currency.major(facts.overpaid),
        warnings=warnings,
        held=list(map(HeldPayment, ids, role_names(held.payee), amounts, reasons)),
    )
