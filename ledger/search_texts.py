"""A folded copy of members' names, IDs and payroll numbers, in which `cdc find` searches.

Reading a million rows takes most of a second, and the same text in a hundred blocks almost no
time. The copy stands outside the hashes and no figure rests on it. Whatever writes one of the
three changes it in the same transaction, and `search_blocks.py` makes it afresh.
"""

from enum import IntEnum

import numpy as np
from sqlalchemy import Connection, Table, select

from ledger import schema
from ledger.books import Books
from ledger.folding import folded
from ledger.rows import Rows
from ledger.text import tidy

# These are part of the stored format. A block is UTF-8, with a line for each member in the order
# of their keys. Empty lines at its end are left out, and so is a block that has no others.
MEMBERS_PER_BLOCK = 10_000
BETWEEN_TEXTS = "\x1f"  # on one line; no stored text has control characters


class Field(IntEnum):
    """What a block holds. The numbers are part of the stored format."""

    NAME = 1
    MEMBER_ID = 2
    PAYROLL_NUMBERS = 3


def follow(books: Books, table: Table, rows: Rows) -> None:
    """Take note of the rows that a batch stores in a table."""
    if table is schema.members:
        put(books, Field.MEMBER_ID, rows["member"], rows["member_id"])
    elif table is schema.employments:  # a batch lists all of a member's
        put(books, Field.PAYROLL_NUMBERS, *on_one_line(rows["member"], rows["payroll_number"]))


def on_one_line(keys: np.ndarray, texts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each key once, with all of its texts. The keys must be in order."""
    is_first = np.diff(keys, prepend=0) != 0
    texts = np.where(is_first, texts, BETWEEN_TEXTS + texts)
    return keys[is_first], np.add.reduceat(texts, np.flatnonzero(is_first))


def put(books: Books, field: Field, keys: np.ndarray, texts: np.ndarray) -> None:
    """Replace some members' lines."""
    if not books.has(schema.search_texts):
        return
    columns = schema.search_texts.c
    blocks, places = np.divmod(keys - 1, MEMBERS_PER_BLOCK)
    for block in np.unique(blocks).tolist():
        this_one = (columns.block == block, columns.field == int(field))
        old = books.connection.execute(select(columns.content).where(*this_one)).scalar() or b""
        lines = np.full(MEMBERS_PER_BLOCK, "", object)
        lines[: old.count(b"\n") + 1] = old.decode().split("\n")
        within = blocks == block
        lines[places[within]] = folded_lines(field, texts[within]).split("\n")
        if (new := encoded("\n".join(lines))) != old:
            books.connection.execute(schema.search_texts.delete().where(*this_one))
            add(books.connection, block, field, new)


def folded_lines(field: Field, texts: np.ndarray) -> str:
    """A line for each text."""
    # The first release stored a corrected name as it was typed, line breaks included.
    is_untidy = field is Field.NAME and not "".join(texts).isprintable()
    return folded("\n".join(map(tidy, texts) if is_untidy else texts))


def encoded(lines: str) -> bytes:
    """As a block holds them."""
    return lines.rstrip("\n").encode()


def add(opened: Connection, block: int, field: Field, content: bytes) -> None:
    """Store a block that is not there."""
    if content:
        row = {"block": block, "field": int(field), "content": content}
        opened.execute(schema.search_texts.insert(), row)
