"""Undoing a batch, and superseding a valuation. Each is a new batch: nothing is deleted."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import assert_never

import numpy as np
from sqlalchemy import Table

from administration.annotations.annotate import lapsing, undo_annotation
from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.dependants.deaths import copies_apart, staying_ended
from administration.dependants.persons import person_of
from administration.dependants.reversing import undo_dependants
from administration.imports.endings import restore_employments
from administration.imports.restoring import Restored, restore_choices, restore_pay
from administration.members.withdraw import withdraw
from administration.payees.reversing import undo_payees
from administration.payments.overpayments import undo_recovery
from administration.payments.refund_limits import require_room_to_undo, restates_members
from administration.receipts import Receipt
from administration.settlements.marks import undo_mark
from administration.settlements.settle import undo_settlements
from ledger import news, schema, settlements
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.facts import PayrollFacts, RecoveryFacts, ReopeningFacts, ReversalFacts
from ledger.flows import OWED_FLOWS
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.register import member_key, one_member, register
from ledger.rows import Rows, empty, size, take
from ledger.years import date_of


def reverse(
    db: Database, batch: int, *, member: str | None = None, reason: str = "", by: str | None = None
) -> Receipt:
    """Undo an import, refund, recovery, adjustment, mark, settlement or annotation.

    With `member`, only their part of it.
    """
    return carry_out(db, ReverseOrder(batch, member), by=by, reason=reason)


@dataclass
class ReverseOrder(Order[Receipt]):
    command = "reverse"
    batch: int
    member: str | None

    def work(self, booking: Booking) -> Receipt:
        batch, member = self.batch, self.member
        books = booking.books
        target = books.header(batch)
        only = None if member is None else one_member(member_key(books, member))
        match kind := BatchKind(target.kind):
            case BatchKind.CONTRIBUTIONS | BatchKind.REFUND:
                return _undo_news(booking, batch, schema.contributions, only)
            case BatchKind.EVENTS:
                only = only and one_member(person_of(books, only[0]))
                return _undo_news(booking, batch, schema.events, only)
            case BatchKind.CASH:
                return _undo_news(booking, batch, schema.cash, only)
            case BatchKind.BENEFIT_CORRECTION:
                return _undo_news(booking, batch, schema.benefit_corrections, only)
            case BatchKind.TRANSFERS:
                return _undo_news(booking, batch, schema.transfers, only)
            case BatchKind.SETTLEMENT:
                return undo_settlements(booking, target, only)
            case BatchKind.MARK:
                if only is None:
                    return undo_mark(booking, target)
                instead = "It is about no member."
            case BatchKind.ANNOTATION:
                if only is None:
                    return undo_annotation(booking, target)
                instead = "It is about no member."
            case BatchKind.MEMBERS:
                reversal = booking.batch(BatchKind.REVERSAL)
                return _sealed(booking, reversal, batch, withdraw(reversal, batch, only))
            case BatchKind.DEPENDANTS:
                reversal = booking.batch(BatchKind.REVERSAL)
                return _sealed(booking, reversal, batch, *undo_dependants(reversal, batch, only))
            case BatchKind.PAYEES:
                reversal = booking.batch(BatchKind.REVERSAL)
                return _sealed(booking, reversal, batch, *undo_payees(reversal, batch, only))
            case BatchKind.PAYROLL:
                return _undo_payroll(booking, target, only)
            case BatchKind.LAYOUT:
                instead = "Replace the layout with --save-layout."
            case BatchKind.RECOVERY | BatchKind.WRITE_OFF:
                if only is None or target.facts(RecoveryFacts).member in only:
                    return undo_recovery(booking, target)
                instead = "It is about another member."
            case BatchKind.RESTATEMENT:
                instead = "It follows from the news before it. Reverse or correct that."
            case BatchKind.VALUATION:
                instead = "A valuation is superseded with `cdc reopen YEAR`."
            case BatchKind.OPENING:
                instead = (
                    "The opening is superseded with `cdc reopen YEAR`, for the year before the "
                    "first."
                )
            case BatchKind.PAYMENT:
                instead = (
                    "Cash that was sent cannot be undone. Book what came back with `cdc returned` "
                    "or `cdc recover`. If the run never went to the bank, see `cdc cancel`."
                )
            case BatchKind.CANCELLATION | BatchKind.RETURN:
                instead = "What it made owed again goes out with the next `cdc pay`."
            case BatchKind.SUSPENSION | BatchKind.RESUMPTION:
                instead = "See `cdc resume` and `cdc suspend`."
            case BatchKind.AMENDMENT:
                instead = "Amend the scheme again, from the same year."
            case BatchKind.CORRECTION:
                instead = "Correct the member again with `cdc correct`."
            case BatchKind.REVERSAL:
                instead = "Import the rows again."
            case BatchKind.PROPOSAL:
                instead = "If it still waits, end it with `cdc reject`."
            case BatchKind.APPROVAL:
                instead = "Undo the batches that follow it."
            case BatchKind.REJECTION:
                instead = "Propose it again."
            case BatchKind.INIT | BatchKind.ERASURE | BatchKind.REOPENING:
                instead = ""
            case _:
                assert_never(kind)
        raise _irreversible(target, instead)

    def in_words(self, books: Books, result: Receipt) -> str:
        whose = "" if self.member is None else f" for member {self.member}"
        what = f"{counted(result.rows, 'row')} of batch {self.batch}"
        return f"reverse {what} ({books.header(self.batch).kind}){whose}"


class _NothingToUndo(Refusal):
    """Which is no fault in one part of a payroll file."""


def _undo_payroll(booking: Booking, target: Header, only: range | None) -> Receipt:
    """Its parts, from the last to the first, as far as they still stand."""
    done, notes = [], []
    for part in reversed(target.facts(PayrollFacts).parts):
        kind = booking.books.header(part).kind
        if kind != BatchKind.MEMBERS:
            table = schema.events if kind == BatchKind.EVENTS else schema.contributions
            with suppress(_NothingToUndo):
                done.append(_undo_news(booking, part, table, only))
            continue
        keys = booking.books.read(schema.register, [part], ["member"], members=only)["member"]
        if (register(booking.books).withdrawn[keys - 1] == 0).any():
            reversal = booking.batch(BatchKind.REVERSAL)
            try:
                withdrawn = withdraw(reversal, part, only)
            except Refusal as refusal:
                notes.append(f"The joiners of batch {part} stay registered. {refusal.message}")
            else:
                done.append(_sealed(booking, reversal, part, withdrawn))
    if not done:
        whose = "" if only is None else " for this member"
        raise Refusal("conflict", f"Batch {target.id} has nothing left to reverse{whose}.", *notes)
    warnings = dict.fromkeys(chain(notes, *(one.warnings for one in done)))
    summary = " ".join(one.summary for one in done)
    return Receipt(done[-1].batch, summary, sum(one.rows for one in done), warnings=list(warnings))


def _irreversible(target: Header, instead: str) -> Refusal:
    cause = f"Batch {target.id} ({target.kind}) cannot be reversed."
    return Refusal("not-applicable", f"{cause} {instead}".strip())


def _sealed(
    booking: Booking, reversal: Batch, target: int, rows: int, notes: Sequence[str] = ()
) -> Receipt:
    booking.seal(reversal, ReversalFacts(reverses=target, rows=rows))
    summary = f"Reversed {counted(rows, 'row')} of batch {target}, as batch {reversal.id}."
    return Receipt(reversal.id, summary, rows, warnings=[*notes, *booking.warnings])


def _undo_news(booking: Booking, target: int, table: Table, only: range | None) -> Receipt:
    books = booking.books
    reversal = booking.batch(BatchKind.REVERSAL)
    days = books.read(table, [target], ["happened"], members=only)["happened"]
    rows = empty(table)
    if len(days):
        rows = news.in_force(books, table, members=only, dated=(days.min(), days.max()))
        rows = take(rows, rows["origin_batch"] == target)
    restored, copies, notes = Restored(), empty(table), []
    if table is schema.contributions:
        restored = restore_pay(reversal, target, only)
    elif table is schema.events:
        jobs, chosen = (
            one(reversal, target, only) for one in (restore_employments, restore_choices)
        )
        restored = Restored(jobs.found + chosen.found, jobs.undone + chosen.undone)
        rows, copies = copies_apart(books, rows)
        notes = staying_ended(books, rows, copies)
    if not len(days) and not restored.found:
        raise _NothingToUndo("not-found", f"Batch {target} has no rows for this member.")
    if not size(rows) and not restored.undone:
        since = " or changed again since" if restored.found else ""
        cause = f"These rows of batch {target} have been reversed already{since}."
        raise _NothingToUndo("conflict", cause)
    if table is schema.contributions and size(rows):
        require_room_to_undo(books, rows)
    if table is schema.transfers:
        _require_restatable(books, rows)
    news.undo(reversal, table, rows)
    news.undo(reversal, table, copies)
    receipt = _sealed(booking, reversal, target, size(rows) + restored.undone, notes)
    if kept := restored.found - restored.undone:
        note = f"Left alone: {counted(kept, 'row')} that a later batch has changed again."
        receipt.warnings.insert(0, note)
    if late := int((rows["effective"] < books.opens).sum()):
        note = f"Late: {counted(late, 'row')} of closed years, undone on {date_of(books.opens)}."
        receipt.warnings.insert(0, note)
    return receipt


def _require_restatable(books: Books, transfers: Rows) -> None:
    """What a transfer in bought in a closed year must go with it."""
    year = books.calendar.year_of_day(transfers["effective"].min())
    if year < books.open_year and not restates_members(books):
        raise Refusal(
            "wrong-year",
            f"The valuation of {year} has counted this transfer in, and the rule cannot restate "
            f"single members. Reopen the years back to {year} first, with `cdc reopen`.",
        )


def reopen(db: Database, year: int, *, reason: str = "", by: str | None = None) -> Receipt:
    """Supersede the latest valuation. It stays on record, and cash that was sent stays sent."""
    return carry_out(db, ReopenOrder(year), by=by, reason=reason)


@dataclass
class ReopenOrder(Order[Receipt]):
    command = "reopen"
    year: int

    def work(self, booking: Booking) -> Receipt:
        year = self.year
        books = booking.books
        superseded = books.valuation_batch(year)
        latest_year = books.open_year - 1
        if year != latest_year:
            cause = f"Only the latest valuation can be reopened: reopen {latest_year} first."
            raise Refusal("wrong-year", cause)
        batch = booking.batch(BatchKind.REOPENING)
        batch.add(schema.reopenings, valuation=superseded)
        _undo_entries(batch, superseded)
        if year >= books.first_year:
            _move_late_news_back(batch, year)
        booking.seal(batch, ReopeningFacts(year=year, supersedes=superseded))
        summary = f"{year} is open again: batch {batch.id} supersedes batch {superseded}."
        return Receipt(batch.id, summary, warnings=[*lapsing(books, year), *booking.warnings])

    def in_words(self, books: Books, result: Receipt) -> str:
        return f"supersede the valuation of {self.year}"


def _undo_entries(batch: Batch, valuation: int) -> None:
    """The valuation's, and those of restatements on its terms.

    What it booked as due in its own year stays booked.
    """
    books = batch.books
    not_dues = schema.entries.c.flow.not_in([books.code(flow) for flow in OWED_FLOWS])
    restatements = settlements.batches_over(books, valuation)
    for rows in chain(
        books.chunks(schema.entries, [valuation], None, not_dues),
        books.chunks(schema.entries, restatements),
    ):
        batch.add(schema.entries, **rows | {"amount": -rows["amount"]})


def _move_late_news_back(batch: Batch, year: int) -> None:
    """What came too late for the year is in time for its new valuation."""
    days = batch.books.calendar.days(year)
    for table in schema.NEWS:
        rows = news.standing(batch.books, table, year + 1)
        rows = take(rows, rows["happened"] <= days[-1])
        news.record(batch, table, rows | {"sign": -rows["sign"]})
        news.record(batch, table, rows | {"effective": np.maximum(rows["happened"], days[0])})
