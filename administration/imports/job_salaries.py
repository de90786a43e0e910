"""The salaries in a file of members that are those of one job, and not the member's whole."""

import numpy as np

from administration.imports.listing import Listing
from administration.imports.payrolls import Payrolls
from administration.imports.request import Request
from administration.members.employers import Job
from administration.members.job_salaries import JobSalaries, job_at, running
from administration.members.salaries import UNDATED
from ledger.employments import SalaryHistory, salary_on
from ledger.rows import Rows
from ledger.salaries import ALWAYS
from ledger.years import NEVER


class SalariesByJob:
    """Each array has a place for each row of the file."""

    def __init__(
        self,
        listing: Listing,
        payrolls: Payrolls,
        before: Rows,
        on_record: np.ndarray,
        request: Request,
    ) -> None:
        records, keys = listing.as_given, listing.keys
        self._table, self._update = records.table, request.update
        self._names_employer = records.gives("employer")
        self.salary = records.columns.get("salary", np.zeros(len(keys), np.int64))
        from_day = UNDATED if request.from_day is None else request.from_day
        dates = records.columns.get("salary_from", 0)
        self.day = np.where(records.gives("salary_from"), dates, from_day)

        def of_member(rows: np.ndarray) -> np.ndarray:
            return np.bincount(listing.earliest[rows], minlength=len(keys))[listing.earliest]

        clears = request.clear_empty and "salary" in records.table
        stated = listing.opens_a_job & (records.gives("salary") | (on_record & clears))
        only_one = on_record & stated & (of_member(stated) == 1)
        is_itemised = on_record & payrolls.stored.has_salaries(keys)
        has_two = payrolls.has_several(keys, np.full(len(keys), NEVER))
        # A list of everyone names the register's employer. Any other speaks for itself alone.
        speaks_alone = only_one & self._names_employer
        speaks_alone &= bool(request.employer) | (listing.employers != before["employer"])
        if speaks_alone.any():
            is_one_of_two = has_two & payrolls.has_worked_for(keys, listing.employers)
            speaks_alone &= is_one_of_two | (of_member(listing.opens_a_job) > 1)

        # The export of members has the whole salary.
        is_whole = only_one & has_two & (self.salary == before["salary"]) & ~speaks_alone
        self._table.warn(
            is_whole & is_itemised & self._names_employer,
            "this is the member's salary for both jobs together, so it changes nothing. If it is "
            "this employer's alone, name them with --employer.",
        )
        self.members = of_member(stated & (listing.adds_up | is_itemised | speaks_alone)) > 0
        self.rows = self.members & stated & ~is_whole
        self._might_be_whole = self.rows & only_one & has_two & ~speaks_alone

    def job_of(self, row: int, jobs: list[Job], employer: str) -> Job | None:
        """None if the member had left that employer, or if the row could be either job's."""
        day = int(self.day[row])
        if self._names_employer[row]:
            return job_at(jobs, employer, day)
        possible = running(jobs, day) or running(jobs, UNDATED)
        return possible[0] if len(possible) == 1 else None

    def differing(self, jobs: dict[int, list[Job]], employers: dict[int, str]) -> np.ndarray:
        """Which rows have news. Both arguments are by row, for those of known members."""
        differs, unclear = np.zeros((2, len(self.rows)), bool)
        for row, own in jobs.items():
            day, job = int(self.day[row]), self.job_of(row, own, employers[row])
            if job is None:
                unclear[row] = not self._names_employer[row]
                continue
            # A day on which nothing changes is kept too: news of an earlier change must end there.
            new_day = job.first_day < day < UNDATED and day not in dict(job.salaries)
            differs[row] = salary_on(job.salaries, day) != self.salary[row]
            differs[row] |= new_day and self._update
        cause = "the member has a salary at each of two employers. Say whose this is: --employer."
        self._table.require(~unclear, "salary", cause, "conflict")
        self._table.warn(
            differs & self._might_be_whole & self._names_employer,
            "the member has two employers, and this is taken as their salary at this one.",
        )
        return differs

    def first_history(self, row: int) -> SalaryHistory:
        """A new member's salary holds from the start. Its date still ends an earlier one's term."""
        days = (ALWAYS, int(self.day[row])) if self.rows[row] else ()
        return tuple((day, int(self.salary[row])) for day in days if day != UNDATED)

    def applied(
        self, changes: JobSalaries, row: int, key: int, jobs: list[Job], employer: str
    ) -> list[Job]:
        """The member's jobs, with the salary of one of their rows."""
        job = self.job_of(row, jobs, employer) if self.rows[row] else None
        if job is None:
            return jobs
        return changes.salaried(key, jobs, job, int(self.salary[row]), int(self.day[row]))
