"""The fund's return up to a day, as a settlement takes it from the marks."""

from bisect import bisect_right

import numpy as np

from ledger import settled_days
from ledger.books import Books
from ledger.marks import marks
from ledger.rows import Rows
from ledger.settled_days import SettlementTerms
from valuation.history.working_year import Exits

STALE_AFTER = 45  # days, beyond which a mark is a poor guide for a transfer


class InterimTerms:
    """For settlements that start from one valuation."""

    def __init__(self, books: Books, valuation: int, first_year: int, expected: float) -> None:
        """`first_year` is the one after it, and `expected` the rule's yearly factor."""
        self._books = books
        self._valuation = valuation
        self._first_year = first_year
        self._expected = expected
        self._marks = marks(books)
        self._marked_days = [mark.day for mark in self._marks]

    def on(self, day: int) -> SettlementTerms:
        """By the marks that are known today."""
        calendar = self._books.calendar
        last_year = calendar.year_of_day(day)
        growth = []
        for year in range(self._first_year, last_year + 1):
            until = min(day, calendar.last_day(year))
            known = self._marks[: bisect_right(self._marked_days, until)]
            mark = known[-1] if known and known[-1].day >= calendar.first_day(year) else None
            since = until - (mark.day if mark else calendar.last_day(year - 1))
            carried = self._expected ** (since / calendar.length(year))
            growth.append((mark.growth if mark else 1.0) * carried)
        return SettlementTerms(self._valuation, growth, mark.day if mark else None)

    def of(self, exits: Exits, stored: Rows) -> tuple[list[SettlementTerms], np.ndarray]:
        """Each exit's terms, as stored if it has been settled on this valuation's.

        Beside them, the lump sum of each that was settled on another valuation's, or else -1.
        """
        stored = settled_days.standing(stored)
        columns = (
            stored["member"].tolist(),
            stored["effective"].tolist(),
            self._books.names(stored["kind"]),
        )
        row_of = {exit: row for row, exit in enumerate(zip(*columns, strict=True))}
        by_day = {day: self.on(day) for day in set(exits.day.tolist())}
        terms = []
        promised = np.full(len(exits), -1)
        wanted = zip(exits.member.tolist(), exits.day.tolist(), exits.event, strict=True)
        for place, (key, day, event) in enumerate(wanted):
            row = row_of.get((key, day, event))
            known = None if row is None else SettlementTerms.read(stored["terms"][row])
            if known and known.valuation == self._valuation:
                terms.append(known)
                continue
            terms.append(by_day[day])
            if known:
                promised[place] = stored["lump_sum"][row]
        return terms, promised
