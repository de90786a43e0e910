"""The file of a payment run: what it holds, where it goes, and the record that it was written."""

from collections.abc import Iterator
from pathlib import Path

from administration.payments.bank_file import as_sepa, check_transfers
from administration.payments.contents import accounts_of, as_csv
from administration.payments.formats import Format
from administration.payments.payroll_file import as_payroll, check_payees
from ledger import payments, schema
from ledger.batch import now
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import RunFacts
from ledger.files import FilePath, names_a_folder, replacing
from ledger.payees import Payee
from ledger.payment_lines import Lines

_WRITERS = {Format.CSV: as_csv, Format.SEPA: as_sepa, Format.PAYROLL: as_payroll}


def format_of(facts: RunFacts) -> Format:
    """The first release had only one."""
    return Format(facts.format or Format.CSV)


def file_path(out: FilePath, run: int, facts: RunFacts) -> Path:
    """`out` is the file, or its folder."""
    format = format_of(facts)
    ending = ".xml" if format is Format.SEPA else ".csv"
    if names_a_folder(out):
        # Gross amounts must not be taken for a file that goes to the bank.
        title = "payroll" if format is Format.PAYROLL else "payments"
        return Path(out) / f"{title}-{facts.through}-run-{run}{ending}"
    if format is not Format.CSV and Path(out).suffix.lower() != ending:
        raise Refusal("bad-argument", f"{out} must end in {ending}, as it is a {format} file.")
    return Path(out)


def check_contents(books: Books, format: Format, sent: Lines) -> list[str]:
    """Refuse now, while nothing is booked, a run whose file could not be made. Returns warnings."""
    if format is Format.CSV:
        accounts_of(books, sent.take(sent.payee != Payee.MEMBER))
        return []
    return check_transfers(books, sent) if format is Format.SEPA else check_payees(books, sent)


def deliver(books: Books, run: int, out: FilePath, *, again: bool = False) -> Path:
    """Write a run's file, and note in the books that it is written.

    An interrupted command may have written it already, where the run was told to put it.
    """
    facts = books.header(run).facts(RunFacts)
    if run in payments.cancelled(books):
        raise Refusal("conflict", f"Run {run} was cancelled, so it has no file.")
    target = file_path(out, run, facts)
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
    write = _WRITERS[format_of(payments.run_facts(books, run))]
    return (text.encode() for text in write(books, run))
