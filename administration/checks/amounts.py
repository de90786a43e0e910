"""Contributions and pay that are out of line: with each other, or with the member's usual."""

from collections.abc import Iterator

import numpy as np

from administration.checks.findings import Code, Finding
from administration.checks.series import (
    Series,
    highest_before,
    is_steady,
    known_or,
    middle,
    previous,
    quantile,
    series_of,
)
from administration.checks.survey import Examined, first_of_each
from ledger.employments import read_history, salaried_employments, salary_on
from ledger.keys import listed
from ledger.rows import groups
from ledger.years import date_of, month_start
from policies.holdings import Holding
from valuation.ages import members_at

_SHORT = 0.8  # of what is usual
_RISE, _FALL = 1.5, 0.5  # of steady pay
_WILD = 3  # times, up or down; beyond it even uneven pay or an uncommon rate is questioned
_LOWEST_RATE, _HIGHEST_RATE = 0.02, 0.6  # of pay, from both payers together
_BACKDATED_BY_AT_MOST = 366  # days
_FEW = 3  # rows or colleagues, from which on something can be called usual


def odd_amounts(some: Examined) -> Iterator[Finding]:
    """Each row is explained once: as pay that does not fit, as short, or as a jump in pay."""
    rows = series_of(some)
    rates = _Rates(some, rows)
    yield from _mismatches(some, rows, rates)
    yield from _short_for_their_pay(some, rows, rates)
    comparable = rows.is_whole & ~rates.mismatch
    yield from _short_of_their_usual(some, rows.take(comparable & (rows.pay == 0)))
    yield from _jumps(some, rows.take(comparable & (rows.pay > 0)))


class _Rates:
    """Each row's contributions as a share of its pay. NaN where that is not known."""

    def __init__(self, some: Examined, rows: Series) -> None:
        self.pay = np.where(rows.pay > 0, rows.pay, np.nan)
        # Unless pay counts, nobody need keep the register's salaries true.
        if some.survey.pay_counts and not rows.pay_given.all():
            on_record = _salary_on_record(some, rows)
            salary = np.where(rows.yearly_salary > 0, rows.yearly_salary, on_record)
            assumed = ~rows.pay_given & rows.is_whole & (salary > 0)
            self.pay = np.where(assumed, salary * rows.months / 12, self.pay)
        self.rate = rows.money / self.pay

        own = middle(rows.job, np.where(rows.money > 0, self.rate, np.nan))
        # Schemes have tiers, so only a rate below nearly all colleagues' is short.
        job, first = groups(rows.job)
        employer, of_job = rows.employer[first], own[first]
        has_colleagues = np.bincount(employer, ~np.isnan(of_job))[employer] >= _FEW
        lowest = np.where(has_colleagues, quantile(employer, of_job, 0.05, least=1), np.nan)
        has_history = np.bincount(job, ~np.isnan(self.rate)) >= _FEW
        by_history = np.where(has_history, of_job, np.nan)
        usual = np.where(has_colleagues, middle(employer, of_job), by_history)
        self.usual = usual[job]

        # A rate that has since been raised was not short before.
        earlier = np.minimum(own, highest_before(rows.job, known_or(self.rate, 0)))
        self.due = np.fmax(earlier, lowest[job])

        too_high = self.rate > np.fmin(_HIGHEST_RATE, _WILD * np.fmax(usual, by_history))[job]
        floor = np.fmax(_LOWEST_RATE, usual / _WILD)[job]
        too_low = (self.rate < floor) & (rows.money > 0)
        if too_low.any():
            # Too little money on the member's ordinary pay is short. Here the pay is what is odd.
            too_low &= (self.pay > _WILD * middle(job, self.pay)) | (own < floor)
        unpaid = rows.pay_given & (rows.pay == 0) & (rows.money > 0) & some.survey.pay_counts
        self.mismatch = too_high | too_low | unpaid


