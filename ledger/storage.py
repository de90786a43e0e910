"""Whole books: creating them, and copying every row."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from sqlalchemy import ColumnElement, Connection, Table, inspect, select

from ledger import schema
from ledger.audit.chain import Chain
from ledger.books import Books
from ledger.bulk import MisshapenRows, fetch, insert
from ledger.database import building, connection, transaction
from ledger.errors import Refusal
from ledger.failures import DatabaseFailure
from ledger.files import replacing
from ledger.formats import migrate
from ledger.kinds import BatchKind
from ledger.locations import Database, shown, sqlite_path
from ledger.payees import has_payees
from ledger.rows import Rows, take

_PEOPLE_PER_READ = 100_000


@contextmanager
def new_database(db: Database, format: str = schema.FORMAT) -> Iterator[Connection]:
    """An empty schema in a transaction. If the block fails, nothing is left behind."""
    path = sqlite_path(db)
    if path is None:
        with transaction(db, write=True) as opened:
            ours = {"alembic_version", *schema.metadata.tables}
            if ours.intersection(inspect(opened).get_table_names()):
                raise Refusal("conflict", f"{shown(db)} holds books already, which are left alone.")
            migrate(opened, format)
            yield opened
        return
    with new_file(path) as scratch, building(scratch, shown(db)) as opened:
        migrate(opened, format)
        yield opened


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """A scratch file, which becomes the SQLite file `path` if the block ends without an error."""
    # SQLite would take the log of some earlier books for that of the new ones.
    for ending in ("", "-wal", "-journal"):
        if (taken := path.parent / f"{path.name}{ending}").exists():
            raise Refusal("conflict", f"{taken} exists already, and is left alone.")
    with replacing(path, durable=True, new=True) as scratch:
        yield scratch


def ready_for_use(db: Database) -> None:
    """Give a new SQLite file its write-ahead log now, while nobody reads it.

    A backup goes without, since only then can other programs read it on read-only media.
    """
    if sqlite_path(db):
        # The books are whole either way, and the first command that writes tries again.
        with suppress(DatabaseFailure), connection(db, write=True):
            pass


def copy_rows(books: Books, target: Connection, after: int = 0) -> list[str]:
    """Copy the books into an empty schema, or into an earlier copy whose last batch is `after`.

    Returns what is wrong with the hashes of the batches that it copies, if anything.
    """
    chain = Chain(books, after)
    refused: list[Refusal] = []

    def copy(table: Table, rows: Rows) -> None:
        try:
            if not (chain.problems or refused):
                insert(target, table, rows)
        except Refusal as refusal:
            refused.append(refusal)  # perhaps of altered rows, whose batch the walk will name

    for header in chain.walk(copy):
        if chain.problems:
            break
        if refused:
            raise refused[0]
        # Each batch's own row comes last, as the guards demand.
        target.execute(schema.batches.insert(), vars(header))
    if not chain.problems:
        if after:
            # Details may have been corrected or erased since. Emptying a table overwrites it all.
            for table in filter(books.has, schema.WITH_DETAILS):
                target.execute(table.delete())
        _copy_unhashed(books, target)
    return chain.problems


def _copy_unhashed(books: Books, target: Connection) -> None:
    people, contacts, deliveries = schema.people, schema.contacts, schema.deliveries
    for start in books.everyone[::_PEOPLE_PER_READ]:
        within = people.c.member.between(start, start + _PEOPLE_PER_READ - 1)
        _copy_selected(books, target, people, within)
        if books.has(contacts):
            have_names = contacts.c.member.in_(select(people.c.member).where(within))
            _copy_selected(books, target, contacts, have_names)
    if has_payees(books):
        _copy_payee_details(books, target, schema.payees)
    _copy_payee_details(books, target, schema.proposed_payees)
    runs = select(schema.batches.c.id).where(schema.batches.c.kind == BatchKind.PAYMENT.value)
    there = target.execute(select(deliveries.c.batch_id)).scalars().all()
    rows = _selected(books, deliveries, deliveries.c.batch_id.in_(runs))
    insert(target, deliveries, take(rows, ~np.isin(rows["batch_id"], there)))


def _copy_payee_details(books: Books, target: Connection, listing: Table) -> None:
    details = schema.payee_details
    is_listed = select(1).where(*(one == details.c[one.name] for one in listing.primary_key))
    for batch in books.writing(listing):
        for start in books.everyone[::_PEOPLE_PER_READ]:
            within = details.c.member.between(start, start + _PEOPLE_PER_READ - 1)
            wanted = within & (details.c.batch_id == batch) & is_listed.exists()
            _copy_selected(books, target, details, wanted)


def _copy_selected(books: Books, target: Connection, table: Table, where: ColumnElement) -> None:
    insert(target, table, _selected(books, table, where))


def _selected(books: Books, table: Table, where: ColumnElement) -> Rows:
    try:
        return fetch(books.connection, table, table.c.keys(), where)
    except MisshapenRows:
        raise Refusal(
            "storage", f"No copy was kept: the table {table.name} holds text that cannot be read."
        ) from None
