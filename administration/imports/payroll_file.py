"""Booking a payroll file: its joiners, then its contributions and pay, then its leavers.

Each part is a batch of the usual kind, and all are one transaction. A last batch, of the kind
`payroll`, names them, so that they can be reversed as one.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from administration.booking import Booking
from administration.imports.contributions import book_contributions
from administration.imports.events import book_events
from administration.imports.joiners import Joiners, find_joiners
from administration.imports.keys import with_ids_as_registered
from administration.imports.known_members import OtherDetails, other_details
from administration.imports.members import book_members
from administration.imports.request import Outcome, Request
from administration.imports.sealing import columns_taken, sealed
from administration.receipts import Receipt
from file_formats.reading.bad_rows import with_every_bad_row
from file_formats.reading.kinds.administration import layouts
from file_formats.reading.kinds.administration.payroll import PayrollRecords, read_payroll
from file_formats.reading.kinds.administration.personal_headers import ADDRESS_PARTS
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.facts import PayrollFacts
from ledger.kinds import BatchKind
from valuation.scheme.stored import file_settings

_Book = Callable[[Batch, FileRecords, Request], Outcome]
_DETAILS = "details"  # the part that corrects known members, which cannot be reversed
_OF_MEMBERS = (
    *("name", "forename", "surname", "birth_date", "join_date", "sex"),
    *(*ADDRESS_PARTS, "postcode", "identity_number"),
)


def book_payroll(
    booking: Booking, source: Source, options: FileOptions, request: Request
) -> Receipt:
    """The receipt is without the file's warnings."""
    books = booking.books
    options, headers = file_settings(books, options).options, scheme_headers(books)

    def attempt(left_out: np.ndarray) -> tuple[PayrollRecords, Joiners, OtherDetails | None]:
        payroll = read_payroll(source, books.currency, options, headers, left_out)
        payroll = replace(
            payroll,
            people=with_ids_as_registered(books, payroll.people),
            contributions=with_ids_as_registered(books, payroll.contributions, warns=False),
            events=with_ids_as_registered(books, payroll.events, warns=False),
        )
        joiners = find_joiners(books, payroll, request.employer)
        return payroll, joiners, other_details(books, payroll, joiners.keys, request)

    payroll, joiners, others = with_every_bad_row(attempt)
    corrections = others.as_members(books) if others and request.update else None
    if others and not request.update:
        others.warn()
    # Each part is checked against the books as the one before leaves them.
    if joiners.records or corrections or len(payroll.events.table):
        booking.try_it_out()
    if (joiners.records or corrections) and not booking.writes:
        cause = "This dry run needs the books in today's format. Run `cdc upgrade` first."
        raise Refusal("not-applicable", cause)

    # `update` is for the corrections alone, and those move nobody to another employer.
    to_correct = replace(request, employer="")
    request = replace(request, update=False, from_day=None)

    def part(
        kind: BatchKind, book: _Book, records: FileRecords, asked: Request = request
    ) -> Receipt:
        records = records.keeping(~np.isin(records.table.row_numbers, joiners.outsiders))

        def attempt(left_out: np.ndarray) -> tuple[Batch, Outcome]:
            batch = booking.batch(kind, source.name)
            kept = records.keeping(~np.isin(records.table.row_numbers, left_out))
            return batch, book(batch, kept, asked)

        batch, outcome = with_every_bad_row(attempt)
        receipt = sealed(booking, batch, records, outcome)
        return replace(receipt, summary=receipt.summary.removeprefix(f"{source.name}: "))

    parts = {"members": Receipt(None, "nothing new.")}
    if corrections:
        parts[_DETAILS] = part(BatchKind.MEMBERS, book_members, corrections, to_correct)
    if joiners.records:
        parts["members"] = part(BatchKind.MEMBERS, book_members, joiners.records)
    parts["contributions"] = part(
        BatchKind.CONTRIBUTIONS, book_contributions, payroll.contributions
    )
    parts["events"] = part(BatchKind.EVENTS, book_events, payroll.events)
    whole = _closed(
        booking, source, {name: replace(one, columns=None) for name, one in parts.items()}
    )
    return replace(whole, columns=columns_taken(payroll.people.table))


def scheme_headers(books: Books) -> Mapping[str, str]:
    """The scheme's own headers for the other kinds of file hold in a payroll file too."""
    of_members, of_contributions, own = (
        file_settings(books, None, layout.name).headers
        for layout in (layouts.MEMBERS, layouts.CONTRIBUTIONS, layouts.PAYROLL)
    )
    personal = {name: one for name, one in of_members.items() if name in _OF_MEMBERS}
    return personal | of_contributions | own


def _closed(booking: Booking, source: Source, parts: dict[str, Receipt]) -> Receipt:
    currency, money = booking.books.currency, parts["contributions"]
    rows = sum(one.rows for one in parts.values())
    batches = [one.batch for name, one in parts.items() if one.batch and name != _DETAILS]
    corrected = parts[_DETAILS].rows if _DETAILS in parts else 0
    booked = None
    if batches:
        facts = PayrollFacts(parts=batches, sha256=source.sha256)
        booked = booking.seal(booking.batch(BatchKind.PAYROLL, source.name), facts)
    what = (
        f"{counted(parts['members'].rows, 'joiner')}, {counted(money.rows, 'row')} of "
        f"contributions for {money.amount:,f} {currency.code} and "
        f"{counted(parts['events'].rows, 'event')}"
    )
    if rows == corrected:
        news = "no joiner, contribution or event is new." if rows else "nothing new."
    elif booked is None:
        news = f"{what} would be booked."
    else:
        news = f"{what} booked. `cdc reverse {booked}` undoes them all."
    if corrected:
        done = (
            "are corrected, which no reversal undoes" if parts[_DETAILS].batch else "would change"
        )
        news += f" The details of {counted(corrected, 'member')} {done}."
    return Receipt(
        booked,
        f"{source.name}: {news}",
        rows,
        sum(one.repeats for one in parts.values()),
        money.amount,
        corrected=money.corrected,
        held_back=sum(one.held_back or 0 for one in parts.values()),
        totals=money.totals,
        parts=parts,
    )
