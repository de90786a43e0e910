"""Backups, copies between databases, and upgrades of the format.

Each is kept if the books are intact. A valuation that recomputes otherwise is only reported: that
is when a copy is needed most.
"""

import datetime as dt
from dataclasses import dataclass, field, replace
from pathlib import Path

from sqlalchemy import Connection

from administration.receipts import OF_FILES, Receipt
from administration.verification import Progress, verify_books
from ledger import backup_records, schema
from ledger.audit.intact import audit
from ledger.books import Books, load, open_books
from ledger.database import building, transaction
from ledger.errors import Refusal
from ledger.files import FilePath, names_a_folder
from ledger.formats import known_format, migrate
from ledger.locations import Database, is_url, shown, sqlite_path
from ledger.packing import store_packs
from ledger.search_blocks import store_blocks
from ledger.storage import copy_rows, new_database, new_file, ready_for_use

_NO_COPY = "No copy was kept, as it does not verify: the books are not intact."


@dataclass(frozen=True)
class Copy:
    """`warnings` has whatever `verify` finds in the copy, which is intact all the same.

    `built_on` is the earlier backup to which an incremental one added.
    """

    books: str
    batches: int
    hash: str
    warnings: list[str] = field(default_factory=list)
    built_on: str | None = field(default=None, metadata=OF_FILES)


def copy_books(db: Database, target: Database, *, progress: Progress | None = None) -> Copy:
    """Copy one moment of the books to a new SQLite file or an empty PostgreSQL database.

    The copy is in this version's format, and is verified before it is kept. So this also restores
    a backup of any release.
    """
    with open_books(db) as books, new_database(target) as opened:
        made = _fill(books, opened, target, schema.FORMAT, progress)
        store_packs(load(opened))
    ready_for_use(target)
    return made


def backup(
    db: Database,
    out: FilePath | None = None,
    *,
    incremental: bool = False,
    progress: Progress | None = None,
) -> Copy:
    """A verified copy in a new SQLite file, in the format that the books have.

    Others can go on using the books meanwhile. An `incremental` backup is as whole as any, but
    starts from the last such one in its folder, and so reads and verifies only the batches since.
    """
    path = _backup_path(db, out, "backup")
    with open_books(db) as books:
        if not incremental:
            return _full_backup(books, path, progress)
        made = _incremental_backup(books, path, progress)
    try:
        backup_records.write(books, path)
    except Refusal as refusal:
        warning = f"The backup is kept, but the next cannot build on it. {refusal.message}"
        return replace(made, warnings=[*made.warnings, warning])
    return made


def upgrade(db: Database, *, backup_to: FilePath | None = None) -> Receipt:
    """Bring the books to this version's format, after backing them up as they are."""
    up_to_date = Receipt(None, f"{shown(db)} is up to date, in format {schema.FORMAT}.")
    with open_books(db) as books:
        if books.format == schema.FORMAT:
            return up_to_date
    with transaction(db, write=True) as opened:
        old = load(opened, known_format(opened, db))
        if old.format == schema.FORMAT:  # someone else was quicker
            return up_to_date
        path = _backup_path(db, backup_to, f"format-{old.format}")
        _back_up_before_upgrade(old, path)
        migrate(opened)
        checked = verify_books(load(opened), old.headers[-1].hash)
        if not checked.intact:
            cause = "The upgrade was undone, as the books do not verify after it."
            raise Refusal("storage", f"{cause} {checked.problems[0]}")
        store_blocks(load(opened))
        store_packs(load(opened))
    summary = f"Upgraded {shown(db)} to format {schema.FORMAT}. The old books are in {path}."
    return Receipt(None, summary, warnings=[*checked.problems, *checked.warnings])


def _full_backup(books: Books, path: Path, progress: Progress | None) -> Copy:
    with new_database(path, books.format) as opened:
        return _fill(books, opened, path, books.format, progress)


def _incremental_backup(books: Books, path: Path, progress: Progress | None) -> Copy:
    """Where the last backup will not do, the night still gets one: a full one, with a warning."""
    last = backup_records.latest(books, path.parent)
    if last is None:
        return _full_backup(books, path, progress)
    try:
        with new_file(path) as scratch:
            last.copy_to(scratch, books)
            with building(scratch, shown(path)) as opened:
                made = _fill(books, opened, path, books.format, progress, last.record.batch)
    except backup_records.Unusable as cause:
        made = _full_backup(books, path, progress)
        warning = f"All batches were copied and verified, since {shown(last.path)} {cause}."
        return replace(made, warnings=[warning, *made.warnings])
    return replace(made, built_on=shown(last.path))


def _fill(
    books: Books,
    opened: Connection,
    target: Database,
    format: str,
    progress: Progress | None,
    after: int = 0,
) -> Copy:
    """Copy and verify what `target` lacks. It has `format`, and the batches up to `after`."""
    _require_none(copy_rows(books, opened, after))
    checked = verify_books(load(opened, format), books.headers[-1].hash, progress, after)
    if not checked.intact:
        _require_none(checked.problems)
    store_blocks(load(opened, format))
    findings = [*checked.problems, *checked.warnings]
    return Copy(shown(target), checked.batches, checked.hash, findings)


def _back_up_before_upgrade(books: Books, path: Path) -> None:
    with new_database(path, books.format) as opened:
        _require_none(copy_rows(books, opened))
        _require_none(audit(load(opened, books.format)).problems)


def _require_none(problems: list[str]) -> None:
    if problems:
        raise Refusal("storage", f"{_NO_COPY} {problems[0]}")


def _backup_path(db: Database, out: FilePath | None, purpose: str) -> Path:
    if out is not None and is_url(out):
        raise Refusal("bad-argument", "A backup is a file. To copy to a server, see `cdc copy`.")
    if out is not None and not names_a_folder(out):
        return Path(out)
    books = sqlite_path(db) or Path("books")
    name = f"{books.stem}-{purpose}-{dt.datetime.now(dt.UTC):%Y%m%d-%H%M%S-%f}.db"
    return Path(out or books.parent) / name
