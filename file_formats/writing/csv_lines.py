"""Columns as CSV. Each is searched as one text, so that most cells need no look of their own."""

import csv
import io
import re
from typing import Any

from ledger.files import FORMULA_SIGNS, escaped

_DOUBTFUL_START = re.compile(f"\0['{re.escape(FORMULA_SIGNS)}]")


def all_escaped(cells: list[Any]) -> list[Any]:
    """The cells, with any text among them `escaped`."""
    text = _as_one_text(["", *cells], "\0")
    if text is not None and not _DOUBTFUL_START.search(text):
        return cells
    return [escaped(cell) if isinstance(cell, str) else cell for cell in cells]


def csv_lines(columns: list[list[Any]]) -> str:
    """Just what the module `csv` writes, which is left to it for all but single lines of text."""
    quoted = [cells for cells in map(_quoted, columns) if cells is not None]
    if len(quoted) == len(columns) > 1:
        return "\n".join([*map(",".join, zip(*quoted, strict=True)), ""])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue()


def _quoted(cells: list[Any]) -> list[str] | None:
    """With quotes where they are needed. None unless each is a line of text."""
    text = _as_one_text(cells, "")
    if text is None or "\n" in text or "\r" in text:
        return None
    if "," not in text and '"' not in text:
        return cells
    return [
        '"' + cell.replace('"', '""') + '"' if "," in cell or '"' in cell else cell
        for cell in cells
    ]


def _as_one_text(cells: list[Any], between: str) -> str | None:
    try:
        return between.join(cells)
    except TypeError:
        return None
