"""What each active member earns and is paid at each employer, as the coming year begins.

Most have had one employer all year, who then has all of their pay and contributions. For the others
the year's rows show the terms of each job, so that an employer is not judged on another's rates.
"""

from dataclasses import dataclass

import numpy as np

from ledger.books import Books
from ledger.employments import Employments, read_history, salary_on
from ledger.rows import groups, looked_up
from ledger.years import month_start
from policies.jobs import Jobs
from valuation.history.payslips import Payslips
from valuation.history.working_year import WorkingYear, for_a_whole_year
from valuation.roll import Roll


@dataclass(frozen=True)
class CurrentJobs:
    """A row for each member and employer. Amounts are for a whole year."""

    member: np.ndarray  # a key
    employer: np.ndarray  # a label's code, or 0
    pay: np.ndarray
    contributions: np.ndarray

    def for_the_rule(self, books: Books, roll: Roll) -> Jobs:
        """In an order that does not depend on that of the imports."""
        codes, of_job = np.unique(self.employer, return_inverse=True)
        names, of_code = np.unique(books.names(codes), return_inverse=True)
        member, employer = roll.places(self.member), of_code[of_job]
        order = np.lexsort([employer, member])
        columns = (member, employer, self.pay, self.contributions)
        member, employer, pay, contributions = (column[order] for column in columns)
        return Jobs(member, employer, pay, contributions, names.tolist())


def current_jobs(
    keys: np.ndarray,
    held: Employments,
    slips: Payslips,
    work: WorkingYear,
    days: range,
    salary: np.ndarray,
) -> CurrentJobs:
    """`held` are all employments of these members, and `salary` each one's whole at the end."""
    place = np.searchsorted(keys, held.member)
    runs = (held.first_day <= days.stop) & (held.last_day >= days.stop)
    rows = np.flatnonzero(runs & work.moved.movements.active[place])
    rows = rows[groups(place[rows], held.employer[rows])[1]]
    jobs, of_job = held.take(rows), place[rows]

    # Unless the rows say more, a member's amounts are shared by the jobs' salaries, or equally.
    salaries = np.zeros(len(jobs))
    for row in np.flatnonzero(jobs.salaries != "").tolist():
        salaries[row] = salary_on(read_history(jobs.salaries[row]), days.stop) or 0
    share = _shares(of_job, salaries)
    pay = work.pay.yearly[of_job] * share
    contributions = (work.pay.yearly_employee + work.pay.yearly_employer)[of_job] * share

    several = np.bincount(place, minlength=len(keys)) > 1
    slips = slips.take(several[slips.place] & (slips.day >= days[0]) & (slips.day <= days[-1]))
    if len(slips):
        payer = _payers(slips, held, keys)
        job = looked_up([slips.place, payer], [of_job, jobs.employer])
        by_rows = _shown_by_rows(slips, payer, job, len(keys))[of_job]
        slips, job = slips.take(job >= 0), job[job >= 0]

        def of_each_job(figures: np.ndarray) -> np.ndarray:
            return np.bincount(job, figures, len(jobs))

        served = np.minimum(_served(jobs, slips, job, days), work.moved.served[of_job])
        money = np.maximum(for_a_whole_year(of_each_job(slips.money), served), 0)
        lacks_pay = of_each_job(~slips.pay_given & ~slips.back_pay & (slips.money > 0)) > 0
        on_record = np.where(salaries > 0, salaries, salary[of_job] * _shares(of_job, money))
        given = np.maximum(for_a_whole_year(of_each_job(slips.pay), served), 0)
        pay = np.where(by_rows, np.where(lacks_pay, on_record, given), pay)
        contributions = np.where(by_rows, money, contributions)
    return CurrentJobs(jobs.member, jobs.employer, pay, contributions)


def _shares(of_job: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """Each job's part of its member's amounts. They are equal parts unless all are above 0."""
    amounts = np.where(np.bincount(of_job, amounts <= 0)[of_job] > 0, 1.0, amounts)
    return amounts / np.bincount(of_job, amounts)[of_job]


def _payers(slips: Payslips, held: Employments, keys: np.ndarray) -> np.ndarray:
    """The employer that each row names, or the only one on record on its day, or else 0."""
    day = np.where(slips.has_period, slips.last_day, slips.day)
    row, theirs = held.beside(keys[slips.place])
    fits = (theirs.first_day <= day[row]) & (day[row] <= theirs.last_day)
    only = np.zeros(len(slips), np.int64)
    only[row[fits]] = theirs.employer[fits]
    only *= np.bincount(row[fits], minlength=len(slips)) == 1
    return np.where(slips.paid_by > 0, slips.paid_by, only)


def _shown_by_rows(slips: Payslips, payer: np.ndarray, job: np.ndarray, count: int) -> np.ndarray:
    """[member] Whose rows all have a payer, and tell a current job from some other.

    One row that names nobody may be for the whole year, whatever job its day falls in.
    """

    def has(which: np.ndarray) -> np.ndarray:
        return np.bincount(slips.place[which], minlength=count) > 0

    payers = np.bincount(slips.place[groups(slips.place, payer)[1]], minlength=count)
    tells = (payers > 1) | has(slips.paid_by > 0)
    return tells & has((job >= 0) & (slips.money > 0)) & ~has(payer == 0)


def _served(jobs: Employments, slips: Payslips, job: np.ndarray, days: range) -> np.ndarray:
    """The part of the year that each job's rows are for. One that names nobody is for a month."""
    first = np.clip(jobs.first_day, days[0], days.stop)
    unnamed = slips.paid_by == 0
    covers_from = np.where(slips.has_period, slips.first_day, month_start(slips.day))
    np.minimum.at(first, job[unnamed], np.maximum(covers_from[unnamed], days[0]))
    return (days.stop - first) / len(days)
