"""Addresses and identity numbers. No money goes by them, so a fault in one never stops a file."""

import re
from dataclasses import replace

import numpy as np

from file_formats.reading.bad_rows import BadRows
from file_formats.reading.columns.cells import as_lines
from file_formats.reading.columns.text import texts, with_zeros_as_shown
from file_formats.reading.kinds.administration.personal_headers import ADDRESS_PARTS
from file_formats.reading.tables.table import FileTable
from ledger.rows import Rows, objects
from ledger.text import LONGEST

_NOTHING = re.compile(r"(?i)n/a|n\.a\.?|none|null|nil|tb[acd]|unknown|not known|[-–—?.]+|0+")
_LONGEST_NOTHING = len("not known")
# What a spreadsheet has made of a long number, or of one that looks like a date.
_MANGLED = re.compile(r"\d([.,]\d+)?[Ee]\+\d+|\d{4}-\d\d-\d\d")
_LINE_BREAK = re.compile(r"[ ,]*[\r\n][\s,]*")


def read_contacts(table: FileTable) -> tuple[Rows, Rows]:
    """Those of the three columns that the file has, and which rows say anything in each.

    A row that cannot be read says nothing. Any other does, even that its cell is empty.
    """
    columns, is_read = {}, {}
    for name in ("postcode", "identity_number"):
        if name in table:
            columns[name], is_read[name] = _readable(table, name)
    if "address" in table:
        in_order = sorted(filter(table.__contains__, ADDRESS_PARTS), key=table.places.__getitem__)
        parts, are_read = zip(*(_readable(table, name) for name in in_order), strict=True)
        lines = parts[0]
        if len(parts) > 1:
            lines = objects(", ".join(filter(None, row)) for row in zip(*parts, strict=True))
        is_short = _lengths(lines) <= LONGEST
        table.warn(~is_short, f"the address is not taken, since it is over {LONGEST} characters.")
        is_read["address"] = np.all([is_short, *are_read], axis=0)
        columns["address"] = np.where(is_read["address"], lines, "")
    elif apart := [table.headers[name] for name in ADDRESS_PARTS if name in table]:
        advice = "Name its first line with --column address=HEADER."
        table.source.note(f"{', '.join(apart)} alone is not taken for an address. {advice}")
    return columns, is_read


def _readable(table: FileTable, column: str) -> tuple[np.ndarray, np.ndarray]:
    table = with_zeros_as_shown(table, column)
    if as_lines(cells := table.columns[column]) is None:
        cells = [
            _LINE_BREAK.sub(", ", one.strip()) if isinstance(one, str) else one for one in cells
        ]
        table = replace(table, columns={column: cells})
    values, is_read = np.full(len(table), "", object), np.ones(len(table), bool)
    while True:
        try:
            values[is_read] = texts(table.keeping(is_read), column)
            break
        except BadRows as bad:
            is_read &= ~np.isin(table.row_numbers, bad.check.row_numbers)
    if column not in ADDRESS_PARTS:
        is_read &= ~np.fromiter(map(bool, map(_MANGLED.fullmatch, values.tolist())), bool)
    table.warn(
        ~is_read,
        f"{table.headers[column]} is not taken, since a spreadsheet has spoilt the cell or it is "
        "too long.",
    )
    says_nothing = _lengths(values) <= _LONGEST_NOTHING
    short = values[says_nothing].tolist()
    nothings = set(filter(_NOTHING.fullmatch, set(short)))
    says_nothing[says_nothing] = list(map(nothings.__contains__, short))
    return np.where(is_read & ~says_nothing, values, ""), is_read


def _lengths(values: np.ndarray) -> np.ndarray:
    return np.fromiter(map(len, values), np.int64, len(values))
