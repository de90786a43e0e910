"""The file of a payment run: what it holds, where it goes, and the record that it was written."""

from collections.abc import Iterator
from pathlib import Path

from administration.payments.contents import as_csv
from ledger import payments, schema
from ledger.batch import now
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import RunFacts
from ledger.files import FilePath, names_a_folder, replacing


def file_path(out: FilePath, run: int, through: str) -> Path:
    """`out` is the file, or its folder."""
    return Path(out) / f"payments-{through}-run-{run}.csv" if names_a_folder(out) else Path(out)


def deliver(books: Books, run: int, out: FilePath, *, again: bool = False) -> Path:
    """Write a run's file, and note in the books that it is written.

    An interrupted command may have written it already, where the run was told to put it.
    """
    facts = books.header(run).facts(RunFacts)
    if run in payments.cancelled(books):
        raise Refusal("conflict", f"Run {run} was cancelled, so it has no file.")
    target = file_path(out, run, facts.through)
    places = [target] if again or facts.file is None else [Path(facts.file), target]
    written = next((path for path in places if _holds(path, books, run)), None)
    if written is None:
        with replacing(target, durable=True, new=True) as scratch, scratch.open("wb") as file:
            file.writelines(_content(books, run))
    if lacks_record(books, run):
        record = {"batch_id": run, "delivered_at": now()}
        books.connection.execute(schema.deliveries.insert(), record)
    return written or target


def lacks_record(books: Books, run: int) -> bool:
    """Whether a run has payments, and no file on record."""
    return bool(books.header(run).facts(RunFacts).payments) and run not in payments.delivered(books)


def _holds(path: Path, books: Books, run: int) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return all(
            file.read(len(piece)) == piece for piece in _content(books, run)
        ) and not file.read(1)


def _content(books: Books, run: int) -> Iterator[bytes]:
    """A piece at a time, since a run can hold a million payments."""
    return (text.encode() for text in as_csv(books, run))
