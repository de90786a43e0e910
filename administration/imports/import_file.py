"""Booking an administrator's file, whole or not at all."""

import datetime as dt
from contextlib import nullcontext
from dataclasses import replace
from typing import Literal, assert_never, get_args

import numpy as np

from administration.booking import Booking, with_booking
from administration.imports import saved_layouts
from administration.imports.keys import knowing_members, with_ids_as_registered
from administration.imports.request import Outcome, Request
from administration.imports.saved_layouts import Reading, with_layout
from administration.imports.sealing import sealed
from administration.members.details import day_of_change
from administration.receipts import Receipt
from file_formats.reading.bad_rows import with_every_bad_row
from file_formats.reading.kinds.administration.bank_accounts import accounts_masked
from file_formats.reading.kinds.administration.records import FileRecords, read_records
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source, load_source
from file_formats.reading.unused_options import note_unused_options
from ledger.account_numbers import with_ibans_masked
from ledger.batch import Batch
from ledger.errors import Refusal, did_you_mean
from ledger.files import FilePath
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.register import given_text
from valuation.scheme.stored import file_settings

_OneKind = Literal[
    "members", "contributions", "events", "cash", "transfers", "dependants", "payees"
]
Kind = Literal[_OneKind, "payroll"]


def import_file(
    db: Database,
    kind: Kind,
    file: FilePath,
    *,
    options: FileOptions | None = None,
    update: bool = False,
    clear_empty: bool = False,
    from_date: dt.date | str | None = None,
    employer: str | None = None,
    again: bool = False,
    accept_voluntary: bool = False,
    layout: str | None = None,
    save_layout: str | None = None,
    dry_run: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Receipt:
    """Book a file. Rows that are booked already are passed over, unless they change pay or cash.

    With `update`, a members file may also correct the details of known members: salaries and
    employers from `from_date`, and with `clear_empty` also those whose cells are empty.
    A payroll file may then correct their names, dates of birth, sexes and yearly salaries.
    `employer` is whose file it is. `again` books rows that were reversed earlier.
    `accept_voluntary` books voluntary contributions even where they buy nothing by themselves.

    `save_layout` keeps the options and the employer under a name, and `layout` uses those kept.
    """
    request = Request(
        update=update,
        clear_empty=clear_empty,
        from_day=None if from_date is None else day_of_change(from_date),
        employer="" if employer is None else given_text(employer, "The employer"),
        again=again,
        accept_voluntary=accept_voluntary,
        writes=True,
    )
    _require_applicable(kind, request)
    loaded = load_source(file)
    if kind == "payees":  # these two are sealed for good
        loaded = replace(loaded, name=with_ibans_masked(loaded.name))
        reason = with_ibans_masked(reason)

    def work(booking: Booking) -> Receipt:
        source = knowing_members(booking.books, loaded)
        given = Reading(options or FileOptions(), request.employer)
        reading = with_layout(booking.books, layout, kind, given)
        asked = replace(request, employer=reading.employer, writes=booking.writes)
        if kind == "payroll":
            from administration.imports.payroll_file import book_payroll

            receipt = book_payroll(booking, source, reading.options, asked)
        else:
            receipt = _book_one_kind(booking, kind, source, reading.options, asked)
        note_unused_options(options, source)
        if save_layout is not None:
            saved = saved_layouts.save_layout(booking, save_layout, kind, reading, source)
            receipt = replace(receipt, summary=f"{receipt.summary} {saved}")
        return replace(receipt, warnings=[*source.notes, *booking.warnings])

    if kind == "payees":
        from administration.controls.orders import carry_out
        from administration.controls.payees import PayeesOrder

        return carry_out(db, PayeesOrder(work), dry_run=dry_run, by=by, reason=reason)
    return with_booking(db, work, dry_run=dry_run, by=by, reason=reason)


def _require_applicable(kind: Kind, request: Request) -> None:
    if kind not in get_args(Kind):
        cause = f"There is no kind of file {kind!r}. {did_you_mean(kind, get_args(Kind))}"
    elif request.update and kind not in ("members", "payroll"):
        cause = "Only members can be updated. For other rows see `cdc reverse`."
    elif request.clear_empty and not (request.update and kind == "members"):
        cause = "--clear-empty goes with `import members --update`."
    elif request.from_day is not None and not request.update:
        cause = "--from goes with `import members --update`."
    elif request.accept_voluntary and kind not in ("contributions", "payroll"):
        cause = "--accept-voluntary goes with contributions or payroll."
    elif request.employer and kind == "cash":
        cause = "The scheme's own cash has no employer."
    elif request.employer and kind in ("dependants", "payees"):
        cause = f"A file of {kind} goes by the scheme's own IDs, and so has no employer."
    else:
        return
    raise Refusal("bad-argument", cause)


def _book_one_kind(
    booking: Booking, kind: _OneKind, source: Source, options: FileOptions, request: Request
) -> Receipt:
    books = booking.books
    settings = file_settings(books, options, kind)

    def attempt(left_out: np.ndarray) -> tuple[Batch, FileRecords, Outcome]:
        records = read_records(source, kind, books.currency, *settings, left_out)
        records = with_ids_as_registered(books, records)
        batch = booking.batch(BatchKind(kind), source.name)
        return batch, records, _book(batch, kind, records, request)

    with accounts_masked(source) if kind == "payees" else nullcontext():
        return sealed(booking, *with_every_bad_row(attempt))


def _book(batch: Batch, kind: _OneKind, records: FileRecords, request: Request) -> Outcome:
    """Each kind's code is loaded only for a file of that kind, as it takes a while."""
    match kind:
        case "members":
            from administration.imports.members import book_members

            return book_members(batch, records, request)
        case "contributions":
            from administration.imports.contributions import book_contributions

            return book_contributions(batch, records, request)
        case "events":
            from administration.imports.events import book_events

            return book_events(batch, records, request)
        case "cash":
            from administration.imports.cash import book_cash

            return book_cash(batch, records, request)
        case "transfers":
            from administration.imports.transfers import book_transfers

            return book_transfers(batch, records, request)
        case "dependants":
            from administration.imports.dependants import book_dependants

            return book_dependants(batch, records, request)
        case "payees":
            from administration.imports.payees import book_payees

            return book_payees(batch, records, request)
        case _:
            assert_never(kind)
