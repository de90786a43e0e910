"""What is owed either way on today's news, up to the day to which payments have been made.

News leaves the booked dues behind until the next payment run. So they are brought up to date in a
trial batch, for as few members as will do.
"""

from dataclasses import dataclass

import numpy as np

from ledger import payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import AnyFacts, RunFacts
from ledger.flows import OWED_FLOWS, Flow
from ledger.keys import Keys
from ledger.kinds import BatchKind
from ledger.rows import Rows

_SET_EVERYONES_DUES = (
    BatchKind.CANCELLATION,
    BatchKind.OPENING,
    BatchKind.VALUATION,
    BatchKind.REOPENING,
)


@dataclass(frozen=True)
class Owed:
    """The whole scheme's, in minor units."""

    net: int
    overpaid: int
    trial: Batch  # holds the dues that the next run will book
    warnings: list[str]

    @property
    def to_members(self) -> int:
        return self.net + self.overpaid

    def not_booked(self, flow: Flow, days: range) -> int:
        """What the next run will add to a flow's dues within some days."""
        rows = self.trial.rows(schema.entries)
        within = (rows["happened"] >= days[0]) & (rows["happened"] <= days[-1])
        return int(rows["amount"][within & (rows["flow"] == self.trial.known_code(flow))].sum())


def owed_today(books: Books, members: Keys) -> tuple[np.ndarray, list[str]]:
    """What each member is owed, negative if they are overpaid, and any warning about that."""
    return _after_dues(Batch.trial(books), members)


def owed_in_all(books: Books) -> Owed:
    """Reads only the members of whom there is news since everyone's dues were last booked."""
    trial = Batch.trial(books)
    since = _last_brought_up_to_date(books)
    if since is None:
        owed, warnings = _after_dues(trial, books.everyone)
        return Owed(int(owed.sum()), _overpaid(owed), trial, warnings)

    run = payments.last_run(books)
    overpaid = books.header(run).facts(RunFacts).overpaid if run else 0
    keys = _with_news(books, since)
    if not len(keys):
        return Owed(payments.unsent(books), overpaid, trial, [])
    owed, warnings = _after_dues(trial, keys)
    carried = books.read(schema.payments, [run], members=keys)["carried"]
    net = payments.unsent(books) + int(trial.rows(schema.entries)["amount"].sum())
    return Owed(net, overpaid - _overpaid(carried) + _overpaid(owed), trial, warnings)


def _overpaid(owed: np.ndarray) -> int:
    return -int(owed[owed < 0].sum())


def _after_dues(trial: Batch, members: Keys) -> tuple[np.ndarray, list[str]]:
    # This loads the scheme's rule and tables, which `cdc status` can mostly do without.
    from valuation.dues import owed_after_dues

    try:
        return owed_after_dues(trial, members=members), []
    except Refusal as refusal:
        if refusal.code != "bad-scheme":
            raise
        # The books can be read where a user's rule is not installed.
        warning = "Sums owed are as last booked, as the rule cannot be loaded to update them"
        return payments.owed(trial.books, members), [f"{warning}: {refusal.lines[0]}"]


def _last_brought_up_to_date(books: Books) -> int | None:
    """The batch since which only news of single members can have changed what is due."""
    last_set = max(books.of_kind(*_SET_EVERYONES_DUES), default=0)
    run = payments.last_run(books)
    if not run:  # nothing is due yet but what valuations have booked themselves
        return last_set if last_set == (books.latest_valuation or 0) else None
    went_as_far = books.header(run).facts(RunFacts).through == payments.paid_through(books)
    return run if went_as_far and run > last_set else None


def _with_news(books: Books, since: int) -> np.ndarray:
    """Whose dues or payments later batches can have changed."""
    parts = list(queries.entry_chunks(books, flows=OWED_FLOWS, names=["member"], after_batch=since))
    # An event bears on nothing before its day, and only runs and valuations book dues.
    booked_to = payments.due_to(books)
    for table in (schema.events, schema.settlements, schema.payments):
        later = [batch for batch in books.writing(table) if batch > since]
        within = [table.c.happened <= booked_to] if table is schema.events else []
        parts.append(books.read(table, later, ["member"], *within))
    return np.unique(np.concatenate([rows["member"] for rows in (*parts, *_settled(books, since))]))


def _settled(books: Books, since: int) -> list[Rows]:
    """New settlements bear on nothing before their day. Any that were changed or undone may."""
    table = schema.settled_days
    later = [batch for batch in books.of_kind(BatchKind.SETTLEMENT) if batch > since]
    new = [batch for batch in later if books.header(batch).facts(AnyFacts).through]
    return [
        books.read(table, new, ["member"], table.c.effective <= payments.paid_to(books)),
        books.read(table, sorted(set(later) - set(new)), ["member"]),
    ]
