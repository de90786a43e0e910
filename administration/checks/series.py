"""Members' regular rows in order of time, made comparable with each other."""

from dataclasses import dataclass

import numpy as np

from administration.checks.survey import Examined
from ledger.rows import differs, groups, is_in_order, is_rising, one_key, only
from ledger.years import month_start
from valuation.history.payslips import Payslips

DAYS_IN_A_MONTH = 365.25 / 12
_STEADY = 0.05  # the most by which one row differs from the last, in a steady run
_LONG_WAIT = 1.6  # times a member's usual gap; a row after it may make up for a missed one
_MOST_PADDING = 6  # places in a table for each value, as where a few are paid weekly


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
        """Those where a mask is true."""
        return Series(**only(vars(self), which))

    def by_month(self, amounts: np.ndarray) -> np.ndarray:
        """Amounts for a month of service. Where that is unknown, a job's rows are taken alike."""
        return amounts / known_or(self.months, 1)


def series_of(some: Examined) -> Series:
    paid = some.payments
    paid = paid.take(~paid.back_pay & (paid.kept == 1))
    employer = np.where(paid.paid_by > 0, paid.paid_by, some.details.employer[paid.place])
    job, _ = groups(paid.place, employer)
    when = one_key(job, paid.day, paid.first_day)
    if not is_rising(when):
        order = _regular_rows(when, job, paid.money)
        paid, job, employer = paid.take(order), job[order], employer[order]

    gap = paid.day - previous(job, paid.day)
    usual_gap = middle(job, gap)
    length = usual_gap
    if paid.has_period.any():
        length = np.where(paid.has_period, paid.last_day - paid.first_day + 1, usual_gap)
    months = np.maximum(length, 1) / DAYS_IN_A_MONTH
    whole_months = np.rint(months)
    months = np.where(np.abs(months - whole_months) < 0.1 * whole_months, whole_months, months)

    is_whole = paid.has_period | ~(gap > _LONG_WAIT * usual_gap)
    near = some.with_ends_of_service(paid)
    is_whole[near] &= _within_service(some, paid.take(near), job[near], length[near])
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
        is_whole=is_whole,
    )


def _within_service(
    some: Examined, paid: Payslips, job: np.ndarray, length: np.ndarray
) -> np.ndarray:
    """Which of some jobs' rows are for a time of service, and are no first or last pay."""
    first = np.where(paid.has_period, paid.first_day, month_start(paid.day))
    last = np.where(paid.has_period, paid.last_day, month_start(first + 31) - 1)
    began, ended = some.spells.latest_begun(paid.place, first)
    is_first = differs(job)
    is_first_pay = (is_first | (np.roll(paid.day, 1) < began)) & (began > some.books.opens)
    is_last_pay = np.roll(is_first, -1) & (ended < last + known_or(length, 0))
    return (ended >= last) & (paid.has_period | ~(is_first_pay | is_last_pay))


def _regular_rows(when: np.ndarray, job: np.ndarray, money: np.ndarray) -> np.ndarray:
    """In order of `when`. Of several on a day the one nearest the job's middle is regular."""
    order = np.argsort(when, kind="stable")
    is_first = differs(when[order])
    if not is_first.all():
        distance = np.abs(money - middle(job, money))
        tied = ~(is_first & np.roll(is_first, -1))
        rows = order[tied]
        order[tied] = rows[np.lexsort([distance[rows], when[rows]])]
    return order[is_first]


def known_or(values: np.ndarray, otherwise: float) -> np.ndarray:
    """With a number in place of each NaN."""
    return np.where(np.isnan(values), otherwise, values)


def _side_by_side(group: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """[group, row] The values followed by NaN, and which places hold one.

    None unless groups stand together, and are so alike in size that this takes little room.
    """
    counts = np.bincount(group)
    width = int(counts.max(initial=0))
    if not 0 < len(counts) * width <= _MOST_PADDING * len(group) or not is_in_order(group):
        return None
    holds = np.arange(width) < counts[:, None]
    table = np.full(holds.shape, np.nan)
    table[holds] = values
    return table, holds


def quantile(group: np.ndarray, values: np.ndarray, share: float, least: int = 0) -> np.ndarray:
    """For each row, the value of its group that `share` lie below, or at least `least` values.

    NaN stands for no value, and is the result where a group has too few.
    """
    known = ~np.isnan(values)
    if not known.any():
        return np.full(len(group), np.nan)
    counts = np.bincount(group if known.all() else group[known], minlength=int(group.max()) + 1)
    if laid_out := _side_by_side(group, values):
        # Many short sorts take a tenth of the time of one long one.
        table, _ = laid_out
        table.sort(axis=1)
        in_order, starts = table.ravel(), np.arange(len(table)) * table.shape[1]
    else:
        in_order = values[known][np.lexsort([values[known], group[known]])]
        starts = np.cumsum(counts) - counts
    below = np.maximum((counts * share).astype(np.int64), least)
    return np.where(below < counts, in_order.take(starts + below, mode="clip"), np.nan)[group]


def middle(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, its group's median: of two, the lower."""
    return quantile(group, values, 0.5 - 1e-9)


def of_jobs_with(job: np.ndarray, which: np.ndarray) -> np.ndarray:
    """A mask for all rows of the jobs that have any of some rows."""
    has_any = np.zeros(int(job.max(initial=0)) + 1, bool)
    has_any[job[which]] = True
    return has_any[job]


def previous(job: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The value of the job's row before, or NaN."""
    return np.where(differs(job), np.nan, np.roll(values, 1))


def highest_before(job: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The highest value of the job's earlier rows, or NaN."""
    if laid_out := _side_by_side(job, values):
        table, holds = laid_out
        return previous(job, np.maximum.accumulate(table, axis=1)[holds])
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