def _salary_on_record(some: Examined, rows: Series) -> np.ndarray:
    """The register's, or that of the row's own job where a member's salary is kept by job."""
    salary = some.salaries.on(rows.place, rows.day)
    held = salaried_employments(some.books, some.keys)
    if not len(held):
        return salary
    row, jobs = held.beside(listed(some.keys)[rows.place])
    own = (jobs.employer == rows.employer[row]) & (jobs.first_day <= rows.day[row])
    for one, text in zip(row[own].tolist(), jobs.salaries[own], strict=True):
        salary[one] = salary_on(read_history(text), rows.day[one]) or 0
    return salary


def _mismatches(some: Examined, rows: Series, rates: _Rates) -> Iterator[Finding]:
    for row, more in first_of_each(rows.place, rates.mismatch & rows.bears):
        message = f"Contributions of {some.money(rows.money[row])} on {date_of(rows.day[row])} "
        if np.isnan(rates.rate[row]):
            message += "come with pay of 0"
        else:
            source = "their pay of" if rows.pay_given[row] else "the pay that their salary gives,"
            message += f"are {rates.rate[row]:.1%} of {source} {some.money(rates.pay[row])}"
            if _LOWEST_RATE <= rates.usual[row] <= _HIGHEST_RATE:
                message += f", where {rates.usual[row]:.1%} is usual"
        yield some.finding(Code.PAY_MISMATCH, rows.place[row], f"{message}.{more}")


def _short_for_their_pay(some: Examined, rows: Series, rates: _Rates) -> Iterator[Finding]:
    short = (rows.pay > 0) & ~rates.mismatch & (rates.rate < _SHORT * rates.due)
    for row, more in first_of_each(rows.place, short & rows.bears):
        message = (
            f"Contributions of {some.money(rows.money[row])} on {date_of(rows.day[row])} are "
            f"{rates.rate[row]:.1%} of pay. The usual {rates.due[row]:.1%} would be "
            f"{some.money(rates.due[row] * rows.pay[row])}.{more}"
        )
        yield some.finding(Code.SHORT_CONTRIBUTION, rows.place[row], message)


def _short_of_their_usual(some: Examined, rows: Series) -> Iterator[Finding]:
    """For rows that give no pay."""
    money = rows.by_month(rows.money)
    steady = is_steady(rows.job, money)
    before = previous(rows.job, money)
    # What is usual was paid twice running, or is the middle. Low rows before a rise were not short.
    repeated = highest_before(rows.job, known_or(np.minimum(money, before), 0))
    usual = np.minimum(quantile(rows.job, money, 0.5), highest_before(rows.job, money))
    usual = np.where(steady, np.fmax(usual, repeated), usual)
    # A first row can only be held against the later ones, which a rise may have lifted.
    usual = np.where(np.isnan(before), quantile(rows.job, money, 0, least=1), usual)
    share = np.where(steady, np.where(np.isnan(before), 1 / _RISE, _SHORT), 1 / _WILD)
    short = (money < share * usual) & ~(rows.pay_given & (rows.money == 0))
    for row, more in first_of_each(rows.place, short & rows.bears):
        expected = usual[row] * np.nan_to_num(rows.months[row], nan=1)
        message = (
            f"Contributions of {some.money(rows.money[row])} on {date_of(rows.day[row])} are short "
            f"of their usual {some.money(expected)}.{more}"
        )
        yield some.finding(Code.SHORT_CONTRIBUTION, rows.place[row], message)


def _jumps(some: Examined, rows: Series) -> Iterator[Finding]:
    rows = rows.take(~_in_a_bonus_month(rows))
    pay = rows.by_month(rows.pay)
    before = previous(rows.job, pay)
    steady = is_steady(rows.job, pay)
    jumps = pay > np.where(steady, _RISE, _WILD) * before
    jumps |= pay < np.where(steady, _FALL, 1 / _WILD) * before
    told = np.zeros(len(some), bool)
    for row, _ in first_of_each(rows.place, jumps & rows.bears):
        told[rows.place[row]] = True
        message = (
            f"Pay went from {some.money(rows.pay[row - 1])} on {date_of(rows.day[row - 1])} to "
            f"{some.money(rows.pay[row])} on {date_of(rows.day[row])}."
        )
        yield some.finding(Code.PAY_JUMP, rows.place[row], message)

    # A first row has only last year to be held against, and only a whole year of it will do.
    books = some.books
    last_year = some.closing.holding(Holding.PAY)[rows.place]
    was_whole = some.details.joined[rows.place] <= books.calendar.first_day(books.open_year - 1)
    at_least = np.where(np.isnan(rows.months), rows.pay, 12 * pay)
    risen = np.isnan(before) & was_whole & (last_year > 0) & ~told[rows.place]
    risen &= at_least > np.where(steady | np.isnan(rows.months), _RISE, _WILD) * last_year
    for row, _ in first_of_each(rows.place, risen & rows.bears):
        message = (
            f"Pay of {some.money(rows.pay[row])} on {date_of(rows.day[row])} is far above the "
            f"rate of last year's {some.money(last_year[row])}."
        )
        yield some.finding(Code.PAY_JUMP, rows.place[row], message)


