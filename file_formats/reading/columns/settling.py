"""What a table of an administrator's goes through before its columns are read."""

from file_formats.reading.columns.money_units import require_a_known_unit
from file_formats.reading.columns.totals import without_totals
from file_formats.reading.columns.unused import require_nothing_overlooked
from file_formats.reading.tables.table import FileTable
from ledger.money import Currency


def settled(table: FileTable, currency: Currency) -> FileTable:
    """Only its rows of data, once its totals agree and no unused column seems to matter."""
    require_a_known_unit(table, currency)
    table = without_totals(table, currency)
    require_nothing_overlooked(table)
    return table
