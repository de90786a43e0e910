"""Settlements on the day as look-ups show them. Nothing here needs the scheme's rule."""

import datetime as dt
import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ledger.books import Books
from ledger.facts import AnyFacts
from ledger.rows import Rows, take
from ledger.settled_days import SettlementTerms
from ledger.status import Event
from ledger.years import Calendar, date_of
from valuation.scheme.stored import scheme_record


@dataclass(frozen=True)
class SettlementRecord:
    """One that stands, with its terms. opening + paid_in - drawn + earned + settling = its result.

    That result is `lump_sum` + `value`.
    """

    date: dt.date
    event: str
    pension: Decimal  # yearly
    lump_sum: Decimal
    cash_share: float  # of a pension, that was taken as the lump sum
    value: Decimal  # of the pension on that day
    opening: Decimal  # held at the valuation, or after the member's settlement before
    paid_in: Decimal
    drawn: Decimal
    earned: Decimal  # up to the day; negative too for what lapsed with a death
    settling: Decimal  # what the rule added or took off, and rounding
    valued_year: int | None  # of the valuation whose terms it went by; None before the first
    mark: dt.date | None  # the latest in its year that it went by
    interim_return: float  # what the fund was taken to have earned from that valuation to the day
    batch: int  # that last stated it
    # A pension that starts before a delayed adjustment takes effect begins at the old level.
    starting_pension: Decimal
    pension_from: dt.date | None  # None if that is `pension` from the start


@dataclass(frozen=True)
class SettledTotal:
    """All the settlements for one kind of event."""

    event: str
    settlements: int
    pensions: Decimal  # yearly
    lump_sums: Decimal


def settlement_records(books: Books, rows: Rows) -> list[SettlementRecord]:
    """`rows` are `settled_rows` with their terms."""
    major = books.currency.major
    all_terms = [SettlementTerms.read(text) for text in rows["terms"]]
    valued_years = {
        batch: books.header(batch).facts(AnyFacts).year if batch else None
        for batch in {terms.valuation for terms in all_terms}
    }
    delays_end = {year: delay_ends(books, year + 1) for year in valued_years.values() if year}
    names = ("effective", "pension", "delayed", "lump_sum", "value", "batch_id")
    columns = (all_terms, books.names(rows["kind"]), *(rows[name].tolist() for name in names))
    records = []
    for terms, event, day, pension, delayed, lump_sum, value, batch in zip(*columns, strict=True):
        opening, paid_in, drawn, carried = (
            terms.figures[name] for name in ("opening", "paid_in", "drawn", "carried")
        )
        valued_year = valued_years[terms.valuation]
        new_level = delays_end[valued_year] if valued_year else day
        is_delayed = delayed != 0 and day < new_level
        records.append(
            SettlementRecord(
                date=date_of(day),
                event=event,
                pension=major(pension),
                lump_sum=major(lump_sum),
                cash_share=terms.cash_share,
                value=major(value),
                opening=major(opening),
                paid_in=major(paid_in),
                drawn=major(drawn),
                earned=major(carried - (opening + paid_in - drawn)),
                settling=major(lump_sum + value - carried),
                valued_year=valued_year,
                mark=None if terms.mark is None else date_of(terms.mark),
                interim_return=math.prod(terms.growth) - 1,
                batch=batch,
                starting_pension=major(pension + delayed * is_delayed),
                pension_from=date_of(new_level) if is_delayed else None,
            )
        )
    return records


def delay_ends(books: Books, year: int) -> int:
    """The day from which a year pays the adjustment of the valuation before it."""
    valued_under = scheme_record(books, year - 1)
    months = valued_under.settlement.get("adjustment_delay_months", 0)
    payments = valued_under.written.get("payments_per_year", 1)
    return new_level_from(books.calendar, year, months, payments)


def new_level_from(calendar: Calendar, year: int, delay_months: int, payments: int) -> int:
    """The first due day, in a year or at its end, on which an adjustment is no longer delayed."""
    due_days = [*calendar.due_days(year, payments).tolist(), calendar.first_day(year + 1)]
    return int(due_days[math.ceil(delay_months * payments / 12)])


def settled_totals(books: Books, rows: Rows) -> list[SettledTotal]:
    """Of some `settled_rows`, for the kinds of event that they have."""
    major = books.currency.major
    totals = []
    for event in Event:
        own = take(rows, rows["kind"] == books.code(event))
        if count := len(own["member"]):
            sums = (major(int(np.sum(own[name]))) for name in ("pension", "lump_sum"))
            totals.append(SettledTotal(event.value, count, *sums))
    return totals
