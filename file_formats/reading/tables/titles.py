"""What the lines above a table say about all its rows: their date, and the unit of their money."""

import datetime as dt
import re
from dataclasses import replace

from file_formats.reading.grids.grid import Cell
from file_formats.reading.tables.glances import (
    DAY,
    MONTH,
    MONTH_OF_YEAR,
    filled_cells,
    looks_like_date,
)
from file_formats.reading.tables.header import Header
from file_formats.reading.tables.header_refusals import as_argument
from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.table import FileTable, quoted
from ledger.errors import Refusal, first_few

_LONGEST_LINE = 500  # characters
_SAMPLE_ROWS = 20
_NOT_THIS_ONE = r"(?<!next\s)(?<!last\s)(?<!previous\s)(?<!prior\s)(?<!tax\s)"
_DAYS = rf"{DAY}(?:\s*(?:-|–|—|to|until)\s*{DAY})?"
# In order of preference. A date with no such label may be that on which the report was printed.
# They are slow to compile and few files have a title, so that is left to their first use.
_STATED_DATES = [
    rf"(?i){pattern}(?!\d)"
    for pattern in (
        rf"{_NOT_THIS_ONE}\b(?:(?:pay(?:ment|roll)?|contribution|deduction)\s?da(?:te|y)"
        rf"|date\spaid|paid\son)[\s:=-]*(?P<date>{DAY})",
        rf"{_NOT_THIS_ONE}\b(?<!next\spay\s)(?<!previous\spay\s)(?:period|month|week|for)"
        rf"(?:\send(?:ing|ed|s)?)?(?:\sdate)?[\s:=-]*(?:from\s|of\s)?"
        rf"(?P<date>{_DAYS}|{MONTH_OF_YEAR})(?!\s*(?:-|–|to)\s*\w)",
        rf"^(?!.*\b(?:print|run|generat|creat|export|produc|due|since|from|to\b))"
        rf"(?=.*\b(?:pay|contribution|pension|schedule))"
        rf"\D*?\b(?<![-–/])(?P<date>{MONTH}\s\d{{4}})\D*$",
    )
]
_OTHER_DATES = re.compile(
    r"birth|\bdob\b|born|join|hire|enrol|employment|\bstart|leav|exit|retire|\bae\b|\bopt"
)
# What follows these words may be a unit: "All amounts in £000", "Currency: EUR", "(in pence)".
_STATED_UNIT = re.compile(
    r"(?i)\b(?:(?:amounts?|figures|values)(?:\s(?:are|shown|stated))*\sin|currency\W)"
    r"\s*(?P<unit>\S+(?:\s\S+){0,2})|\((?P<bracketed>[^()]+)\)"
)


def title_lines(header: Header) -> list[str]:
    """Each row above the header as one text."""
    rows = [filled_cells(header.grid.row(index)) for index in range(header.rows.start)]
    lines = [*header.grid.captions, *(" ".join(map(_text, row)) for row in rows if row)]
    return [" ".join(line[:_LONGEST_LINE].split()) for line in lines]


def _text(cell: Cell) -> str:
    return cell.strftime("%Y-%m-%d") if isinstance(cell, dt.date) else str(cell)


def stated_unit(titles: list[str]) -> str:
    """The words in which a title gives the currency or unit of all amounts, if one does."""
    for line in titles:
        for stated in _STATED_UNIT.finditer(line):
            words = (stated["unit"] or stated["bracketed"]).split()
            for count in range(len(words), 0, -1) if stated["unit"] else [len(words)]:
                unit = " ".join(words[:count]).rstrip(".,;)")
                heading = heading_of(unit)
                if heading.is_only_a_unit and (heading.currencies or heading.exponent):
                    return unit
    return ""


def with_date(table: FileTable, header: Header, titles: list[str]) -> FileTable:
    """A table that has no column of dates gets one, from --date or else from its title."""
    column = table.layout.date_once
    if not column or column in table:
        return table
    stated = _stated_dates(titles) if table.layout.by_period else []
    rivals = _unused_dates(table)
    if table.options.date is not None:
        date, origin = str(table.options.date), "--date"
        table.source.uses("date")
        unread = [*stated, *rivals]
        also = f", and not by {first_few(map(repr, unread))}" if unread else ""
        table.source.note(f"every row is dated {date}, as --date says{also}.")
    elif len(stated) == 1 and not rivals:
        date, origin = stated[0], "the title"
        table.source.note(f"every row is dated {date}, as the title says (see --date).")
    else:
        raise _refusal_of_undated(table, header, stated, rivals)
    return replace(
        table,
        columns={**table.columns, column: [date] * len(table)},
        headers={**table.headers, column: origin},
        given_once=column,
    )


def _stated_dates(titles: list[str]) -> list[str]:
    for pattern in _STATED_DATES:
        if dates := [found["date"] for line in titles for found in re.finditer(pattern, line)]:
            return list(dict.fromkeys(dates))
    return []


def _unused_dates(table: FileTable) -> list[str]:
    """The headers of unused columns that may give each row a date of its own."""
    sample = table.with_rows(table.row_numbers[:_SAMPLE_ROWS])
    return [
        title or table.grid.letters(place)
        for place, title in table.unused.items()
        if not _OTHER_DATES.search(words := heading_of(title).words)
        and (
            any(map(looks_like_date, cells := sample.cells_at(place)))
            or (re.search(r"\b(date|paid on)\b", words) and filled_cells(cells))
        )
    ]


def _refusal_of_undated(
    table: FileTable, header: Header, stated: list[str], rivals: list[str]
) -> Refusal:
    column = table.layout.date_once
    seen = first_few((quoted(title) for title in header.titles if title), 50)
    named = as_argument(rivals[0]) if len(rivals) == 1 else "HEADER" if seen else "LETTER"
    title = f" The title says {first_few(stated)}." if stated else ""
    return Refusal(
        "bad-file",
        f"{table.place}, row {header.row_number}: no column for {column} among "
        f"{seen or 'those given'}.{title} Name one with --column {column}={named}, or give the "
        "date of all rows with --date YYYY-MM-DD.",
    )
