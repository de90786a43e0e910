"""Rows and columns that a workbook holds but does not show."""

from dataclasses import replace

import numpy as np

from file_formats.reading.tables.glances import filled_cells
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal, first_few


def as_the_user_means_hidden_rows(table: FileTable) -> FileTable:
    """A filter may have been left on by chance, or be meant to pick the rows. Only they know."""
    grid = table.grid
    for column, place in table.places.items():
        if grid.appearance.hides_column(grid.first_column + place):
            table.source.note(f"{column} is read from the hidden column {grid.letters(place)}.")

    hidden = grid.appearance.hidden_among(table.row_numbers)
    if hidden.any():
        hidden &= ~np.isin(
            table.row_numbers, [one.row_number for one in table.totals if one.is_sure]
        )
    if not hidden.any():
        return table
    meant = table.options.hidden_rows
    table = replace(table, hidden_rows=table.row_numbers[hidden])
    if meant is None and table.layout.is_booked and not _are_plainly_meant(table, hidden):
        raise refusal_of_hidden_rows(table)
    table.source.uses("hidden_rows")
    table.warn(hidden, "hidden, and left out." if meant == "skip" else "hidden, and read.")
    return table.keeping(~hidden) if meant == "skip" else table


def refusal_of_hidden_rows(table: FileTable) -> Refusal:
    shown = len(table) - len(table.hidden_rows)
    return Refusal(
        "ambiguous",
        f"{table.place}, row {first_few(table.hidden_rows)}: hidden or filtered out, while "
        f"{shown:,} of {len(table):,} rows are shown. Give --hidden-rows skip for only those "
        "shown, or --hidden-rows read for all. Or delete or show them in the workbook.",
    )


def _are_plainly_meant(table: FileTable, hidden: np.ndarray) -> bool:
    """No data is shown at all, or they pay nothing, or a total below them has to count them."""
    is_total = np.isin(table.row_numbers, [one.row_number for one in table.totals if one.is_sure])
    if (hidden | is_total).all():
        return True
    layout = table.layout
    paid = [table.columns[one] for one in layout.shares if one in table]
    if paid and not any(cells[index] for cells in paid for index in np.flatnonzero(hidden)):
        return True
    # If it does not count them, the file is refused when its totals are checked.
    amounts = paid or [table.columns[one] for one in layout.money if one in table]
    below = np.flatnonzero(is_total & ~hidden & (table.row_numbers > table.hidden_rows[-1]))
    return any(filled_cells([cells[index] for cells in amounts]) for index in below)
