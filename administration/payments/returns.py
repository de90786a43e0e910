"""Payments that the bank rejected or that came back, and so are owed again."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.payments.matching import Matched, matched
from administration.payments.overpayments import overpaid_before
from administration.receipts import Receipt
from file_formats.reading.kinds.bank.reasons import in_words
from file_formats.reading.kinds.bank.records import Unpaid
from file_formats.reading.kinds.bank.reports import read_bank_report
from file_formats.reading.source import load_source
from ledger import payment_lines, payments
from ledger.books import Books
from ledger.errors import NOTHING_CHANGED, Refusal, counted, first_few
from ledger.facts import ReturnFacts
from ledger.files import FilePath
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.payment_lines import State
from ledger.records import unstored
from ledger.register import named
from ledger.rows import groups, netted

_MOST_REASONS = 5


@dataclass
class _News:
    """All that one command is told."""

    unpaid: list[Unpaid] = field(default_factory=list)
    files: list[str] = field(default_factory=list)  # their names
    others: list[str] = field(default_factory=list)  # sentences on what gives nothing to book
    warnings: list[str] = field(default_factory=list)


def returned(
    db: Database,
    payment: FilePath | Sequence[FilePath],
    *,
    dry_run: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Receipt:
    """Make payments owed again, by their IDs or from the bank's pain.002 or camt.054.

    `payment` is one ID or file, or several. Each payment counts once, however often it is reported.
    """
    news = _read([payment] if isinstance(payment, str | os.PathLike) else payment)
    order = ReturnOrder(
        payment_ids=[one.id for one in news.unpaid if not one.is_whole_file],
        run_ids=[one.id for one in news.unpaid if one.is_whole_file],
        source=", ".join(news.files),
        _news=news,
    )
    return carry_out(db, order, dry_run=dry_run, by=by, reason=reason)


@dataclass
class ReturnOrder(Order[Receipt]):
    """A proposal keeps only the IDs, since a bank's report may name people."""

    command = "returned"
    payment_ids: list[str]
    run_ids: list[str]  # of those that failed as a whole
    source: str
    _news: _News | None = unstored()

    def work(self, booking: Booking) -> Receipt:
        wholes = [Unpaid(id, is_whole_file=True) for id in self.run_ids]
        news = self._news or _News([*map(Unpaid, self.payment_ids), *wholes])
        return _book(booking, news, self.source)

    def in_words(self, books: Books, result: Receipt) -> str:
        ids = first_few([*self.payment_ids, *(f"all of {id}" for id in self.run_ids)])
        what = f"{counted(result.rows, 'payment')} for {result.amount:,f}"
        return f"make {what} owed again, as returned ({ids})"


def _read(given: Sequence[FilePath]) -> _News:
    if not given:
        raise Refusal("bad-argument", "Give a payment's ID, or the bank's report.")
    news = _News()
    for one in given:
        if isinstance(one, str) and not _names_a_file(one):
            news.unpaid.append(Unpaid(one))
            continue
        source = load_source(one)
        report = read_bank_report(source)
        news.files.append(source.name)
        news.unpaid += report.unpaid
        news.others += report.others
        news.warnings += [*source.notes, *report.warnings]
    news.unpaid, on_copies = _without_copies(news.unpaid)
    news.warnings += on_copies
    return news


def _names_a_file(text: str) -> bool:
    if payment_lines.read_payment_id(text):
        return False
    return bool(Path(text).suffix) or Path(text).name != text or os.path.lexists(text)


def _book(booking: Booking, news: _News, source: str) -> Receipt:
    books, unpaid = booking.books, news.unpaid
    found = matched(books, unpaid)
    lines = found.lines
    first = groups(lines.run, lines.member, lines.part)[1]
    places, repeats = first[found.is_new[first]], int((~found.is_new[first]).sum())
    before = [f"Booked as returned already: {counted(repeats, 'payment')}."] if repeats else []
    warnings = [*news.warnings, *found.warnings]
    if not len(places):
        said = _reasons(books, unpaid, found, first)
        summary = " ".join([*before, *said, *news.others, NOTHING_CHANGED])
        return Receipt(None, summary, repeats=repeats, warnings=[*booking.warnings, *warnings])

    new = lines.take(places)
    if (run := payments.undelivered(books)) and run in new.run:
        cause = f"Run {run} has no file yet, and the file would still have this payment"
        advice = f"If it did go out, `cdc pay --run {run}` records that. Or see `cdc cancel`."
        raise Refusal("conflict", f"{cause}. {advice} {NOTHING_CHANGED}")
    batch = booking.batch(BatchKind.RETURN, source)
    payment_lines.record(batch, replace(new, state=np.full(len(new), State.RETURNED)))
    by_member = netted({"member": new.member, "amount": new.amount}, ["member"], "amount")
    payments.take_back(batch, by_member["member"], by_member["amount"])
    total = int(new.amount.sum())
    sealed = booking.seal(batch, ReturnFacts(rows=len(new), sent=-total))

    what = f"{counted(len(new), 'payment')} for {books.currency.text(total)}"
    what += f" ({named(books, new.member)})"
    done = f"Owed again, as batch {sealed}: {what}." if sealed else f"This would book {what}."
    said = _reasons(books, unpaid, found, places)
    summary = " ".join([done, *said, *before, *news.others])
    if booking.tentative:  # a proposal's summary takes the place of this one
        warnings = [*said, *warnings]
    warnings += overpaid_before(books, by_member["member"])
    advice = "The next run sends it again. Put the cause right first, or see `cdc suspend`."
    amount = books.currency.major(total)
    return Receipt(
        sealed, summary, len(new), repeats, amount, [*booking.warnings, *warnings, advice]
    )


def _without_copies(reported: list[Unpaid]) -> tuple[list[Unpaid], list[str]]:
    """A file uploaded twice is rejected once and paid once. Booking that would pay twice."""
    kept, refused, came_back = list[Unpaid](), list[Unpaid](), list[str]()
    for one in reported:
        is_copy = any(reason.is_duplicate for reason in one.reasons)
        (refused if is_copy and one.is_refusal else kept).append(one)
        if is_copy and not one.is_refusal:
            came_back.append(one.id)
    warnings = []
    if refused:
        warnings.append(
            f"Not booked: {first_few(one.id for one in refused)}, rejected as a duplicate "
            f"({in_words(refused[0].reasons)}). The first copy may have been paid. If the bank "
            "confirms that it was not, give the payments' IDs, or `cdc cancel` a whole run."
        )
    if came_back:
        warnings.append(
            f"{first_few(came_back)} came back as a duplicate. If the bank paid it twice, the "
            "payee still has it once: see `cdc suspend` before the next run sends it again."
        )
    return kept, warnings


def _reasons(books: Books, unpaid: list[Unpaid], found: Matched, places: np.ndarray) -> list[str]:
    """A sentence for each reason that the bank gives for some of the lines."""
    reports, members = found.report[places], found.lines.member[places]
    by_reason: dict[str, list[int]] = {}
    for report in np.unique(reports).tolist():
        if unpaid[report].where:
            by_reason.setdefault(in_words(unpaid[report].reasons), []).append(report)
    sentences = [
        f"The bank's reason for {named(books, members[np.isin(reports, its)])}: {words}."
        for words, its in list(by_reason.items())[:_MOST_REASONS]
    ]
    more = len(by_reason) - _MOST_REASONS
    return [*sentences, f"It gives {counted(more, 'other reason')}."] if more > 0 else sentences
