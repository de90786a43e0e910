"""Holding payees' details against their digests, and addresses against who may have one."""

from collections.abc import Iterator

import numpy as np
from sqlalchemy import func, select

from ledger import erasure, payees, schema
from ledger.books import MEMBERS_PER_READ, Books
from ledger.bulk import MisshapenRows
from ledger.errors import first_few
from ledger.payees import Payee, Payees
from ledger.register import named, spans

_TO_MEND = "Import the right payees, and then erase the others with `cdc forget --old-payees`."
_FAULTS = {
    "altered": f"have been altered, as they disagree with their digest. {_TO_MEND}",
    "gone": f"are gone, though nobody erased them. {_TO_MEND}",
    "back": "were erased, and are there again. Repeat `cdc forget`.",
}


def payee_problems(books: Books) -> Iterator[str]:
    """Of every version, since a past run's file is made from those of its day."""
    if not books.has(schema.payee_details):
        return
    found: dict[str, list[Payees]] = {fault: [] for fault in _FAULTS}
    accounted_for = 0
    may_have_any = payees.has_payees(books) or bool(books.writing(schema.proposed_payees))
    for span in spans(books.everyone, MEMBERS_PER_READ) if may_have_any else []:
        rows = payees.ever_listed(books, span)
        rows = rows.take(rows.payee != Payee.NONE)
        try:
            details, is_whole = payees.accounts(books, rows)
        except (MisshapenRows, TypeError):
            yield "The payees' details hold text that cannot be read."
            return
        is_there = np.any([column != "" for column in vars(details).values()], axis=0)
        is_erased = erasure.are_erased(books, rows)
        accounted_for += int(is_there.sum())
        found["altered"].append(rows.take(is_there & ~is_whole & ~is_erased))
        found["gone"].append(rows.take(~is_there & ~is_erased))
        found["back"].append(rows.take(is_there & is_erased))
    for fault, parts in found.items():
        if any(map(len, parts)):
            who = named(books, np.concatenate([rows.member for rows in parts]))
            batches = np.unique(np.concatenate([rows.batch_id for rows in parts]))
            yield f"Payees' details of {who}, in batch {first_few(batches)}, {_FAULTS[fault]}"
    details_of = schema.payee_details.c
    is_filled = details_of.name + details_of.iban + details_of.account_number != ""
    if books.connection.execute(select(func.count()).where(is_filled)).scalar_one() > accounted_for:
        yield "The payees' details hold an account that no batch lists. A copy drops it."


def contact_problems(books: Books) -> Iterator[str]:
    """An address goes with a name, and is erased with it."""
    if not books.has(schema.contacts):
        return
    keys, people = schema.contacts.c.member, schema.people.c
    nameless = select(func.count()).where(~select(1).where(people.member == keys).exists())
    if books.connection.execute(nameless.select_from(schema.contacts)).scalar():
        yield (
            "The books hold an address or an identity number of someone who has no name on record. "
            "A copy drops it."
        )
