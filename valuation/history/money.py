"""In which year, and from which day, each contribution earns.

Money earns from its own day. Money that came after its year was valued earned nothing until then:
it joins the member's rights at face value, at the close of the year before it came. If their
rights had passed to a survivor by then, it goes along with those.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ledger.rows import groups, only, summed
from ledger.years import Calendar
from valuation.history.payslips import Payroll, Payslips


@dataclass(frozen=True)
class CountedMoney:
    """A row of contributions can give two of these, if only part of its money came late."""

    place: np.ndarray
    year: np.ndarray
    day: np.ndarray  # for late money, the day after that year's last, so that it earns nothing
    employee: np.ndarray
    employer: np.ndarray
    sacrifice: np.ndarray  # a part of that

    def of_year(self, year: int) -> "CountedMoney":
        return CountedMoney(**only(vars(self), self.year == year))


def counted_money(
    slips: Payslips,
    payroll: Payroll,
    calendar: Calendar,
    accrues_on_pay: bool,
    passed_on_in: Callable[[np.ndarray], np.ndarray],
) -> CountedMoney:
    """`slips` are the payroll's rows in force, less what has been taken back from them.

    `passed_on_in` gives, for some places, the year of a death that can leave money to a survivor.
    """
    place, day, arrived = slips.place, slips.day, slips.arrived
    employee, employer, sacrifice = slips.employee, slips.employer, slips.sacrifice
    for sign, paid, (rows, part, since) in _standing_in(payroll, calendar):
        # A refund takes the money that came latest, so this is the last to go.
        own = paid.employee[rows] * part // paid.money[rows]
        employers = sign * np.minimum(part - own, sign * employer[rows])
        own = sign * np.minimum(own, sign * employee[rows])
        place, day = np.append(place, place[rows]), np.append(day, day[rows])
        arrived = np.append(arrived, np.full(len(rows), since))
        sacrificed = sign * np.minimum(sign * employers, sign * sacrifice[rows])
        employee, employer = np.append(employee, own), np.append(employer, employers)
        sacrifice = np.append(sacrifice, sacrificed)
        employee[rows] -= own
        employer[rows] -= employers
        sacrifice[rows] -= sacrificed

    year = calendar.year_of(day)
    late = np.flatnonzero(arrived > day)
    late = late[calendar.year_of(arrived[late]) > year[late]]
    if len(late):
        # Where pay earns the pension, the money must stay beside it, or it would count twice.
        if not accrues_on_pay:
            joins, last = calendar.year_of(arrived[late]) - 1, passed_on_in(place[late])
            year[late] = np.where(year[late] <= last, np.minimum(joins, last), joins)
        day = day.copy()
        for one in np.unique(year[late]).tolist():
            day[late[year[late] == one]] = calendar.first_day(one + 1)
    return CountedMoney(place, year, day, employee, employer, sacrifice)


def _standing_in(
    payroll: Payroll, calendar: Calendar
) -> Iterator[tuple[int, Payslips, tuple[np.ndarray, np.ndarray, int]]]:
    """`_there_before` of money paid in, and then of negative rows with their sign turned."""
    undone = payroll.reversed.take(~payroll.reversed.is_refund)
    for sign in (1, -1) if len(undone) else ():
        paid, there = (_signed(slips, sign) for slips in (payroll.in_force, undone))
        for found in _there_before(paid, there.take(there.money > 0), calendar):
            yield sign, paid, found


def _signed(slips: Payslips, sign: int) -> Payslips:
    """A refund is matched to what it takes back, so it stands in for nothing."""
    factor = sign * ~slips.is_refund
    return replace(slips, employee=slips.employee * factor, employer=slips.employer * factor)


def _there_before(
    slips: Payslips, reversed: Payslips, calendar: Calendar
) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
    """A corrected row stands in for a reversed one, whose money the fund had all along.

    For each year in which reversed money had come: the rows that came later and stand in for it,
    how much of each was there, and the year's first day. That money goes to rows of its own day
    first, and only what is left to others of its year.
    """
    came_in = calendar.year_of(reversed.arrived)
    rows = np.flatnonzero((slips.arrived > slips.day) & (slips.money > 0))
    rows = rows[np.lexsort([slips.money[rows], slips.day[rows], slips.place[rows]])]
    found = np.zeros(len(slips), np.int64)
    for year in np.unique(came_in).tolist():
        there = reversed.take(came_in == year)
        rows = rows[calendar.year_of(slips.arrived[rows]) > year]
        later, before = slips.take(rows), found[rows]
        found[rows] += _drawn(later, later.day, found[rows], there, there.day)
        years = calendar.year_of(later.day), calendar.year_of(there.day)
        found[rows] += _drawn(later, years[0], found[rows], there, years[1])
        part = found[rows] - before
        yield rows[part > 0], part[part > 0], calendar.first_day(year)


def _drawn(
    slips: Payslips, when: np.ndarray, found: np.ndarray, there: Payslips, there_when: np.ndarray
) -> np.ndarray:
    """What more each row gets of its member's money of the same `when`, in the order of the rows.

    What is `found` for them already counts against it, since a correction that is corrected again
    holds the same money once more.
    """
    pool, first = groups(np.append(slips.place, there.place), np.append(when, there_when))
    pool, their_pool = pool[: len(slips)], pool[len(slips) :]
    left = summed(their_pool, there.money, len(first)) - summed(pool, found, len(first))
    wanted = slips.money - found
    # Rows of one pool stand together.
    wanted_before = np.cumsum(wanted) - wanted
    same_pool, first_row = groups(pool)
    wanted_before -= wanted_before[first_row][same_pool]
    return np.clip(left[pool] - wanted_before, 0, wanted)
