"""What the books say of payments: the runs, their files, and what is due and not yet sent."""

from collections.abc import Iterable

import numpy as np
from sqlalchemy import select

from ledger import queries, schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import AnyFacts, CancellationFacts, RunFacts, SuspensionFacts
from ledger.flows import OWED_FLOWS
from ledger.keys import Keys, places_in
from ledger.kinds import BatchKind
from ledger.years import NEVER, given_day


def runs(books: Books) -> dict[int, RunFacts]:
    """Each payment run by its batch, in the order in which they were made."""
    return {
        header.id: header.facts(RunFacts)
        for header in books.headers
        if header.kind == BatchKind.PAYMENT
    }


def run_facts(books: Books, run: int) -> RunFacts:
    """Refuses a batch that is no payment run."""
    if books.header(run).kind != BatchKind.PAYMENT:
        raise Refusal("not-found", f"Batch {run} is not a payment run. See `cdc batches`.")
    return books.header(run).facts(RunFacts)


def cancelled(books: Books) -> dict[int, int]:
    """By each run that never went to the bank, the batch that says so."""
    batches = books.of_kind(BatchKind.CANCELLATION)
    return {books.header(batch).facts(CancellationFacts).reverses: batch for batch in batches}


def live_runs(books: Books) -> dict[int, RunFacts]:
    """The `runs` that are not cancelled."""
    gone = cancelled(books)
    return {run: facts for run, facts in runs(books).items() if run not in gone}


def last_run(books: Books) -> int:
    """Its batch, even if it was cancelled, or 0 if there has been none."""
    return max(books.of_kind(BatchKind.PAYMENT), default=0)


def last_live_run(books: Books) -> int:
    return max(set(books.of_kind(BatchKind.PAYMENT)) - cancelled(books).keys(), default=0)


def cancelled_behind(books: Books) -> list[int]:
    """The runs before the last live one that have been cancelled since it was made."""
    since = last_live_run(books)
    return [run for run, batch in cancelled(books).items() if run < since < batch]


def suspended(books: Books) -> dict[int, int]:
    """By the key of each member whose payments are held, the batch that suspended them."""
    since: dict[int, int] = {}
    for header in map(books.header, books.of_kind(BatchKind.SUSPENSION, BatchKind.RESUMPTION)):
        key = header.facts(SuspensionFacts).member
        if header.kind == BatchKind.SUSPENSION:
            since[key] = header.id
        else:
            del since[key]
    return since


def paid_through(books: Books) -> str | None:
    """The latest day, in ISO form, up to which a run has paid."""
    return max((run.through for run in live_runs(books).values()), default=None)


def paid_to(books: Books) -> int:
    """`paid_through` as a day. Before the first run it is earlier than any real one."""
    through = paid_through(books)
    return -NEVER if through is None else given_day(through, "The date")


def due_to(books: Books, runs: Iterable[RunFacts] | None = None) -> int:
    """The last day whose dues have been booked, by a valuation or by a run that is live.

    A valuation counts even if its year was reopened. `runs` stand in for the live ones.
    """
    valued = books.small(schema.valuations, ["year"])["year"].max(initial=books.first_year - 1)
    runs = live_runs(books).values() if runs is None else runs
    days = [given_day(run.through, "The date") for run in runs]
    return max([books.calendar.last_day(int(valued)), *days])


def owed(books: Books, members: Keys | None = None) -> np.ndarray:
    """What is booked as due to each member and has not been sent. Negative if they are overpaid.

    It is what the last run carried forward, with what has come back since, plus the dues since.
    """
    span = books.span(members)
    since = last_run(books)
    balance = np.zeros(len(span), np.int64)
    carried = books.read(schema.payments, [since], members=members)
    balance[places_in(span, carried["member"])] = carried["carried"]

    later = [batch for batch in books.writing(schema.payments) if batch > since]
    recovered = books.read(schema.payments, later, members=members)
    np.subtract.at(balance, places_in(span, recovered["member"]), recovered["amount"])

    for rows in queries.entry_chunks(
        books, flows=OWED_FLOWS, names=queries.MOVEMENT_COLUMNS, members=members, after_batch=since
    ):
        due = -queries.change(books, rows, Account.ASSETS)
        np.add.at(balance, places_in(span, rows["member"]), due)
    return balance


def take_back(batch: Batch, keys: np.ndarray, amounts: np.ndarray) -> None:
    """Make amounts that were sent owed again. `keys` are sorted, and `batch` has all its dues."""
    new = batch.rows(schema.entries)
    carried = owed(batch.books, keys) + amounts
    theirs = np.isin(new["member"], keys)
    np.add.at(carried, places_in(keys, new["member"][theirs]), new["amount"][theirs])
    batch.add(schema.payments, member=keys, amount=-amounts, carried=carried)


def unsent(books: Books) -> int:
    """The sum of `owed` over all members, without reading any of them."""
    added_to_assets = queries.flow_totals(books, books.totals, Account.ASSETS)
    due = -sum(added_to_assets.get(flow, 0) for flow in OWED_FLOWS)
    batches = books.writing(schema.payments)
    return due - sum(books.header(batch).facts(AnyFacts).sent for batch in batches)


def delivered(books: Books) -> set[int]:
    """The payment runs whose file is on record as written."""
    return set(books.connection.execute(select(schema.deliveries.c.batch_id)).scalars())


def undelivered(books: Books) -> int | None:
    """The payment run that waits for its file, if any.

    No run is booked while one waits, so it can only be the last. An earlier run's file is never
    issued as new, even if its record has been lost.
    """
    run = last_run(books)
    if not run or run in delivered(books) or run in cancelled(books):
        return None
    return run if books.header(run).facts(RunFacts).payments else None