def _in_a_bonus_month(rows: Series) -> np.ndarray:
    """Rows that are high in a month when most colleagues' are too."""
    pay = rows.by_month(rows.pay)
    usual = middle(rows.job, pay)
    high = (pay > _RISE * usual) & (pay <= _WILD * usual)
    if not high.any():
        return high
    month, _ = groups(rows.employer, month_start(rows.day))
    count = np.bincount(month)
    return high & ((count >= _FEW) & (2 * np.bincount(month, high) > count))[month]


def salary_jumps(some: Examined) -> Iterator[Finding]:
    """Changes in the register, from the start of the open year on."""
    history = some.salaries
    before = previous(history.place, history.salary)
    jumps = (history.salary > _RISE * before) | (history.salary < _FALL * before)
    jumps &= (before > 0) & (history.salary > 0) & (history.first_day >= some.books.opens)
    # One that holds from the very start replaced a wrong salary, which then never counted.
    first_day = some.books.calendar.first_day(some.books.first_year)
    jumps &= history.first_day > np.maximum(some.details.joined[history.place], first_day)
    for row, _ in first_of_each(history.place, jumps & some.bears(history.first_day)):
        message = (
            f"Yearly salary went from {some.money(before[row])} to "
            f"{some.money(history.salary[row])} on {date_of(history.first_day[row])}."
        )
        yield some.finding(Code.PAY_JUMP, history.place[row], message)


def rises_counted_twice(some: Examined) -> Iterator[Finding]:
    """Where rows give no pay, a backdated rise earns through the salary, so back pay repeats it."""
    rows = some.payments
    back_pay = np.flatnonzero(rows.back_pay & (rows.pay > 0) & some.bears(rows.earliest_day))
    on_salary = ~rows.back_pay & ~rows.pay_given & (rows.yearly_salary == 0)
    back_pay = back_pay[np.isin(rows.place[back_pay], rows.place[on_salary])]
    if not len(back_pay) or not some.survey.pay_counts:
        return
    for row in back_pay.tolist():
        place, day = rows.place[row], rows.day[row]
        own = some.salaries_of(place)
        rises = own.first_day[1:][np.diff(own.salary) > 0]
        rises = rises[(rises < day) & (rises > day - _BACKDATED_BY_AT_MOST)]
        if len(rises):
            message = (
                f"Has back pay of {some.money(rows.pay[row])} on {date_of(day)}, and a rise from "
                f"{date_of(rises[-1])} that earns through the salary. If they are the same, it "
                "counts twice."
            )
            yield some.finding(Code.RISE_COUNTED_TWICE, place, message)


def unknown_pay(some: Examined) -> Iterator[Finding]:
    """What the next valuation would be refused for."""
    scheme, year = some.survey.scheme, some.books.open_year
    if not scheme.rule.accrues_on_pay:
        return
    holdings = {
        str(name): some.closing.holding(name) for name in (Holding.REJOINED, Holding.STOPPED)
    }
    members = members_at(some.details, scheme, year + 1)
    work = some.history.year(year, scheme.rule, members, some.status, holdings)
    for place in np.flatnonzero(work.pay.unknown).tolist():
        message = f"Has contributions with no pay and no salary, so {year} cannot be valued."
        yield some.finding(Code.PAY_UNKNOWN, place, message)
