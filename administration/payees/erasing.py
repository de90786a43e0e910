"""Which payees' details an erasure takes, and what that means for payment files."""

import numpy as np
from sqlalchemy import func, select

from administration.imports.names import words
from ledger import erasure, payees, payments, schema
from ledger.books import Books
from ledger.errors import Refusal, first_few
from ledger.kinds import BatchKind
from ledger.payees import Accounts, Payee, Payees
from ledger.register import named


def still_held(books: Books, keys: np.ndarray) -> tuple[Payees, Accounts]:
    """Some members' payees of every version and proposal, but for those erased for good."""
    rows = payees.ever_listed(books, keys)
    rows = rows.take(rows.payee != Payee.NONE)
    details, _ = payees.accounts(books, rows)
    is_held = ~erasure.are_erased(books, rows) | (details.name != "")
    return rows.take(is_held), details.take(is_held)


def former(books: Books, keys: np.ndarray, nominee: str | None) -> tuple[Payees, Accounts]:
    """Those that no longer count: all of them, or those of one nominee."""
    rows, details = still_held(books, keys)
    current = payees.payees(books, keys, with_digests=True)
    in_use, _ = payees.accounts(books, current)
    if nominee is not None:
        if _are_named(current, in_use, nominee).any():
            raise Refusal(
                "conflict",
                f"This is still a nominee of {named(books, keys)}. Import the nominees who stay "
                "first, or a row that says `remove`.",
            )
        chosen = _are_named(rows, details, nominee)
    else:
        # Each version repeats the payees that it keeps, and older files are made from those rows.
        kept = set(zip(*vars(in_use).values(), strict=True))
        repeats = np.array([one in kept for one in zip(*vars(details).values(), strict=True)], bool)
        is_current = np.isin(rows.digest, current.digest)
        chosen = ~is_current & ~(repeats & payees.accounts(books, rows)[1])
        chosen |= erasure.are_erased(books, rows)
    return rows.take(chosen), details.take(chosen)


def _are_named(rows: Payees, details: Accounts, nominee: str) -> np.ndarray:
    has_the_name = np.array([words(name) == words(nominee) for name in details.name], bool)
    return has_the_name & (details.name != "") & (rows.payee >= Payee.FIRST_NOMINEE)


def files_lost(books: Books, rows: Payees) -> list[str]:
    """A warning on the runs that were made with these payees. Refuses if one awaits its file."""
    history = payees.every_version(books, np.unique(rows.member))
    runs = books.of_kind(BatchKind.PAYMENT)
    is_sent = schema.payments.c.amount > 0
    paid = books.read(schema.payments, runs, None, is_sent, members=np.unique(rows.member))
    erased = set(zip(rows.batch_id.tolist(), rows.member.tolist(), strict=True))
    concerned = set()
    for run, key in zip(paid["batch_id"].tolist(), paid["member"].tolist(), strict=True):
        version = history.batch_id[(history.member == key) & (history.batch_id < run)]
        if (int(version.max(initial=0)), key) in erased:
            concerned.add(run)
    if (run := payments.undelivered(books) or 0) in concerned:
        cause = f"Payment run {run} has no file yet, and needs these details"
        raise Refusal("conflict", f"{cause}. Run `cdc pay` again first.")
    if not concerned:
        return []
    which = first_few(sorted(concerned))
    return [f"If the file of run {which} had these details, it can no longer be made again."]


def named_by_others(books: Books, keys: np.ndarray, name: str) -> list[str]:
    """A warning if someone of this name is, or was, another member's payee."""
    columns = schema.payee_details.c
    found = select(columns.member).where(func.lower(columns.name) == func.lower(name))
    others = np.setdiff1d(np.array(books.connection.execute(found).scalars().all(), np.int64), keys)
    if not len(others):
        return []
    return [
        f"A payee of {named(books, others)} has the same name, and is left alone. If it is the "
        "same person, see `cdc forget --nominee`."
    ]
