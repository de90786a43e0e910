"""Transfer values and death benefits, which are not the member's own: how much has yet to arrive.

That is what fell due on today's news, less what went out and did not come back. So it does not
matter whether the rest was held, returned, cancelled or kept back, nor how often.
"""

from dataclasses import dataclass

import numpy as np

from ledger import news, payment_lines, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.flows import Flow
from ledger.kinds import BatchKind
from ledger.payees import Payee
from ledger.payment_lines import Lines
from ledger.rows import Rows, joined, summed, take
from ledger.status import Event
from ledger.years import NEVER

_ENTRY = ("batch_id", "member", "happened", "amount")


@dataclass(frozen=True)
class Unpaid:
    """For each of some members."""

    transfer_value: np.ndarray
    death_benefit: np.ndarray
    arrived: Lines  # their payments that had a lump sum in them


def unpaid_lump_sums(batch: Batch, whole: Lines, events: Rows) -> Unpaid:
    """`whole` has a line for each member with all that they are to get, and `batch` their dues."""
    books, keys = batch.books, whole.member
    new = batch.rows(schema.entries)
    is_theirs = (new["flow"] == batch.known_code(Flow.LUMP_SUM)) & np.isin(new["member"], keys)
    booked = queries.entries(books, flows=[Flow.LUMP_SUM], names=_ENTRY, members=keys)
    dues = joined([booked, take(new, is_theirs)])
    arrived = payment_lines.lump_sums_arrived(books, np.unique(booked["member"]))

    def due(which: np.ndarray) -> np.ndarray:
        return summed(np.searchsorted(keys, dues["member"]), dues["amount"] * which, len(keys))

    def paid(which: np.ndarray) -> np.ndarray:
        return summed(np.searchsorted(keys, arrived.member), _paid(arrived) * which, len(keys))

    deaths = news.days_of_death(books, events)[dues["member"] - 1]
    is_transfer = _had_transferred(books, events, dues, deaths)
    is_on_death = ~is_transfer & (deaths <= dues["happened"])
    to_scheme = paid(arrived.payee == Payee.SCHEME)
    to_nominees = paid(arrived.payee >= Payee.FIRST_NOMINEE)
    # A CSV file pays in the member's name where it knows no payee, and an estate gets both kinds.
    unnamed = paid(arrived.payee <= Payee.ESTATE) - due(~is_transfer & ~is_on_death)
    unnamed_transfer = np.clip(unnamed, 0, np.maximum(due(is_transfer) - to_scheme, 0))
    for_transfer = to_scheme + unnamed_transfer
    for_death = to_nominees + np.maximum(unnamed - unnamed_transfer, 0)

    made_good = _made_good(books, keys, booked, arrived)
    of_transfer = np.minimum(made_good, for_transfer)
    transfer_value = due(is_transfer) - (for_transfer - of_transfer)
    death_benefit = due(is_on_death) - np.maximum(for_death - (made_good - of_transfer), 0)
    # What an old transfer value was short of must not be taken from the pension of a later spell.
    is_back = np.isin(keys, news.of_kind(books, events, Event.REJOIN)["member"])
    transfer_value = np.where(is_back, np.minimum(transfer_value, whole.lump_sum), transfer_value)
    return Unpaid(np.maximum(transfer_value, 0), np.maximum(death_benefit, 0), arrived)


def _paid(lines: Lines) -> np.ndarray:
    """Of their lump sums, which are the last part of a payment to be kept back."""
    return np.minimum(lines.lump_sum, lines.amount)


def _had_transferred(books: Books, events: Rows, dues: Rows, deaths: np.ndarray) -> np.ndarray:
    """For each lump sum, whether the member had transferred by its day, and not come back."""

    def latest(event: Event, days: np.ndarray) -> np.ndarray:
        rows = news.of_kind(books, events, event)
        stamps = np.sort(np.append(_stamp(rows["member"], rows["happened"]), 0))
        found = stamps[np.searchsorted(stamps, _stamp(dues["member"], days), "right") - 1]
        return np.maximum(found, _stamp(dues["member"], -NEVER))

    days = np.minimum(dues["happened"], deaths)
    return latest(Event.TRANSFER, days) > latest(Event.REJOIN, days - 1)


def _stamp(keys: np.ndarray, days: np.ndarray | int) -> np.ndarray:
    """One number that sorts by member and then day."""
    return (2 * keys.astype(np.int64) + 1) * NEVER + days


def _made_good(books: Books, keys: np.ndarray, booked: Rows, arrived: Lines) -> np.ndarray:
    """What each was sent beyond their lump sums, and has since repaid or been forgiven.

    It is no advance on a later lump sum. A recovery or a write-off ends it, and so does a run that
    has kept it back and has something left to send.
    """
    made_good = np.zeros(len(keys), np.int64)
    lowered = np.intersect1d(booked["member"][booked["amount"] < 0], arrived.member)
    batches = [*payments.live_runs(books), *books.of_kind(BatchKind.RECOVERY)]
    names = ["batch_id", "member"]
    moved = books.read(
        schema.payments, batches, names, schema.payments.c.amount != 0, members=lowered
    )
    ends = joined(
        [moved, queries.entries(books, flows=[Flow.WRITE_OFF], names=names, members=lowered)]
    )
    for key in lowered.tolist():
        sent, due = arrived.take(arrived.member == key), take(booked, booked["member"] == key)
        by = ends["batch_id"][ends["member"] == key][:, None]
        too_much = (sent.run <= by) @ _paid(sent) - (due["batch_id"] <= by) @ due["amount"]
        made_good[np.searchsorted(keys, key)] = too_much.max(initial=0)
    return made_good
