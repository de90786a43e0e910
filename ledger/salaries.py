"""Members' yearly salaries as dated history.

A member's first salary in the register holds from the beginning. Each change has a row in
`salaries`, and of two for the same day the later one counts. A change in the register that has no
such row, as in format 0001, counts from the start of the year that was open when it was made.
"""

from dataclasses import dataclass

import numpy as np

from ledger import schema
from ledger.books import Books
from ledger.keys import Keys, places_in
from ledger.kinds import BatchKind
from ledger.rows import Rows, joined, last_of_each, looked_up, take
from ledger.years import NEVER

ALWAYS = -NEVER  # the first day of a member's first salary
_COLUMNS = ("batch_id", "member", "first_day", "salary")


@dataclass(frozen=True)
class Salaries:
    """A row for each salary, in order of member and day. Every member has one from `ALWAYS`."""

    place: np.ndarray  # of its member, among the keys that were read
    first_day: np.ndarray
    salary: np.ndarray

    def on(self, places: np.ndarray, days: np.ndarray | int) -> np.ndarray:
        """The salary of the member at each place, on each day. The two are broadcast.

        It is 0 for someone outside the register, such as a partner whom a quotation assumes.
        """
        all_are_here = np.max(places, initial=0) < len(self.place)
        if all_are_here and np.array_equal(self.place, np.arange(len(self.place))):  # one each
            return self.salary[np.broadcast_arrays(places, days)[0]]
        width = 4 * NEVER
        row = np.searchsorted(self.place * width + self.first_day, places * width + days, "right")
        return np.where(self.place[row - 1] == places, self.salary[row - 1], 0)

    def changing_in(self, days: range) -> np.ndarray:
        """The places of members whose salary is not the same on all these days."""
        return self.place[(self.first_day > days[0]) & (self.first_day <= days[-1])]


def salaries(books: Books, members: Keys | None = None) -> Salaries:
    """Some members' histories, or everyone's."""
    dated = books.read(schema.salaries, books.writing(schema.salaries), _COLUMNS, members=members)
    rows = joined([_from_the_register(books, members, dated), dated])
    # Stable, so that within one batch a dated row comes after the register's.
    rows = take(rows, np.argsort(rows["batch_id"], kind="stable"))
    rows = last_of_each(rows, "member", "first_day")
    place = places_in(books.span(members), rows["member"])
    return Salaries(place, rows["first_day"], rows["salary"])


def _from_the_register(books: Books, members: Keys | None, dated: Rows) -> Rows:
    table = schema.register
    names = ("batch_id", "member", "salary", "withdrawn", "joined")
    rows = books.read(table, books.writing(table), names, members=members)
    rows = take(rows, np.argsort(rows["member"], kind="stable"))
    # Someone who is entered after being withdrawn, or a dependant, starts afresh.
    was_no_member = np.roll((rows["withdrawn"] > 0) | (rows["joined"] == NEVER), 1)
    is_first = (np.diff(rows["member"], prepend=0) != 0) | was_no_member
    undated = ~is_first & (np.diff(rows["salary"], prepend=0) != 0)
    keys = ("batch_id", "member")
    undated[undated] = looked_up([rows[k][undated] for k in keys], [dated[k] for k in keys]) < 0
    rows["first_day"] = np.full(len(is_first), ALWAYS)
    if undated.any():
        rows["first_day"][undated] = _opening_days(books)[rows["batch_id"][undated]]
    return take({name: rows[name] for name in _COLUMNS}, is_first | undated)


def _opening_days(books: Books) -> np.ndarray:
    """By batch: the first day of the year that was open when it was written."""
    days = np.zeros(books.head + 1, np.int64)
    year = books.first_year
    for header in books.headers:
        days[header.id] = books.calendar.first_day(year)
        if header.kind == BatchKind.VALUATION:
            year += 1
        elif header.kind == BatchKind.REOPENING:
            year = max(year - 1, books.first_year)
    return days
