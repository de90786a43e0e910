"""Members' regular rows in order of time, made comparable with each other."""

from dataclasses import dataclass

import numpy as np

from administration.checks.survey import Examined
from ledger.rows import groups, take
from ledger.years import month_start

DAYS_IN_A_MONTH = 365.25 / 12
_STEADY = 0.05  # the most by which one row differs from the last, in a steady run
_LONG_WAIT = 1.6  # times a member's usual gap; a row after it may make up for a missed one


@dataclass(frozen=True)
class Series:
    """Rows for whole periods of service, of which nothing was refunded.

    A member's rows from one employer are one *job*, and stand together.
    """

    place: np.ndarray
    job: np.ndarray
    employer: np.ndarray
    day: np.ndarray
    bears: np.ndarray  # whether its findings are wanted
    money: np.ndarray
    pay: np.ndarray  # 0 unless given
    pay_given: np.ndarray
    yearly_salary: np.ndarray
    months: np.ndarray  # how long it is for: its period, or the job's usual gap; NaN if unknown
    is_whole: np.ndarray  # not a first or last pay, or one after a long wait

    def take(self, which: np.ndarray) -> "Series":
        return Series(**take(vars(self), which))

    def by_month(self, amounts: np.ndarray) -> np.ndarray:
        """Amounts for a month of service. Where that is unknown, a job's rows are taken alike."""
        return amounts / np.nan_to_num(self.months, nan=1.0)


def series_of(some: Examined) -> Series:
    paid = some.payments
    paid = paid.take(~paid.back_pay & (paid.kept == 1))
    employer = np.where(paid.paid_by > 0, paid.paid_by, some.details.employer[paid.place])
    # Of several rows on a day the others are extras. The one nearest the job's middle is regular.
    job, _ = groups(paid.place, employer)
    distance = np.abs(paid.money - middle(job, paid.money))
    order = np.lexsort([distance, paid.first_day, paid.day, job])
    order = order[
        _differs(job[order]) | _differs(paid.day[order]) | _differs(paid.first_day[order])
    ]
    paid, job, employer = paid.take(order), job[order], employer[order]

    gap = np.where(_differs(job), np.nan, np.diff(paid.day, prepend=0))
    usual_gap = middle(job, gap)
    length = np.where(paid.has_period, paid.last_day - paid.first_day + 1, usual_gap)
    months = np.maximum(length, 1) / DAYS_IN_A_MONTH
    months = np.where(
        np.abs(months - np.rint(months)) < 0.1 * np.rint(months), np.rint(months), months
    )

    first = np.where(paid.has_period, paid.first_day, month_start(paid.day))
    last = np.where(paid.has_period, paid.last_day, month_start(first + 31) - 1)
    began, ended = some.spells.latest_begun(paid.place, first)
    is_first_pay = (_differs(job) | (np.roll(paid.day, 1) < began)) & (began > some.books.opens)
    is_last_pay = np.roll(_differs(job), -1) & (ended < last + np.nan_to_num(length))
    is_odd = is_first_pay | is_last_pay | (gap > _LONG_WAIT * usual_gap)
    return Series(
        place=paid.place,
        job=job,
        employer=employer,
        day=paid.day,
        bears=some.bears(paid.earliest_day),
        money=paid.money,
        pay=paid.pay,
        pay_given=paid.pay_given,
        yearly_salary=paid.yearly_salary,
        months=months,
        is_whole=(ended >= last) & (paid.has_period | ~is_odd),
    )


def _differs(column: np.ndarray) -> np.ndarray:
    """From the row before. The first row does."""
    return np.diff(column, prepend=column[:1] - 1) != 0


def quantile(group: np.ndarray, values: np.ndarray, share: float, least: int = 0) -> np.ndarray:
    """For each row, the value of its group that `share` lie below, or at least `least` values.

    NaN stands for no value, and is the result where a group has too few.
    """
    known = ~np.isnan(values)
    counts = np.bincount(group[known], minlength=int(group.max(initial=0)) + 1)
    in_order = np.append(values[known][np.lexsort([values[known], group[known]])], np.nan)
    below = np.maximum((counts * share).astype(np.int64), least)
    at = np.where(below < counts, np.cumsum(counts) - counts + below, -1)
    return in_order[at][group]


def middle(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, its group's median: of two, the lower."""
    return quantile(group, values, 0.5 - 1e-9)


def previous(job: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The value of the job's row before, or NaN."""
    return np.where(_differs(job), np.nan, np.roll(values, 1))


def highest_before(job: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The highest value of the job's earlier rows, or NaN."""
    distinct, rank = np.unique(values, return_inverse=True)
    offset = job * len(distinct)
    return previous(job, distinct[np.maximum.accumulate(offset + rank) - offset])


def is_steady(job: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, whether its job's values mostly repeat. Those of casual work do not."""
    before = previous(job, values)
    repeats = np.bincount(job, np.abs(values - before) <= _STEADY * before)
    steps = np.bincount(job) - 1
    # One odd row among steady ones makes two odd steps.
    return ((repeats > 0) & (2 * repeats >= steps - 1))[job]
