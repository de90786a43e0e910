"""The employers and payroll numbers in a file of members, and the salaries of single jobs."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from administration.imports.job_salaries import SalariesByJob
from administration.imports.listing import Listing
from administration.imports.payrolls import Payrolls
from administration.imports.request import Request, booked_before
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
from administration.members.job_salaries import JobSalaries, lacks_a_salary
from file_formats.reading.columns.cells import distinct
from file_formats.reading.kinds.administration.layouts import HEADERS_OF_HIRING
from file_formats.reading.names import bare_name
from ledger import employments
from ledger.batch import Batch
from ledger.employments import Employments, stored_employments
from ledger.rows import Rows, groups, looked_up, objects
from ledger.salaries import ALWAYS
from ledger.years import NEVER


@dataclass(frozen=True)
class _Rows:
    """What each row says of its employment, and what the books have."""

    employer: np.ndarray  # the row's, or else the member's in the register
    number: np.ndarray
    other_employer: np.ndarray
    other_number: np.ndarray


class JobNews:
    """Holds a file's employers and payroll numbers against those of the members on record."""

    def __init__(
        self,
        batch: Batch,
        listing: Listing,
        payrolls: Payrolls,
        before: Rows,
        on_record: np.ndarray,
        request: Request,
    ) -> None:
        self._batch, self._listing, self._payrolls = batch, listing, payrolls
        self._before, self._request = before, request
        self._on_record = on_record & listing.opens_a_job
        self._rows = rows = self._compared()
        self._salaries = SalariesByJob(listing, payrolls, before, on_record, request)
        self._other_salary = self._salaries.differing(*self._held(self._salaries.rows & on_record))
        self._other_salary |= self._salaries.rows & rows.other_employer
        moving = listing.keys[rows.other_employer | rows.other_number]
        moving = np.isin(listing.keys, moving[payrolls.stored.has_salaries(moving)])
        # The rows of those whose whole salary is the sum that `record` works out.
        self.set_the_salary = self._salaries.members | moving

    @property
    def differences(self) -> Rows:
        return {
            "employer": self._rows.other_employer,
            "payroll_number": self._rows.other_number,
            "salary at this employer": self._other_salary,
        }

    def _stated(self, column: str) -> np.ndarray:
        records = self._listing.records
        clears = self._request.clear_empty and column in records.table
        return self._on_record & (records.gives(column) | clears)

    def _compared(self) -> _Rows:
        listing, request, records = self._listing, self._request, self._listing.records
        table, keys = records.table, listing.keys
        names_employer, names_number = self._stated("employer"), self._stated("payroll_number")
        keeps_employer = self._on_record & ~names_employer
        employer = np.where(keeps_employer, self._before["employer"], listing.employers)
        number = records.columns.get("payroll_number", np.full(len(table), "", object))
        none = np.zeros(len(table), bool)
        if not (names_employer | names_number).any():
            return _Rows(employer, number, none, none)

        held = self._payrolls.all
        held = held.take(np.argsort(held.last_day, kind="stable"))
        own = looked_up([keys, employer], [held.member, held.employer])
        is_past = names_employer & (own >= 0) & ~held.is_current[own]
        left_on = held.last_day[own]
        table.require(
            ~(
                names_number
                & keeps_employer
                & self._payrolls.has_several(keys, np.full(len(keys), NEVER))
            ),
            "payroll_number",
            "the member has two employers. Say whose number this is, with a column employer.",
            "conflict",
        )
        # Payroll goes on listing those who have left, which must not take them from the other job.
        returns = is_past & request.update
        if request.from_day is None:
            was_a_second_job = self._payrolls.has_several(keys, left_on)
            table.warn(
                returns & was_a_second_job,
                "the member has left this employer, which stays so. If they are back, see "
                "`cdc correct --add-employer`.",
            )
            returns &= ~was_a_second_job
        else:
            returns &= request.from_day > left_on
        stored = np.where(own >= 0, held.payroll_number[own], "")
        other_employer = names_employer & ((own < 0) | returns)
        other_number = names_number & (number != stored)
        first_number = other_number & (stored == "") & ~other_employer
        if first_number.any() and not (request.update and is_news(self._batch, listing, request)):
            options = "--update" if is_news(self._batch, listing, request) else "--update --again"
            table.warn(
                first_number, f"this payroll number is not on record. To add it, give {options}."
            )
            other_number &= ~first_number
        return _Rows(employer, number, other_employer, other_number)

    def _jobs(self, keys: np.ndarray) -> dict[int, list[Job]]:
        if not len(keys):
            return {}
        held = self._payrolls.all
        return jobs_of(self._batch.books, held.take(np.isin(held.member, keys)))

    def _name(self, code: int) -> str:
        return self._batch.name(code) if code else ""

    def _employer(self, row: int) -> str:
        return self._name(int(self._rows.employer[row]))

    def _held(self, which: np.ndarray) -> tuple[dict[int, list[Job]], dict[int, str]]:
        """By row: its member's jobs, and its employer."""
        keys, rows = self._listing.keys, np.flatnonzero(which).tolist()
        jobs = self._jobs(keys[which])
        return {row: jobs[keys[row]] for row in rows}, {row: self._employer(row) for row in rows}

    def are_hirings(self) -> np.ndarray:
        """Which rows' later join date is only the day on which a known member took another job."""
        listing, stored = self._listing, self._payrolls.stored
        later = self._on_record & (listing.records.columns["join_date"] > self._before["joined"])
        if not later.any():
            return later
        known = [stored.member, stored.employer, stored.first_day]
        hirings = looked_up([listing.keys, self._rows.employer, listing.started], known) >= 0
        if bare_name(listing.records.table.headers["join_date"]) in HEADERS_OF_HIRING:
            second = stored.take(np.diff(stored.member, prepend=0) == 0)
            hirings |= (
                looked_up([listing.keys, self._rows.employer], [second.member, second.employer])
                >= 0
            )
            hirings |= self._rows.other_employer & (self._before["employer"] > 0)
        return later & hirings

    def record(self, keys: np.ndarray, entered: np.ndarray, register: Rows) -> Rows:
        """Store the employments of those who are `entered` or have changed.

        `keys` includes the new members'. Returns each row's employer and salary for the register.
        """
        batch, listing, rows, salaries = self._batch, self._listing, self._rows, self._salaries
        changed = np.isin(keys, keys[rows.other_employer | rows.other_number | self._other_salary])
        self._require_free_numbers(keys, listing.opens_a_job & (entered | changed))
        first_jobs, wanted = self._first_jobs(keys, entered)
        employments.record(batch, first_jobs.take(wanted & ~salaries.members))
        employers = np.where(entered, rows.employer[listing.earliest], self._before["employer"])
        whole = np.where(self.set_the_salary & ~entered, self._before["salary"], register["salary"])
        concerned = changed | (entered & salaries.members)
        if not concerned.any():
            return {"employer": employers, "salary": whole}

        joined = zip(keys[concerned].tolist(), register["joined"][concerned].tolist(), strict=True)
        changes, old = JobSalaries(batch, dict(joined)), self._jobs(keys[changed])
        for key in np.unique(keys[changed & salaries.members]).tolist():
            old[key] = changes.itemised(key, old[key])
        new = self._changed_jobs(old, changed & listing.opens_a_job)
        listing.records.table.warn(
            np.isin(keys, list(leavings_in_doubt(batch.books, old, new))),
            "the member is on record as leaving the scheme, though this job runs on. If they only "
            "left the other employer, undo that event with `cdc reverse`.",
        )
        for row in np.flatnonzero(concerned & listing.opens_a_job).tolist():
            key = int(keys[row])
            if entered[row]:
                job = Job(self._employer(row), rows.number[row], int(first_jobs.first_day[row]))
                old[key] = []
                new.setdefault(key, []).append(job._replace(salaries=salaries.first_history(row)))
            else:
                new[key] = salaries.applied(changes, row, key, new[key], self._employer(row))
        totals = changes.record(old, new)

        own = keys[concerned].tolist()
        was = map(self._name, employers[concerned].tolist())
        employers[concerned] = batch.codes(
            objects(map(main_employer, map(new.__getitem__, own), was))
        )
        whole[concerned] = list(map(totals.get, own, whole[concerned].tolist()))
        listing.records.table.warn(
            np.isin(keys, [key for key in totals if lacks_a_salary(new[key])]),
            "one of the member's jobs has no salary of its own, so the register's stays as it was.",
        )
        return {"employer": employers, "salary": whole}

    def _require_free_numbers(self, keys: np.ndarray, among: np.ndarray) -> None:
        """At one employer, a payroll number stands for one person for good."""
        rows, stored = self._rows, self._payrolls.stored
        among = among & (rows.number != "")
        if not among.any():
            return
        members = np.append(stored.member, keys[among])
        numbers = distinct([*stored.payroll_number.tolist(), *rows.number[among].tolist()])
        group, first = groups(
            np.append(stored.employer, rows.employer[among]), numbers.place_of_row
        )
        taken = among.copy()
        taken[among] = (members[first][group] != members)[len(stored) :]
        self._listing.records.table.require(
            ~taken,
            "payroll_number",
            lambda row: (
                f"another member has the payroll number {rows.number[row]} at this employer."
            ),
            "conflict",
        )

    def _first_jobs(self, keys: np.ndarray, entered: np.ndarray) -> tuple[Employments, np.ndarray]:
        """One for each row, and which of them must be stored."""
        listing, rows = self._listing, self._rows
        special = (rows.number != "") | (listing.opens_a_job & ~listing.is_first)
        # Whoever was withdrawn may have employments on record, which these must replace.
        earlier = stored_employments(
            self._batch.books, np.unique(listing.keys[entered & (listing.keys > 0)])
        )
        wanted = (
            entered & listing.opens_a_job & np.isin(keys, np.append(keys[special], earlier.member))
        )
        later = listing.started > listing.records.columns["join_date"]
        first_jobs = Employments(
            member=keys,
            employer=rows.employer,
            payroll_number=rows.number,
            first_day=np.where(later, listing.started, ALWAYS),
            last_day=np.full(len(keys), NEVER),
            salaries=np.full(len(keys), "", object),
        )
        return first_jobs, wanted

    def _changed_jobs(self, old: dict[int, list[Job]], which: np.ndarray) -> dict[int, list[Job]]:
        batch, listing, rows = self._batch, self._listing, self._rows
        by_member = defaultdict(list)
        for row in np.flatnonzero(which).tolist():
            by_member[int(listing.keys[row])].append(row)

        # A move needs a day. A second job without one may have run since the member joined.
        is_dated = self.are_hirings() | (listing.started > listing.records.columns["join_date"])
        added_on = np.where(is_dated, listing.started, ALWAYS)
        moved_on = added_on.copy()
        undated = rows.other_employer & ~is_dated
        if self._request.from_day is not None:
            added_on[undated] = moved_on[undated] = self._request.from_day
        else:
            movers, places = np.unique(listing.keys[undated], return_inverse=True)
            moved_on[undated] = undated_moves(batch.books, movers)[places]

        jobs = {}
        for key, own_rows in by_member.items():
            own, listed = old[key], [self._employer(row) for row in own_rows]
            for row, employer in zip(own_rows, listed, strict=True):
                if rows.other_employer[row] and set(current_employers(own)).isdisjoint(listed):
                    own = moved(own, employer, int(moved_on[row]))
                elif rows.other_employer[row]:
                    own = added(own, employer, int(added_on[row]))
            for row, employer in zip(own_rows, listed, strict=True):
                if rows.other_number[row]:
                    own = numbered(own, employer, rows.number[row])
            jobs[key] = own
        return jobs


def is_news(batch: Batch, listing: Listing, request: Request) -> bool:
    """A file that the first release booked must not book more now, for columns that it ignored."""
    return request.again or not booked_before(batch, listing.records.table.source.sha256)
