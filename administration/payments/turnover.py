"""Whose pension starts with a run, and whose has stopped since an earlier one.

A run may hold only lump sums, and a pension may be held or kept back, so that someone is missing
from a file says nothing. A pension has stopped when it no longer falls due.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ledger import news, payment_lines, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.flows import Flow
from ledger.payment_lines import Lines
from ledger.rows import Rows, empty, last_of_each, netted, summed, take
from ledger.status import Event
from ledger.years import NEVER, given_day
from valuation.scheme.stored import scheme_record

_ENTRY = ("member", "happened", "amount")
_FEW = 100  # members, whose whole history is quicker to read than one more run
_FEW_AMONG = 10  # so is that of one member in this many


@dataclass(frozen=True)
class Run:
    """A payment run, whether it is stored or not."""

    books: Books  # up to it, and with it if it is stored
    id: int
    through: int
    sent: Lines
    unstored: Rows  # the pensions that it books, if `books` lack them

    @classmethod
    def stored(cls, books: Books, run: int) -> "Run":
        then = books.through(run)
        through = given_day(payments.run_facts(then, run).through, "The date")
        return cls(then, run, through, payment_lines.sent_in(then, run), empty(schema.entries))

    @classmethod
    def drafted(cls, batch: Batch, through: int, sent: Lines) -> "Run":
        rows = batch.rows(schema.entries)
        is_pension = rows["flow"] == batch.known_code(Flow.PENSION)
        pensions = {name: rows[name][is_pension] for name in _ENTRY}
        return cls(batch.books, batch.id, through, sent, pensions)

    @property
    def earlier(self) -> list[int]:
        """The live runs before it that had a file."""
        runs = payments.live_runs(self.books)
        return [run for run, facts in runs.items() if run < self.id and facts.payments]


@dataclass(frozen=True)
class Pensioners:
    """Those to whom a run sends a pension, and the last time that one did."""

    member: np.ndarray  # keys, in order
    amount: np.ndarray  # all that they are sent, but for lump sums
    last_run: np.ndarray  # 0 if there was none
    last_amount: np.ndarray


@dataclass(frozen=True)
class Leavers:
    """Those whose pension has stopped."""

    member: np.ndarray  # keys, in order
    day: np.ndarray
    cause: np.ndarray  # died, transferred, ended or withdrawn


@dataclass(frozen=True)
class Turnover:
    """Of a run, beside some earlier ones."""

    pensioners: Pensioners
    starters: np.ndarray  # keys, in order
    leavers: Leavers


def turnover(run: Run, earlier: Sequence[int]) -> Turnover:
    """Each start and each end is news to just one run, if all are held against those before."""
    books = run.books
    keys, amounts = _pensions_in(run.sent)
    pensioners = Pensioners(keys, amounts, *_last_pensions(books, keys, earlier))
    # A run also sends what an earlier one, or a valuation, has booked beyond its own date.
    through = max(run.through, payments.due_to(books))
    draws = _drawing(books, through, run.unstored)
    drew = np.zeros(len(draws), bool)
    if earlier:
        then = books.through(earlier[-1])
        live = [facts for id, facts in payments.live_runs(books).items() if id <= earlier[-1]]
        found = _drawing(then, payments.due_to(then, live), empty(schema.entries))
        drew[: len(found)] = found

    is_first = pensioners.last_run == 0
    # A pension also starts anew, as when the news of a death turns out to be wrong.
    starters = keys[is_first | (draws & ~drew)[keys]]
    stopped = np.flatnonzero(drew & ~draws)
    # Whoever has never been sent a pension leaves in the run that sends their first.
    were_paid = _last_pensions(books, stopped, earlier)[0] > 0
    leavers = np.union1d(stopped[were_paid], keys[is_first & ~draws[keys]])
    return Turnover(pensioners, starters, _with_causes(run, leavers, through))


def _pensions_in(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """The members who have one among some lines, and all their money but for lump sums."""
    count = int(lines.member.max(initial=0)) + 1
    has_one = np.zeros(count, bool)
    has_one[lines.member[(lines.pension > 0) | (lines.arrears > 0)]] = True
    keys = np.flatnonzero(has_one)
    return keys, summed(lines.member, np.maximum(lines.amount - lines.lump_sum, 0), count)[keys]


def _last_pensions(
    books: Books, keys: np.ndarray, runs: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    """The last of some runs to send each member a pension, or 0, and what it sent."""
    last_run, amounts = np.zeros((2, len(keys)), np.int64)
    waiting, to_read, is_narrowed = keys, list(runs), False
    while to_read and len(waiting):
        # Nearly all were in the last run, so that is read before anyone's history.
        are_few = len(waiting) <= max(_FEW, len(keys) // _FEW_AMONG) and len(to_read) < len(runs)
        if are_few and not is_narrowed:
            names, was_sent = ["batch_id", "member"], schema.payments.c.amount > 0
            rows = books.read(schema.payments, to_read, names, was_sent, members=waiting)
            to_read, is_narrowed = np.unique(rows["batch_id"]).tolist(), True
            continue
        run = to_read.pop()
        found, sent = _pensions_in(payment_lines.sent_in(books, run, waiting))
        places = np.searchsorted(keys, found)
        last_run[places], amounts[places] = run, sent
        waiting = keys[last_run == 0]
    return last_run, amounts


def _drawing(books: Books, through: int, unstored: Rows) -> np.ndarray:
    """By key, who is alive on a day and is due a pension for the period in which it falls."""
    year = books.calendar.year_of_day(through)
    days = _due_days(books, year)
    start = int(days[days <= through][-1])
    due = np.zeros(books.member_count + 1, np.int64)
    booked = queries.entry_chunks(
        books, year, flows=[Flow.PENSION], names=_ENTRY, after_batch=_last_before(books, start)
    )

    def add(rows: Rows) -> None:
        is_for_it = (rows["happened"] >= start) & (rows["happened"] <= through)
        np.add.at(due, rows["member"], rows["amount"] * is_for_it)

    for rows in booked:
        add(rows)
    add(unstored)
    deaths = news.days_of_death(books, news.in_force(books, schema.events, dated=(start, through)))
    return (due > 0) & np.append(False, deaths > through)


def _last_before(books: Books, day: int) -> int:
    """A batch up to which no pension was booked for a day: no run or valuation had reached it."""
    runs = payments.runs(books)
    reaching = [run for run, facts in runs.items() if given_day(facts.through, "The date") >= day]
    valuations = books.small(schema.valuations, ["batch_id", "year"])
    valuing = valuations["batch_id"][valuations["year"] >= books.calendar.year_of_day(day)]
    return min([*reaching, *valuing.tolist(), books.head + 1]) - 1


def _due_days(books: Books, year: int) -> np.ndarray:
    per_year = scheme_record(books, books.first_year).written.get("payments_per_year", 1)
    return books.calendar.due_days(year, per_year)


def _with_causes(run: Run, keys: np.ndarray, through: int) -> Leavers:
    """A pension that ends without an event does so with the last period that it was due for."""
    books = run.books
    day, cause = np.full(len(keys), through), np.full(len(keys), "withdrawn", object)
    events = news.in_force(books, schema.events, members=keys)
    events = take(events, events["happened"] <= through)
    deaths = news.days_of_death(books, events)[keys - 1]

    alive = keys[deaths == NEVER]
    booked = queries.entries(books, flows=[Flow.PENSION], names=_ENTRY, members=alive)
    new = take(run.unstored, np.isin(run.unstored["member"], alive))
    rows = {name: np.append(booked[name], new[name]) for name in _ENTRY}
    rows = netted(take(rows, rows["happened"] <= through), ("member", "happened"), "amount")
    last = last_of_each(take(rows, rows["amount"] > 0), "member")
    places = np.searchsorted(keys, last["member"])
    day[places], cause[places] = _ends_of_periods(books, last["happened"]), "ended"

    moves = take(events, np.isin(books.names(events["kind"]), (Event.TRANSFER, Event.REJOIN)))
    moves = last_of_each(take(moves, np.argsort(moves["happened"], kind="stable")), "member")
    transfers = news.of_kind(books, moves, Event.TRANSFER)
    places = np.searchsorted(keys, transfers["member"])
    day[places], cause[places] = transfers["happened"], "transferred"

    # Someone who had transferred out was no pensioner any more when they died.
    has_died = (deaths != NEVER) & (cause != "transferred")
    day[has_died], cause[has_died] = deaths[has_died], "died"
    return Leavers(keys, day, cause)


def _ends_of_periods(books: Books, days: np.ndarray) -> np.ndarray:
    """For each day, the one before the next instalment."""
    if not len(days):
        return days
    years = books.calendar.year_of(days)
    starts = np.concatenate(
        [_due_days(books, year) for year in range(years.min(), years.max() + 2)]
    )
    return starts[np.searchsorted(starts, days, "right")] - 1
