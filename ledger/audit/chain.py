"""Checking every batch against its hash.

Nothing that was read is trusted here, not even the number of members: whatever has been altered,
the check must get as far as naming its batch.
"""

from collections.abc import Callable, Iterator
from typing import Any

from sqlalchemy import ColumnElement, Connection, LargeBinary, Table, func, or_, select

from ledger import schema
from ledger.books import MEMBERS_PER_READ, Books
from ledger.bulk import MisshapenRows, fetch
from ledger.hashing import Digests, batch_hash, table_digest
from ledger.header import Header
from ledger.rows import Rows, in_key_order, is_number
from ledger.text import printable

# Is shown each chunk of rows as it is read, so that one pass can also copy or add up the books.
Onlooker = Callable[[Table, Rows], None]


def about(header: Header, finding: str) -> str:
    """A finding as a sentence that names its batch."""
    return printable(f"Batch {header.id} ({header.kind}, {header.recorded_at}) {finding}.")


class Chain:
    """One walk along the batches. Afterwards it has any `problems`, and each batch's `digests`."""

    def __init__(self, books: Books, after: int = 0) -> None:
        """With `after`, that batch and those before it are passed over."""
        self._books, self._after = books, after
        self._tables = [table for table in schema.HASHED if books.has(table)]
        self._batches_in = {
            table: _batches_in(books.connection, table, after) for table in self._tables
        }
        self.problems: list[str] = []
        self.digests: dict[int, Digests] = {}

    def walk(self, onlooker: Onlooker) -> Iterator[Header]:
        """Check each batch in order, and yield its header once its rows have been read."""
        previous_id = self._after
        previous_hash = self._books.header(previous_id).hash if previous_id else ""
        for header in self._books.since(self._after):
            if header.id > previous_id + 1:
                self.problems.append(f"Batch {previous_id + 1} is missing.")
            if not self._matches(header, previous_hash, onlooker):
                finding = "does not match its hash: it, or the hash before it, was altered"
                self.problems.append(about(header, finding))
            previous_id, previous_hash = header.id, header.hash
            yield header
        self._check_strays()

    def _matches(self, header: Header, previous_hash: str, onlooker: Onlooker) -> bool:
        def chunks(table: Table) -> Iterator[Rows]:
            for rows in _rows_of(self._books.connection, table, header.id):
                onlooker(table, rows)
                yield rows

        if any(isinstance(value, bytes) for value in (previous_hash, *vars(header).values())):
            return False
        try:
            self.digests[header.id] = {
                table.name: table_digest(table, chunks(table))
                for table in self._tables
                if header.id in self._batches_in[table]
            }
        except MisshapenRows:
            return False
        return batch_hash(previous_hash, header, self.digests[header.id]) == header.hash

    def _check_strays(self) -> None:
        """Rows that no batch seals: the mark of a last batch that was cut off."""
        sealed = {header.id for header in self._books.headers}
        for table, batches in self._batches_in.items():
            for batch in sorted(batches - sealed, key=str):
                problem = f"Batch {batch} is missing, but has rows in {table.name}."
                self.problems.append(printable(problem))


def _batches_in(opened: Connection, table: Table, after: int) -> set[Any]:
    """The batches that have rows in a table, at one seek each."""
    lowest = select(func.min(table.c.batch_id))
    found = set()
    batch = opened.execute(lowest.where(table.c.batch_id > after) if after else lowest).scalar()
    while batch is not None and batch not in found:
        found.add(batch)
        batch = opened.execute(lowest.where(table.c.batch_id > batch)).scalar()
    return found


def _rows_of(opened: Connection, table: Table, batch: int) -> Iterator[Rows]:
    """All rows of a batch in key order, a bounded number at a time."""
    of_batch = table.c.batch_id == batch
    _require_types(opened, table, of_batch)
    names = table.c.keys()
    if "member" not in table.c:
        yield in_key_order(table, fetch(opened, table, names, of_batch))
        return
    member = table.c.member
    lowest = select(func.min(member)).where(of_batch)
    first = opened.execute(lowest).scalar()
    while first is not None:
        last = min(first + MEMBERS_PER_READ - 1, _largest_key(opened))
        rows = fetch(opened, table, names, of_batch, member.between(first, last))
        yield in_key_order(table, rows)
        first = opened.execute(lowest.where(member > last)).scalar()


def _largest_key(opened: Connection) -> int:
    return 2**63 - 1 if opened.dialect.name == "sqlite" else 2**31 - 1


def _require_types(opened: Connection, table: Table, of_batch: ColumnElement) -> None:
    """SQLite stores anything anywhere. A number held as bytes reads alike, yet compares apart."""
    if opened.dialect.name != "sqlite":
        return
    wrong = [func.typeof(column) != _sqlite_type(table, column.name) for column in table.c]
    if opened.execute(select(func.count()).where(of_batch, or_(*wrong))).scalar():
        raise MisshapenRows(table.name)


def _sqlite_type(table: Table, name: str) -> str:
    if is_number(table, name):
        return "integer"
    return "blob" if isinstance(table.c[name].type, LargeBinary) else "text"
