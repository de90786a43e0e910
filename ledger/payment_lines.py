"""What a run's payments are made of and to whom they go, what it held back, and what came back.

`payments` has one net amount for each member. Its lines are stored only where there is more to say
than that all of it is this period's pension, sent to the member: nearly all of a large run is that.
"""

import re
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from ledger import payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import RunFacts
from ledger.flows import Flow
from ledger.keys import Keys
from ledger.kinds import BatchKind
from ledger.payees import Payee
from ledger.rows import groups, joined, looked_up, objects, summed, take

MONEY = ("pension", "arrears", "lump_sum", "amount")
_PAYMENT_ID = re.compile(r"(P\d{8}-\d{1,9})-(\d{1,9})(?:-(\d{1,9}))?", re.ASCII)


class State(IntEnum):
    """The numbers are stored."""

    SENT = 1
    NO_PAYEE = 2  # held, as the file cannot reach whoever is to have it
    SUSPENDED = 3
    RETURNED = 4


@dataclass(frozen=True)
class Lines:
    """One row for each payment. What is not in its three parts is a refund, or is kept back."""

    run: np.ndarray  # its batch
    member: np.ndarray  # a key
    part: np.ndarray  # counts a member's payments in that run from 1, or is 0 if it is held
    state: np.ndarray
    payee: np.ndarray  # see `Payee`
    pension: np.ndarray  # for days that no earlier run had reached
    arrears: np.ndarray  # pension for earlier days; negative for what is taken back
    lump_sum: np.ndarray
    amount: np.ndarray

    @classmethod
    def of(cls, member: np.ndarray, **columns: np.ndarray | int) -> "Lines":
        """A single value fills its column, and one that is not given is 0."""
        blank = np.zeros(len(member), np.int64)
        return cls(member=member, **{name: blank + columns.get(name, 0) for name in _OTHERS})

    def __len__(self) -> int:
        return len(self.member)

    def __add__(self, other: "Lines") -> "Lines":
        return Lines(**joined([vars(self), vars(other)]))

    @property
    def other(self) -> np.ndarray:
        return self.amount - self.pension - self.arrears - self.lump_sum

    def take(self, which: np.ndarray) -> "Lines":
        return Lines(**take(vars(self), which))

    def by_payee(self) -> "Lines":
        """One line for each member and payee, in that order."""
        group, first = groups(self.member, self.payee)
        money = {name: summed(group, getattr(self, name), len(first)) for name in MONEY}
        return Lines(**take(vars(self), first) | money)


_FIELDS = tuple(field.name for field in fields(Lines))
_OTHERS = tuple(name for name in _FIELDS if name != "member")


def record(batch: Batch, lines: Lines) -> None:
    """Of a run, or those that a batch books as returned."""
    is_plain = (lines.state == State.SENT) & (lines.payee == Payee.MEMBER)
    is_plain &= (lines.pension == lines.amount) & (lines.arrears == 0) & (lines.lump_sum == 0)
    telling = np.isin(lines.member, lines.member[~is_plain])
    batch.add(schema.payment_lines, **vars(lines.take(telling)))


def sent_in(books: Books, run: int, members: Keys | None = None) -> Lines:
    """The payments of a run's file, by member and then part."""
    positive = schema.payments.c.amount > 0
    paid = books.read(schema.payments, [run], ["member", "amount"], positive, members=members)
    keys, amounts = paid["member"], paid["amount"]
    as_sent = {"run": run, "part": 1, "state": State.SENT, "payee": Payee.MEMBER}
    if books.header(run).facts(RunFacts).format is None:
        return Lines.of(keys, **as_sent, amount=amounts, **_as_released(books, run, keys))
    stored = _stored(books, [run], members)
    plain = ~np.isin(keys, stored.member)
    lines = Lines.of(keys[plain], **as_sent, pension=amounts[plain], amount=amounts[plain])
    lines += stored.take(stored.state == State.SENT)
    return lines.take(np.lexsort([lines.part, lines.member]))


