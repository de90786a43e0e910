"""Whom members work for, under what payroll numbers, and who paid a row of contributions.

A member's latest batch in `employments` lists all of theirs, past ones too. A member with no rows
there has the register's employer and no payroll number. An employment runs on until the member
moves, or leaves it while keeping another: the end of their last one is the event `leave`.
"""

import json
from dataclasses import dataclass, fields

import numpy as np

from ledger import pay_details, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.keys import Keys, listed
from ledger.register import register
from ledger.rows import Rows, joined, last_of_each, looked_up, of_latest_batch, take
from ledger.salaries import ALWAYS
from ledger.years import NEVER

# Yearly salaries in order of their first days. None is one that is not known.
SalaryHistory = tuple[tuple[int, int | None], ...]


def salary_on(history: SalaryHistory, day: int) -> int | None:
    """None before the first, too."""
    return next((salary for since, salary in reversed(history) if since <= day), None)


def history_text(history: SalaryHistory) -> str:
    """As it is stored."""
    return json.dumps(history, separators=(",", ":")) if history else ""


def read_history(text: str) -> SalaryHistory:
    return tuple(map(tuple, json.loads(text))) if text else ()


@dataclass(frozen=True)
class Employments:
    """A row for each employment, in the order of the members' keys."""

    member: np.ndarray  # a key
    employer: np.ndarray  # a label's code, or 0 if none is known
    payroll_number: np.ndarray  # text, which may be empty
    first_day: np.ndarray  # ALWAYS if it began when the member joined
    last_day: np.ndarray  # NEVER while it runs
    salaries: np.ndarray  # of this job alone, if the member has had two: see `history_text`

    def __len__(self) -> int:
        return len(self.member)

    @property
    def is_current(self) -> np.ndarray:
        return self.last_day == NEVER

    def take(self, which: np.ndarray) -> "Employments":
        return Employments(**take(vars(self), which))

    def has_salaries(self, keys: np.ndarray, employers: np.ndarray | None = None) -> np.ndarray:
        """Whether each member's salary is kept by job, or is on record for that employer."""
        known = self.take(self.salaries != "")
        if employers is None:
            return np.isin(keys, known.member)
        return looked_up([keys, employers], [known.member, known.employer]) >= 0

    def beside(self, keys: np.ndarray) -> tuple[np.ndarray, "Employments"]:
        """The employments of each of some keys in turn, each with the place of its key."""
        starts = np.searchsorted(self.member, keys)
        counts = np.searchsorted(self.member, keys, "right") - starts
        places = np.repeat(np.arange(len(keys)), counts)
        shift = np.repeat(starts - (np.cumsum(counts) - counts), counts)
        return places, self.take(np.arange(len(places)) + shift)


FIELDS = tuple(field.name for field in fields(Employments))


def employments(books: Books, members: Keys | None = None) -> Employments:
    """All employments of some members, past and current. Each member has at least one."""
    span = listed(books.span(members))
    return with_implied(stored_employments(books, members), span, register(books, members).employer)


def stored_employments(books: Books, members: Keys | None = None) -> Employments:
    """Only those of members who have a payroll number, or have had more than one employer."""
    table = schema.employments
    rows = of_latest_batch(books.read(table, books.writing(table), members=members), "line")
    return Employments(**{name: rows[name] for name in FIELDS})


def salaried_employments(books: Books, members: Keys) -> Employments:
    """All those of the members whose salary is kept by job."""
    table = schema.employments
    rows = books.read(
        table, books.writing(table), ["member"], table.c.salaries != "", members=members
    )
    held = stored_employments(books, np.unique(rows["member"]))
    return held.take(held.has_salaries(held.member))


def with_implied(stored: Employments, keys: np.ndarray, employers: np.ndarray) -> Employments:
    """Adds one for each of these members who has none, with the register's employer."""
    lacking = ~np.isin(keys, stored.member)
    count = int(lacking.sum())
    implied = Employments(
        member=keys[lacking],
        employer=employers[lacking],
        payroll_number=np.full(count, "", object),
        first_day=np.full(count, ALWAYS),
        last_day=np.full(count, NEVER),
        salaries=np.full(count, "", object),
    )
    both = Employments(**joined([vars(stored), vars(implied)]))
    return both.take(np.argsort(both.member, kind="stable"))


def record(batch: Batch, all_of_theirs: Employments) -> None:
    """Give some members these employments, in place of any that they had."""
    batch.add(schema.employments, **vars(all_of_theirs))


def employers_of(books: Books, contributions: Rows) -> np.ndarray:
    """The employer of each booked row: the one that its file named, or the register's then."""
    employers = pay_details.details_of(books, contributions)["paid_by"]
    unnamed = employers == 0
    if unnamed.any():
        rows = {
            name: contributions[name][unnamed] for name in ("member", "origin_batch", "happened")
        }
        keys = np.unique(rows["member"])
        registered = _registered_then(books, keys, rows)
        employers[unnamed] = _unless_left(books, keys, rows, registered)
    return employers


def _registered_then(books: Books, keys: np.ndarray, rows: Rows) -> np.ndarray:
    table = schema.register
    known = books.read(
        table, books.writing(table), ["batch_id", "member", "employer"], members=keys
    )
    width = books.head + 1
    known = take(known, np.lexsort([known["batch_id"], known["member"]]))
    moments = known["member"] * width + known["batch_id"]
    before = np.searchsorted(moments, rows["member"] * width + rows["origin_batch"]) - 1
    return known["employer"][before]


def _unless_left(books: Books, keys: np.ndarray, rows: Rows, employers: np.ndarray) -> np.ndarray:
    """Rows can come before the news that a member left one of two employers. The other pays on."""
    stored = stored_employments(books, keys)
    ended = stored.take(~stored.is_current)
    if not len(ended):
        return employers
    current = stored.take(stored.is_current & np.isin(stored.member, ended.member))
    other = last_of_each(vars(current), "member")
    own = looked_up([rows["member"], employers], [ended.member, ended.employer])
    goes_on = looked_up([rows["member"]], [other["member"]])
    is_back = looked_up([rows["member"], employers], [current.member, current.employer]) >= 0
    left_on = ended.last_day[own]
    has_left = (own >= 0) & ~is_back & (rows["happened"] > left_on)
    return np.where(
        has_left & (other["first_day"][goes_on] <= left_on), other["employer"][goes_on], employers
    )
