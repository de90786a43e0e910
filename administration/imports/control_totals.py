"""The file of control totals, against which `reconcile` holds each employer's contributions."""

from dataclasses import replace

from administration.imports.payrolls import Payrolls
from file_formats.reading.columns.amounts import amounts
from file_formats.reading.columns.text import texts
from file_formats.reading.columns.totals import without_totals
from file_formats.reading.kinds.administration.layouts import CONTROL_TOTALS
from file_formats.reading.kinds.administration.optional import filled
from file_formats.reading.names import bare_name
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.finding import find_table
from file_formats.reading.unused_options import note_unused_options
from ledger.books import Books
from ledger.register import register
from valuation.scheme.stored import file_settings


def read_controls(books: Books, source: Source, options: FileOptions | None) -> dict[str, int]:
    """Each employer's total, under the register's spelling. One may stand in several rows."""
    known = Payrolls(books, register(books)).employers
    spellings = {bare_name(name): name for name in known}
    source = replace(source, is_on_record=lambda name: bare_name(name) in spellings)
    table = find_table(source, CONTROL_TOTALS, file_settings(books, options).options)
    table = without_totals(table, books.currency)
    # A bank statement has what was paid out in another column.
    has_amount = filled(table, "amount")
    if has_amount.any():
        table.warn(~has_amount, "passed over, since it has no amount.")
        table = table.keeping(has_amount)
    totals = amounts(table, "amount", books.currency, required=True).tolist()
    controls: dict[str, int] = {}
    for name, total in zip(texts(table, "employer"), totals, strict=True):
        employer = name if name in known else spellings.get(bare_name(name), name)
        controls[employer] = controls.get(employer, 0) + total
    note_unused_options(options, source)
    return controls
