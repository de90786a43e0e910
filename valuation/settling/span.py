"""Some members' lives from a valuation on, through the years that have not been valued since."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ledger.keys import listed
from ledger.register import Register, register
from ledger.status import has_gone
from policies.settling import Rights
from policies.year import Members
from valuation.closing import Closing, members_at
from valuation.history.members import History
from valuation.history.working_year import Exits, WorkingYear, together
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.settling.standing import rights_at

MOST_YEARS_AWAITED = 2


@dataclass(frozen=True)
class Span:
    """It is one scheme year, unless a valuation is awaited. Arrays are in the order of the keys."""

    closing: Closing  # whose terms hold
    rights: Rights  # at that closing, by today's news
    status: np.ndarray  # the same
    details: Register
    history: History
    schemes: Sequence[Scheme]  # in force in each year

    @classmethod
    def from_the_books(
        cls, closing: Closing, last_year: int, scheme: Scheme | None = None, *, closes: bool = False
    ) -> "Span":
        """From the latest closing, for its members. `scheme` is the open year's, if it is known.

        Money that has been refunded is not paid out again. But if the span `closes` the open year,
        a later year's refund is left out, as the valuation leaves it to the restating that follows.
        """
        books = closing.books
        years = range(closing.year + 1, last_year + 1)
        schemes = [scheme or stored_scheme(books, years[0])]
        schemes += [stored_scheme(books, year) for year in years[1:]]
        details = register(books, closing.span)
        on_pay = schemes[0].rule.accrues_on_pay
        refunds_to = last_year if closes else max(last_year, years[0] + MOST_YEARS_AWAITED)
        history = History(
            books, closing.span, details, years[0], closing.restated, on_pay, refunds_to
        )
        return cls(closing, rights_at(closing), closing.position.status, details, history, schemes)

    @property
    def keys(self) -> np.ndarray:
        return listed(self.closing.span)

    @property
    def years(self) -> range:
        return range(self.closing.year + 1, self.closing.year + 1 + len(self.schemes))

    def members(self, scheme: Scheme) -> Members:
        """As the span begins, by the ages and the day of retirement that a year's scheme takes."""
        return members_at(self.details, scheme, self.years[0])

    @cached_property
    def work(self) -> list[WorkingYear]:
        """Each year's, one after the other."""
        years = []
        status, holdings = self.status, self.rights.holdings
        for year, scheme in zip(self.years, self.schemes, strict=True):
            members = members_at(self.details, scheme, year + 1)
            years.append(self.history.year(year, scheme.rule, members, status, holdings))
            status = years[-1].moved.status
            holdings = {str(name): figures for name, figures in years[-1].holdings().items()}
        return years

    def paid_until(self, last_days: np.ndarray) -> "Span":
        """Without the rows of payroll that are dated after each member's day."""
        return replace(self, history=self.history.paid_until(last_days))

    def exits(self) -> Exits:
        """By member, and then in the order of time.

        Whoever an awaited valuation is to settle at its year's end has none until it is made.
        """
        waiting = np.zeros(len(self.keys), bool)
        by_year = []
        for scheme, work in zip(self.schemes, self.work, strict=True):
            by_year.append(work.exits.take(~np.isin(work.exits.member, self.keys[waiting])))
            if not scheme.settings.settlement.on_the_day:
                moves = work.moved.movements
                waiting |= moves.retiring | (moves.leaving & ~has_gone(self.status))
        exits = together(by_year)
        return exits.take(np.argsort(exits.member, kind="stable"))
