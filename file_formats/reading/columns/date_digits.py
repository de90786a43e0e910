"""Dates of five or six digits. 10380 is 1 March 1980 without its zero, or Excel's 1 June 1928."""

import datetime as dt
import re
from collections.abc import Callable
from typing import cast

from file_formats.reading.grids.grid import Cell
from file_formats.reading.options import DateDigits
from file_formats.reading.tables.table import FileTable, quoted

_DIGITS = re.compile(r"'?(\d{4,6})(?:[.,](\d+))?")
_IN_HEADER = re.compile(r"(?i)(?<![dmy])(ddmmyy|mmddyy|yymmdd|yyyymm)(?![dmy])")
_OF_DATE_ORDER: dict[str | None, DateDigits] = {"day-first": "ddmmyy", "month-first": "mmddyy"}
_SPELLINGS: tuple[DateDigits, ...] = ("ddmmyy", "mmddyy", "yymmdd")
_DAY_NUMBER: DateDigits = "day-number"
_TOO_MANY_FOR_CHANCE = 3  # day numbers that also read month first, which one in three does
_LEAP_YEAR = 2000


def digits_of(cell: Cell) -> str:
    """Those of a cell that holds a whole number of four to six digits, and nothing else."""
    found = _DIGITS.fullmatch(str(cell).strip())
    return found[1] if found and not (found[2] or "").strip("0") else ""


def parts_of(digits: str, spelling: DateDigits) -> list[str]:
    """The year, the month and, unless it is a whole month, the day."""
    padded = digits.zfill(6)
    if spelling == "yyyymm":
        return [padded[:4], padded[4:]]
    return [padded[spelling.index(pair) :][:2] for pair in ("yy", "mm", "dd")]


def meaning_of_digits(
    table: FileTable,
    column: str,
    cells: list[Cell],
    first_row: Callable[[int], int],
    months_too: bool,
) -> DateDigits:
    """What such cells are, among the different `cells` of a column. In doubt the user is asked."""
    digits = {nth: one for nth, cell in enumerate(cells) if (one := digits_of(cell))}
    if not digits:
        return _DAY_NUMBER
    if table.options.date_digits:
        table.source.uses("date_digits")
        return table.options.date_digits
    meanings = _meanings(table, column, list(digits.values()), months_too)
    if len(meanings) > 1:
        nth = next(iter(digits))
        flags = " or ".join(f"--date-digits {meaning}" for meaning in meanings)
        cause = f"{quoted(digits[nth])} can be read in several ways, and no row settles it."
        raise table.refusal(first_row(nth), column, f"{cause} Give {flags}.", "ambiguous")
    table.source.shows("date_digits", meanings[0])
    words = "a spreadsheet's day numbers" if meanings == [_DAY_NUMBER] else meanings[0]
    table.source.note(f"{table.headers[column]} is read as {words} (see --date-digits).")
    return meanings[0]


def _meanings(
    table: FileTable, column: str, digits: list[str], months_too: bool
) -> list[DateDigits]:
    """Those that the file leaves open."""
    in_header = _IN_HEADER.search(table.headers[column])
    if in_header:
        return [cast(DateDigits, in_header[1].lower())]
    fitting = [one for one in _SPELLINGS if all(_fits(cell, one) for cell in digits)]
    told = _OF_DATE_ORDER.get(table.options.date_order)

    if _could_be_day_numbers(digits):
        # Years from 2001 to 2009 are too few to doubt a day number for.
        fitting = [one for one in fitting if one != "yymmdd" and told in (None, one)]
        by_chance = fitting == ["mmddyy"] and not told and len(digits) < _TOO_MANY_FOR_CHANCE
        if by_chance or _has_other_day_numbers(table, column):
            return [_DAY_NUMBER]
        return [*fitting, _DAY_NUMBER]

    are_months = months_too and all(_is_month(cell) for cell in digits)
    if are_months and not table.layout.by_period:
        return ["yyyymm"]  # a publisher's
    if told and not (are_months and told not in fitting):
        table.source.uses("date_order")
        return [told, "yyyymm"] if are_months else [told]
    if are_months:
        return [*fitting, "yyyymm"]
    # If none fits, the nearest shows which rows are no dates.
    return fitting or [max(_SPELLINGS, key=lambda one: sum(_fits(cell, one) for cell in digits))]


def _could_be_day_numbers(digits: list[str]) -> bool:
    """One stray cell of six digits among day numbers is a bad row, and does not change them."""
    longer = [cell for cell in digits if len(cell) == 6 or cell[0] == "0"]
    others = set(digits) - set(longer)
    return not longer or (
        len(longer) < len(others)
        and not any(all(_fits(cell, one) for cell in others) for one in _SPELLINGS)
    )


def _has_other_day_numbers(table: FileTable, column: str) -> bool:
    for other in table.layout.dates:
        cells = set(table.columns.get(other, [])[:1000]) if other != column else set()
        for digits in filter(None, map(digits_of, cells)):
            if len(digits) == 5 and not any(_fits(digits, one) for one in _SPELLINGS):
                return True
    return False


def _fits(digits: str, spelling: DateDigits) -> bool:
    _, month, day = map(int, parts_of(digits, spelling))
    try:
        dt.date(_LEAP_YEAR, month, day)
    except ValueError:
        return False
    return len(digits) > 4


def _is_month(digits: str) -> bool:
    return len(digits) == 6 and 1800 <= int(digits[:4]) < 2400 and 1 <= int(digits[4:]) <= 12
