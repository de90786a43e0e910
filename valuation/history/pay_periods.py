"""A year's pensionable pay, counted by period and once.

A row's pay stands for its own period. Unless the file gave that, it is the member's service since
their previous row, and the year's last row covers the rest. Back pay, and a second row on one day,
add their pay and cover no service. Service for which no pay was given takes the salary of its day.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median

import numpy as np

from ledger.rows import groups, summed
from ledger.salaries import Salaries
from ledger.years import month_start
from valuation.history.payslips import Payslips
from valuation.movements import Service

_MEMBERS_BY_DAY = 4096  # at once: each can have a figure for every day of the year
_NO_ROW = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Earnings:
    """Each member's pay in a year."""

    given: np.ndarray  # by payroll
    assumed: np.ndarray  # from the salary
    unknown: np.ndarray  # who paid for service for which there is neither
    silent_job: np.ndarray  # who earned a salary in one of two jobs long after its last row


@dataclass(frozen=True)
class YearAtWork:
    """What decides some members' pay in one year, beside their rows."""

    days: range
    is_first_year: bool
    service: Service
    pensioners_since: Mapping[int, int]  # see `UnreportedWork`
    salaries: Salaries
    opted_out: np.ndarray  # who has had back all that they ever paid


def earnings(slips: Payslips, year: YearAtWork) -> Earnings:
    """`slips` are without the `repeated_periods`."""
    days, count = year.days, len(year.opted_out)
    dated = slips.take(~slips.has_period & (slips.day >= days[0]) & (slips.day <= days[-1]))
    periods = slips.take(slips.has_period)
    given = summed(dated.place, dated.pay, count)
    given += summed(periods.place, _pay_within(periods, year), count)

    regular = _one_for_each_day(dated.take(~dated.back_pay))
    overlaps = (periods.first_day <= days[-1]) & (periods.last_day >= days[0])
    periods = periods.take(overlaps & ~periods.back_pay)

    # Most members have pay in every row, or one salary for the whole of their service.
    def has(places: np.ndarray) -> np.ndarray:
        return np.bincount(places, minlength=count) > 0

    with_pay, without_pay = (has(regular.place[regular.pay_given == one]) for one in (True, False))
    salary = year.salaries.on(np.arange(count), days[0])
    salary_days = np.where(with_pay | year.opted_out, 0, salary * year.service.days_served)
    unknown = (salary == 0) & (year.service.days_served > 0)
    unknown &= has(regular.place[~regular.pay_given & (regular.money > 0)])

    # The others are worked out day by day.
    uneven = with_pay | has(year.salaries.changing_in(days))
    uneven |= has(regular.place[(regular.kept < 1) | (regular.yearly_salary > 0)])
    uneven |= has(np.array(list(year.pensioners_since), np.int64))
    uneven &= without_pay | ~with_pay
    uneven |= has(periods.place)
    # Those whose service or salary changes on a day of their own would cut the others' year short.
    has_own_days = ~np.isin(year.service.first_day, (days[0], days.stop))
    has_own_days |= has(year.salaries.changing_in(days)) | has(year.service.changing)
    for places in (np.flatnonzero(uneven & has_own_days), np.flatnonzero(uneven & ~has_own_days)):
        for start in range(0, len(places), _MEMBERS_BY_DAY):
            some = places[start : start + _MEMBERS_BY_DAY]
            salary_days[some], unknown[some] = _day_by_day(some, regular, periods, year)
    return Earnings(given, salary_days / len(days), unknown, np.zeros(count, bool))


def repeated_periods(slips: Payslips) -> np.ndarray:
    """Which rows repeat an earlier day's period and pay. They bring more money, but no more pay."""
    rows = np.flatnonzero(slips.has_period & ~slips.back_pay)
    same = (slips.place, slips.first_day, slips.last_day, slips.pay, slips.paid_by)
    group, first = groups(*(column[rows] for column in same))
    is_repeat = np.zeros(len(slips), bool)
    if len(first) < len(rows):
        earliest = slips.day[rows[first]]
        np.minimum.at(earliest, group, slips.day[rows])
        is_repeat[rows] = slips.day[rows] > earliest[group]
    return is_repeat


def _pay_within(periods: Payslips, year: YearAtWork) -> np.ndarray:
    """A period that crosses a year end is shared by days, so that its parts add up to the cent."""
    length = periods.last_day - periods.first_day + 1

    def pay_before(day: int) -> np.ndarray:
        share = np.clip(day - periods.first_day, 0, length) / length
        return np.rint(periods.pay * share).astype(np.int64)

    # Pay for a time before the books began has no earlier year to go to.
    in_earlier_years = 0 if year.is_first_year else pay_before(year.days[0])
    return pay_before(year.days.stop) - in_earlier_years


def _one_for_each_day(slips: Payslips) -> Payslips:
    """Of several rows on one day, the one that covers service, whichever was booked first."""
    group, first = groups(slips.place, slips.day)
    if len(first) == len(slips):
        return slips
    # If only some give pay, the choice matters. The regular one is the one of the usual size.
    distance = np.zeros(len(slips))
    rows_on_day = np.bincount(group)[group]
    with_pay = np.bincount(group, slips.pay_given)[group]
    money = slips.money
    in_doubt = np.flatnonzero(np.isin(slips.place, slips.place[with_pay % rows_on_day > 0]))
    in_doubt = in_doubt[np.argsort(slips.place[in_doubt], kind="stable")]
    for own in np.split(in_doubt, np.flatnonzero(np.diff(slips.place[in_doubt])) + 1):
        alone = money[own[rows_on_day[own] == 1]].tolist()
        usual = median(alone) if alone else money[own].max(initial=0)
        distance[own] = np.abs(money[own] - usual)
    order = np.lexsort([-slips.yearly_salary, slips.pay_given, -slips.kept, distance])
    return slips.take(order[groups(group[order])[1]])


