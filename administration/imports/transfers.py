"""Booking a file of transfers in: money that other schemes have sent for members."""

from dataclasses import replace

import numpy as np

from administration.imports.matching import Matching
from administration.imports.news import (
    book_new,
    booked_around,
    check_near_repeats,
    news_rows,
    require_no_clash,
)
from administration.imports.request import Outcome, Request
from administration.imports.reversed_rows import Likeness, held_back, reversed_rows
from administration.imports.totals import transferred_in
from administration.imports.whose import whose_rows
from administration.members.departures import departures
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.news import MoneyKind
from ledger.register import register
from ledger.rows import Rows
from ledger.years import NEVER
from policies.on_the_day import settling_on_the_day
from policies.rule import Rule
from valuation.scheme.storing import stored_scheme

_IDENTITY = ("member", "happened", "reference")
_WHOLE = (*_IDENTITY, "amount")
_LIKE_A_REVERSED_ROW = Likeness(
    equal=_WHOLE, corrects=[("member", "happened"), ("member", "amount"), ("happened", "amount")]
)


def book_transfers(batch: Batch, records: FileRecords, request: Request) -> Outcome:
    books, table, columns = batch.books, records.table, records.columns
    details = register(books)
    whose = whose_rows(batch, records, details, request)
    table.require(
        columns["date"] >= details.joined[whose.keys - 1],
        "date",
        "{} is before the member joined. If their join date is wrong, see `cdc correct`.",
    )
    kinds = np.full(len(table), batch.code(MoneyKind.TRANSFER_IN))
    rows = news_rows(batch, records, whose.keys, kinds)
    rows |= {name: columns[name] for name in ("amount", "reference")}

    matching = Matching(booked_around(books, schema.transfers, rows), rows)
    matching.pair(_WHOLE)
    undone = reversed_rows(books, schema.transfers, rows["happened"])
    held = held_back(books, records, request, undone, rows, ~matching.paired, _LIKE_A_REVERSED_ROW)
    new = ~matching.paired & ~held
    # A file that has the booked row too brings a second transfer, and not a corrected one.
    missing = ~np.isin(np.arange(len(matching.booked["member"])), matching.twin)
    require_no_clash(records, matching, matching.alike(_IDENTITY, new, among=missing))
    check_near_repeats(records, matching, new, _WHOLE)
    if new.any():
        _require_to_buy_something(books, records, rows, new)
        _require_members(books, records, rows, new)
        _warn_of_other_days(books, records, rows, new)
    book_new(batch, schema.transfers, records, rows, new)
    return replace(Outcome.of(new, held), totals=transferred_in(columns, new))


def takes_transfers(rule: Rule) -> bool:
    """To a rule they are contributions. Where those buy nothing, it must know the difference."""
    return not rule.accrues_on_pay or settling_on_the_day(rule) is not None


def _require_to_buy_something(
    books: Books, records: FileRecords, rows: Rows, new: np.ndarray
) -> None:
    years = books.calendar.year_of(rows["effective"])
    for year in np.unique(years[new]).tolist():
        rule = stored_scheme(books, year).rule
        if not takes_transfers(rule):
            raise records.table.refusal(
                int(np.argmax(new & (years == year))),
                "amount",
                f"under the rule {rule.kind} only pay earns a pension, and it does not say what "
                "money buys. A transfer in would go to the other members.",
                "not-applicable",
            )


def _require_members(books: Books, records: FileRecords, rows: Rows, new: np.ndarray) -> None:
    """Money for someone who had gone could only be paid out again, as cash."""
    table, ids = records.table, records.columns["member_id"]
    keys, days = rows["member"][new], rows["happened"][new]
    found = departures(books, keys, days)
    place = np.cumsum(new) - 1
    table.require(
        ~(new & found.has_gone[place]),
        "date",
        lambda row: (
            f"member {ids[row]} {found.in_words(place[row])}, so the scheme can hold nothing for "
            f"them on this day. {_advice(found.can_rejoin(place[row]))}"
        ),
        "conflict",
    )
    table.warn(
        new & found.draws_pension[place],
        "the member had retired by then. The money adds to their pension, at the latest from the "
        "next valuation.",
    )
    late = new & (rows["happened"] < books.opens)
    if late.any():
        since = departures(books, keys, np.full(len(keys), books.opens))
        table.warn(
            late & since.has_gone[place], "the member has gone since, and is paid a further sum."
        )


def _advice(can_rejoin: bool) -> str:
    otherwise = ", or book their `rejoin` first" if can_rejoin else ""
    return f"Check the date, and return the money to the scheme that sent it{otherwise}."


def _warn_of_other_days(books: Books, records: FileRecords, rows: Rows, new: np.ndarray) -> None:
    """One transfer is easily reported twice, by the day it was sent and the day it came."""
    booked = news.in_force(books, schema.transfers, members=np.unique(rows["member"][new]))
    matching = Matching(booked, rows)
    twin = matching.alike(("member", "amount"), new)
    records.table.warn(
        (twin >= 0) & (np.append(booked["happened"], NEVER)[twin] != rows["happened"]),
        "the member has a transfer of this very amount on another day. Both now count: if they "
        "are one, undo one with `cdc reverse`.",
    )
