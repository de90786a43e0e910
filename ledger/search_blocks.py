"""The blocks of `search_texts.py`: as they are stored, or made afresh from the tables."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sqlalchemy import bindparam, select

from ledger import schema, search_texts
from ledger.books import Books
from ledger.employments import stored_employments
from ledger.keys import places_in
from ledger.register import member_ids, people, spans
from ledger.search_texts import MEMBERS_PER_BLOCK, Field, encoded, folded_lines, on_one_line


class Block(NamedTuple):
    """The folded texts of a run of members."""

    keys: range
    contents: dict[Field, bytes]


def blocks(books: Books) -> Iterator[Block]:
    """Everyone's, in the order of the keys. Books of an older format have none stored."""
    columns = schema.search_texts.c
    stored = select(columns.field, columns.content).where(columns.block == bindparam("number"))
    for number, keys in enumerate(_runs(books)):
        if books.has(schema.search_texts):
            rows = books.connection.execute(stored, {"number": number})
            found = {row.field: row.content for row in rows}
            yield Block(keys, {field: found.get(field, b"") for field in Field})
        else:
            yield _from_the_tables(books, keys)


def store_blocks(books: Books) -> None:
    """For books that have just been copied or upgraded, and so have none."""
    if books.has(schema.search_texts):
        for number, keys in enumerate(_runs(books)):
            for field, content in _from_the_tables(books, keys).contents.items():
                search_texts.add(books.connection, number, field, content)


def _runs(books: Books) -> list[range]:
    return spans(books.everyone, MEMBERS_PER_BLOCK) if books.member_count else []


def _from_the_tables(books: Books, keys: range) -> Block:
    jobs = stored_employments(books, keys)
    employed, theirs = on_one_line(jobs.member, jobs.payroll_number)
    numbers = np.full(len(keys), "", object)
    numbers[places_in(keys, employed)] = theirs
    texts = {
        Field.NAME: people(books, keys).names,
        Field.MEMBER_ID: member_ids(books, keys),
        Field.PAYROLL_NUMBERS: numbers,
    }
    return Block(keys, {field: encoded(folded_lines(field, texts[field])) for field in Field})
