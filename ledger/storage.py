"""Whole books: creating, copying, backing up and upgrading them."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from sqlalchemy import Connection, MetaData, inspect, select

from ledger import schema
from ledger.books import Books
from ledger.database import Database, migrate, shown, sqlite_path, transaction
from ledger.errors import Refusal
from ledger.files import replacing
from ledger.rows import fetch, insert

_PEOPLE_PER_READ = 100_000


@contextmanager
def new_database(db: Database, revision: str = "head") -> Iterator[Connection]:
    """An empty schema in a transaction. If the block fails, nothing is left behind."""
    path = sqlite_path(db)
    if path is None:
        with transaction(db, write=True) as opened:
            if set(inspect(opened).get_table_names()) & {
                "alembic_version",
                *schema.metadata.tables,
            }:
                raise Refusal("conflict", f"{shown(db)} holds books already, which are left alone.")
            migrate(opened, revision)
            yield opened
        return
    for name in (path.name, f"{path.name}-wal"):
        if (path.parent / name).exists():
            raise Refusal("conflict", f"{path.parent / name} exists already, and is left alone.")
    with replacing(path, durable=True, new=True) as scratch:
        with transaction(scratch, write=True) as opened:
            migrate(opened, revision)
            yield opened
        # In this mode readers and a writer do not wait for each other.
        with closing(sqlite3.connect(scratch)) as raw:
            raw.execute("PRAGMA journal_mode=WAL")


def copy_rows(books: Books, target: Connection) -> None:
    """Batch by batch and each one's own row last, as the guards demand."""
    for header in books.headers:
        for table in schema.HASHED:
            for rows in books.chunks(table, [header.id]):
                insert(target, table, rows)
        target.execute(schema.batches.insert(), vars(header))
    people, deliveries = schema.people, schema.deliveries
    for start in books.everyone[::_PEOPLE_PER_READ]:
        within = people.c.member.between(start, start + _PEOPLE_PER_READ - 1)
        insert(target, people, fetch(books.connection, people, people.c.keys(), within))
    insert(target, deliveries, fetch(books.connection, deliveries, deliveries.c.keys()))


def copy_any_format(source: Connection, target: Connection) -> None:
    """A copy that knows the tables only as the database lists them, for an older format."""
    tables = MetaData()
    tables.reflect(source)
    # With no batch sealed yet, the guards let every other row in.
    for table in sorted(tables.tables.values(), key=lambda table: table.name == "batches"):
        if table.name != "alembic_version":
            ordered = select(table).order_by(*table.primary_key)
            found = source.execute(ordered, execution_options={"yield_per": 50_000})
            for part in found.mappings().partitions():
                target.execute(table.insert(), [dict(row) for row in part])
