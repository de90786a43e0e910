"""The fund's return up to a day, as a settlement takes it from the marks."""

from bisect import bisect_right
from dataclasses import replace
from functools import cache

import numpy as np

from ledger import settled_days
from ledger.books import Books
from ledger.marks import marks
from ledger.rows import Rows
from ledger.settled_days import SettlementTerms
from valuation.history.working_year import Exits

STALE_AFTER = 45  # days, beyond which a mark is a poor guide for a transfer
NO_PROMISE = np.nan

_Identity = tuple[int, int, str]  # of a settlement: its member, day and event


class InterimTerms:
    """For settlements that start from one valuation."""

    def __init__(self, books: Books, valuation: int, first_year: int, expected: float) -> None:
        """`first_year` is the one after it, and `expected` the rule's yearly factor."""
        self._books = books
        self._valuation = valuation
        self._first_year = first_year
        self._expected = expected
        self._marks_after = cache(lambda batch: marks(books.through(batch)))

    def on(self, day: int, made_after: int) -> SettlementTerms:
        """By the marks that were known after a batch."""
        calendar = self._books.calendar
        known = self._marks_after(made_after)
        days = [mark.day for mark in known]
        growth = []
        latest = None
        for year in range(self._first_year, calendar.year_of_day(day) + 1):
            until = min(day, calendar.last_day(year))
            marked, since = 1.0, calendar.last_day(year - 1)
            count = bisect_right(days, until)
            if count and days[count - 1] > since:
                marked, since = known[count - 1].growth, days[count - 1]
                latest = since
            growth.append(marked * self._expected ** ((until - since) / calendar.length(year)))
        return SettlementTerms(self._valuation, growth, latest, made_after, self._first_year)

    def of(self, exits: Exits, stored: Rows) -> tuple[list[SettlementTerms], np.ndarray]:
        """Each exit's terms. One that has been settled keeps the marks that it knew.

        Beside them, the worth that each was promised on another year's valuation. A valuation that
        is made again promises nothing, since it is there to put the first one right.
        """
        texts = self._texts(settled_days.standing(stored))
        on = cache(self.on)

        @cache
        def texts_before(batch: int) -> dict[_Identity, str]:
            then, members = self._books.through(batch - 1), np.unique(exits.member)
            rows = settled_days.settled_rows(
                then, self._first_year, members=members, with_terms=True
            )
            return self._texts(rows)

        terms = []
        promised = np.full(len(exits), NO_PROMISE)
        wanted = zip(exits.member.tolist(), exits.day.tolist(), exits.event, strict=True)
        for place, (key, day, event) in enumerate(wanted):
            if (key, day, event) not in texts:
                terms.append(on(day, self._books.head))
                continue
            known = SettlementTerms.read(texts[key, day, event])
            if known.valuation > self._valuation and known.made_in < self._first_year:
                # That valuation was reopened, and a benefit correction on its terms waits for the
                # next. So the promise is again what it was before, or that would count twice.
                text = texts_before(known.valuation).get((key, day, event))
                known = SettlementTerms.read(text) if text else known
            if known.valuation == self._valuation:
                terms.append(known)
                continue
            terms.append(replace(on(day, known.made_after), made_in=known.made_in))
            if known.made_in != self._first_year:
                promised[place] = known.figures["worth"] + known.kept
        return terms, promised

    def _texts(self, rows: Rows) -> dict[_Identity, str]:
        """The stored terms of some settlements."""
        events = self._books.names(rows["kind"])
        identities = zip(rows["member"].tolist(), rows["effective"].tolist(), events, strict=True)
        return dict(zip(identities, rows["terms"], strict=True))