def held_in(books: Books, run: int, members: Keys | None = None) -> Lines:
    """What a run left owing, though it was due."""
    return _stored(books, [run], members, State.NO_PAYEE, State.SUSPENDED)


def returned(books: Books, members: Keys | None = None, after_batch: int = 0) -> Lines:
    """The payments that came back."""
    batches = [batch for batch in books.of_kind(BatchKind.RETURN) if batch > after_batch]
    return _stored(books, batches, members)


def stored_by(books: Books, batch: int) -> Lines:
    """Just the rows that a batch has, whatever they say."""
    return _stored(books, [batch], None)


def waiting(books: Books) -> Lines:
    """What earlier runs left owing. One cancelled since the last live run has left no trace."""
    since = payments.last_live_run(books)
    lines = returned(books, after_batch=since)
    if since:
        lines += held_in(books, since)
    for run in payments.cancelled_behind(books):
        lines += sent_in(books, run)
    return lines


def lump_sums_arrived(books: Books, keys: np.ndarray) -> Lines:
    """Some members' payments with a lump sum in them, sent by live runs and not returned."""
    runs = payments.live_runs(books)
    lines = _stored(books, list(runs), keys, State.SENT)
    released = [run for run, facts in runs.items() if facts.format is None]
    if released:
        names, then = ["batch_id", "member"], books.through(released[-1])
        theirs = queries.entries(then, flows=[Flow.LUMP_SUM], names=names, members=keys)["member"]
        paid = books.read(schema.payments, released, names, members=np.unique(theirs))
        for run in np.unique(paid["batch_id"]).tolist():
            lines += sent_in(books, run, np.unique(theirs))
    back = returned(books, keys)
    stayed = looked_up(*([one.run, one.member, one.part] for one in (lines, back))) < 0
    return lines.take(stayed & (lines.lump_sum > 0))


def _stored(books: Books, batches: list[int], members: Keys | None, *states: State) -> Lines:
    where = [schema.payment_lines.c.state.in_(map(int, states))] if states else []
    return Lines(**books.read(schema.payment_lines, batches, _FIELDS, *where, members=members))


def _as_released(books: Books, run: int, keys: np.ndarray) -> dict[str, np.ndarray]:
    """The first release stored no lines. Its files gave what fell due since the run before."""
    since = payments.last_run(books.through(run - 1))
    parts = {}
    for flow in (Flow.PENSION, Flow.LUMP_SUM):
        due = parts[flow.value] = np.zeros(len(keys), np.int64)
        for rows in queries.entry_chunks(
            books.through(run),
            flows=[flow],
            names=["member", "amount"],
            members=keys,
            after_batch=since,
        ):
            np.add.at(due, np.searchsorted(keys, rows["member"]), rows["amount"])
    return parts


def run_ids(books: Books) -> dict[int, str]:
    """What each run's payment IDs begin with, which is also the ID of its bank file.

    It goes by date rather than by batch, so that restored books never give an old ID to a new
    payment. A cancelled run keeps its own.
    """
    ids, so_far = {}, dict[str, int]()
    for run, facts in payments.runs(books).items():
        so_far[facts.through] = so_far.get(facts.through, 0) + 1
        ids[run] = f"P{facts.through.replace('-', '')}-{so_far[facts.through]}"
    return ids


def payment_ids(run_id: str, lines: Lines) -> np.ndarray:
    """Of some lines of one run. None is longer than the 35 characters that a bank passes on."""
    return objects(
        f"{run_id}-{key}" if part == 1 else f"{run_id}-{key}-{part}"
        for key, part in zip(lines.member.tolist(), lines.part.tolist(), strict=True)
    )


def read_payment_id(text: str) -> tuple[str, int, int] | None:
    """The run's ID, the member's key and the part, or None if it is no ID of ours."""
    found = _PAYMENT_ID.fullmatch(text.strip().upper())
    return None if found is None else (found[1], int(found[2]), int(found[3] or 1))
