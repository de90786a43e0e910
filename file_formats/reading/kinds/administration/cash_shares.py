"""The share of their pension that a member takes as cash, in the row of their retirement."""

import re
from dataclasses import replace

import numpy as np

from file_formats.reading.columns.numbers import shares
from file_formats.reading.kinds.administration.file_records import FileRecords, rows_at
from file_formats.reading.kinds.administration.optional import filled
from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.table import FileTable
from ledger.status import Event

CASH_SHARE = "cash_share"
_NO_CASH = re.compile(r"(?i)none|nil|no|[-–—]+")
_ABOUT_CASH = re.compile(r"\b(cash|lump ?sum|commut\w+|pcls|tfc)\b")


def with_cash_shares(table: FileTable, events: FileRecords) -> FileRecords:
    """`events` were read from `table`, of which a row can give none or several."""
    if CASH_SHARE not in table:
        return events
    given = filled(table, CASH_SHARE)
    cells = table.columns[CASH_SHARE]
    to_read = given & ~np.array([bool(_NO_CASH.fullmatch(str(one).strip())) for one in cells], bool)
    values = np.zeros(len(table))
    if to_read.any():
        values[to_read] = shares(table.keeping(to_read), CASH_SHARE)
    retiring = events.columns["event"] == Event.RETIRE.value
    retires = np.isin(table.row_numbers, events.table.row_numbers[retiring])
    table.require(retires | (values == 0), CASH_SHARE, "{} goes only with the event `retire`.")
    own = np.searchsorted(table.row_numbers, events.table.row_numbers)
    return replace(
        events,
        columns=events.columns | {CASH_SHARE: values[own] * retiring},
        given=events.given | {CASH_SHARE: given[own] & retiring},
    )


def warn_of_unread_cash(events: FileRecords) -> None:
    """A column such as "Tax-free cash" may hold a choice, which would otherwise go unheeded."""
    retiring = (events.columns["event"] == Event.RETIRE.value) & ~events.gives(CASH_SHARE)
    table = rows_at(events.table, np.flatnonzero(retiring))
    for place, title in table.unused.items():
        if _ABOUT_CASH.search(heading_of(title).words):
            table.warn(
                np.array([str(cell).strip(" 0.,-%") != "" for cell in table.cells_at(place)], bool),
                f"{title} is not read, so it asks for no cash. Give the share of the pension in a "
                f"column {CASH_SHARE}, or name it with --column {CASH_SHARE}=HEADER.",
            )
