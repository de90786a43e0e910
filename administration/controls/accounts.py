"""Whether a proposed run still goes from the same account, and to the same ones.

The details are compared as they are, since a digest of them would outlast their erasure.
"""

import numpy as np

from ledger import payees, payment_lines, schema
from ledger.books import MEMBERS_PER_READ, Books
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
        old, new = (payees.accounts_at(one, lines.member, lines.payee)[0] for one in (then, now))
        changed.append(lines.member[~old.are_like(new)])
    keys = np.concatenate(changed)
    return f"a payee's details were changed for {named(now, keys)}" if len(keys) else ""
