"""The payees that a proposal would give, by an import or by the reversal of one.

They stand in `proposed_payees`, at which no payment looks. Their details are in `payee_details`
under the proposal's own batch, where they can be erased. A digest of the outcome must not hold
them, so they are compared as they are.
"""

from dataclasses import dataclass

import numpy as np

from administration.payees.versions import Versions, versions_of
from ledger import schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.payees import Payee, Payees
from ledger.register import named
from ledger.rows import Rows


@dataclass(frozen=True)
class NewPayees:
    """All that some members are to have. Some may be left with none."""

    keys: np.ndarray
    versions: Versions
    lost: np.ndarray  # the keys of those whose details are not there as their digest says

    @classmethod
    def proposed_in(cls, books: Books, proposal: int) -> "NewPayees":
        return cls._of(books, books.read(schema.proposed_payees, [proposal]))

    @classmethod
    def sealed_after(cls, books: Books, batch: int) -> "NewPayees":
        later = [one for one in books.writing(schema.payees) if one > batch]
        return cls._of(books, books.read(schema.payees, later))

    @classmethod
    def _of(cls, books: Books, stored: Rows) -> "NewPayees":
        rows = Payees(**stored)
        versions, is_whole = versions_of(books, rows.take(rows.payee != Payee.NONE))
        return cls(np.unique(rows.member), versions, versions.member[~is_whole])

    def record(self, batch: Batch) -> None:
        if len(self.keys):
            self.versions.record(batch, self.keys, writes=True)


def moved_payees(books: Books, proposal: int, work_after: int) -> str:
    """In words, why the payees that were sealed after a batch are not just those of a proposal."""
    new = NewPayees.sealed_after(books, work_after)
    if not len(new.keys):
        return ""
    # A version holds all of a member's payees, so it would undo any change made in between.
    between = [one for one in books.writing(schema.payees) if proposal < one <= work_after]
    changed = books.read(schema.payees, between, ["member"], members=new.keys)["member"]
    if len(changed):
        return f"the payees of {named(books, changed)} were changed"
    others = new.versions.lacking_in(NewPayees.proposed_in(books, proposal).versions).member
    return f"the payees of {named(books, others)} are not as proposed" if len(others) else ""
