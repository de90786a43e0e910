"""What `cdc correct` does to one member's employments, and to a salary that is kept by job."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from administration.members.employers import (
    Job,
    added,
    current_employers,
    jobs_of,
    leavings_in_doubt,
    main_employer,
    moved,
    numbered,
    undated_moves,
)
from administration.members.job_salaries import (
    JobSalaries,
    has_salaries,
    job_at,
    lacks_a_salary,
    running,
)
from administration.members.salaries import UNDATED
from ledger import schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.employments import employments, salary_on, stored_employments
from ledger.errors import Refusal
from ledger.register import given_text, named, register
from ledger.salaries import ALWAYS
from ledger.years import date_of


class ChangedJobs(NamedTuple):
    employer: int  # for the register
    fields: tuple[str, ...] = ()  # that have changed
    words: str = ""
    salary: int | None = None  # for the register, if it is the sum of the jobs'
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class JobChange:
    """None leaves a thing as it is."""

    employer: str | None
    is_second: bool
    payroll_number: str | None
    from_day: int | None

    @classmethod
    def given(
        cls, employer: str | None, second: str | None, number: str | None, from_day: int | None
    ) -> "JobChange":
        if employer is not None and second is not None:
            raise Refusal("bad-argument", "Give either --employer or --add-employer.")
        name = employer if second is None else second
        name = None if name is None else given_text(name, "The employer")
        if second is not None and not name:
            raise Refusal("bad-argument", "A second employer needs a name.")
        number = None if number is None else given_text(number, "The payroll number")
        return cls(name, second is not None, number, from_day)

    def record(
        self, batch: Batch, key: int, registered: int, joined: int, salary: int | None
    ) -> ChangedJobs:
        """`registered` is the member's employer in the register."""
        if self.employer is None and self.payroll_number is None and salary is None:
            return ChangedJobs(registered)
        books, changes = batch.books, JobSalaries(batch, {key: joined})
        old = jobs_of(books, employments(books, np.array([key])))[key]
        day = UNDATED if self.from_day is None else max(self.from_day, joined)
        # A salary that comes with the name of one employer among two is that job's.
        names_one_of_two = self.is_second or (
            self.employer in current_employers(old) and len(running(old, day)) > 1
        )
        by_job = has_salaries(old) or (salary is not None and names_one_of_two)
        old = changes.itemised(key, old) if by_job else old

        placed = (
            old if self._only_names_a_job(old, salary) else self._placed(books, key, old, joined)
        )
        new = with_number = (
            placed
            if self.payroll_number is None
            else self._numbered(books, key, placed, self.payroll_number)
        )
        if by_job and salary is not None:
            new = changes.salaried(key, with_number, self._paid_job(with_number, day), salary, day)
        steps = {
            "salary": (with_number, new),
            "employer": (old, placed),
            "payroll_number": (placed, with_number),
        }
        fields = tuple(name for name, (one, other) in steps.items() if set(one) != set(other))
        if not fields:
            whole = int(register(books, np.array([key])).salary[0])
            return ChangedJobs(registered, salary=whole if by_job else None)
        totals = changes.record({key: old}, {key: new})
        main = main_employer(new, books.names(np.array([registered]))[0])
        return ChangedJobs(
            employer=batch.code(main) if main else 0,
            fields=fields,
            words=_in_words(books, new),
            salary=totals.get(key),
            warnings=tuple(_warnings(books, key, old, new)),
        )

    def _only_names_a_job(self, jobs: list[Job], salary: int | None) -> bool:
        """Late news of a rise must not bring back a job that has ended since."""
        if not self.is_second or salary is None or self.from_day is None:
            return False
        return any(job.employer == self.employer for job in running(jobs, self.from_day))

    def _paid_job(self, jobs: list[Job], day: int) -> Job:
        if self.employer is not None and (named := job_at(jobs, self.employer, day)):
            return named
        possible = running(jobs, day) or running(jobs, UNDATED)
        if len(possible) > 1:
            cause = (
                f"The member has a salary at each of {' and '.join(j.employer for j in possible)}"
            )
            raise Refusal("bad-argument", f"{cause}. Say whose this is, with --add-employer.")
        return possible[0]

    def _placed(self, books: Books, key: int, jobs: list[Job], joined: int) -> list[Job]:
        if self.employer is None:
            return jobs
        if self.from_day is not None:
            day = self.from_day if self.from_day > joined else ALWAYS
        elif self.employer in current_employers(jobs):
            return jobs
        else:
            day = ALWAYS if self.is_second else int(undated_moves(books, np.array([key]))[0])
        return (added if self.is_second else moved)(jobs, self.employer, day)

    def _numbered(self, books: Books, key: int, jobs: list[Job], number: str) -> list[Job]:
        current = current_employers(jobs)
        if self.employer is None and len(current) > 1:
            cause = f"The member works for {' and '.join(current)}"
            raise Refusal("bad-argument", f"{cause}. Say whose number it is, with --employer.")
        employer = current[0] if self.employer is None else self.employer
        if number:
            _require_free(books, key, employer, number)
        return numbered(jobs, employer, number)


def _require_free(books: Books, key: int, employer: str, number: str) -> None:
    table = schema.employments
    ever = books.read(table, books.writing(table), ["member"], table.c.payroll_number == number)
    held = stored_employments(books, np.setdiff1d(ever["member"], [key]))
    same = (held.payroll_number == number) & (books.names(held.employer) == employer)
    holders = np.unique(held.member[same])
    details = register(books, holders)
    holders = holders[(details.withdrawn == 0) & ~details.is_dependant]
    if len(holders):
        cause = f"At this employer, {number} is the payroll number of {named(books, holders)}."
        raise Refusal("conflict", cause)


def _in_words(books: Books, jobs: list[Job]) -> str:
    def described(job: Job) -> str:
        salary = salary_on(job.salaries, UNDATED)
        return (
            job.employer
            + (f" as {job.payroll_number}" if job.payroll_number else "")
            + (f" from {date_of(job.first_day)}" if job.first_day != ALWAYS else "")
            + (f", now on {books.currency.text(salary)}," if salary is not None else "")
        )

    current = [described(job) for job in jobs if job.is_current and job.employer]
    return f"They work for {' and for '.join(current).removesuffix(',')}." if current else ""


def _warnings(books: Books, key: int, old: list[Job], new: list[Job]) -> Iterator[str]:
    if lacks_a_salary(new):
        yield (
            "One of the member's jobs has no salary of its own, so the register's stays as it was. "
            "Give it with --add-employer and --salary."
        )
    for batch in leavings_in_doubt(books, {key: old}, {key: new}).values():
        yield (
            f"Batch {batch} has the member leaving the scheme, though this job runs on. If they "
            f"only left the other employer, undo it with `cdc reverse {batch} --member`."
        )
