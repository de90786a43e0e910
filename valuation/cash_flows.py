"""Money by member and day: contributions in, and pensions out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ledger.keys import places_in
from ledger.rows import groups, joined, narrowed, netted, summed, take
from ledger.years import Calendar
from policies.flows import DayRows, Flows
from valuation.roll import Roll

_PLACES_AT_ONCE = 2**14


@dataclass(frozen=True)
class DatedAmounts:
    """Rows of a member's key, the day from which an amount counts, and that amount."""

    member: np.ndarray
    day: np.ndarray
    amount: np.ndarray

    @classmethod
    def none(cls) -> "DatedAmounts":
        return cls(*np.zeros((3, 0), np.int64))

    def __add__(self, other: "DatedAmounts") -> "DatedAmounts":
        """The rows of both."""
        if not len(other.member):
            return self
        if self.member.dtype == np.int32:
            other = other.narrowed()  # or both would come out wide
        return DatedAmounts(**joined([vars(self), vars(other)]))

    def __sub__(self, other: "DatedAmounts") -> "DatedAmounts":
        """With rows that cancel the other's."""
        return self + replace(other, amount=-other.amount)

    def take(self, which: np.ndarray) -> "DatedAmounts":
        return DatedAmounts(**take(vars(self), which))

    def netted(self) -> "DatedAmounts":
        """One row for each member and day, in that order."""
        return DatedAmounts(**netted(vars(self), ("member", "day"), "amount"))

    def narrowed(self) -> "DatedAmounts":
        """In half the memory, where the numbers fit. For millions of rows that are only kept."""
        return DatedAmounts(*map(narrowed, vars(self).values()))

    def for_the_rule(self, calendar: Calendar, year: int, roll: Roll) -> Flows:
        """Added up by member and day, so that the order of rows cannot touch the last digit."""
        return _flows(self.member, self.day, [self.amount], calendar, year, roll)[0]


def both_for_the_rule(
    one: DatedAmounts, other: DatedAmounts, calendar: Calendar, year: int, roll: Roll
) -> list[Flows]:
    """`for_the_rule` of each. Amounts of the same rows are sorted once, and share their arrays."""
    if np.array_equal(one.member, other.member) and np.array_equal(one.day, other.day):
        return _flows(one.member, one.day, [one.amount, other.amount], calendar, year, roll)
    return [rows.for_the_rule(calendar, year, roll) for rows in (one, other)]


def _flows(
    keys: np.ndarray,
    days: np.ndarray,
    columns: list[np.ndarray],
    calendar: Calendar,
    year: int,
    roll: Roll,
) -> list[Flows]:
    """For each column of amounts: a row for each place and day, unless its sum is 0."""
    first_day, last_day = (int(days.min()), int(days.max())) if len(days) else (0, -1)
    fractions = calendar.fraction(year, np.arange(first_day, last_day + 1))
    members, offsets = [], []
    sums: list[list[np.ndarray]] = [[] for _ in columns]
    for rows in _by_runs_of_places(keys, roll):
        place, day = roll.places(keys[rows]), days[rows].astype(np.int64)
        group, first = groups(place, day)
        members.append(narrowed(place[first]))
        offsets.append(narrowed(day[first] - first_day, np.int16))
        for parts, column in zip(sums, columns, strict=True):
            parts.append(narrowed(summed(group, column[rows], len(first))))
    member, offset = np.concatenate(members), np.concatenate(offsets)
    del members, offsets
    flows = []
    while sums:
        amount = np.concatenate(sums.pop(0))
        kept = slice(None) if amount.all() else amount != 0
        by_day = DayRows(member[kept], offset[kept], amount[kept], fractions)
        flows.append(Flows.by_day(by_day, len(roll)))
    return flows


def _by_runs_of_places(keys: np.ndarray, roll: Roll) -> Iterator[np.ndarray]:
    """The rows of each run in turn. Sorting them all at once takes more time, and far more room."""
    if len(roll) <= _PLACES_AT_ONCE:
        yield np.arange(len(keys))
        return
    run_of_member = narrowed(roll.rank // _PLACES_AT_ONCE, np.int8)
    run = np.concatenate(
        [run_of_member[places_in(roll.members, some)] for some in np.array_split(keys, 16)]
    )
    for one in range(int(run_of_member.max()) + 1):
        yield np.flatnonzero(run == one)
