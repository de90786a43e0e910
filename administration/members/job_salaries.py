"""The salaries of someone with two employers, each with its own dates.

Once one job has a salary of its own, every change is some job's. The member's whole salary, which
the register shows, is then kept at the sum of the jobs that run on each day.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from administration.members.employers import Job, record_jobs
from administration.members.salaries import UNDATED, default_days
from ledger import schema
from ledger.batch import Batch
from ledger.employments import SalaryHistory, salary_on
from ledger.salaries import ALWAYS, salaries


def has_salaries(jobs: list[Job]) -> bool:
    """Whether a member's salary is kept by job."""
    return any(job.salaries for job in jobs)


def running(jobs: list[Job], day: int) -> list[Job]:
    """The jobs of a day, or for `UNDATED` those that have not ended."""
    return [job for job in jobs if job.first_day <= day <= job.last_day]


def job_at(jobs: list[Job], employer: str, day: int) -> Job | None:
    """The one to which an employer's salary from a day belongs. None if all had ended by then."""
    own = [job for job in jobs if job.employer == employer and job.last_day >= day]
    return min(own, key=lambda job: job.first_day, default=None)


class JobSalaries:
    """Changes the jobs and salaries of some members, in one batch."""

    def __init__(self, batch: Batch, joined: Mapping[int, int]) -> None:
        """`joined` has the join day of each member, as the batch leaves it."""
        self._batch = batch
        self._joined = joined
        self._keys = np.array(sorted(key for key in joined if key <= batch.books.member_count), int)
        history = salaries(batch.books, self._keys)
        self._whole: dict[int, SalaryHistory] = defaultdict(tuple)
        columns = (self._keys[history.place], history.first_day, history.salary)
        for key, day, salary in zip(*(column.tolist() for column in columns), strict=True):
            self._whole[key] += ((day, salary),)
        self._default_days: dict[int, int] = {}

    def itemised(self, key: int, jobs: list[Job]) -> list[Job]:
        """With the member's salary so far as each job's own, where it was their only one."""
        if has_salaries(jobs):
            return jobs
        whole, starts = self._whole[key], {job.first_day for job in jobs}

        def own(job: Job) -> SalaryHistory:
            history = []
            for day in sorted({job.first_day, *(day for day, _ in whole)}):
                if running(jobs, day) == [job]:
                    history.append((day, salary_on(whole, day) or None))
                elif job in running(jobs, day) and day not in starts:
                    history.append((day, None))  # it was given for both, in unknown parts
            return tuple(history) if any(salary for _, salary in history) else ()

        return [job._replace(salaries=own(job)) for job in jobs]

    def salaried(self, key: int, jobs: list[Job], job: Job, salary: int, day: int) -> list[Job]:
        """With a salary for one of the jobs. Without a day, it replaces any later change."""
        history = job.salaries
        if day == UNDATED:
            if salary_on(history, day) == salary:
                return jobs
            day = self._default_day(key, job)
            history = tuple(change for change in history if change[0] < day)
        # A first salary holds from the beginning, even if the job turns out to be older.
        if day <= max(job.first_day, self._joined[key]):
            history = tuple(change for change in history if change[0] > day)
            day = ALWAYS
        history = tuple(sorted((dict(history) | {day: salary}).items()))
        return [one._replace(salaries=history) if one == job else one for one in jobs]

    def _default_day(self, key: int, job: Job) -> int:
        books = self._batch.books
        if not job.salaries:
            return books.opens if job.first_day == ALWAYS else job.first_day
        if not self._default_days:
            days = default_days(books, self._keys)
            self._default_days = dict(zip(self._keys.tolist(), days.tolist(), strict=True))
        return self._default_days[key]

    def record(self, old: Mapping[int, list[Job]], new: Mapping[int, list[Job]]) -> dict[int, int]:
        """Store the `new` jobs. Returns the register's salary of those who have it by job."""
        new = {key: self._after_a_move(key, old[key], jobs) for key, jobs in new.items()}
        record_jobs(self._batch, new)
        by_job = [key for key in new if has_salaries(old[key]) or has_salaries(new[key])]
        changes = {key: self._whole_anew(key, old[key], new[key]) for key in by_job}
        rows = [(key, day, salary) for key in by_job for day, salary in changes[key]]
        member, first_day, salary = np.array(rows, np.int64).reshape(-1, 3).T
        self._batch.add(schema.salaries, member=member, first_day=first_day, salary=salary)
        return {key: salary_on(changes[key] or self._whole[key], UNDATED) or 0 for key in by_job}

    def _after_a_move(self, key: int, old: list[Job], new: list[Job]) -> list[Job]:
        """As for anyone else, the salary goes on at a new employer until another is given."""
        if not has_salaries(old):
            return new
        known = {job.employer for job in old}

        def carried_on(job: Job) -> Job:
            salary = salary_on(self._whole[key], job.first_day)
            is_a_move = job.employer not in known and running(new, job.first_day) == [job]
            if is_a_move and salary and not job.salaries:
                return job._replace(salaries=((ALWAYS, salary),))
            return job

        return [carried_on(job) for job in new]

    def _whole_anew(self, key: int, old: list[Job], new: list[Job]) -> SalaryHistory:
        """From the first day that differs, which is how late news is found. See `late_news.py`."""
        whole, joined = self._whole[key], self._joined[key]
        days = {joined, *(day for day, _ in whole)}
        for job in (*old, *new):
            days |= {job.first_day, job.last_day + 1, *(day for day, _ in job.salaries)}
        history: list[tuple[int, int]] = []
        for day in sorted(day for day in days if joined <= day < UNDATED):
            now, stated = _salaries_on(new, day), salary_on(whole, day) or 0
            known = [salary for salary in now.values() if salary is not None]
            total = sum(known) if known and len(known) == len(now) else stated
            if history or total != stated or now != _salaries_on(old, day):
                history.append((day, total))
        return tuple(history)


def _salaries_on(jobs: list[Job], day: int) -> dict[str, int | None]:
    return {job.employer: salary_on(job.salaries, day) for job in running(jobs, day)}


def lacks_a_salary(jobs: list[Job]) -> bool:
    """Whether one current job has a salary of its own, and another has none."""
    return len({salary is None for salary in _salaries_on(jobs, UNDATED).values()}) > 1
