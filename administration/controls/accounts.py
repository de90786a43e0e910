"""Whether a proposed run still goes from the same account, and to the same ones.

The details are compared as they are, since a digest of them would outlast their erasure.
"""

import numpy as np

from ledger import payees, payment_lines, schema
from ledger.books import MEMBERS_PER_READ, Books
from ledger.payment_lines import Lines
from ledger.register import named
from valuation.scheme.stored import latest_section


def changed_accounts(then: Books, now: Books, run: int) -> str:
    """In words, or empty if there are none. `now` has the run."""
    if latest_section(then, "bank") != latest_section(now, "bank"):
        return "the account that pays was changed"
    since = [batch for batch in now.writing(schema.payees) if batch > then.head]
    touched = np.unique(now.read(schema.payees, since, ["member"])["member"])
    changed = [touched[:0]]
    for start in range(0, len(touched), MEMBERS_PER_READ):
        lines = payment_lines.sent_in(now, run, touched[start : start + MEMBERS_PER_READ])
        differs = (_details(then, lines) != _details(now, lines)).any(axis=0)
        changed.append(lines.member[differs])
    keys = np.concatenate(changed)
    return f"a payee's details were changed for {named(now, keys)}" if len(keys) else ""


def _details(books: Books, lines: Lines) -> np.ndarray:
    """[detail, line] They are empty where no payee is on record."""
    known = payees.payees(books, np.unique(lines.member), with_digests=True)
    place = known.places(lines.member, lines.payee)
    found, _ = payees.accounts(books, known)
    return np.array([np.append(column, "")[place] for column in vars(found).values()])
