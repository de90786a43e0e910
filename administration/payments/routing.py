"""From what each member is owed to single payments: what each is for, and to whom it goes.

A transfer value goes to the receiving scheme, and a death benefit to the nominees or, without any,
to the estate. All else is the member's own, and after their death the estate's.
"""

from dataclasses import replace

import numpy as np

from administration.payments.formats import Format
from administration.payments.lump_sums import unpaid_lump_sums
from administration.payments.sharing import shared
from ledger import news, payees, payment_lines, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.flows import Flow
from ledger.payees import Payee, Payees, Reach
from ledger.payment_lines import MONEY, Lines, State
from ledger.rows import Rows, summed
from ledger.status import Event

_ENTRY = ("member", "flow", "happened", "amount")


def lines_of(batch: Batch, amounts: np.ndarray, format: Format) -> Lines:
    """`amounts` are what each member is to get, and `batch` has the dues of the run."""
    books = batch.books
    keys = np.flatnonzero(amounts > 0) + 1
    waiting = payment_lines.waiting(books)
    waiting = waiting.take(np.isin(waiting.member, keys))
    whole = _what_it_is_for(batch, keys, amounts[keys - 1], waiting)
    known = payees.payees(books, keys)
    is_suspended = np.isin(keys, list(payments.suspended(books)))

    may_route = keys[is_suspended | np.isin(keys, known.member)] if format is Format.CSV else keys
    events = news.in_force(books, schema.events, members=may_route)
    gone = [news.of_kind(books, events, event)["member"] for event in (Event.DIE, Event.TRANSFER)]
    to_route = np.isin(keys, np.concatenate(gone))
    lines = whole
    if to_route.any():
        routed = _routed(batch, whole.take(to_route), events, known, waiting)
        if format is Format.CSV:
            # It names the member wherever it has no one else to name, in one row.
            named = known.places(routed.member, routed.payee) >= 0
            routed = routed.take(named | np.isin(routed.member, keys[is_suspended]))
            routed += _left_over(whole.take(to_route), routed)
        lines = (whole.take(~to_route) + routed.take(routed.amount > 0)).by_payee()
    return _with_states(batch, lines, known, keys[is_suspended], format)


def _what_it_is_for(batch: Batch, keys: np.ndarray, amounts: np.ndarray, waiting: Lines) -> Lines:
    """One line for each member, by what waits and what has fallen due since the last live run."""
    books = batch.books
    pension, arrears, lump_sum = np.zeros((3, books.member_count + 1), np.int64)
    np.add.at(arrears, waiting.member, waiting.pension + waiting.arrears)
    np.add.at(lump_sum, waiting.member, waiting.lump_sum)
    paid_to, since = payments.paid_to(books), payments.last_live_run(books)
    flows = (Flow.PENSION, Flow.LUMP_SUM)

    def add(rows: Rows) -> None:
        is_pension, is_lump_sum = (rows["flow"] == batch.known_code(flow) for flow in flows)
        is_new = rows["happened"] > paid_to
        np.add.at(pension, rows["member"], rows["amount"] * (is_pension & is_new))
        np.add.at(arrears, rows["member"], rows["amount"] * (is_pension & ~is_new))
        np.add.at(lump_sum, rows["member"], rows["amount"] * is_lump_sum)

    for rows in queries.entry_chunks(books, flows=flows, names=_ENTRY, after_batch=since):
        add(rows)
    add(batch.rows(schema.entries))
    unbooked = _booked_ahead_and_cancelled(books)
    parts = {"pension": pension + unbooked, "arrears": arrears - unbooked, "lump_sum": lump_sum}
    columns = {name: part[keys] for name, part in parts.items()}
    return Lines.of(keys, payee=Payee.MEMBER, amount=amounts, **columns)


def _booked_ahead_and_cancelled(books: Books) -> np.ndarray:
    """[key] Pension that an earlier run paid ahead. Cancelling it has undone that much arrears."""
    ahead = np.zeros(books.member_count + 1, np.int64)
    if payments.cancelled_behind(books):
        due_to = payments.due_to(books)
        then = books.through(payments.last_live_run(books))
        year = books.calendar.year_of_day(due_to)
        for rows in queries.entry_chunks(then, year, flows=[Flow.PENSION], names=_ENTRY):
            np.add.at(ahead, rows["member"], rows["amount"] * (rows["happened"] > due_to))
    return ahead


def _routed(batch: Batch, whole: Lines, events: Rows, known: Payees, waiting: Lines) -> Lines:
    """Of members who have died or transferred. Their own money is the first to be kept back."""
    keys = whole.member
    unpaid = unpaid_lump_sums(batch, whole, events)
    to_scheme = np.minimum(unpaid.transfer_value, whole.amount)
    on_death = np.minimum(unpaid.death_benefit, whole.amount - to_scheme)
    transfers = Lines.of(keys, payee=Payee.SCHEME, lump_sum=unpaid.transfer_value, amount=to_scheme)
    benefits = Lines.of(keys, payee=Payee.ESTATE, lump_sum=unpaid.death_benefit, amount=on_death)
    transfers, benefits = transfers.take(to_scheme > 0), benefits.take(on_death > 0)

    own = _left_over(whole, transfers + benefits)
    is_dead = np.isin(own.member, news.of_kind(batch.books, events, Event.DIE)["member"])
    own = replace(own, payee=np.where(is_dead, Payee.ESTATE, Payee.MEMBER))
    nominees = known.take(known.payee >= Payee.FIRST_NOMINEE)
    to_share = np.isin(benefits.member, nominees.member)
    shares = shared(benefits.take(to_share), nominees, unpaid.arrived, waiting)
    return own + transfers + benefits.take(~to_share) + shares


def _left_over(whole: Lines, taken: Lines) -> Lines:
    """What some lines leave of each member's whole, where they leave anything."""
    places = np.searchsorted(whole.member, taken.member)
    less = {name: summed(places, getattr(taken, name), len(whole)) for name in MONEY}
    # A lump sum that was kept back before is in no part of the whole.
    less["lump_sum"] = np.minimum(less["lump_sum"], np.maximum(whole.lump_sum, 0))
    left = replace(whole, **{name: getattr(whole, name) - less[name] for name in MONEY})
    return left.take(left.amount > 0)


def _with_states(
    batch: Batch, lines: Lines, known: Payees, suspended: np.ndarray, format: Format
) -> Lines:
    """Say which lines are held, and number those that are sent."""
    state = np.full(len(lines), State.SENT)
    if format is Format.SEPA:
        reach = np.append(known.reach, 0)[known.places(lines.member, lines.payee)]
        state[reach != Reach.SEPA] = State.NO_PAYEE
    state[np.isin(lines.member, suspended)] = State.SUSPENDED
    is_sent = state == State.SENT
    so_far = np.cumsum(is_sent)
    before_the_member = (so_far - is_sent)[np.searchsorted(lines.member, lines.member)]
    part = (so_far - before_the_member) * is_sent
    return replace(lines, run=np.full(len(lines), batch.id), state=state, part=part)
