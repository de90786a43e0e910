"""Some members' lives from a valuation on, through the years that have not been valued since."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ledger.keys import listed
from ledger.register import Register, register
from ledger.rows import looked_up
from ledger.status import Event, has_gone
from ledger.years import whole_years
from policies.settling import Rights
from policies.year import Members
from valuation.ages import members_at
from valuation.closing import Closing
from valuation.history.members import History
from valuation.history.working_year import Exits, WorkingYear, together
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.settling.standing import rights_at
from valuation.survivors.partners import Partnerships
from valuation.survivors.successions import with_survivors

MOST_YEARS_AWAITED = 2


@dataclass(frozen=True)
class Span:
    """It is one scheme year, unless a valuation is awaited. Arrays are in the order of the keys."""

    closing: Closing  # whose terms hold
    rights: Rights  # at that closing, by today's news
    status: np.ndarray  # the same
    details: Register
    history: History
    partnerships: Partnerships
    schemes: Sequence[Scheme]  # in force in each year
    with_heirs: bool = True  # else each member is followed alone, and leaves no pension

    @classmethod
    def from_the_books(
        cls, closing: Closing, last_year: int, scheme: Scheme | None = None, *, closes: bool = False
    ) -> "Span":
        """From the latest closing, for its members, who must be whole `households`.

        `scheme` is the open year's, if it is known.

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
        partnerships = Partnerships(books, closing.span, details)
        status = closing.position.status
        return cls(closing, rights_at(closing), status, details, history, partnerships, schemes)

    @property
    def keys(self) -> np.ndarray:
        return listed(self.closing.span)

    @property
    def years(self) -> range:
        return range(self.closing.year + 1, self.closing.year + 1 + len(self.schemes))

    def scheme_of(self, year: int) -> Scheme:
        return self.schemes[year - self.years[0]]

    def members(self, scheme: Scheme) -> Members:
        """As the span begins, by the ages and the day of retirement that a year's scheme takes.

        Their partners are those whom the valuation priced.
        """
        members = members_at(self.details, scheme, self.years[0])
        if (cover := self.closing.scheme.settings.cover) is None:
            return members
        day = scheme.calendar.last_day(self.closing.year)
        partners = self.partnerships.priced(cover, members, scheme, self.years[0], day)
        return replace(members, partners=partners)

    def members_on(self, scheme: Scheme, places: np.ndarray, days: np.ndarray) -> Members:
        """Some of them, to be settled on their days.

        Capital buys cover for the partner of that day. A pension that is held already has its
        price from the valuation, so a change of partner waits for the next.
        """
        cover = scheme.settings.cover
        if scheme.rule.holds_pensions:
            return self.members(scheme).take(places)
        members = members_at(self.details, scheme, self.years[0])
        if cover is not None:
            own_days = np.full(len(members), scheme.calendar.first_day(self.years[0]))
            own_days[places] = days
            birthdays = whole_years(self.details.born, own_days) - members.age
            priced = self.partnerships.priced(
                cover, members, scheme, self.years[0], own_days, birthdays
            )
            members = replace(members, partners=priced)
        return members.take(places)

    @cached_property
    def work(self) -> list[WorkingYear]:
        """Each year's, one after the other."""
        years = []
        status, holdings = self.status, self.rights.holdings
        for year, scheme in zip(self.years, self.schemes, strict=True):
            members = members_at(self.details, scheme, year + 1)
            work = self.history.year(year, scheme.rule, members, status, holdings)
            if self.with_heirs:
                work = with_survivors(work, self.partnerships, scheme, year)
            years.append(work)
            status = years[-1].moved.status
            holdings = {str(name): figures for name, figures in years[-1].holdings().items()}
        return years

    def paid_until(self, last_days: np.ndarray) -> "Span":
        """Without the rows of payroll that are dated after each member's day."""
        return replace(self, history=self.history.paid_until(last_days))

    def exits(self) -> Exits:
        """By member, and then in the order of time.

        Whoever an awaited valuation is to settle at its year's end has none until it is made,
        and nor has their survivor.
        """
        waiting = np.zeros(len(self.keys), bool)
        by_year = []
        for scheme, work in zip(self.schemes, self.work, strict=True):
            found = work.successions
            waiting |= np.isin(self.keys, found.heir[np.isin(found.member, self.keys[waiting])])
            by_year.append(work.exits.take(~np.isin(work.exits.member, self.keys[waiting])))
            if not scheme.settings.settlement.on_the_day:
                moves = work.moved.movements
                waiting |= moves.retiring | (moves.leaving & ~has_gone(self.status))
                waiting |= np.isin(self.keys, found.heir)
        exits = together(by_year)
        return exits.take(np.argsort(exits.member, kind="stable"))

    def exits_of_heirs(self, exits: Exits) -> np.ndarray:
        """For each exit, the place among them of the survivor's pension that it starts, or -1."""
        found = together([work.successions for work in self.work])
        heir = np.append(found.heir, 0)[looked_up([exits.member], [found.member])]
        starting = exits.member * (exits.event == Event.SURVIVE)
        return np.where((exits.event == Event.DIE) & (heir > 0), looked_up([heir], [starting]), -1)
