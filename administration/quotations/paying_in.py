"""A member's contributions and pay up to a case's day: as booked, and then as they have been."""

from dataclasses import dataclass

import numpy as np

from administration.quotations.case import Case
from ledger.salaries import salaries
from policies.holdings import Holding
from valuation.cash_flows import DatedAmounts
from valuation.history.payslips import Payslips
from valuation.life_events import LAST_PAY_AFTER_LEAVING

_DAYS_IN_A_YEAR = 365.25
_LONGEST_MONTH = 31


@dataclass(frozen=True)
class PayingIn:
    """Arrays are by year from the open one on, and in minor units."""

    employee: np.ndarray
    employer: np.ndarray
    pay: np.ndarray
    transfers_in: np.ndarray
    booked: int  # of all those contributions
    yearly: float  # contributions for the whole open year, if they go on as they have been
    yearly_pay: float

    @property
    def to_come(self) -> int:
        return round(float((self.employee + self.employer).sum())) - self.booked


def has_more_to_pay(case: Case) -> bool:
    """Whether they work on for over a month after the last contribution that is booked."""
    stopped = int(case.span.work[-1].moved.stopped[0])
    return stopped - _booked_until(case, _for_work(case)) > _LONGEST_MONTH


def paying_in(case: Case, pay_growth: float) -> PayingIn:
    """As on a statement, the last valuation's contributions and pay go on, and rise each year."""
    span, calendar = case.span, case.books.calendar
    slips = _for_work(case)
    rise = (1 + pay_growth) ** np.arange(len(span.years))
    served = np.array([work.moved.served[0] for work in span.work])
    last_days = np.minimum([calendar.last_day(year) for year in span.years], case.day)
    unbooked = np.clip((last_days - _booked_until(case, slips)) / _DAYS_IN_A_YEAR, 0, 1)
    unbooked[last_days - _booked_until(case, slips) >= 365] = 1

    def going_on(yearly: float, booked: np.ndarray) -> np.ndarray:
        """A year that was paid for in advance is not paid for again."""
        return booked + np.clip(yearly * rise * served - booked, 0, yearly * rise * unbooked)

    def by_year(rows: list[DatedAmounts]) -> np.ndarray:
        last_pay = case.day + LAST_PAY_AFTER_LEAVING
        return np.array([one.amount[one.day <= last_pay].sum() for one in rows], float)

    def at_the_valuation(name: Holding) -> float:
        return float(span.rights.held(name)[0]) * (1 + pay_growth)

    own, employers = at_the_valuation(Holding.EMPLOYEE), at_the_valuation(Holding.EMPLOYER)
    if not own + employers:
        own, employers = _yearly(slips, slips.employee), _yearly(slips, slips.employer)
    pay = _new_salary(case) or at_the_valuation(Holding.PAY) or _yearly(slips, slips.pay)
    pay = pay or float(span.details.salary[0])

    booked_own = by_year([work.employee for work in span.work])
    booked = by_year([work.both for work in span.work])
    reported = calendar.year_of(slips.day[slips.pay_given])
    earned = np.array([work.pay.earned[0] for work in span.work])
    has_pay = np.isin(span.years, reported)
    return PayingIn(
        employee=going_on(own, booked_own),
        employer=going_on(employers, booked - booked_own),
        pay=np.where(has_pay, going_on(pay, earned), pay * rise * served),
        transfers_in=by_year([work.transfers_in for work in span.work]),
        booked=round(booked.sum()),
        yearly=own + employers,
        yearly_pay=pay,
    )


def _for_work(case: Case) -> Payslips:
    """Their regular rows of payroll since the last valuation."""
    slips = case.span.history.payslips
    return slips.take((slips.day >= case.books.opens) & (slips.money > 0) & ~slips.back_pay)


def _booked_until(case: Case, slips: Payslips) -> int:
    began = max(case.books.opens, int(case.span.details.joined[0]))
    return int(np.where(slips.has_period, slips.last_day, slips.day).max(initial=began - 1))


def _yearly(slips: Payslips, amounts: np.ndarray) -> float:
    """For someone whom no valuation has seen pay in. One day's rows alone count as a year's."""
    pay_days = np.unique(slips.day)
    if len(slips) and slips.has_period.all():
        days = float(slips.last_day.max() - slips.first_day.min() + 1)
    elif len(pay_days) > 1:
        days = np.diff(pay_days).mean() * len(pay_days)
    else:
        days = _DAYS_IN_A_YEAR
    return float(amounts.sum() * _DAYS_IN_A_YEAR / days)


def _new_salary(case: Case) -> float:
    """The one on record, if that has changed since the last valuation. Else 0."""
    days = np.array([case.books.opens - 1, case.day])
    then, now = salaries(case.books, case.span.keys).on(np.zeros(2, np.int64), days)
    return float(now) if now != then else 0.0
