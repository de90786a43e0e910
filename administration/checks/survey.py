"""What checks look at: the scheme as a whole, and some members at a time.

Each part is read when a check first asks for it, so that a command pays only for its own checks.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from administration.checks.findings import Code, Finding
from administration.lookups.owed import owed_today
from administration.lookups.service import Careers, Spells
from ledger import news, payments, schema
from ledger.books import MEMBERS_PER_READ, Books
from ledger.keys import Keys, listed, places_in
from ledger.register import Register, member_ids, register, spans
from ledger.rows import Rows, groups, take
from ledger.salaries import Salaries, salaries
from ledger.years import NEVER
from valuation.closing import Closing, latest_closing
from valuation.history.members import MEMBERS_PER_RUN, History
from valuation.history.payslips import Payslips
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme

_A_MONTH = 31  # days, at the most


class Opening(NamedTuple):
    """Members as the open year began, with their details of today."""

    details: Register
    status: np.ndarray


class Survey:
    """One look at the books, from the start of the open year on."""

    def __init__(
        self,
        books: Books,
        *,
        only: np.ndarray | None = None,
        until: int = NEVER,
        in_brief: bool = False,
    ) -> None:
        """With `only`, just those keys are examined, and `until` leaves out later days' findings.

        Rows of later days are read all the same, since they show what is usual and what is missing.
        `in_brief` is for a caller who shows only each code's first message: others may be empty.
        """
        self.books = books
        self.members = books.span(only)
        self.until = until
        self.in_brief = in_brief
        self._all_at_once: Examined | None = None
        self.paid_to = payments.paid_to(books)
        # Payroll goes on while a valuation is awaited. The clock plays no part.
        reached = books.calendar.year_of_day(max(self.paid_to, books.opens))
        self.last_year = max(reached, books.open_year) + 1
        self.days = range(books.opens, books.calendar.last_day(self.last_year) + 1)

    @cached_property
    def closing(self) -> Closing:
        return latest_closing(self.books)

    @cached_property
    def scheme(self) -> Scheme:
        """As it holds for the next valuation."""
        return stored_scheme(self.books, self.books.open_year)

    @cached_property
    def owed(self) -> np.ndarray:
        """To everyone on today's news, and negative if they are overpaid."""
        portions = spans(self.books.everyone, MEMBERS_PER_READ)
        return np.concatenate([owed_today(self.books, span)[0] for span in portions])

    @property
    def pay_counts(self) -> bool:
        """Whether benefits depend on pay."""
        return self.scheme.rule.accrues_on_pay or self.scheme.rule.depends_on_pay

    def opening(self, keys: Keys) -> Opening:
        return Opening(register(self.books, keys), self.closing.part(keys).position.status)

    def runs(self, only: np.ndarray | None = None) -> Iterator["Examined"]:
        """The members, a bounded number at a time. With `only`, at least those keys."""
        keys = self.members if only is None else only
        if not len(keys):
            return
        if only is None and len(keys) <= MEMBERS_PER_RUN:
            self._all_at_once = self._all_at_once or Examined(self, keys)
        if self._all_at_once:
            yield self._all_at_once
            return
        for start in range(0, len(keys), MEMBERS_PER_RUN):
            yield Examined(self, keys[start : start + MEMBERS_PER_RUN])


class Examined:
    """Some members. Arrays by member are in the order of their keys."""

    def __init__(
        self,
        survey: Survey,
        keys: Keys,
        opening: Opening | None = None,
        history: History | None = None,
    ) -> None:
        """A caller who has read their `opening` or their `history` already saves that time."""
        self._history = history
        self.survey = survey
        self.books = survey.books
        self.keys = keys
        self.closing = survey.closing.part(keys)
        self.details, self.status = opening or survey.opening(keys)

    def __len__(self) -> int:
        return len(self.keys)

    def without_rows(self) -> "Examined":
        """The same members, to be kept for a while without all that has been read of them."""
        return Examined(self.survey, self.keys, Opening(self.details, self.status))

    def finding(self, code: Code, place: int, message: str) -> Finding:
        return Finding(code, self.ids[place], message)

    def findings(
        self, code: Code, places: np.ndarray, which: np.ndarray, words: Callable[[int, str], str]
    ) -> list[Finding]:
        """For checks that can find very many. `words` is given what `first_of_each` yields."""
        found = list(first_of_each(places, which))
        if not found:
            return []
        ids = member_ids(self.books, listed(self.keys)[places[[row for row, _ in found]]]).tolist()
        first = min(ids) if self.survey.in_brief else None
        return [
            Finding(code, one, words(*its) if first in (None, one) else "")
            for one, its in zip(ids, found, strict=True)
        ]

    def bears(self, days: np.ndarray) -> np.ndarray:
        """Whether findings of these days are wanted."""
        return days <= self.survey.until

    def money(self, amount: float) -> str:
        return self.books.currency.text(round(amount))

    @cached_property
    def ids(self) -> np.ndarray:
        return member_ids(self.books, self.keys)

    @cached_property
    def salaries(self) -> Salaries:
        return self._history.salaries if self._history else salaries(self.books, self.keys)

    def salaries_of(self, place: int) -> Salaries:
        """One member's, without a pass over everyone's."""
        first, stop = np.searchsorted(self.salaries.place, [place, place + 1])
        return Salaries(**take(vars(self.salaries), slice(first, stop)))

    @cached_property
    def events(self) -> Rows:
        """Those of all years that are in force, each with its member's `place`."""
        rows = news.in_force(self.books, schema.events, members=self.keys)
        return rows | {"place": places_in(self.keys, rows["member"])}

    @cached_property
    def history(self) -> History:
        return self._history or History(
            self.books,
            self.keys,
            self.details,
            self.books.open_year,
            self.closing.restated,
            self.survey.scheme.rule.accrues_on_pay,
        )

    @cached_property
    def payments(self) -> Payslips:
        """The rows that paid money in, or said that none was due, as refunds have left them."""
        slips, days = self.history.payslips, self.survey.days
        is_taker = slips.is_refund | (slips.money < 0) | (slips.pay < 0)
        return slips.take(~is_taker & (slips.day >= days[0]) & (slips.day <= days[-1]))

    def with_ends_of_service(self, slips: Payslips) -> np.ndarray:
        """The rows of all but those whose one spell began well before any of them, and goes on."""
        spells, count = self.spells, len(self)
        long_ago = slips.earliest_day.min(initial=self.books.opens) - _A_MONTH
        unbroken = spells.throughout(long_ago, NEVER)
        unbroken &= np.bincount(spells.place, minlength=count) == 1
        return np.flatnonzero(~unbroken[slips.place])

    @cached_property
    def careers(self) -> Careers:
        """Followed to the end of the survey."""
        careers = Careers(
            self.books, self.keys, self.details, self.events, self.closing, self.status
        )
        for _ in range(self.books.open_year, self.survey.last_year + 1):
            careers.follow(self.history.payslips)
        return careers

    @cached_property
    def spells(self) -> Spells:
        return self.careers.spells()


def first_of_each(places: np.ndarray, which: np.ndarray) -> Iterator[tuple[int, str]]:
    """Of some rows, each member's first, and words for how many more they have."""
    rows = np.flatnonzero(which)
    group, first = groups(places[rows])
    for row, count in zip(rows[first].tolist(), np.bincount(group).tolist(), strict=True):
        yield row, "" if count == 1 else f" There {_are(count - 1)} like it."


def _are(count: int) -> str:
    return "is 1 more" if count == 1 else f"are {count:,} more"
