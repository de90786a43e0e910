"""Keeping each write-off within what was really overpaid.

A write-off forgives a debt. If later news shows that less was overpaid, the rest of it lapses.
Otherwise it would stand as money owed to the member, and be sent.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ledger import payment_lines, payments, queries, schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import RecoveryFacts
from ledger.flows import OWED_FLOWS, Flow
from ledger.keys import Keys, is_among
from ledger.kinds import BatchKind
from ledger.rows import Rows, joined, take

_COLUMNS = ("member", "flow", "happened", "debit", "credit", "amount")


class _WriteOff(NamedTuple):
    batch: int
    amount: int
    due_to: int  # the day up to which dues had been booked by then


def review_write_offs(batch: Batch, lapsing: int, members: Keys) -> None:
    """Bring some members' write-offs into line with their dues, which `batch` has updated."""
    books = batch.books
    granted = _granted(books, lapsing)
    keys = np.array(sorted(granted), np.int64)
    keys = keys[is_among(members, keys)]
    if not len(keys):
        return
    new = batch.rows(schema.entries)
    new = take({name: new[name] for name in _COLUMNS}, np.isin(new["member"], keys))
    booked = queries.entries(books, flows=OWED_FLOWS, names=_COLUMNS, members=keys)
    dues = joined([booked, new])
    # A new batch holds dues alone, each as a positive amount, under labels that can be new too.
    dues["due"] = np.append(-queries.change(books, booked, Account.ASSETS), new["amount"])
    dues["is_write_off"] = dues["flow"] == books.code(Flow.WRITE_OFF)
    sent = _sent(books, keys)

    changes = []
    for key, own_dues, own_sent in zip(
        keys.tolist(), _by_member(dues, keys), _by_member(sent, keys), strict=True
    ):
        written_off = int(own_dues["due"][own_dues["is_write_off"]].sum())
        changes.append(_allowed(granted[key], own_dues, own_sent) - written_off)
    batch.post(
        Flow.WRITE_OFF,
        Account.RESERVE,
        Account.ASSETS,
        np.array(changes),
        member=keys,
        effective=books.opens,
    )


def _sent(books: Books, keys: np.ndarray) -> Rows:
    """What these members really got, by batch. A payment that came back was never sent."""
    batches = [*payments.live_runs(books), *books.of_kind(BatchKind.RECOVERY)]
    sent = books.read(schema.payments, batches, ["batch_id", "member", "amount"], members=keys)
    back = payment_lines.returned(books, keys)
    return joined([sent, {"batch_id": back.run, "member": back.member, "amount": -back.amount}])


def _granted(books: Books, lapsing: int) -> dict[int, list[_WriteOff]]:
    """By member, the write-offs that stand. The list is empty if all were reversed."""
    facts = {
        batch: books.header(batch).facts(RecoveryFacts)
        for batch in books.of_kind(BatchKind.WRITE_OFF)
    }
    undone = {one.reverses for one in facts.values()} | {lapsing}
    runs = payments.live_runs(books) if facts else {}
    granted: dict[int, list[_WriteOff]] = defaultdict(list)
    for batch, one in facts.items():
        own = granted[one.member]
        if one.reverses is None and batch not in undone:
            before = [facts for run, facts in runs.items() if run < batch]
            own.append(_WriteOff(batch, one.amount, payments.due_to(books.through(batch), before)))
    return granted


def _by_member(rows: Rows, keys: np.ndarray) -> list[Rows]:
    rows = take(rows, np.argsort(rows["member"], kind="stable"))
    starts, stops = (np.searchsorted(rows["member"], keys, side) for side in ("left", "right"))
    return [take(rows, slice(start, stop)) for start, stop in zip(starts, stops, strict=True)]


def _allowed(write_offs: list[_WriteOff], dues: Rows, sent: Rows) -> int:
    """Each covers at most what had been overpaid when it was made, by today's news."""
    allowed = 0
    for one in write_offs:
        sent_by_then = int(sent["amount"][sent["batch_id"] < one.batch].sum())
        counts = (dues["happened"] <= one.due_to) & ~dues["is_write_off"]
        overpaid = sent_by_then - int(dues["due"][counts].sum()) - allowed
        allowed += min(max(overpaid, 0), one.amount)
    return allowed
