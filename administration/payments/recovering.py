"""The part of each instalment that a payment run leaves a pensioner who has been overpaid."""

import numpy as np

from ledger import news, payment_lines, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import RecoveryFacts
from ledger.flows import Flow
from ledger.kinds import BatchKind
from ledger.payment_lines import State
from ledger.rows import Rows, joined, looked_up, netted, summed, take
from valuation.scheme.stored import scheme_record

_INSTALMENT = ("member", "happened")
_COLUMNS = (*_INSTALMENT, "amount")


def most_recovered(books: Books, day: int) -> float:
    """The share of an instalment that a run up to a day may keep back."""
    year = books.calendar.year_of_day(max(day, books.opens))
    return float(scheme_record(books, year).settlement.get("most_recovered", 1))


def least_to_send(batch: Batch, day: int, owed: np.ndarray) -> np.ndarray:
    """[member] Of the instalments that this run is the first to pay. `batch` has the run's dues.

    What an earlier run left of its instalments still counts, if it has not arrived. Other arrears
    and lump sums go to an overpayment in full. So does all that is due to someone who has died,
    since no later run could recover the rest.
    """
    books = batch.books
    share = most_recovered(books, day)
    if share == 1:
        return np.zeros(books.member_count, np.int64)

    def left(instalments: Rows) -> np.ndarray:
        amounts = instalments["amount"]
        kept_back = np.floor(np.round(amounts * share, 4)).astype(np.int64)
        return summed(instalments["member"] - 1, amounts - kept_back, books.member_count)

    changes = _due_since_the_last_run(batch)
    due, undone = (take(changes, sign * changes["amount"] > 0) for sign in (1, -1))
    no_longer_due = left(undone | {"amount": -undone["amount"]})
    earlier = np.maximum(left_and_not_arrived(books) - no_longer_due, 0)
    is_short = owed < left(due) + earlier
    due = take(due, is_short[due["member"] - 1])
    events = news.in_force(books, schema.events, members=np.flatnonzero(is_short) + 1)
    is_alive = news.days_of_death(books, events) > day
    return (left(take(due, ~_were_due_before(books, due))) + earlier) * (is_short & is_alive)


def left_and_not_arrived(books: Books) -> np.ndarray:
    """[member] What runs meant to send in spite of an overpayment, and was held or came back.

    A recovery or a write-off since then has gone by the net amount, and so has settled that.
    """
    waiting = payment_lines.waiting(books)
    settled_in = np.zeros(books.member_count + 1, np.int64)
    for batch in books.of_kind(BatchKind.RECOVERY, BatchKind.WRITE_OFF):
        settled_in[books.header(batch).facts(RecoveryFacts).member] = batch
    waiting = waiting.take(waiting.run > settled_in[waiting.member])
    runs, keys = np.unique(waiting.run).tolist(), np.unique(waiting.member)
    rows = books.read(schema.payments, runs, members=keys)
    place = looked_up([waiting.run, waiting.member], [rows["batch_id"], rows["member"]])
    # Once it had arrived, the member would have been overpaid still.
    carried = np.append(rows["carried"], 0)[place]
    is_held = np.isin(waiting.state, (State.NO_PAYEE, State.SUSPENDED))
    in_spite = carried < waiting.amount * is_held
    return summed(waiting.member - 1, waiting.amount * in_spite, books.member_count)


def _due_since_the_last_run(batch: Batch) -> Rows:
    books, new = batch.books, batch.rows(schema.entries)
    new = take(
        {name: new[name] for name in _COLUMNS}, new["flow"] == batch.known_code(Flow.PENSION)
    )
    since = payments.last_live_run(books)
    booked = queries.entry_chunks(books, flows=[Flow.PENSION], names=_COLUMNS, after_batch=since)
    return netted(joined([new, *booked]), _INSTALMENT, "amount")


def _were_due_before(books: Books, due: Rows) -> np.ndarray:
    """Which of these only raise an instalment that an earlier run has paid."""
    run = payments.last_live_run(books)
    if not run or not len(due["member"]):
        return np.zeros(len(due["member"]), bool)
    year, keys = books.calendar.year_of_day(due["happened"].min()), np.unique(due["member"])
    rows = queries.entries(
        books.through(run), year, flows=[Flow.PENSION], names=_COLUMNS, members=keys
    )
    rows = netted(rows, _INSTALMENT, "amount")
    return looked_up(*([part[name] for name in _INSTALMENT] for part in (due, rows))) >= 0
