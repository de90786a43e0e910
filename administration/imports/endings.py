"""Leaving one employer while keeping another, which ends an employment and is no event."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from administration.imports.request import reversals
from administration.imports.restoring import Restored
from administration.imports.whose import Whose
from administration.members.employers import (
    Job,
    current_employers,
    jobs_of,
    main_employer,
    next_month,
)
from administration.members.job_salaries import JobSalaries, has_salaries
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.employments import employments, stored_employments
from ledger.kinds import BatchKind
from ledger.register import register
from ledger.rows import Rows, looked_up, objects, take
from ledger.salaries import ALWAYS
from ledger.status import Event
from ledger.years import NEVER, date_of


@dataclass(frozen=True)
class Endings:
    ended: np.ndarray  # the rows that end an employment, and book no event
    days: np.ndarray  # each row's. A member's last leaving is the event, whichever came last.


def are_on_record(
    batch: Batch, records: FileRecords, whose: Whose, rows: Rows, among: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which of some rows tell of the end of an employment that the books have ended already.

    The second mask has those among them that are no repeats, since a move had ended it.
    """
    stored = whose.payrolls.stored
    leaves = among & (rows["kind"] == batch.known_code(Event.LEAVE))
    place, theirs = stored.beside(rows["member"])
    days, employers = rows["happened"][place], whose.employers[place]
    own = theirs.employer == employers

    def any_of(which: np.ndarray) -> np.ndarray:
        return np.bincount(place[which], minlength=len(leaves)) > 0

    # After a move, the old employer can report a later day than the move has.
    is_over = any_of(own & (theirs.last_day < days)) & ~any_of(own & (theirs.last_day >= days))
    unnamed = (employers == 0) & whose.payrolls.has_several(theirs.member, days)
    on_the_day = any_of((theirs.last_day == days) & (own | unnamed))
    found = leaves & (is_over | on_the_day)
    records.table.warn(
        found & ~(on_the_day & (whose.employers > 0)),
        "no event is booked, since one employment had ended by this day and another goes on. If "
        "the member has left that one too, name its employer with --employer.",
    )
    moved = found & on_the_day & (whose.employers > 0) & any_of(theirs.first_day == days + 1)
    records.table.warn(
        moved, "no event is booked, since the member moved to another employer and stays active."
    )
    return found, moved | (found & ~on_the_day)


def end_employments(
    batch: Batch, records: FileRecords, whose: Whose, booked: Rows, rows: Rows, new: np.ndarray
) -> Endings:
    """Of the new leavings, those from an employer who is not the member's last."""
    table, stored, keys = records.table, whose.payrolls.stored, rows["member"]
    found = Endings(np.zeros(len(table), bool), rows["happened"].copy())
    leaves = new & (rows["kind"] == batch.known_code(Event.LEAVE))
    table.warn(
        leaves & (whose.employers == 0) & whose.payrolls.has_several(keys, found.days),
        "the member has two employers, and this counts as leaving both. If it is only one, reverse "
        "it and name that one with --employer.",
    )
    several = stored.member[1:][np.diff(stored.member) == 0]
    leaves &= (whose.employers > 0) & np.isin(keys, several)
    jobs = jobs_of(batch.books, stored.take(np.isin(stored.member, keys[leaves])))
    left = news.of_kind(
        batch.books, take(booked, np.isin(booked["member"], list(jobs))), Event.LEAVE
    )
    old, changed = dict(jobs), {}
    for row in sorted(np.flatnonzero(leaves).tolist(), key=found.days.__getitem__):
        key, day = int(keys[row]), int(found.days[row])
        left_on = left["happened"][(left["member"] == key) & (left["happened"] < day)]
        employer = batch.name(whose.employers[row])
        own = _after_leaving(jobs[key], employer, day, int(left_on.max(initial=ALWAYS - 1)))
        if own is None:
            continue
        found.ended[row] = bool(current_employers(own))
        if not found.ended[row]:
            last = max(own, key=lambda job: job.last_day)
            own = [job._replace(last_day=NEVER) if job is last else job for job in own]
            found.days[row] = last.last_day
            table.warn(
                np.arange(len(table)) == row,
                f"the member's other employment ended on {date_of(last.last_day)}, so they leave "
                "the scheme on that day.",
            )
        jobs[key] = changed[key] = own
    _record(batch, old, changed, batch.books)
    table.warn(found.ended, "this ends one employment. The member has another, and stays active.")
    for_both = np.array(sorted(key for key in changed if not has_salaries(changed[key])), int)
    table.warn(
        found.ended & np.isin(keys, for_both[register(batch.books, for_both).salary > 0]),
        "the member's salary stays as it is. If it was for both jobs, give the new one with "
        "`cdc correct --salary --from`.",
    )
    return found


