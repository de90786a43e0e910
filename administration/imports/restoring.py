"""Undoing what an import changed beside its own rows."""

from typing import NamedTuple

import numpy as np

from administration.imports.request import reversals
from ledger import choices, news, pay_details, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.rows import Rows, looked_up, size, take


class Restored(NamedTuple):
    found: int = 0  # changes that the import made
    undone: int = 0  # those of them that still stood


def restore_pay(reversal: Batch, target: int, only: range | None) -> Restored:
    """Give the rows whose pay a batch corrected the details that they had before it."""
    books, table = reversal.books, schema.pay_details
    changes = books.read(table, [target], None, table.c.origin_batch != target, members=only)
    if not size(changes):
        return Restored()
    keys = np.unique(changes["member"])
    first, last = int(changes["happened"].min()), int(changes["happened"].max())
    rows = news.in_force(books, schema.contributions, members=keys, dated=(first, last))
    within = table.c.happened.between(first, last)
    standing = _standing(books, books.read(table, books.writing(table), None, within, members=keys))
    latest = looked_up(*([part[name] for name in news.ORIGIN] for part in (rows, standing)))
    rows = take(rows, np.append(standing["batch_id"], 0)[latest] == target)
    before = pay_details.details_of(books.through(target - 1), rows, keys)
    pay_details.record(reversal, rows, before)
    return Restored(size(changes), size(rows))


def restore_choices(reversal: Batch, target: int, only: range | None) -> Restored:
    """Give the retirements whose cash or cover a batch changed what they had before it."""
    books, table = reversal.books, schema.choices
    changes = books.read(table, [target], None, table.c.origin_batch != target, members=only)
    if not size(changes):
        return Restored()
    stored = books.read(table, books.writing(table), members=np.unique(changes["member"]))
    stored = take(stored, np.lexsort([stored[name] for name in ("batch_id", *news.ORIGIN)]))
    follows = np.all([np.diff(stored[name], prepend=0) == 0 for name in news.ORIGIN], axis=0)
    undone, values = np.zeros(size(changes), bool), {}
    # A row holds both choices, but each is undone unless that very one has changed again.
    for name in ("cash_share", "cover"):
        changing = take(stored, stored[name] != np.roll(stored[name], 1) * follows)
        standing = _standing(books, changing)
        latest = looked_up(*([part[key] for key in news.ORIGIN] for part in (changes, standing)))
        stands = np.append(standing["batch_id"], 0)[latest] == target
        was, now = (
            choices.chosen(one, changes, name) for one in (books.through(target - 1), books)
        )
        values[name] = np.where(stands, was, now)
        undone |= stands
    rows, values = take(changes, undone), take(values, undone)
    choices.record(reversal, rows, choices.of_parts(values["cash_share"]), values["cover"])
    return Restored(size(changes), size(rows))


def _standing(books: Books, stored: Rows) -> Rows:
    """A change that has been reversed is as if it had never been made, and so is its reversal."""
    stored = take(stored, np.argsort(stored["batch_id"], kind="stable"))
    origin = [stored[name] for name in news.ORIGIN]
    undone = _targets(books)[stored["batch_id"]]
    is_void = looked_up([*origin, stored["batch_id"]], [*origin, undone]) >= 0
    return take(stored, ~is_void & (undone == 0))


def reversed_pay(books: Books) -> Rows:
    """The corrections of pay that were reversed. Each has its `reversal` and its `import`."""
    table = schema.pay_details
    restored = books.read(table, reversals(books))
    targets = _targets(books)[restored["batch_id"]]
    wrong = books.read(table, np.unique(targets).tolist(), members=np.unique(restored["member"]))
    place = looked_up(
        [*(restored[name] for name in news.ORIGIN), targets],
        [wrong[name] for name in (*news.ORIGIN, "batch_id")],
    )
    return take(wrong, place) | {"reversal": restored["batch_id"], "import": targets}


def _targets(books: Books) -> np.ndarray:
    """By batch, the one that it reverses, or 0."""
    targets = np.zeros(books.head + 1, np.int64)
    for batch, facts in reversals(books).items():
        targets[batch] = facts.reverses or 0
    return targets
