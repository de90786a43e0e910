"""All that has been found out for a quotation, before it is put into words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from administration.quotations.case import Case
from administration.quotations.paying_in import PayingIn
from administration.quotations.todays_news import OnTodaysNews
from administration.quotations.working import Working
from ledger.choices import Cover
from ledger.status import Event
from ledger.years import NEVER
from policies.actuarial.cents import round_to_minor
from valuation.instalments import DueDays, Pensions
from valuation.survivors.on_record import pension_prices


@dataclass(frozen=True)
class Estimate:
    """What a projection found. Money is in minor units, and rates are yearly."""

    working: Working  # of the middle outcome
    pensions: np.ndarray  # unfavourable, middle and favourable
    lump_sums: np.ndarray
    left_to_a_partner: np.ndarray  # the pension that a death starts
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
    other_choice: "Answer | None" = None  # where a pension can be had with the cover or without

    def choosing(self, cover: Cover) -> "Answer | None":
        """None where there is no such choice."""
        return self if self.case.cover is cover else self.other_choice

    @property
    def working(self) -> Working:
        if self.settled:
            return self.settled.working
        if self.estimate and not self.case.ends_a_pension_for_life:
            return self.estimate.working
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
            survivor_pension=self.estimate.working.survivor_pension if self.estimate else 0,
        )

    @property
    def survivor_share(self) -> float:
        """Of a pension that starts, for a partner who is on record or may be."""
        cover, partner = self.case.scheme.settings.cover, self.case.partner
        return cover.share if cover and partner and partner.may_inherit else 0.0

    @property
    def survivor_pension(self) -> int:
        """A year: from a death, or after a pension that starts."""
        after_the_pension = round_to_minor(np.array([self.working.pension * self.survivor_share]))
        return self.working.survivor_pension or int(after_the_pension[0])

    @property
    def cover_part(self) -> float | None:
        """The share of a new pension's price that pays for a partner's."""
        case, pension = self.case, self.working.pension
        if not pension or case.partner is None or case.cover is Cover.WITHOUT:
            return None
        if self.other_choice:
            return 1 - pension / self.other_choice.working.pension
        starts = case.books.calendar.years_from(case.span.years[0], np.array([case.due]))
        lives = replace(case.span.members(case.scheme), retires_in=starts)
        if lives.partners and not self.settled:  # an earlier death has not happened by then
            lives = replace(lives, partners=replace(lives.partners, before_retirement=False))
        closing = case.span.closing
        alone = pension_prices(closing, replace(lives, partners=None))
        return float(1 - alone[0] / pension_prices(closing, lives)[0])

    def purchase(self, working: Working) -> Iterator[tuple[str, float | int]]:
        """The last rows of a working, which may have been rounded: prices, and money."""
        if working.price is not None:
            yield "price", working.price
            if part := self.cover_part:
                yield "cover_price", working.price * part
            yield "pension", working.pension
        if working.survivor_price is not None:
            yield "for_survivor", working.for_survivor
            yield "survivor_price", working.survivor_price
        if self.survivor_pension:
            yield "survivor_pension", working.survivor_pension or self.survivor_pension

    @property
    def annuity(self) -> int:
        """A year, that a retiree's lump sum is taken to buy outside the scheme."""
        if self.case.event is not Event.RETIRE or self.case.buys_a_pension:
            return 0
        return round(self.working.lump_sum * getattr(self.case.scheme.rule, "annuity_factor", 0))

    @property
    def first_instalment(self) -> FirstInstalment | None:
        """As the dues of that year would have it, for the member or their partner on record."""
        case = self.case
        pension = self.working.survivor_pension if case.heir else self.working.pension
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
