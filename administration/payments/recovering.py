"""The part of each instalment that a payment run leaves a pensioner who has been overpaid."""

import numpy as np

from ledger import news, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.flows import Flow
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

    Arrears and lump sums go to an overpayment in full. So does all that is due to someone who has
    died, since no later run could recover the rest.
    """
    books = batch.books
    share = most_recovered(books, day)
    if share == 1:
        return np.zeros(books.member_count, np.int64)

    def left(instalments: Rows) -> np.ndarray:
        amounts = instalments["amount"]
        kept_back = np.floor(np.round(amounts * share, 4)).astype(np.int64)
        return summed(instalments["member"] - 1, amounts - kept_back, books.member_count)

    due = _due_since_the_last_run(batch)
    due = take(due, (owed < left(due))[due["member"] - 1])
    keys = np.unique(due["member"])
    deaths = news.days_of_death(books, news.in_force(books, schema.events, members=keys))
    return left(take(due, ~_were_due_before(books, due) & (deaths[due["member"] - 1] > day)))


def _due_since_the_last_run(batch: Batch) -> Rows:
    books, new = batch.books, batch.rows(schema.entries)
    new = take(
        {name: new[name] for name in _COLUMNS}, new["flow"] == batch.known_code(Flow.PENSION)
    )
    since = payments.last_live_run(books)
    booked = queries.entry_chunks(books, flows=[Flow.PENSION], names=_COLUMNS, after_batch=since)
    due = netted(joined([new, *booked]), _INSTALMENT, "amount")
    return take(due, due["amount"] > 0)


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
