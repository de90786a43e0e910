"""A whole scheme on its way into the books and out again."""

import json

from file_formats.reading.source import Source
from ledger import schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.records import from_stored, to_stored
from valuation.scheme.checking import checked
from valuation.scheme.model import Scheme
from valuation.scheme.stored import SchemeRecord, scheme_batch, scheme_record
from valuation.scheme.tables import Tables


def store_scheme(batch: Batch, scheme: Scheme, from_year: int) -> None:
    """Add a scheme with all of its files, to hold from the valuation of a year on."""
    record = SchemeRecord(
        scheme.source, scheme.written, to_stored(scheme.tables), scheme.parameters()
    )
    batch.add(schema.schemes, from_year=from_year, body=json.dumps(to_stored(record), default=str))
    store_files(batch, scheme)


def store_files(batch: Batch, scheme: Scheme) -> None:
    """The scheme file first, and then those that it names."""
    for name, source in scheme.files.items():
        batch.add(schema.documents, name=name, content=source.content)


def stored_files(books: Books, batch: int) -> dict[str, Source]:
    """What `store_files` added to a batch, by name."""
    rows = books.read(schema.documents, [batch])
    pairs = zip(rows["name"], rows["content"], strict=True)
    return {name: Source(name, bytes(content)) for name, content in pairs}


def stored_scheme(books: Books, year: int, *, with_files: bool = False) -> Scheme:
    """The scheme as it holds for the valuation of `year`."""
    record = scheme_record(books, year)
    settings, rule = checked(record.source, record.written)
    files = stored_files(books, scheme_batch(books, year)) if with_files else {}
    tables = from_stored(Tables, record.tables)
    scheme = Scheme(record.source, record.written, settings, rule, tables, files)
    return scheme.with_parameters(record.parameters)
