"""What a file says about itself, in its titles, headers and descriptions."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from file_formats.reading.columns.number_spellings import is_dash, number_readings
from file_formats.reading.grids.grid import Cell, is_blank

_LONGEST_CITED = 200  # characters
_WORD = re.compile(r"\d+|[^\W\d_]+")
# What statistical offices print where they have no figure.
_NO_FIGURE = frozenset(("", ".", "..", "...", "…", ":", "na", "n/a", "n.a.", "nan", "nd"))
_REST_OF_CLAUSE = r"\b(?:[^,;:.()]|\.\d)*"
_DENIED = re.compile(
    r"\b(?:not|excl(?:uding|udes)?|without|before|rather than|instead of|nicht|ohne|zonder|sans)"
    + _REST_OF_CLAUSE
)
_ORIGIN = re.compile(
    r"\b(?:(?:derived|converted|bootstrapped|built|calculated|computed|implied|made|curve) from"
    r"|based on|fitted to|(?:extra|inter)polat\w+ (?:at|by|with|from|using|beyond|after))"
    + _REST_OF_CLAUSE
)


def cell_text(cell: Cell) -> str:
    """A cell as its user sees it, on one line. A workbook holds the header 2022 as 2022.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, dt.date):
        return cell.isoformat().partition("T")[0]
    return " ".join(str(cell).split())


def line_of(cells: Iterable[Cell]) -> str:
    """A row as one text. A title may have been cut into cells at its commas or spaces."""
    return " ".join(cell_text(cell) for cell in cells if not is_blank(cell))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """In lower case, and without accents or underscores. Patterns are written for this form."""
    letters = unicodedata.normalize("NFKD", text).casefold().replace("_", " ")
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(text: str) -> list[str]:
    """The runs of letters and of digits, folded."""
    return _WORD.findall(folded(text))


def saying(pattern: re.Pattern[str], texts: Iterable[str]) -> str | None:
    """The first of the texts in which the pattern is found."""
    return next((text for text in texts if pattern.search(folded(text))), None)


def affirmed(text: str) -> str:
    """Folded, and without what it denies: "gilts, excluding index-linked" is "gilts,"."""
    return _DENIED.sub("", folded(text))


def of_itself(text: str) -> str:
    """What it affirms of the figures, and not of those that they were made from."""
    return _ORIGIN.sub("", affirmed(text))


def cited(text: str) -> str:
    """The file's own words, for a message."""
    return repr(text if len(text) <= _LONGEST_CITED else text[: _LONGEST_CITED - 3] + "...")


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or holds a sign for "no figure"."""
    return isinstance(cell, str) and (cell.strip().casefold() in _NO_FIGURE or is_dash(cell))


def is_figure(cell: Cell) -> bool:
    """Whether a cell holds a number, in any spelling."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    if is_missing(cell):
        return False
    readings = number_readings(cell)
    return bool(readings.by_mark) and readings.unit in ("", "%", "‰")