def _record(
    batch: Batch, old: Mapping[int, list[Job]], new: Mapping[int, list[Job]], earlier: Books
) -> None:
    """Store these jobs. The register names the employer that it did `earlier`, if it still can."""
    if not new:
        return
    books, keys = batch.books, np.array(sorted(new))
    details = register(books, keys)
    joined = dict(zip(keys.tolist(), details.joined.tolist(), strict=True))
    totals = JobSalaries(batch, joined).record(old, new)
    named = books.names(register(earlier, keys).employer)
    employer = batch.codes(objects(map(main_employer, map(new.__getitem__, joined), named)))
    salary = np.array(list(map(totals.get, joined, details.salary.tolist())))
    rows = vars(details) | {"member": keys, "employer": employer, "salary": salary}
    differs = (employer != details.employer) | (salary != details.salary)
    batch.add(schema.register, **take(rows, differs))


def _after_leaving(jobs: list[Job], employer: str, day: int, left_on: int) -> list[Job] | None:
    """None if that is the end of the member's service.

    An employment from before they last left the scheme, on `left_on`, is not known to go on.
    """
    own = [job for job in jobs if job.employer == employer and job.first_day <= day <= job.last_day]
    soon = int(next_month(np.array(day)))
    goes_on = any(
        job.employer != employer and left_on < job.first_day <= soon and job.last_day > day
        for job in jobs
    )
    if not own or not goes_on:
        return None
    return [job._replace(last_day=day) if job in own else job for job in jobs]


def _changes(books: Books, batch: int, only: range | None = None) -> Rows:
    """The employments whose last day a batch changed, each with the one that it `had`."""
    keys = np.unique(books.read(schema.employments, [batch], ["member"], members=only)["member"])
    before = vars(employments(books.through(batch - 1), keys))
    after = vars(stored_employments(books.through(batch), keys))
    had = before["last_day"][looked_up(_identity(after), _identity(before))]
    return take(after | {"had": had}, had != after["last_day"])


def _identity(rows: Rows) -> list[np.ndarray]:
    return [rows[name] for name in ("member", "employer", "first_day")]


def restore_employments(reversal: Batch, target: int, only: range | None) -> Restored:
    """Let the employments that a file of events ended run on, unless they have changed since."""
    books = reversal.books
    changes = _changes(books, target, only)
    now = stored_employments(books, np.unique(changes["member"]))
    place = looked_up(
        [*_identity(changes), changes["last_day"]], [*_identity(vars(now)), now.last_day]
    )
    standing = place >= 0
    old = jobs_of(books, now)
    now.last_day[place[standing]] = changes["had"][standing]
    new = jobs_of(books, now.take(np.isin(now.member, changes["member"][standing])))
    _record(reversal, old, new, books.through(target - 1))
    ended = changes["last_day"] != NEVER
    return Restored(int(ended.sum()), int((ended & standing).sum()))


def reversed_endings(batch: Batch) -> list[Rows]:
    """Leavings that ended an employment and were reversed, in the form of reversed events."""
    books, parts = batch.books, []
    for reversal, facts in reversals(books).items():
        if facts.reverses and books.header(facts.reverses).kind == BatchKind.EVENTS:
            changes = _changes(books, reversal)
            changes = take(changes, changes["had"] != NEVER)
            same = {
                "kind": batch.known_code(Event.LEAVE),
                "reversal": reversal,
                "import": facts.reverses,
            }
            own = {
                "member": changes["member"],
                "happened": changes["had"],
                "paid_by": changes["employer"],
            }
            parts.append(own | {name: np.full(len(changes["had"]), same[name]) for name in same})
    return parts
