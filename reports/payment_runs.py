"""What `cdc pay` prints: what goes out, how that differs from last time, and what is held."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ledger.errors import counted
from reports.listings import column_lines

if TYPE_CHECKING:
    from administration.payments.changes import RunChanges
    from administration.payments.results import PaymentRun

_MOST_CHANGES = 10  # rows of each kind
_MOST_HELD = 20


def payment_run_lines(run: "PaymentRun") -> list[str]:
    """What a run sent, or in a dry run would send."""
    changes = _change_lines(run.changes, run.payments) if run.changes else []
    held = _table("Held, and still owed", run.held, len(run.held), _MOST_HELD)
    return [_summary(run), *changes, *held]


def _summary(run: "PaymentRun") -> str:
    sending = f"{counted(run.payments, 'payment')} for {run.total:,f}, through {run.through}"
    if run.waits:
        return f"Proposal {run.batch} waits for `cdc approve {run.batch}`, to send {sending}."
    if run.file:
        return f"Run {run.batch}: {sending}, in {run.file}."
    if run.payments:
        return f"This would send {sending}."
    return f"Nothing more is to be sent through {run.through}."


def _change_lines(changes: "RunChanges", payments: int) -> list[str]:
    counts = changes.counts
    if not (payments or counts.leavers):
        return []
    largest = _table("Largest payments", changes.largest, len(changes.largest))
    if changes.since is None:
        return ["There is no earlier run to compare it with.", *largest]
    tally = (
        counted(counts.starters, "starter"),
        counted(counts.leavers, "leaver"),
        counted(counts.changed_amounts, "changed amount"),
        counted(counts.changed_accounts, "changed account"),
    )
    return [
        f"Since run {changes.since}: {', '.join(tally)}.",
        *_table("Starters", changes.starters, counts.starters),
        *_table("Leavers", changes.leavers, counts.leavers),
        *_table("Changed amounts", changes.changed_amounts, counts.changed_amounts),
        *_table("Changed accounts", changes.changed_accounts, counts.changed_accounts),
        *largest,
    ]


def _table(title: str, records: Sequence[Any], count: int, most: int = _MOST_CHANGES) -> list[str]:
    """The first few of `count` records, with a column for each of their fields."""
    if not records:
        return []
    shown = records[:most]
    columns = {name: [getattr(one, name) for one in shown] for name in vars(shown[0])}
    listed = "all" if len(records) == count else f"{len(records):,}"
    more = [f"And {count - most:,} more. --json lists {listed}."] if count > most else []
    return ["", title, *column_lines(columns), *more]
