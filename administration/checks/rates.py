"""Contributions as a share of pay, beside the member's usual share and their colleagues'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from administration.checks.series import (
    Series,
    highest_before,
    known_or,
    middle,
    of_jobs_with,
    quantile,
)
from administration.checks.survey import Examined
from ledger.employments import read_history, salaried_employments, salary_on
from ledger.keys import listed
from ledger.rows import differs, groups

SHORT = 0.8  # of what is usual
WILD = 3  # times, up or down; beyond it even uneven pay or an uncommon rate is questioned
LOWEST_RATE, HIGHEST_RATE = 0.02, 0.6  # of pay, from both payers together
FEW = 3  # rows or colleagues, from which on something can be called usual


class OwnRates:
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
        # These two are by job.
        first = np.flatnonzero(differs(rows.job))
        self.employer = rows.employer[first]
        self.middle = middle(rows.job, np.where(rows.money > 0, self.rate, np.nan))[first]


class Colleagues(NamedTuple):
    """By an employer's code: the rates that its jobs have. NaN where it has too few."""

    lowest: np.ndarray  # schemes have tiers, so only a rate below nearly all colleagues' is short
    common: np.ndarray

    @classmethod
    def among(cls, runs: Sequence[OwnRates]) -> "Colleagues":
        employer = np.concatenate([run.employer for run in runs])
        rate = np.concatenate([run.middle for run in runs])
        enough = np.bincount(employer, ~np.isnan(rate)) >= FEW
        lowest, common = np.zeros((2, len(enough)))
        lowest[employer] = quantile(employer, rate, 0.05, least=1)
        common[employer] = middle(employer, rate)
        return cls(np.where(enough, lowest, np.nan), np.where(enough, common, np.nan))


class Rates:
    """For each row: its own rate, what is usual and due, and whether its pay does not fit."""

    def __init__(self, rows: Series, own: OwnRates, others: Colleagues, pay_counts: bool) -> None:
        self.pay, self.rate, job = own.pay, own.rate, rows.job
        has_history = np.bincount(job, ~np.isnan(self.rate)) >= FEW
        by_history = np.where(has_history, own.middle, np.nan)
        common = others.common[own.employer]
        usual = np.where(np.isnan(common), by_history, common)
        self.usual = usual[job]

        # A rate that has since been raised was not short before. Few can be short at all.
        lowest = others.lowest[own.employer]
        self.due = np.fmax(own.middle, lowest)[job]
        low = of_jobs_with(job, self.rate < SHORT * self.due)
        highest = highest_before(groups(job[low])[0], known_or(self.rate[low], 0))
        self.due[low] = np.fmax(np.minimum(own.middle[job[low]], highest), lowest[job[low]])

        too_high = self.rate > np.fmin(HIGHEST_RATE, WILD * np.fmax(usual, by_history))[job]
        floor = np.fmax(LOWEST_RATE, usual / WILD)
        too_low = (self.rate < floor[job]) & (rows.money > 0)
        if too_low.any():
            # Too little money on the member's ordinary pay is short. Here the pay is what is odd.
            too_low &= (self.pay > WILD * middle(job, self.pay)) | (own.middle < floor)[job]
        unpaid = rows.pay_given & (rows.pay == 0) & (rows.money > 0) & pay_counts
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
