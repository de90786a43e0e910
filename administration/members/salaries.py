"""Changing members' salaries, each from a day. `ledger/salaries.py` reads the history."""

from dataclasses import dataclass

import numpy as np

from ledger import news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.news import MoneyKind
from ledger.rows import Rows, joined, last_of_each, looked_up, take
from ledger.salaries import ALWAYS, Salaries, salaries
from ledger.years import NEVER

UNDATED = NEVER  # in place of the day of a change that names none


@dataclass(frozen=True)
class SalaryChanges:
    """Each array has a place for each member who was asked about."""

    changed: np.ndarray
    differs: np.ndarray  # from the salary that the books have for that day
    first_day: np.ndarray
    latest: np.ndarray  # the salary that the register is to hold
    rows: Rows  # for the table `salaries`

    def record(self, batch: Batch, keys: np.ndarray) -> None:
        """Store the changes of these members."""
        batch.add(schema.salaries, **take(self.rows, np.isin(self.rows["member"], keys)))


def salary_changes(
    books: Books,
    keys: np.ndarray,
    before: Rows,
    salary: np.ndarray,
    from_day: np.ndarray,
    join_day: np.ndarray,
) -> SalaryChanges:
    """What it takes to give these salaries to registered members, whose keys are all different.

    `before` has their rows of the register, and `join_day` is as this batch leaves it.
    """
    undated = from_day == UNDATED
    afresh = before["withdrawn"] > 0
    differs = (salary != before["salary"]) | afresh
    asked = differs | ~undated | (join_day < before["joined"])
    members = np.sort(keys[asked])
    place = np.searchsorted(members, keys)
    history = salaries(books, members)

    first_day = np.maximum(from_day, join_day)
    first_day[undated & differs] = default_days(books, keys[undated & differs])
    first_day[afresh] = join_day[afresh]
    dated = ~undated & ~afresh
    differs[dated] = history.on(place[dated], first_day[dated]) != salary[dated]
    # A day on which nothing changes is kept too: late news of an earlier change must end there.
    is_listed = looked_up([place, first_day], [history.place, history.first_day]) >= 0
    changed = differs | (dated & ~is_listed & (first_day > join_day))

    last_day = np.full(len(members) + 1, ALWAYS)
    np.maximum.at(last_day, history.place, history.first_day)
    is_latest = changed & (~dated | (first_day >= last_day[place]))
    own = {"member": keys, "first_day": first_day, "salary": salary}
    parts = [
        _carried_back(history, place, keys, before["joined"], join_day),
        _replacing_later_ones(history, members, take(own, changed & ~dated)),
        take(own, changed),
    ]
    rows = last_of_each(joined(parts), "member", "first_day")
    latest = np.where(is_latest, salary, before["salary"])
    return SalaryChanges(changed, differs, first_day, latest, rows)


def default_days(books: Books, keys: np.ndarray) -> np.ndarray:
    """The start of the open year, or of the latest in which each member has contributions."""
    calendar, members = books.calendar, np.sort(keys)
    ahead = (calendar.first_day(books.open_year + 1), NEVER)
    rows = news.in_force(books, schema.contributions, members=members, dated=ahead)
    rows = news.of_kind(books, rows, MoneyKind.CONTRIBUTION)
    years = np.full(len(members), books.open_year)
    np.maximum.at(
        years, np.searchsorted(members, rows["member"]), calendar.year_of(rows["happened"])
    )
    different, index = np.unique(years[np.searchsorted(members, keys)], return_inverse=True)
    return np.array([calendar.first_day(year) for year in different.tolist()], np.int64)[index]


def _replacing_later_ones(history: Salaries, members: np.ndarray, changes: Rows) -> Rows:
    """The same salary again, for each later day on which the history has a change."""
    change = looked_up([members[history.place]], [changes["member"]])
    rows = take(changes, change[change >= 0])
    days = history.first_day[change >= 0]
    return take(rows | {"first_day": days}, days > rows["first_day"])


def _carried_back(
    history: Salaries, place: np.ndarray, keys: np.ndarray, was: np.ndarray, now: np.ndarray
) -> Rows:
    """A corrected first salary is dated on the join day, so it follows that day back."""
    earlier = np.flatnonzero(now < was)
    first = history.on(place[earlier], was[earlier])
    rows = {"member": keys[earlier], "first_day": now[earlier], "salary": first}
    corrected = looked_up([place[earlier], was[earlier]], [history.place, history.first_day]) >= 0
    return take(rows, corrected)
