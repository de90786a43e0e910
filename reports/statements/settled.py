"""What settling on the day, and a delayed adjustment, add to members' statements."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from administration.lookups.settled import new_level_from, settlement_records
from ledger.flows import Flow
from ledger.keys import places_in
from ledger.rows import Rows, last_of_each, looked_up, netted, summed, take
from ledger.settled_days import settled_rows
from ledger.years import NEVER, date_of
from valuation.closing import Closing
from valuation.scheme.model import Scheme


@dataclass(frozen=True)
class StatedSettlement:
    """A retirement, transfer or death that was settled on its own day in the year."""

    date: dt.date
    event: str
    pension: Decimal  # yearly
    lump_sum: Decimal
    cash_share: float
    first_payment: Decimal  # of the pension, due on that day
    first_payment_until: dt.date | None  # the last day that it was for
    starting_pension: Decimal  # see `SettlementRecord`, for this and the next
    pension_from: dt.date | None


class YearsSettlements:
    """Those of a closing's members in its year. Arrays by member are in minor units."""

    def __init__(self, closing: Closing, entries: Rows) -> None:
        """`entries` are theirs of that year."""
        span, count = closing.span, len(closing.span)
        rows = settled_rows(closing.books, closing.year, closing.year, span, with_terms=True)
        self._closing = closing
        self._rows = rows
        self._places = places_in(span, rows["member"])
        self._records = settlement_records(closing.books, rows)
        self._first_payments = _due_on_their_days(closing, entries, rows)

        scale = closing.books.currency.scale
        paid_in = np.array([int(one.paid_in * scale) for one in self._records], np.int64)
        self.paid_in = summed(self._places, paid_in, count)  # that they allowed for
        self.lump_sums = summed(self._places, rows["lump_sum"], count)
        last = last_of_each(rows, "member")
        self.last_day = np.full(count, -NEVER)
        self.last_day[places_in(span, last["member"])] = last["effective"]
        self.pension = np.zeros(count, np.int64)  # that the last one started
        self.pension[places_in(span, last["member"])] = last["pension"]

    def of(self, place: int) -> list[StatedSettlement]:
        """One member's, in the order of time."""
        if self.last_day[place] == -NEVER:
            return []
        return list(map(self._stated, range(*np.searchsorted(self._places, [place, place + 1]))))

    def _stated(self, row: int) -> StatedSettlement:
        closing, record = self._closing, self._records[row]
        books, day = closing.books, self._rows["effective"][row]
        due_days = books.calendar.due_days(closing.year, closing.scheme.settings.payments_per_year)
        following = np.append(due_days[due_days > day], books.calendar.first_day(closing.year + 1))
        return StatedSettlement(
            date=record.date,
            event=record.event,
            pension=record.pension,
            lump_sum=record.lump_sum,
            cash_share=record.cash_share,
            first_payment=books.currency.major(self._first_payments[row]),
            first_payment_until=date_of(following[0] - 1) if record.pension else None,
            starting_pension=record.starting_pension,
            pension_from=record.pension_from,
        )


def _due_on_their_days(closing: Closing, entries: Rows, settled: Rows) -> np.ndarray:
    """For each settlement that started a pension, the instalment that was booked for its day."""
    is_theirs = np.isin(entries["member"], settled["member"])
    due = take(entries, is_theirs & (entries["flow"] == closing.books.code(Flow.PENSION)))
    due = netted(due, ("member", "happened"), "amount")
    row = looked_up([settled["member"], settled["effective"]], [due["member"], due["happened"]])
    return np.append(due["amount"], 0)[row] * (settled["pension"] != 0)


def adjustment_day(scheme: Scheme, year: int) -> int:
    """From when the adjustment of a year's valuation is paid. `scheme` is that year's."""
    settings = scheme.settings
    months, payments = settings.settlement.adjustment_delay_months, settings.payments_per_year
    return new_level_from(scheme.calendar, year + 1, months, payments)
