"""Sealing the batch of an import, and saying in its receipt what became of the file."""

from decimal import Decimal

from administration.booking import Booking
from administration.imports.request import Outcome
from administration.receipts import Receipt
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.tables.table import FileTable
from ledger import schema
from ledger.batch import Batch
from ledger.errors import counted
from ledger.facts import ImportFacts
from ledger.kinds import BatchKind
from ledger.money import Currency
from valuation.restating.late_news import may_be_backdated

_WITH_MONEY = (BatchKind.CONTRIBUTIONS, BatchKind.CASH, BatchKind.TRANSFERS)


def sealed(booking: Booking, batch: Batch, records: FileRecords, outcome: Outcome) -> Receipt:
    """Store the batch if it has any news. The receipt is without the file's warnings."""
    books, source, days = batch.books, records.table.source, records.columns.get("date")
    rows = int((outcome.new | outcome.corrected).sum())
    facts = ImportFacts(
        rows=rows + outcome.second_rows,
        amount=outcome.amount,
        late=days is not None and bool((days[outcome.new] < books.opens).any()),
        sha256=source.sha256,
        backdated=may_be_backdated(batch),
        dated=_dated(batch),
    )
    booked = booking.seal(batch, facts) if rows else None
    has_money = batch.kind in _WITH_MONEY
    done = "would be booked" if booked is None else f"booked as batch {booked}"
    news = (
        f"{_what(books.currency, records, outcome, has_money)} {done}." if rows else "nothing new."
    )
    if outcome.repeats:
        where = ", from an earlier row or file" if batch.kind == BatchKind.MEMBERS else ""
        news += f" {counted(outcome.repeats, 'row')} had been booked already{where}."
    if outcome.needless:
        news += f" {counted(outcome.needless, 'row')} needed no event."
    if held_back := int(outcome.held_back.sum()):
        news += f" {counted(held_back, 'row')} held back, as reversed earlier."
    return Receipt(
        booked,
        f"{source.name}: {news}",
        rows,
        outcome.repeats,
        books.currency.major(outcome.amount) if has_money else None,
        corrected=int(outcome.corrected.sum()),
        held_back=held_back,
        columns=columns_taken(records.table),
        totals=in_major_units(books.currency, outcome.totals) if has_money else None,
    )


def _dated(batch: Batch) -> list[int] | None:
    days = batch.rows(schema.contributions)["happened"]
    return [int(days.min()), int(days.max())] if len(days) else None


def _what(currency: Currency, records: FileRecords, outcome: Outcome, has_money: bool) -> str:
    chosen = "another choice" if "cover" in records.columns else "another share of cash"
    new, corrected = int(outcome.new.sum()), int(outcome.corrected.sum())
    what = counted(new, "row")
    if has_money:
        what += f" for {currency.text(outcome.amount)} {currency.code}"
    if corrected:
        changed = "corrected pay" if has_money else chosen
        corrections = f"{changed} for {counted(corrected, 'row')}"
        return f"{what} and {corrections}" if new else corrections
    return what


def columns_taken(table: FileTable) -> dict[str, str]:
    """By our name, the header or letter that each was read from, or what stood in for it."""
    return {
        name: table.headers[name]
        for name in table.layout.headers
        if name in table.places or name == table.given_once
    }


def in_major_units(currency: Currency, totals: dict[str, int]) -> dict[str, Decimal]:
    return {name: currency.major(total) for name, total in totals.items()}
