"""The days that publishers' figures are for: in a column, or stated in a title."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from file_formats.reading.columns.date_spellings import DateParser, TwoDigitYear
from file_formats.reading.columns.dates import dates
from file_formats.reading.grids.grid import Cell
from file_formats.reading.kinds.published.evidence import cell_text, folded
from file_formats.reading.options import FileOptions
from file_formats.reading.tables.table import FileTable
from ledger.years import date_of

_YEAR = re.compile(r"(1[89]|2[0-3])\d\d")
_QUARTER = re.compile(
    r"(?i)(?P<year>\d{4})\W?Q(?P<quarter>[1-4])|Q(?P<first>[1-4])\W?(?P<then>\d{4})"
)
_MONTH = re.compile(r"(?i)(\d{4})(?:-?M)?(0[1-9]|1[0-2])")
# Shiller writes a month as a decimal, 1871.09, and so October comes as 1871.1.
_AS_DECIMAL = re.compile(r"(\d{4})[.,](0[1-9])")
_DAY_IN_TEXT = re.compile(
    r"""
    (?<![\d.,]) (?:
        \d{4} [-/.] \d\d? [-/.] \d\d?
      | \d\d? [-/._] \d\d? [-/._] \d{4}
      | (?:19|20)\d\d (?:0[1-9]|1[0-2]) [0-3]\d
      | \d\d? (?:st|nd|rd|th|er|\.)? [ -]? (?:of[ ]|de[ ])? [^\W\d_]{3,10} \.?,?
        [ -]? (?:de[ ])? \d{4}
      | [^\W\d_]{3,10} \.? [ ] \d\d? (?:st|nd|rd|th)? ,? [ ] \d{4}
    ) (?!\d)
    """,
    re.VERBOSE,
)
_MONTH_IN_TEXT = re.compile(r"(?i)\b(?:end(?: of)?|as at|as of|ultimo)[ -]([^\W\d_]{3,10} \d{4})\b")
# A date after these words is that of the file, or of a method, and not that of the figures.
_OTHER_OCCASION = re.compile(
    r"download|publi|updat|creat|generated|print|retriev|modifi|export|revis|releas|prepar|issued"
    r"|agreed|approved|\bsent\b|received|extracted|produced|saved|meeting"
    r"|since|\bfrom\b|until|\brun\b|accessed|version|source|erstellt|abgerufen|\bstand vom\b"
)
_OWN_OCCASION = re.compile(r"\b(as at|as of|(curve|reference|valuation) date|stichtag)\W*$")


def days_in(table: FileTable, column: str) -> np.ndarray:
    """Days. A year, a quarter or a month stands for its last day."""
    cells = table.columns[column]
    spelled = {cell: _as_month(cell) for cell in set(cells)}
    if any(_AS_DECIMAL.fullmatch(cell_text(cell)) for cell in spelled):
        spelled |= {cell: month for cell in spelled if (month := _decimal_month(cell))}
    columns = {**table.columns, column: [spelled[cell] for cell in cells]}
    return dates(replace(table, columns=columns), column, months_too=True)


def _decimal_month(cell: Cell) -> str | None:
    found = re.fullmatch(r"(\d{4})[.,](\d\d?)", cell_text(cell))
    return f"{found[1]}-{found[2]:0<2}" if found else None


def _as_month(cell: Cell) -> Cell:
    text = cell_text(cell).removesuffix(".0")
    if _YEAR.fullmatch(text):
        return f"{text}-12"
    if found := _QUARTER.fullmatch(text):
        return f"{found['year'] or found['then']}-{3 * int(found['quarter'] or found['first']):02}"
    if (found := _MONTH.fullmatch(text)) and _YEAR.fullmatch(found[1]):
        return f"{found[1]}-{found[2]}"
    return cell


def readings(cell: Cell, options: FileOptions) -> tuple[dt.date, ...]:
    """The days that one cell can mean: none, one, or one for each order of day and month."""
    parser = DateParser(
        two_digit_years_from=options.two_digit_years_from, dates_from_1904=False, months_too=True
    )
    try:
        read = parser.readings(_as_month(cell))
    except TwoDigitYear:
        return ()
    days = [day for day in (read.day_first, read.month_first) if day is not None]
    if len(set(days)) > 1 and (options.date_order or "." in str(cell)):
        days = days[1:] if options.date_order == "month-first" else days[:1]
    return tuple(day for day in map(date_of, dict.fromkeys(days)) if 1800 <= day.year < 2400)


def stated_days(texts: Iterable[str], options: FileOptions) -> tuple[dt.date, ...]:
    """What the one date in some titles can mean. Nothing if they have none, or several."""
    found: dict[tuple[dt.date, ...], bool] = {}  # whether it is marked as the figures' own
    for text in texts:
        start = 0
        for match in list(_DAY_IN_TEXT.finditer(text)) or _MONTH_IN_TEXT.finditer(text):
            before, start = folded(text[start : match.start()]), match.end()
            is_own = bool(_OWN_OCCASION.search(before))
            days = readings(match[match.lastindex or 0], options)
            if days and (is_own or not _OTHER_OCCASION.search(before)):
                found[days] = found.get(days, False) or is_own
    candidates = [days for days, is_own in found.items() if is_own] or list(found)
    return candidates[0] if len(candidates) == 1 else ()
