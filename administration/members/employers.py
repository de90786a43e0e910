"""Changing whom a member works for. `ledger/employments.py` stores the result."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from file_formats.reading.names import bare_name
from ledger import employments, news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.employments import Employments, SalaryHistory, history_text, read_history
from ledger.rows import objects
from ledger.salaries import ALWAYS
from ledger.status import Event
from ledger.years import NEVER, month_start


class Job(NamedTuple):
    """One employment, with its employer by name."""

    employer: str
    payroll_number: str = ""
    first_day: int = ALWAYS
    last_day: int = NEVER
    salaries: SalaryHistory = ()

    @property
    def is_current(self) -> bool:
        return self.last_day == NEVER


def jobs_of(books: Books, held: Employments) -> dict[int, list[Job]]:
    """By member."""
    columns = (
        held.member,
        books.names(held.employer),
        held.payroll_number,
        held.first_day,
        held.last_day,
        objects(map(read_history, held.salaries)),
    )
    jobs = defaultdict(list)
    for key, *job in zip(*(column.tolist() for column in columns), strict=True):
        jobs[key].append(Job(*job))
    return dict(jobs)


def record_jobs(batch: Batch, jobs: Mapping[int, list[Job]]) -> None:
    listed = [job for own in jobs.values() for job in own]
    rows = Employments(
        member=np.array([key for key, own in jobs.items() for _ in own], np.int64),
        employer=batch.codes(objects(job.employer for job in listed)),
        payroll_number=objects(job.payroll_number for job in listed),
        first_day=np.array([job.first_day for job in listed], np.int64),
        last_day=np.array([job.last_day for job in listed], np.int64),
        salaries=objects(history_text(job.salaries) for job in listed),
    )
    employments.record(batch, rows)


def current_employers(jobs: list[Job]) -> list[str]:
    return [job.employer for job in jobs if job.is_current]


def main_employer(jobs: list[Job], registered: str) -> str:
    """The one that the register shows."""
    current = current_employers(jobs)
    return registered if registered in current else current[0]


def undated_moves(books: Books, keys: np.ndarray) -> np.ndarray:
    """The day from which a move counts if it names none, for members in the order of their keys.

    It is the month after their last contribution, and not before the open year.
    """
    rows = news.in_force(books, schema.contributions, members=keys, dated=(books.opens, NEVER))
    days = np.full(len(keys), books.opens)
    np.maximum.at(days, np.searchsorted(keys, rows["member"]), next_month(rows["happened"]))
    return days


def next_month(days: np.ndarray) -> np.ndarray:
    """The first day of the calendar month after each."""
    return month_start(month_start(days) + 31)


def moved(jobs: list[Job], employer: str, day: int) -> list[Job]:
    """From `day` on, the member works for this employer in place of any other."""
    if not employer:
        return [Job("")]
    jobs = _named(jobs, employer)
    own = next((job for job in jobs if job.is_current and job.employer == employer), None)
    if own is None:
        # News of an earlier move leaves a later one standing.
        ends = min((job.first_day - 1 for job in jobs if job.first_day > day), default=NEVER)
        later = [job for job in jobs if job.first_day > day]
        earlier = _ending(day, [job for job in jobs if job.first_day <= day])
        return added([*earlier, *later], employer, day, ends)
    others = [job for job in jobs if job is not own]
    before = [job for job in others if job.last_day == own.first_day - 1]
    if before:  # the day of the move itself is corrected
        others = [job._replace(last_day=NEVER) if job in before else job for job in others]
        own = own._replace(first_day=day)
    return [*_ending(day, others), own._replace(first_day=min(own.first_day, day))]


def added(jobs: list[Job], employer: str, day: int, last_day: int = NEVER) -> list[Job]:
    """From `day` on, the member works for this employer too."""
    jobs = _named(jobs, employer)
    for job in jobs:
        if job.employer == employer and job.last_day >= day - 1 and job.first_day <= last_day:
            first, last = min(job.first_day, day), max(job.last_day, last_day)
            longer = job._replace(first_day=first, last_day=last)
            return [longer if other is job else other for other in jobs]
    return [*jobs, Job(employer, "", day, last_day)]


def numbered(jobs: list[Job], employer: str, number: str) -> list[Job]:
    """With this payroll number in the member's latest employment by an employer."""
    latest = max((job for job in jobs if job.employer == employer), key=lambda job: job.last_day)
    return [job._replace(payroll_number=number) if job is latest else job for job in jobs]


def leavings_in_doubt(
    books: Books, old: Mapping[int, list[Job]], new: Mapping[int, list[Job]]
) -> dict[int, int]:
    """By member, the batch of a leaving from the scheme through which a new job now runs on.

    Had that job been on record, the old employer's word would have ended one employment only.
    """
    rows = news.in_force(books, schema.events, members=np.array(sorted(old), np.int64))
    rows = news.of_kind(books, rows, Event.LEAVE)
    found = {}
    columns = (rows[name].tolist() for name in ("member", "happened", "origin_batch"))
    for key, day, batch in zip(*columns, strict=True):
        known = {bare_name(job.employer) for job in old[key]}
        others = [job for job in new[key] if bare_name(job.employer) not in known]
        if any(known) and any(job.first_day <= day + 1 <= job.last_day for job in others):
            found[key] = batch
    return found


def _named(jobs: list[Job], employer: str) -> list[Job]:
    """A first name for an unknown employer, or another spelling of a name, is no move."""
    same = ("", bare_name(employer))
    return [
        job._replace(employer=employer) if bare_name(job.employer) in same else job for job in jobs
    ]


def _ending(day: int, jobs: list[Job]) -> list[Job]:
    """As far as they lie before a day."""
    return [
        job._replace(last_day=min(job.last_day, day - 1)) for job in jobs if job.first_day < day
    ]
