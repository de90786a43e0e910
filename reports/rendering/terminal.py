"""Reports as aligned text, with every control character spelt out."""

import textwrap
import unicodedata
from itertools import zip_longest

from ledger.text import printable
from reports.rendering.document import Document, ReportTable, labelled
from reports.rendering.notation import Notation

_WIDTH = 100
_NARROWEST_TEXT = 8


def document_text(document: Document) -> str:
    """The heading, findings, tables and footer, with an empty line between them."""
    findings = [textwrap.fill(printable(finding), _WIDTH) for finding in document.findings]
    blocks = [
        [printable(line) for line in (document.title, document.subtitle) if line],
        *([[finding] for finding in findings] if document.in_paragraphs else [findings]),
        *(table_lines(table) for table in document.tables if _is_shown(table)),
        [printable(line) for line in document.footer_lines],
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def _is_shown(table: ReportTable) -> bool:
    return bool(table.rows) and not table.folded and table.on_terminal != ()


def table_lines(table: ReportTable) -> list[str]:
    """A table under its title, with each column as wide as its widest cell."""
    places = range(len(table.rows)) if table.on_terminal is None else table.on_terminal
    texts = table.texts()
    rows = [list(map(printable, texts[place])) for place in places]
    headers = [printable(header.strip()) for header in table.columns]
    is_text = [notation is Notation.TEXT for notation in table.columns.values()]
    widths = [max(map(_width, column)) for column in zip(headers, *rows, strict=True)]
    if table.wraps or table.columns == labelled(Notation.TEXT):
        widths = _narrowed(widths, list(zip(headers, *rows, strict=True)))

    def lines_of(cells: list[str]) -> list[str]:
        pieces = map(_broken, cells, widths)
        return [
            "  ".join(map(_padded, line, widths, is_text)).rstrip()
            for line in zip_longest(*pieces, fillvalue="")
        ]

    dashes = lines_of(["-" * width for width in widths])
    lines = []
    if table.title:
        lines.append(printable(table.title))
    if any(headers):
        lines += lines_of(headers) + dashes
    for place, cells in zip(places, rows, strict=True):
        if place in table.totals and place == places[-1]:
            lines += dashes
        lines += lines_of(cells)
    return lines + textwrap.wrap(printable(table.note), _WIDTH)


def _narrowed(widths: list[int], columns: list[tuple[str, ...]]) -> list[int]:
    """The widest columns give way until the table fits, but no word or number is broken."""
    words = ([word for text in column for word in text.split()] for column in columns)
    least = [max([_NARROWEST_TEXT, *map(_width, column)]) for column in words]
    widths = list(widths)
    while sum(widths) + 2 * (len(widths) - 1) > _WIDTH:
        giving = [place for place, width in enumerate(widths) if width > least[place]]
        if not giving:
            break
        widths[max(giving, key=widths.__getitem__)] -= 1
    return widths


def _broken(text: str, width: int) -> list[str]:
    if _width(text) <= width:
        return [text]
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _padded(text: str, width: int, is_text: bool) -> str:
    gap = " " * (width - _width(text))
    return text + gap if is_text else gap + text


def _width(text: str) -> int:
    """In a terminal's cells: an ideograph takes two, and an accent of its own none."""
    if text.isascii():
        return len(text)
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in letters)
