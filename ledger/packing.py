"""Holding packs to the rows that they copy, and making them for books that have none."""

from collections.abc import Iterator

from ledger import news, packs, schema
from ledger.books import Books
from ledger.bulk import fetch
from ledger.packs import Pack
from ledger.rows import Rows, in_key_order, size
from ledger.text import printable


def pack_problems(books: Books, after: int = 0) -> Iterator[str]:
    """Of the batches after one. Their rows must be intact."""
    batches = {header.id for header in books.headers}
    for pack in sorted(books.packs, key=lambda one: str((one.batch, one.table.name, one.block))):
        is_numbered = isinstance(pack.batch, int) and isinstance(pack.block, int)
        if is_numbered and pack.batch <= after:
            continue
        has_a_place = is_numbered and pack.batch in batches and pack.block in _blocks(books)
        if not (has_a_place and _matches(books, pack)):
            yield printable(pack.fault("differs from them"))
            return


def store_packs(books: Books) -> None:
    """For books that have just been copied or upgraded: those that the next valuation reads."""
    wanted = {
        schema.register: books.writing(schema.register),
        schema.positions: [books.latest_valuation] if books.latest_valuation else [],
    }
    for table in (schema.contributions, schema.pay_details):
        wanted[table] = news.batches_with(books, table, books.open_year)
    for table, batches in wanted.items():
        for batch in batches:
            for block in _blocks(books):
                rows = _rows_of(books, Pack(table, batch, block))
                packs.add(books.connection, books.header(batch), table, rows)


def _matches(books: Books, pack: Pack) -> bool:
    rows = _rows_of(books, pack)
    content = packs.content_of(books.connection, books.header(pack.batch), pack)
    return bool(size(rows)) and content == packs.packed(pack.table, rows)


def _blocks(books: Books) -> range:
    return packs.blocks_of(books.everyone)


def _rows_of(books: Books, pack: Pack) -> Rows:
    names = packs.columns_of(pack.table)
    rows = fetch(books.connection, pack.table, names, *pack.conditions(pack.keys))
    return in_key_order(pack.table, rows)
