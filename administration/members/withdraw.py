"""Taking members off the register who were entered by mistake and never used."""

import numpy as np

from administration.dependants.persons import further_accounts
from ledger import news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal
from ledger.payees import payees
from ledger.positions import positions
from ledger.register import erase_people, named, register
from ledger.relations import relations
from ledger.status import Status
from ledger.years import NEVER


def withdraw(batch: Batch, target: int, member: range | None) -> int:
    """Undo an import of members, or one member's row of it. Returns how many were withdrawn."""
    books = batch.books
    columns = schema.register.c
    rows = books.read(
        schema.register, [target], ["member"], columns.joined != NEVER, members=member
    )
    keys, current = rows["member"], register(books)
    _require_all_new(books, target, keys)
    keys = keys[(current.withdrawn[keys - 1] == 0) & ~current.is_dependant[keys - 1]]
    if not len(keys):
        raise Refusal("conflict", f"Batch {target} has no such members that are not reversed yet.")
    _require_unused(books, keys, member)
    _require_no_partners(books, keys)
    if len(with_payees := payees(books, keys).member):
        cause = f"A file of payees has rows about {named(books, with_payees)}"
        raise Refusal("conflict", f"{cause}. Reverse those first.")
    batch.add(schema.register, member=keys, **vars(current.take(keys - 1)) | {"withdrawn": 1})
    erase_people(books, keys)
    return len(keys)


def _require_all_new(books: Books, target: int, keys: np.ndarray) -> None:
    """A batch that corrected known members cannot be undone, as their old names are gone."""
    known_before = np.flatnonzero(register(books.through(target - 1)).withdrawn == 0) + 1
    corrected = keys[np.isin(keys, known_before)]
    if len(corrected):
        cause = f"Batch {target} corrected {named(books, corrected)}"
        raise Refusal("not-applicable", f"{cause}. Use `cdc correct` instead.")


def _require_no_partners(books: Books, keys: np.ndarray) -> None:
    in_a_pair = np.append(relations(books, keys).member, further_accounts(books, keys)["person"])
    if len(in_a_pair):
        cause = f"A file of dependants has rows about {named(books, in_a_pair)}"
        raise Refusal("conflict", f"{cause}. Reverse those first.")


def _require_unused(books: Books, keys: np.ndarray, member: range | None) -> None:
    used = positions(books, books.latest_valuation).status[keys - 1] != Status.PENDING
    for table in (schema.contributions, schema.events, schema.transfers):
        used |= np.isin(keys, news.in_force(books, table, members=member)["member"])
    if used.any():
        raise Refusal(
            "conflict",
            "The books have contributions, transfers in, events or a valuation for "
            f"{named(books, keys[used])}. Reverse those first, or correct the details with "
            "`cdc correct`.",
        )
