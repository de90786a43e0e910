"""Whether a member's pension is to go on to their partner, in the row of their retirement."""

import re
from dataclasses import replace

import numpy as np

from file_formats.reading.columns.text import texts
from file_formats.reading.kinds.administration.file_records import FileRecords, rows_at
from file_formats.reading.names import bare_name
from file_formats.reading.tables.headings import heading_of
from ledger.rows import objects
from ledger.status import Event

COVER = "cover"
_MEANINGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "with", "joint", "jointlife"), "yes"),
    **dict.fromkeys(("no", "n", "false", "0", "without", "none", "single", "singlelife"), "no"),
    **dict.fromkeys(("", "na", "null"), ""),
}
_ABOUT_COVER = re.compile(r"\b(cover|joint life|(survivor|spouse|partner|depend[ae]nt)s?)\b")


def with_cover(events: FileRecords) -> FileRecords:
    """Each cell as `yes` or `no`, or else as it stands. Only the books know whether it matters."""
    if COVER not in events.table:
        return events
    cells = texts(events.table, COVER).tolist()
    meant = {cell: _MEANINGS.get(bare_name(cell), cell) for cell in set(cells)}
    return replace(events, columns=events.columns | {COVER: objects(map(meant.get, cells))})


def warn_of_unread_cover(events: FileRecords) -> None:
    """A column such as "Spouse's option" may hold a choice, which would otherwise go unheeded."""
    table = rows_at(events.table, np.flatnonzero(events.columns["event"] == Event.RETIRE.value))
    for place, title in table.unused.items():
        if COVER not in table and _ABOUT_COVER.search(heading_of(title).words):
            cells = table.cells_at(place)
            table.warn(
                np.array([_MEANINGS.get(bare_name(str(cell))) == "no" for cell in cells], bool),
                f"{title} is not read, so the pension has its cover. If this is the member's "
                f"choice, name it with --column {COVER}=HEADER.",
            )
