"""What a payment run tells its caller."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import numpy as np

from administration.payments.changes import RunChanges, changes_of
from administration.payments.turnover import Run
from ledger.errors import counted
from ledger.facts import RunFacts
from ledger.payees import role_names
from ledger.payment_lines import Lines, State
from ledger.register import member_ids, named

_WHY_HELD = {State.NO_PAYEE: "no-payee", State.SUSPENDED: "suspended"}


@dataclass(frozen=True)
class HeldPayment:
    """It is due and stays owed, but is not in the file."""

    member_id: str
    role: str  # of whoever is to have it
    amount: Decimal
    reason: str


@dataclass(frozen=True)
class PaymentRun:
    """`batch` and `file` are None if there was nothing to book or to send."""

    batch: int | None
    through: dt.date
    file: Path | None
    payments: int
    total: Decimal
    overpaid: Decimal
    warnings: list[str]
    held: list[HeldPayment] = field(default_factory=list)
    waits: bool = False  # for a second person. Then `batch` is the proposal, and nothing is booked
    changes: RunChanges | None = None  # beside the runs before it


def described(run: Run, facts: RunFacts, held: Lines, notes: Sequence[str] = ()) -> PaymentRun:
    """The result of a run, as yet without its batch and its file."""
    books = run.books
    currency, warnings = books.currency, list(notes)
    for state, cause in (
        (State.NO_PAYEE, "for want of an account that the file can reach. See `cdc import payees`"),
        (State.SUSPENDED, "as suspended. See `cdc resume`"),
    ):
        if len(own := held.take(held.state == state)):
            what = f"{currency.text(int(own.amount.sum()))} ({named(books, own.member)})"
            warnings.append(f"{what} is held and stays owed, {cause}.")
    keys = np.unique(held.member)
    ids = member_ids(books, keys)[np.searchsorted(keys, held.member)]
    amounts, reasons = (
        map(currency.major, held.amount.tolist()),
        map(_WHY_HELD.__getitem__, held.state),
    )
    if facts.overpaid:
        who = counted(facts.overpaid_members, "member")
        warnings.append(
            f"{currency.text(facts.overpaid)} is overpaid to {who}. See `cdc overpayments`."
        )
    if facts.provisional and facts.payments:
        warnings.append("Last year is not valued yet, so pensions go on at the old level.")
    return PaymentRun(
        batch=None,
        through=dt.date.fromisoformat(facts.through),
        file=None,
        payments=facts.payments,
        total=currency.major(facts.sent),
        overpaid=currency.major(facts.overpaid),
        warnings=warnings,
        held=list(map(HeldPayment, ids, role_names(held.payee), amounts, reasons)),
        changes=changes_of(run),
    )
