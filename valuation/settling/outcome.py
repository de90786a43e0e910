"""Settling a span's exits on their terms, and the rows that record it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import cast

import numpy as np

from ledger import settled_days
from ledger.rows import Rows, objects
from ledger.settled_days import SettlementTerms
from policies.on_the_day import SettlesOnTheDay
from policies.settling import DeclaredTerms
from valuation.history.working_year import Exits
from valuation.settling.days import settle_days
from valuation.settling.interim import NO_PROMISE, InterimTerms
from valuation.settling.span import Span
from valuation.settling.standing import declared_terms, nothing_happens
from valuation.settling.steps import Requests, SettledDays

# Those of `Steps` that a settlement's working shows.
_FIGURES = ("opening", "paid_in", "drawn", "carried", "worth")


@dataclass(frozen=True)
class Settlements:
    """Some exits of a span, each with its terms."""

    span: Span
    exits: Exits
    terms: list[SettlementTerms]
    promised: np.ndarray  # see `InterimTerms.of`
    earn_until: np.ndarray  # in years from the valuation

    @classmethod
    def of(cls, span: Span, exits: Exits, stored: Rows | None = None) -> "Settlements":
        """On the terms that they were settled on, or else on today's marks."""
        closing = span.closing
        if not len(exits):
            return cls(span, exits, [], np.zeros(0), np.zeros(0))
        if stored is None:
            stored = stored_rows(span)
        rule = cast(SettlesOnTheDay, closing.scheme.rule)
        expected = rule.expected_growth(terms_at_the_start(span))
        interim = InterimTerms(closing.books, closing.batch or 0, span.years[0], expected)
        end_of_the_day = closing.books.calendar.years_from(span.years[0], exits.day + 1)
        terms, promised = interim.of(exits, stored)
        heir_exits = span.exits_of_heirs(exits)
        for death in np.flatnonzero(heir_exits >= 0).tolist():  # whenever the survivor was known
            terms[heir_exits[death]] = terms[death]
        return cls(span, exits, terms, promised, end_of_the_day)

    def take(self, which: np.ndarray) -> "Settlements":
        """As if there were only the exits that are marked."""
        terms = list(compress(self.terms, which))
        promised, until = self.promised[which], self.earn_until[which]
        return Settlements(self.span, self.exits.take(which), terms, promised, until)

    @cached_property
    def outcome(self) -> SettledDays:
        growth = np.ones((len(self.exits), len(self.span.years)))
        for own, terms in zip(growth, self.terms, strict=True):
            own[: len(terms.growth)] = terms.growth
        kept = np.array([terms.kept for terms in self.terms], np.int64)
        requests = Requests(self.earn_until, growth, kept, self.promised)
        return settle_days(self.span, self.exits, requests)

    def at_the_years_end(self, fund_return: float) -> "Settlements":
        """As if each member's last had waited for the end, and the return, of the span's year."""
        is_last = np.diff(self.exits.member, append=0) != 0
        until = np.where(is_last, 1.0, self.earn_until)
        terms = [
            replace(one, growth=[fund_return**years], kept=0)
            for one, years in zip(self.terms, until.tolist(), strict=True)
        ]
        promised = np.full(len(terms), NO_PROMISE)
        return replace(self, terms=terms, promised=promised, earn_until=until)

    def final_terms(self) -> list[SettlementTerms]:
        """With what came of each, for the record."""
        steps = self.outcome.steps
        return [
            replace(
                terms,
                kept=int(steps.kept[place]),
                cash_share=float(steps.cash_share[place]),
                figures={name: int(getattr(steps, name)[place]) for name in _FIGURES},
            )
            for place, terms in enumerate(self.terms)
        ]

    def rows(self) -> Rows:
        """For `settled_days`, but with each event by its name, and without `through`."""
        steps = self.outcome.steps
        return {
            "member": self.exits.member,
            "effective": self.exits.day,
            "event": objects(map(str, self.exits.event)),
            **{
                name: getattr(steps, name)
                for name in ("status", "value", "pension", "delayed", "lump_sum")
            },
            "terms": objects(terms.as_text() for terms in self.final_terms()),
        }


def stored_rows(span: Span) -> Rows:
    """What the books have for the span's members, in its years."""
    books = span.closing.books
    years = span.years
    return settled_days.latest_rows(books, years[0], years[-1], span.keys, with_terms=True)


def terms_at_the_start(span: Span) -> DeclaredTerms:
    """The last valuation's, with members as the first year's scheme takes them."""
    members = span.members(span.schemes[0])
    return DeclaredTerms(
        **declared_terms(span.closing, members, nothing_happens(span.rights.retired))
    )
