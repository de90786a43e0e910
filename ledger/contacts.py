"""People's addresses and identity numbers. They stand outside the hashes, and can be erased.

They are kept under a person's first key, and only for those who have any.
"""

from typing import NamedTuple

import numpy as np
from sqlalchemy import bindparam

from ledger import schema
from ledger.books import KEYS_PER_READ, Books
from ledger.bulk import fetch, insert
from ledger.keys import Keys, listed
from ledger.relations import persons_of
from ledger.rows import empty, looked_up, take


class Contacts(NamedTuple):
    """As they stand today. What is not known is empty."""

    address: np.ndarray  # on one line
    postcode: np.ndarray
    identity_number: np.ndarray  # such as a National Insurance number


CONTACT_FIELDS = Contacts._fields


def contacts(books: Books, members: Keys | None = None) -> Contacts:
    """In the order of the keys, which may be any."""
    table = schema.contacts
    persons, rows = persons_of(books, listed(books.span(members))), empty(table)
    if len(persons) and books.has(table):
        within = table.c.member.between(int(persons.min()), int(persons.max()))
        if len(persons) <= KEYS_PER_READ:
            within = table.c.member.in_(persons.tolist())
        rows = fetch(books.connection, table, table.c.keys(), within)
    place = looked_up([persons], [rows["member"]])
    return Contacts(*(np.append(rows[name], "")[place] for name in CONTACT_FIELDS))


def replace_contacts(books: Books, persons: np.ndarray, new: Contacts) -> None:
    """Of people's first keys. What they had is overwritten."""
    erase_contacts(books, persons[persons <= books.member_count])
    has_any = np.any([column != "" for column in new], axis=0)
    insert(books.connection, schema.contacts, take({"member": persons} | new._asdict(), has_any))


def erase_contacts(books: Books, keys: np.ndarray) -> None:
    """`ledger/erasure.py` clears what that leaves in files."""
    if len(keys):
        erase = schema.contacts.delete().where(schema.contacts.c.member == bindparam("key"))
        books.connection.execute(erase, [{"key": key} for key in keys.tolist()])
