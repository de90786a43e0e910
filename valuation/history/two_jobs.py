"""The pay of members who work for two employers at once.

The register's salary is for both jobs together. That serves while no row says anything of pay. Once
one does, each job must be counted alone, or one employer's pay would stand for the other's too.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ledger.employments import Employments, read_history
from ledger.rows import groups
from ledger.salaries import ALWAYS, Salaries
from ledger.years import month_start
from valuation.history.pay_periods import Earnings, YearAtWork, earnings
from valuation.history.payslips import Payslips
from valuation.life_events import LAST_PAY_AFTER_LEAVING
from valuation.movements import Service


def earnings_by_job(
    slips: Payslips, year: YearAtWork, keys: np.ndarray, employments: Callable[[], Employments]
) -> Earnings:
    """As `earnings`. `employments` reads all those of members whose salary is kept by job.

    A job covers the days for which it is on record. Where a member's rows do not fit the record,
    it covers the months, or the periods, for which its employer has rows.
    """
    whole, days = earnings(slips, year), np.array(year.days)
    if not slips.paid_by.any():
        return whole
    first, last = _months_or_periods(slips)
    slips = slips.take(~slips.back_pay & (first <= days[-1]) & (last >= days[0]))
    held = employments()
    held = replace(held, member=np.searchsorted(keys, held.member))
    on_record = _fit_their_jobs(slips, held, days)
    members = np.union1d(on_record, _in_two_jobs(slips))
    if not len(members):
        return whole

    # A job is a member with an employer. They are numbered in that order.
    slips, held = (
        slips.take(np.isin(slips.place, members)),
        held.take(np.isin(held.member, members)),
    )
    pairs = np.append(slips.place, held.member), np.append(slips.paid_by, held.employer)
    job, first_row = groups(*pairs)
    job_of_row, job_of_record = np.split(job, [len(slips)])
    places = pairs[0][first_row]
    member = np.searchsorted(members, places)

    with_rows = _by_day(job_of_row, len(places), days, *_months_or_periods(slips)) > 0
    recorded = _by_day(job_of_record, len(places), days, held.first_day, held.last_day) > 0
    fits = np.isin(places, on_record)[:, None]
    at_work = np.where(fits, recorded, with_rows) & year.service.by_day(members)[member]
    since = np.array([year.pensioners_since.get(one, days[-1] + 1) for one in places.tolist()])
    at_work |= with_rows & (recorded | ~fits) & (days >= since[:, None])

    jobs = replace(
        year,
        service=Service.on_days(year.days, at_work),
        pensioners_since={},
        salaries=_salaries(held, job_of_record, len(places)),
        opted_out=year.opted_out[places],
    )
    by_job = earnings(replace(slips, place=job_of_row), jobs)
    after_last_row = ~np.logical_or.accumulate(with_rows[:, ::-1], axis=1)[:, ::-1]
    silent = (at_work & after_last_row).sum(axis=1) > LAST_PAY_AFTER_LEAVING

    assumed, unknown, silent_job = whole.assumed.copy(), whole.unknown.copy(), whole.silent_job
    assumed[members] = np.bincount(member, by_job.assumed)
    unknown[members] = np.bincount(member, by_job.unknown) > 0
    silent_job[members] = np.bincount(member, silent & (by_job.assumed > 0)) > 0
    return Earnings(whole.given, assumed, unknown, silent_job)


def _months_or_periods(slips: Payslips) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last day of each row's."""
    month = month_start(slips.day)
    return (
        np.where(slips.has_period, slips.first_day, month),
        np.where(slips.has_period, slips.last_day, month_start(month + 31) - 1),
    )


def _by_day(
    owner: np.ndarray, count: int, days: np.ndarray, first: np.ndarray, last: np.ndarray
) -> np.ndarray:
    """[owner, day] How many of each one's spans, from a `first` day to a `last`, hold the day."""
    steps = np.zeros((count, len(days) + 1), np.int16)
    for ends, step in ((first, 1), (last + 1, -1)):
        np.add.at(steps, (owner, np.clip(ends - days[0], 0, len(days))), step)
    return np.cumsum(steps, axis=1, dtype=np.int16)[:, :-1]


def _speak_of_pay(slips: Payslips) -> np.ndarray:
    return slips.place[slips.pay_given | (slips.yearly_salary > 0)]


def _fit_their_jobs(slips: Payslips, held: Employments, days: np.ndarray) -> np.ndarray:
    """The places of those with two jobs at once in these days, and no row from any other.

    Some row must speak of pay. `held` has places for members.
    """
    members, member = np.unique(held.member, return_inverse=True)
    at_once = _by_day(member, len(members), days, held.first_day, held.last_day)
    slips = slips.take(np.isin(slips.place, members[(at_once > 1).any(axis=1)]))
    first, last = _months_or_periods(slips)
    row, theirs = held.beside(slips.place)
    fits = (theirs.employer == slips.paid_by[row]) & (theirs.first_day <= last[row])
    fits &= first[row] <= theirs.last_day + LAST_PAY_AFTER_LEAVING
    astray = np.bincount(row[fits], minlength=len(slips)) == 0
    return np.setdiff1d(_speak_of_pay(slips), slips.place[astray])


def _in_two_jobs(slips: Payslips) -> np.ndarray:
    """The places of those for whom some rows speak of pay and some give none.

    Two employers must have paid in the same month twice, since once happens after any move.
    """
    mixed = np.intersect1d(_speak_of_pay(slips), slips.place[~slips.pay_given])
    slips = slips.take(np.isin(slips.place, mixed))
    months = month_start(slips.day)
    _, each_payer = groups(slips.place, months, slips.paid_by)
    month, first = groups(slips.place[each_payer], months[each_payer])
    shared_months = slips.place[each_payer][first][np.bincount(month, minlength=len(first)) > 1]
    places, count = np.unique(shared_months, return_counts=True)
    return places[count > 1]


def _salaries(held: Employments, job_of_record: np.ndarray, count: int) -> Salaries:
    """Of `count` jobs. A second employment by one employer takes over from its first day."""
    changes = {(job, ALWAYS): 0 for job in range(count)}
    seen = set()
    for row in np.argsort(held.first_day, kind="stable").tolist():
        job = int(job_of_record[row])
        since = int(held.first_day[row]) if job in seen else ALWAYS
        for day, salary in read_history(held.salaries[row]):
            changes[job, max(day, since)] = salary or 0
        seen.add(job)
    return Salaries(*np.array([(*key, changes[key]) for key in sorted(changes)], np.int64).T)
