"""Which of a member's contributions, pay and instalments each of their settlements takes in.

It takes all that no earlier one has, up to its day, and last pay that follows within two months.
Anything later is left to the valuation.
"""

from dataclasses import dataclass

import numpy as np

from ledger.keys import places_in
from ledger.years import NEVER
from policies.holdings import Holding
from policies.settling import Rights
from valuation.cash_flows import DatedAmounts
from valuation.draft import require_known_pay
from valuation.history.working_year import Exits, together
from valuation.instalments import DueDays, Pensions, share_of_a_term
from valuation.life_events import LAST_PAY_AFTER_LEAVING
from valuation.settling.span import Span


@dataclass(frozen=True)
class Cash:
    """Members' money in and out."""

    employee: DatedAmounts
    both: DatedAmounts  # the employee's and the employer's
    transfers_in: DatedAmounts
    pensions: DatedAmounts


@dataclass(frozen=True)
class _Reach:
    """[member] How far their settlements have come."""

    year: np.ndarray
    day: np.ndarray
    last_pay: np.ndarray  # the last day for that


class Intake:
    """For the members of a span. `cash` and `pay` are all that has been taken in so far."""

    def __init__(self, span: Span) -> None:
        nowhere = np.zeros(len(span.keys), np.int64)
        self._span = span
        self._reach = _Reach(nowhere, nowhere, nowhere)
        self.cash = Cash(*[DatedAmounts.none()] * 4)
        self.pay = np.zeros(len(span.keys))

    def take_cash(self, year: int, exits: Exits, pensions: Pensions, rights: Rights) -> Cash:
        """For one exit each of some members. `pensions` are those that have started so far."""
        span = self._span
        places = places_in(span.keys, exits.member)
        was = self._reach
        now = self._reach = _Reach(was.year.copy(), was.day.copy(), was.last_pay.copy())
        now.year[places] = year
        now.day[places] = exits.day
        now.last_pay[places] = np.minimum(exits.day + LAST_PAY_AFTER_LEAVING, exits.back_on - 1)

        def paid_in(rows: DatedAmounts, of_year: int) -> DatedAmounts:
            return rows.take(self._has(now, rows, of_year) & ~self._has(was, rows, of_year))

        def drawn(rows: DatedAmounts) -> DatedAmounts:
            own = places_in(span.keys, rows.member)
            # A first instalment is due on the day of the retirement, but only after it.
            return rows.take(
                (rows.day >= was.day[own]) & (rows.day <= now.day[own]) & np.isin(own, places)
            )

        taken = together(
            [
                Cash(
                    employee=paid_in(work.employee, of_year),
                    both=paid_in(work.both, of_year),
                    transfers_in=paid_in(work.transfers_in, of_year),
                    pensions=drawn(self._instalments(of_year, pensions, rights)),
                )
                for of_year, work in zip(range(span.years[0], year + 1), span.work, strict=False)
            ]
        )
        self.cash = together([self.cash, taken])
        return taken

    def take_pay(self, year: int, exits: Exits) -> np.ndarray:
        """After their cash, the pay that goes with it."""
        span = self._span
        places = places_in(span.keys, exits.member)
        years = year - span.years[0] + 1
        rule = span.schemes[years - 1].rule
        if not rule.depends_on_pay:
            return np.zeros(len(places))
        so_far = span.paid_until(self._reach.last_pay).work[:years]
        require_known_pay(rule, np.any([work.pay.unknown[places] for work in so_far], axis=0))
        earned = sum(work.pay.earned[places] for work in so_far)
        pay = earned - self.pay[places]
        self.pay[places] += pay
        return pay

    def _has(self, reach: _Reach, rows: DatedAmounts, of_year: int) -> np.ndarray:
        """Which contributions of a year lie within reach. Late money has lost its own day."""
        own = places_in(self._span.keys, rows.member)
        came_late = rows.day > self._span.closing.books.calendar.last_day(of_year)
        in_time = (rows.day <= reach.last_pay[own]) | came_late
        return (of_year < reach.year[own]) | ((of_year == reach.year[own]) & in_time)

    def _instalments(self, year: int, pensions: Pensions, rights: Rights) -> DatedAmounts:
        """As if nobody went."""
        span = self._span
        scheme = span.closing.scheme
        years_on = year - span.years[0]
        if years_on and scheme.rule.pension_years:
            left = rights.held(Holding.PAYMENTS_LEFT)
            pensions = pensions.for_a_part(share_of_a_term(left, years_on))
        due_days = DueDays.of(year, scheme, is_adjusted=not years_on)
        return pensions.due(span.keys, due_days, np.full(len(span.keys), NEVER))
