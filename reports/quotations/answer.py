"""All that has been found out for a quotation, before it is put into words."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from administration.quotations.case import Case
from administration.quotations.paying_in import PayingIn
from administration.quotations.todays_news import OnTodaysNews
from administration.quotations.working import Working
from ledger.status import Event
from ledger.years import NEVER
from valuation.instalments import DueDays, Pensions


@dataclass(frozen=True)
class Estimate:
    """What a projection found. Money is in minor units, and rates are yearly."""

    working: Working  # of the middle outcome
    pensions: np.ndarray  # unfavourable, middle and favourable
    lump_sums: np.ndarray
    paying: PayingIn
    scenarios: int
    middle_return: float
    inflation: float
    pay_growth: float
    warnings: list[str]


class FirstInstalment(NamedTuple):
    """It is due on the day on which the pension starts."""

    amount: int
    next_day: int  # on which the second is due
    is_whole: bool
    old_level: int | None  # the yearly pension at which it is paid, if an adjustment is delayed
    adjusted_on: int  # the day of the first instalment that is not delayed


@dataclass(frozen=True)
class Answer:
    """It has a settlement, an estimate, or both. The settlement's figures come first."""

    case: Case
    settled: OnTodaysNews | None
    estimate: Estimate | None
    in_todays_prices: bool

    @property
    def working(self) -> Working:
        if found := self.settled or self.estimate:
            return found.working
        # Nothing need be projected to know that a pension for life ends with it. Only money of
        # that year is paid out, which has not bought pension yet.
        work = self.case.span.work[-1]
        paid_in, transferred = int(work.both.amount.sum()), int(work.transfers_in.amount.sum())
        returned = max(paid_in + transferred, 0)
        return Working(
            opening=int(self.case.span.rights.value[0]),
            contributions=paid_in,
            transfers_in=transferred,
            remainder_is="ended",
            value=returned,
            worth=returned,
            lump_sum=returned,
        )

    @property
    def annuity(self) -> int:
        """A year, that a retiree's lump sum is taken to buy outside the scheme."""
        if self.case.event is not Event.RETIRE or self.case.buys_a_pension:
            return 0
        return round(self.working.lump_sum * getattr(self.case.scheme.rule, "annuity_factor", 0))

    @property
    def first_instalment(self) -> FirstInstalment | None:
        """As the dues of that year would have it."""
        case, pension = self.case, self.working.pension
        if not pension:
            return None
        year = case.books.calendar.year_of_day(case.due)
        if self.settled:
            pensions = self.settled.pensions
            due_days = DueDays.of(year, case.span.closing.scheme, year == case.books.open_year)
        else:
            pensions = Pensions(np.array([pension]), np.zeros(1, np.int64), np.array([case.due]))
            due_days = DueDays.of(year, case.scheme, is_adjusted=False)
        due = pensions.due(case.span.keys, due_days, np.array([NEVER]))
        days = np.append(due_days.days, due_days.next_year)
        adjusted_on = int(days[due_days.delayed])
        delayed = int(pensions.delayed[0]) * (case.due < adjusted_on)
        return FirstInstalment(
            amount=int(due.amount[due.day == case.due].sum()),
            next_day=int(days[days > case.due][0]),
            is_whole=case.due in days,
            old_level=pension + delayed if delayed else None,
            adjusted_on=adjusted_on,
        )
