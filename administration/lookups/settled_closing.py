"""The last valuation, with the members who were settled since as their settlements left them."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ledger.books import Books
from ledger.keys import places_in
from ledger.positions import Positions
from ledger.register import Register, register
from ledger.relations import household_numbers, households
from ledger.rows import Rows, last_of_each, size, summed
from ledger.settled_days import settled_rows
from ledger.years import NEVER
from policies.settling import Rights
from valuation.closing import Closing, latest_closing
from valuation.settling.outcome import Settlements
from valuation.settling.span import Span


def settled_closing(books: Books) -> Closing | None:
    """None if nobody has been settled since the last valuation."""
    if not size(settled_rows(books, books.open_year)):
        return None
    latest = latest_closing(books)
    return _SettledClosing(**{one.name: getattr(latest, one.name) for one in fields(Closing)})


@dataclass(frozen=True)
class _SettledClosing(Closing):
    """Only for showing. A valuation must start from the closing itself."""

    @cached_property
    def register(self) -> Register:
        """Today's, since someone can join and be settled before their first valuation."""
        return register(self.books, self.span)

    @cached_property
    def position(self) -> Positions:
        before, rows, last = super().position, self._rows, self._last
        if not size(rows):
            return before
        rights = self._rights
        settled = summed(places_in(self.span, rows["member"]), rows["lump_sum"], len(self.span))
        return Positions(
            status=self._with(before.status, last["status"]),
            capital=self._with(before.capital, 0),
            in_payment=self._with(before.in_payment, last["value"]),
            worker=self._with(before.worker, rights.worker),
            floor=self._with(before.floor, rights.floor),
            pension=self._with(before.pension, last["pension"]),
            lump_sum=before.lump_sum + settled,
        )

    def holding(self, name: str) -> np.ndarray:
        before = super().holding(name)
        return self._with(before, self._rights.held(name)) if size(self._rows) else before

    def holdings(self) -> dict[str, np.ndarray]:
        names = [*super().holdings(), *(self._rights.holdings if size(self._rows) else ())]
        return {str(name): self.holding(name) for name in dict.fromkeys(names)}

    def _with(self, everyones: np.ndarray, theirs: np.ndarray | int) -> np.ndarray:
        merged = everyones.copy()
        merged[places_in(self.span, self._last["member"])] = theirs
        return merged

    @cached_property
    def _rows(self) -> Rows:
        return settled_rows(self.books, self.books.open_year, members=self.span)

    @cached_property
    def _last(self) -> Rows:
        return last_of_each(self._rows, "member")

    @cached_property
    def _rights(self) -> Rights:
        """A settlement does not store the rule's holdings, so it is worked out again for them."""
        keys, last_days = self._last["member"], self._last["effective"]
        last_year = self.books.calendar.year_of_day(last_days.max())
        whole = households(self.books, keys)
        span = Span.from_the_books(latest_closing(self.books).part(whole), last_year)
        household = household_numbers(self.books, whole)
        reach = np.full(len(whole), -NEVER)
        np.maximum.at(reach, household[places_in(whole, keys)], last_days)
        exits = span.exits()
        exits = exits.take(exits.day <= reach[household[places_in(whole, exits.member)]])
        return Settlements.of(span, exits).outcome.rights.take(places_in(whole, keys))
