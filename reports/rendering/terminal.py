"""Reports as aligned text, with every control character spelt out."""

import textwrap

from ledger.text import printable
from reports.rendering.document import Document, ReportTable, labelled
from reports.rendering.notation import Notation, formatted

_WIDTH = 100


def document_text(document: Document) -> str:
    """The heading, findings, tables and footer, with an empty line between them."""
    findings = [textwrap.fill(printable(finding), _WIDTH) for finding in document.findings]
    blocks = [
        [printable(line) for line in (document.title, document.subtitle) if line],
        *([[finding] for finding in findings] if document.in_paragraphs else [findings]),
        *(table_lines(table) for table in document.tables if table.rows and not table.folded),
        [printable(line) for line in document.footer_lines],
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def table_lines(table: ReportTable) -> list[str]:
    """A table under its title, with each column as wide as its widest cell."""
    places = range(len(table.rows)) if table.on_terminal is None else table.on_terminal
    rows = [_cell_texts(table, place) for place in places]
    headers = [printable(header.strip()) for header in table.columns]
    widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
    aligners = [
        str.ljust if notation is Notation.TEXT else str.rjust for notation in table.columns.values()
    ]

    def line(texts: list[str]) -> str:
        columns = zip(aligners, texts, widths, strict=True)
        return "  ".join(align(text, width) for align, text, width in columns).rstrip()

    dashes = line(["-" * width for width in widths])
    is_prose = table.columns == labelled(Notation.TEXT)
    lines = []
    if table.title:
        lines.append(printable(table.title))
    if any(headers):
        lines += [line(headers), dashes]
    for place, texts in zip(places, rows, strict=True):
        if place in table.totals and place == places[-1]:
            lines.append(dashes)
        lines += _wrapped(line(texts), widths[0] + 2) if is_prose else [line(texts)]
    return lines + textwrap.wrap(printable(table.note), _WIDTH)


def _wrapped(line: str, indent: int) -> list[str]:
    """A label with its text, which goes on under itself."""
    width = max(_WIDTH, 2 * indent)
    return textwrap.wrap(line, width, subsequent_indent=" " * indent, break_long_words=False)


def _cell_texts(table: ReportTable, place: int) -> list[str]:
    cells = table.cells(table.rows[place])
    return [printable(formatted(cell.value, cell.notation)) for cell in cells]
