"""Backups, copies between databases, and upgrades of the format."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

from ledger import schema
from ledger.books import load, open_books
from ledger.database import Database, is_url, known_format, migrate, shown, sqlite_path, transaction
from ledger.errors import Refusal
from ledger.files import FilePath
from ledger.storage import copy_any_format, copy_rows, new_database
from valuation.receipts import Receipt
from valuation.verification import Progress, verify_books


@dataclass(frozen=True)
class Copy:
    books: str
    batches: int
    hash: str


def copy_books(db: Database, target: Database, *, progress: Progress | None = None) -> Copy:
    """Copy one moment of the books to a new SQLite file or an empty PostgreSQL database.

    The copy is verified before it is kept. This also restores a backup.
    """
    with open_books(db) as books, new_database(target) as opened:
        copy_rows(books, opened)
        checked = verify_books(load(opened), books.headers[-1].hash, progress)
        if not checked.ok:
            raise Refusal(
                "storage", f"No copy was kept, as it does not verify. {checked.problems[0]}"
            )
    return Copy(shown(target), checked.batches, checked.hash)


def backup(db: Database, out: FilePath | None = None, *, progress: Progress | None = None) -> Copy:
    """A verified copy in a new SQLite file. Others can go on using the books meanwhile."""
    if out is not None and is_url(out):
        raise Refusal("bad-argument", "A backup is a file. To copy to a server, see `cdc copy`.")
    return copy_books(db, _backup_path(db, out, "backup"), progress=progress)


def _backup_path(db: Database, out: FilePath | None, purpose: str) -> Path:
    if out is not None and Path(out).suffix and not Path(out).is_dir():
        return Path(out)
    books = sqlite_path(db) or Path("books")
    name = f"{books.stem}-{purpose}-{dt.datetime.now(dt.UTC):%Y%m%d-%H%M%S-%f}.db"
    return Path(out or books.parent) / name


def upgrade(db: Database, *, backup_to: FilePath | None = None) -> Receipt:
    """Bring the books to this version's format, after backing them up as they are."""
    with transaction(db, write=True) as opened:
        found = known_format(opened, db)
        if found == schema.FORMAT:
            return Receipt(None, f"{shown(db)} is up to date, in format {found}.")
        path = _backup_path(db, backup_to, f"format-{found}")
        with new_database(path, found) as saved:
            copy_any_format(opened, saved)
        migrate(opened)
        if problems := verify_books(load(opened)).problems:
            raise Refusal(
                "storage", f"The upgrade was undone, as the books do not verify. {problems[0]}"
            )
    return Receipt(
        None, f"Upgraded {shown(db)} to format {schema.FORMAT}. The old books are in {path}."
    )