def _day_by_day(
    places: np.ndarray, regular: Payslips, periods: Payslips, year: YearAtWork
) -> tuple[np.ndarray, np.ndarray]:
    """The sum of the yearly salaries of the days on which pay is assumed, and who lacks one."""
    member_at = np.full(len(year.opted_out), -1)
    member_at[places] = np.arange(len(places))
    regular, periods = (_of_members(slips, places, member_at) for slips in (regular, periods))
    # Each of these days stands for those that follow it, up to the next.
    days = _days_of_change(places, regular, periods, year)
    lengths = np.diff(days, append=year.days.stop)

    # 1. Which row covers each day. Periods are numbered after the regular rows.
    shape = (len(places), len(days))
    cover = _covered_by_regular_rows(shape, member_at[regular.place], regular, days)
    in_period = _covered_by_periods(shape, member_at[periods.place], periods, days)
    cover = np.where(in_period != _NO_ROW, in_period + len(regular), cover)
    cover[cover == _NO_ROW] = -1

    def of_each_day(column: str, without_a_row: float) -> np.ndarray:
        parts = [getattr(regular, column), getattr(periods, column), [without_a_row]]
        return np.concatenate(parts)[cover]

    # 2. The days at work. A pensioner is at work in each month or period that has a row.
    at_work = year.service.by_day(places, days)
    for place, since in year.pensioners_since.items():
        if (row := member_at[place]) >= 0:
            months = month_start(regular.day[regular.place == place])
            with_rows = np.isin(month_start(days), months) | (in_period[row] != _NO_ROW)
            at_work[row] |= with_rows & (days >= since)

    # 3. The salary of each day on which no pay was given.
    assumed = at_work & (of_each_day("pay_given", False) == 0) & ~year.opted_out[places, None]
    if not assumed.any():
        return np.zeros(len(places), np.int64), np.zeros(len(places), bool)
    salary = of_each_day("yearly_salary", 0)
    salary = np.where(salary > 0, salary, year.salaries.on(places[:, None], days))
    unknown = (assumed & (salary == 0) & (of_each_day("money", 0) > 0)).any(axis=1)
    salary = np.rint(salary * of_each_day("kept", 1.0)).astype(np.int64)
    return (salary * assumed) @ lengths, unknown


def _of_members(slips: Payslips, places: np.ndarray, member_at: np.ndarray) -> Payslips:
    near = np.flatnonzero((slips.place >= places[0]) & (slips.place <= places[-1]))
    return slips.take(near[member_at[slips.place[near]] >= 0])


def _days_of_change(
    places: np.ndarray, regular: Payslips, periods: Payslips, year: YearAtWork
) -> np.ndarray:
    """The year's first day, and each that can differ from the day before for any of some members.

    Colleagues share their pay days, so these are mostly a dozen or two.
    """
    days, salaries = year.days, year.salaries
    changes = [
        *(regular.day + 1, periods.first_day, periods.last_day + 1),
        year.service.days_of_change(places),
        salaries.first_day[np.isin(salaries.place, places)],
    ]
    if year.pensioners_since:
        working = np.intersect1d(list(year.pensioners_since), places).tolist()
        changes.append(np.array([year.pensioners_since[one] for one in working], np.int64))
        changes.append(month_start(np.array(days)))
    differs = np.zeros(len(days) + 1, bool)
    differs[0] = True
    differs[np.clip(np.concatenate(changes) - days[0], 0, len(days))] = True
    return days[0] + np.flatnonzero(differs[:-1])


def _covered_by_regular_rows(
    shape: tuple[int, int], member: np.ndarray, regular: Payslips, days: np.ndarray
) -> np.ndarray:
    """[member, day] The next row on or after the day, or else the member's last."""
    on_day = np.full(shape, _NO_ROW)
    if not len(regular):
        return on_day
    day = np.searchsorted(days, regular.day, "right") - 1
    on_day[member, day] = np.arange(len(regular))
    pay_day = np.where(on_day != _NO_ROW, np.arange(len(days)), len(days))
    next_pay_day = np.minimum.accumulate(pay_day[:, ::-1], axis=1)[:, ::-1]
    last_pay_day = np.zeros(len(on_day), np.int64)
    np.maximum.at(last_pay_day, member, day)
    return np.take_along_axis(on_day, np.minimum(next_pay_day, last_pay_day[:, None]), axis=1)


def _covered_by_periods(
    shape: tuple[int, int], member: np.ndarray, periods: Payslips, days: np.ndarray
) -> np.ndarray:
    """[member, day] The row whose period holds the day. Of two, one that gives pay counts."""
    rows = np.lexsort([periods.yearly_salary, periods.kept, periods.pay_given])
    first = np.searchsorted(days, periods.first_day[rows])
    length = np.searchsorted(days, periods.last_day[rows], "right") - first
    row = np.repeat(rows, length)
    day = np.arange(len(row)) + np.repeat(first - (np.cumsum(length) - length), length)
    in_period = np.full(shape, _NO_ROW)
    in_period[member[row], day] = row  # the last write wins
    return in_period
