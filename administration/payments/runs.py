"""Payment runs. A run is committed first and its file written after, so a crash loses neither."""

import datetime as dt
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from administration.booking import Booking
from administration.checks.warnings import before_payment
from administration.controls.accounts import changed_accounts
from administration.controls.orders import Order, carry_out
from administration.payments.amounts import book_run
from administration.payments.bank_file import require_sepa
from administration.payments.dates import require_near
from administration.payments.files import (
    check_contents,
    deliver,
    file_path,
    format_of,
    lacks_record,
)
from administration.payments.formats import Format, sepa_version_named
from administration.payments.results import PaymentRun, described
from administration.payments.turnover import Run
from administration.settlements.waiting import before_paying
from ledger import payment_lines, payments, schema
from ledger.batch import Batch
from ledger.books import Books, open_books
from ledger.errors import NOTHING_CHANGED, Refusal, counted
from ledger.facts import RunFacts
from ledger.files import FilePath, names_a_folder, require_writable
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.payment_lines import State
from ledger.records import unstored
from ledger.rows import size
from ledger.years import date_of, given_day


def pay(
    db: Database,
    through: dt.date | str,
    *,
    out: FilePath = ".",
    format: str = "csv",
    sepa_version: str | None = None,
    dry_run: bool = False,
    by: str | None = None,
) -> PaymentRun:
    """Book what is due up to a date, and write the file of what to send. `out` may be a folder.

    `format` is `csv`, `payroll` or `sepa`. The last is pain.001.001.09, or that of `sepa_version`.
    """
    day, kind = given_day(through, "The date"), Format.named(format)
    version = sepa_version_named(sepa_version, kind)
    order = PayOrder(str(date_of(day)), kind.value, os.fspath(out), version)
    return carry_out(db, order, dry_run=dry_run, by=by)


@dataclass
class PayOrder(Order[PaymentRun]):
    command = "pay"
    through: str
    format: str
    out: str
    sepa_version: str | None = None
    _booked: int | None = unstored()  # the new run, whose file is to be written after the commit

    def work(self, booking: Booking) -> PaymentRun:
        day, kind = given_day(self.through, "The date"), Format(self.format)
        out, dry_run = self.out, booking.dry_run
        books = booking.books
        interrupted = payments.undelivered(books)
        if interrupted and not dry_run:
            return _finish_interrupted(books, interrupted, day, kind, out)
        ahead = require_near(books, day)

        batch = booking.batch(BatchKind.PAYMENT)
        facts, done = _drafted(batch, day, kind, self.sepa_version, [*booking.warnings, *ahead])
        target = file_path(out, batch.id, facts)
        if dry_run or not (facts.payments or size(batch.rows(schema.entries))):
            return done
        _require_no_record(books, batch.id)
        if not facts.payments:  # only dues have changed
            return replace(done, batch=booking.seal(batch, facts))
        if not booking.tentative:
            require_writable(target)
        booking.seal(batch, replace(facts, file=str(target)))
        self._booked = batch.id
        return replace(done, batch=batch.id, file=target)

    def in_words(self, books: Books, result: PaymentRun) -> str:
        sending = f"{counted(result.payments, 'payment')} for {result.total:,f}"
        held = f", and hold {counted(len(result.held), 'payment')}" if result.held else ""
        return f"send {sending} through {self.through} as {self.format}{held}"

    def to_be_stored(self) -> Self:
        """Whoever approves it may be in another folder. Unless told, they get the file there."""
        if self.out == ".":
            return self
        return replace(self, out=str(Path(self.out).absolute()) + os.sep * names_a_folder(self.out))

    def what_has_moved(self, then: Books, now: Books, result: PaymentRun) -> str:
        return changed_accounts(then, now, result.batch) if result.batch else ""

    def finish(self, db: Database, result: PaymentRun) -> PaymentRun:
        if self._booked and result.file:
            return replace(result, file=_deliver_new(db, self._booked, result.file))
        return result


def payment_file(
    db: Database,
    run: int,
    *,
    out: FilePath = ".",
    format: str | None = None,
    sepa_version: str | None = None,
) -> PaymentRun:
    """Make the file of a past run again. It holds the same payment IDs, and books nothing."""
    with open_books(db) as books:
        _require_own_format(run, payments.run_facts(books, run), format, sepa_version)
        # Only then is there anything to write. So a file can also be had from a backup.
        unrecorded = lacks_record(books, run)
    with open_books(db, write=unrecorded) as books:
        done = _delivered(books, run, deliver(books, run, out, again=True))
    return replace(done, warnings=[f"This is a copy of run {run}. Do not send it twice."])


def _drafted(
    batch: Batch, day: int, format: Format, sepa_version: str | None, notes: list[str]
) -> tuple[RunFacts, PaymentRun]:
    """Fill a run's batch, and say what it comes to. Refuses one whose file could not be made."""
    books = batch.books
    if format is Format.SEPA:
        require_sepa(books)
    facts, lines, own = book_run(batch, day, format)
    sent, held = lines.take(lines.state == State.SENT), lines.take(lines.state != State.SENT)
    del lines  # there may be a million
    notes = [*notes, *before_paying(books, day), *before_payment(books), *own]
    notes += check_contents(books, format, sent)
    done = described(Run.drafted(batch, day, sent), facts, held, notes)
    if format is Format.PAYROLL and not facts.payments and done.changes and done.changes.leavers:
        done.warnings.append("Without a payment there is no file. The next one has the leavers.")
    return replace(facts, sepa_version=sepa_version), done


def _require_own_format(run: int, facts: RunFacts, format: str | None, version: str | None) -> None:
    """Two files of one run could both be paid."""
    own = format_of(facts)
    differs = format is not None and Format.named(format) != own
    if differs or (version is not None and sepa_version_named(version, own) != facts.sepa_version):
        written = f"{own} {facts.sepa_version or ''}".strip()
        cause = f"Run {run} was written as {written}, and has no other file"
        raise Refusal("conflict", f"{cause}. If it never went out, cancel it and pay again.")


def _require_no_record(books: Books, run: int) -> None:
    if run in payments.delivered(books):
        cause = f"A file is on record for run {run}, which is not booked yet"
        raise Refusal("storage", f"{cause}. Nothing was changed. See `cdc verify`.")


def _finish_interrupted(
    books: Books, run: int, day: int, format: Format, out: FilePath
) -> PaymentRun:
    """The last run died before its file was safe. That comes first, and alone."""
    own = format_of(payments.run_facts(books, run))
    if own is not format and not names_a_folder(out):
        out = f"{Path(out).parent}/"  # the name was meant for another kind of file
    done = _delivered(books, run, deliver(books, run, out))
    note = f"Run {run} was booked but interrupted. This is its file: send it once only."
    if own is not format:
        note += f" It is a {own} file, as that run asked."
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
    facts, held = payments.run_facts(books, run), payment_lines.held_in(books, run)
    done = described(Run.stored(books, run), facts, held)
    return replace(done, batch=run, file=file)
