"""Undoing an import of payees: each member gets back the version that they had before."""

import numpy as np

from administration.imports.request import reversals
from administration.payees.versions import versions_of
from ledger import payees, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal
from ledger.payees import Payee
from ledger.register import named
from ledger.rows import Rows, last_of_each, looked_up, take


def undo_payees(reversal: Batch, target: int, only: range | None) -> tuple[int, list[str]]:
    """Returns for how many members, and what was left alone."""
    books = reversal.books
    keys = np.unique(books.read(schema.payees, [target], ["member"], members=only)["member"])
    if not len(keys):
        raise Refusal("not-found", f"Batch {target} has no rows for this member.")
    history = payees.every_version(books, keys)
    history = history.take(_still_stand(books, vars(history)))
    standing = np.unique(history.member[history.batch_id == target])
    changed = np.intersect1d(standing, history.member[history.batch_id > target])
    keys = np.setdiff1d(standing, changed)
    if not len(standing):
        raise Refusal("conflict", f"These rows of batch {target} have been reversed already.")
    notes = []
    if len(changed):
        later = history.batch_id[np.isin(history.member, changed)].max()
        notes.append(
            f"The payees of {named(books, changed)} have changed again since, last in batch "
            f"{later}, and are left alone. Reverse that first, or import the right payees."
        )
    if not len(keys):
        raise Refusal("conflict", *notes)

    earlier = history.take(np.isin(history.member, keys) & (history.batch_id < target))
    last = last_of_each(vars(earlier), "member")
    is_last = looked_up([earlier.batch_id, earlier.member], [last["batch_id"], last["member"]]) >= 0
    restored, is_whole = versions_of(books, earlier.take(is_last & (earlier.payee != Payee.NONE)))
    if not is_whole.all():
        raise Refusal(
            "conflict",
            f"The earlier payees of {named(books, restored.member[~is_whole])} have been erased or "
            "altered, and cannot be restored. Import the right payees.",
        )
    restored.record(reversal, keys, writes=True)
    return len(keys), notes


def _still_stand(books: Books, rows: Rows) -> np.ndarray:
    """Which rows are neither of a reversal, nor of a version that one has undone."""
    undoes = np.zeros(books.head + 1, np.int64)
    for batch, facts in reversals(books).items():
        undoes[batch] = facts.reverses or 0
    is_reversal = undoes[rows["batch_id"]] > 0
    undone = take(rows, is_reversal)
    pairs = [undoes[undone["batch_id"]], undone["member"]]
    return ~is_reversal & (looked_up([rows["batch_id"], rows["member"]], pairs) < 0)
