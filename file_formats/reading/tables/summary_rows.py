"""Telling totals and footers from data, by what they say and what they lack.

A row that has all that data needs is data, whatever it is called. What a total or a footer says
about the other rows is checked once their amounts are read: see `columns.totals`.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from file_formats.reading.grids.grid import Cell, blanks, is_blank
from file_formats.reading.tables.glances import (
    filled_cells,
    looks_like_date,
    looks_like_number,
    shape_of,
)
from file_formats.reading.tables.layout import CURRENCY_COLUMN
from file_formats.reading.tables.table import FileTable, Statement, Total, quoted

_LAST_ROWS = 30  # that are looked at whatever their key, if no data follows them
_LONGEST_LABEL = 200  # characters

_TOTAL = (
    r"(?:sub|grand)?totals?|sums?|(?:zwischen|gesamt|end)?summe|gesamt\w*|(?:sub|eind)?totaal"
    r"|totale|totales|totaux|somme"
)
_COUNTED = r"records?|rows?|lines?|members|employees|workers|staff|items|entries|leavers|payments"
_SAYS_TOTAL = re.compile(rf"(?i)\b(?:{_TOTAL})\b|^\W*all\s(?:{_COUNTED})\W*$")
_SAYS_COUNT = re.compile(
    rf"(?i)\b(?:(?:number|no\.?|count)\sof\s\w+|\w+\scount|headcount)\b|^\W*count\W*$"
    rf"|^\W*(?:total\s)?(?:{_COUNTED})\s*(?::|$)|\d\s(?:{_COUNTED})\b"
)
_ONLY_A_COUNT = re.compile(rf"(?i)\W*\d+\s(?:{_COUNTED})\W*")
_OF_ALL = re.compile(r"(?i)\b(?:grand|report|overall|final|all)\b|grandtotal|gesamt|eind")
_OF_A_PART = re.compile(r"(?i)\bsub|zwischen|\bfor\b")
# The words of which a label is made that can be nobody's name, and speaks of what we read.
_PLAIN_WORD = re.compile(
    rf"{_TOTAL}|{_COUNTED}|grand|sub|report|overall|final|all|page|file|of|the|for|in|this|period"
    r"|number|no|count|headcount|employee|employer|member|ee|er|pension|contributions?|amounts?"
    r"|due|paid|payable|selected|affected|exported|processed|listed|printed|eur|gbp|usd|chf"
)
_FIGURE = re.compile(r"-?\d(?:[\d.,']*\d)?")
_FOOTER = re.compile(
    r"""(?ix)\W*(?: page\s\d+ | end\sof\s\w+ | (?:report|run|print)\s(?:date|time|by|on|at)\b
    | (?:date\s|report\s)?(?:printed|generated|created|prepared|produced|exported|approved|checked
         |authori[sz]ed|signed) (?:\s*:|\s(?:on|by|at)\b)
    | (?:signature|notes?|source)\s*: )"""
)
_GROUP = re.compile(
    r"(?i)\W*(?:department|dept|cost\scent(?:re|er)|branch|site|location|division|team)\s*:"
)
# One of these is in every label above, so that a column without any is passed over at once.
_HINTS = ("tot", "sum", "somme", "gesamt", "all ", "page ", ":", " of ", "count", " on", " by")
# The start of a remark: a comment sign, the fence of a Markdown block, or three words.
_REMARK = re.compile(r"\s*(#|\*|```|\S+\s+\S+\s+\S)")
_SEPARATORS = re.compile(r"[;,|\t]")


def is_remark(filled: list[Cell]) -> bool:
    """Whether a row with these filled cells is one line of prose."""
    return len(filled) == 1 and bool(_REMARK.match(str(filled[0])))


@dataclass
class _Found:
    totals: list[Total] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)  # indexes


def with_summary_rows_marked(table: FileTable) -> FileTable:
    """The table without its footers, and with its totals still in it but marked."""
    found = _Found()
    last_data = len(table) - 1
    while last_data >= max(len(table) - _LAST_ROWS, 0) and _take(table, last_data, found, True):
        last_data -= 1
    for index in _rows_to_look_at(table).tolist():
        if index < last_data:
            _take(table, index, found, is_at_end=False)

    keep = np.ones(len(table), bool)
    keep[found.remarks] = False
    if found.remarks:
        first = filled_cells(table.grid_row(min(found.remarks)))[0]
        table.warn(~keep, f"taken for a remark: {quoted(first)}")
    if found.statements:
        keep &= ~np.isin(table.row_numbers, [one.row_number for one in found.statements])
    totals, statements = tuple(sorted(found.totals)), tuple(sorted(found.statements))
    return replace(table.keeping(keep), totals=totals, statements=statements)


def _rows_to_look_at(table: FileTable) -> np.ndarray:
    """Whole rows are slow to gather, so the key column first shows which could be no data."""
    keys = table.columns[table.key_column]
    try:
        texts, joined = keys, "\n".join(keys).lower()
    except TypeError:
        texts = [cell for cell in keys if isinstance(cell, str)]
        joined = "\n".join(texts).lower()
    # The usual keys are one word each, and a search for one letter is far quicker than for more.
    are_words = texts is keys and all(keys) and joined.isascii() and not _has_spaces(joined)
    chosen = np.zeros(len(keys), bool) if are_words else blanks(keys)
    possible = [hint for hint in _HINTS if all(letter in joined for letter in hint)]
    if hints := [hint for hint in possible if hint in joined]:
        hinted = {text for text in set(texts) if any(hint in text.lower() for hint in hints)}
        chosen |= np.fromiter(map(hinted.__contains__, keys), bool, len(keys))
    return np.flatnonzero(chosen)


def _has_spaces(lines: str) -> bool:
    return any(space in lines for space in " \t\r\v\f\x1c\x1d\x1e\x1f")


def _take(table: FileTable, index: int, found: _Found, is_at_end: bool) -> bool:
    """Add a row to what was found, if it is no data."""
    filled = filled_cells(table.grid_row(index))
    first = str(filled[0]).strip()[:_LONGEST_LABEL]
    row_number = int(table.row_numbers[index])
    amounts = [
        table.columns[column][index]
        for column in table.layout.money
        if column in table and not is_blank(table.columns[column][index])
    ]
    has_amounts = any(looks_like_number(one) and not looks_like_date(one) for one in amounts)
    is_footer = not has_amounts and bool(_FOOTER.match(first) or _GROUP.match(first))
    if _has_its_dates(table, index):
        return False
    if figures := _stated_figures(filled, first, has_amounts):
        found.statements.append(Statement(row_number, figures))
    elif is_footer or (is_at_end and is_remark(filled) and not _could_be_data(table, index, first)):
        found.remarks.append(index)
    elif total := _as_total(table, index, filled, amounts, is_at_end):
        found.totals.append(total)
    else:
        return False
    return True


def _has_its_dates(table: FileTable, index: int) -> bool:
    """A footer may have one date in a column of dates by chance, but not two."""
    needed = [one for one in table.layout.required if one in table.layout.dates and one in table]
    return len(needed) > 1 and all(looks_like_date(table.columns[one][index]) for one in needed)


def _is_plain(label: str) -> bool:
    return all(map(_PLAIN_WORD.fullmatch, re.findall(r"[^\W\d_]+", label.lower())))


def _stated_figures(filled: list[Cell], first: str, has_amounts: bool) -> tuple[Cell, ...]:
    """Those of a row like `Number of records: 3`, which stand in no column of their own."""
    counts = _SAYS_COUNT.search(first)
    if not (counts or _SAYS_TOTAL.search(first)) or not _is_plain(first):
        return ()
    if len(filled) == 1:
        is_figure = counts or re.search(r"[:=£€$]|\d[.,]\d\d\b", first)  # and not a year
        has_date = any(map(looks_like_date, first.split()))
        return tuple(_FIGURE.findall(first)) if is_figure and not has_date else ()
    is_one_figure = len(filled) == 2 and looks_like_number(filled[1]) and not _FIGURE.search(first)
    return (filled[1],) if is_one_figure and (counts or not has_amounts) else ()


def _could_be_data(table: FileTable, index: int, text: str) -> bool:
    """Whether one cell holds a whole row with other separators, or what is left of a row."""
    words = _SEPARATORS.sub(" ", text).split()
    if not words:
        return False
    key = shape_of(table.columns[table.key_column][0]) if index else ""
    figures = sum(looks_like_number(word) or looks_like_date(word) for word in words[1:])
    if key and shape_of(words[0]) == key:
        # Prose starts with a word, as some IDs do, so those need more to show for it.
        enough = min(2, len(table.layout.required)) if "9" in key else max(2, len(words) / 2)
        if figures >= enough or len(words) == 1:
            return True
    is_a_name = len(words) <= 4 and all(word.istitle() for word in words)
    return is_a_name and any(
        not is_blank(cells[index]) for column, cells in table.columns.items() if "name" in column
    )


def _as_total(
    table: FileTable, index: int, filled: list[Cell], amounts: list[Cell], is_at_end: bool
) -> Total | None:
    layout = table.layout
    row_number = int(table.row_numbers[index])
    labels = [cell for cell in filled if _is_label(str(cell)[:_LONGEST_LABEL])]
    not_details = (*layout.money, *layout.counts, *layout.asides, CURRENCY_COLUMN)
    details = {
        column: cells[index] for column, cells in table.columns.items() if column not in not_details
    }
    needed = [details[column] for column in layout.required if column in details]
    if not labels:
        if not amounts or filled_cells(list(details.values())):
            return None
        has_words = any(re.search(r"[^\W\d_]{4}", str(cell)) for cell in filled)
        return Total(row_number, is_sure=is_at_end and not has_words)

    label = str(labels[0])[:_LONGEST_LABEL]
    says_count = [cell for cell in needed if _SAYS_COUNT.search(str(cell)[:_LONGEST_LABEL])]
    if any(cell not in labels and cell not in says_count for cell in filled_cells(needed)):
        return None
    # Where a key and amounts are all that data needs, a label could be someone's key.
    is_complete = bool(needed) and all(cell in labels for cell in needed)
    is_sure = not is_complete or bool(_is_plain(label) and (is_at_end or _OF_A_PART.search(label)))
    if is_complete and _is_someones(table, index, [one for one in filled if one not in labels]):
        is_sure = False
    is_of_all, is_phrase = bool(_OF_ALL.search(label)), " " in label.strip()
    return Total(row_number, is_sure, is_of_all, is_phrase)


def _is_label(text: str) -> bool:
    return bool(_SAYS_TOTAL.search(text) or _ONLY_A_COUNT.fullmatch(text))


def _is_someones(table: FileTable, index: int, others: list[Cell]) -> bool:
    """Whether the books know a row's key, or a name or a date of birth stands beside it."""
    births = table.columns.get("birth_date")
    return (
        any(re.search(r"[^\W\d_]{2}\s[^\W\d_]{2}", str(cell)) for cell in others)
        or (births is not None and looks_like_date(births[index]))
        or table.source.is_on_record(str(table.columns[table.key_column][index]).strip())
    )
