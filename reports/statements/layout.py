"""Where each part of a page goes in a PDF.

This is templates/statement.typ over again, for plain text, in a tenth of the time. Change the two
together: tests/reports/test_direct_pdfs.py holds every letter here to its place there.
"""

import datetime as dt
import math
from collections.abc import Iterator

from reports.rendering.pdf.assembling import LOGO, Document
from reports.rendering.pdf.blocks import (
    MM,
    Block,
    Gap,
    Style,
    cell,
    colour_of,
    ending_at,
    firm,
    paginated,
    paragraph,
    pen,
    rectangle,
    rule,
    side_by_side,
    stacked,
)
from reports.rendering.pdf.fonts import NotPlain
from reports.rendering.pdf.stationery import Stationery
from reports.statements.look import (
    ALERT,
    BODY,
    INK,
    SMALL_PRINT,
    SOFT,
    STRONG,
    USUAL_GAP,
    WARNING,
    WARNING_FILL,
    WHITE,
    apart,
    figure_rows,
    note_among,
    type_of,
)
from reports.statements.page import (
    AccountPanel,
    Case,
    Labelled,
    Letterhead,
    OutlookPanel,
    Page,
    Paragraphs,
    TablePanel,
    TileGroup,
)

_PAPERS = {"a4": (210 * MM, 297 * MM), "us-letter": (612.0, 792.0)}
_SIDE, _TOP, _FOOT = 18 * MM, 14 * MM, 17 * MM  # margins
_GUTTER = 8 * MM  # between two columns
_LONGEST_FIGURE = (0, 40, 24, 17, 12)  # in large type, by the number of tiles
_LONGEST_IN_THE_FOOTER = 60
_MOST_SMALL_PRINT = 7000  # more may run over the page
_DOT = "  ·  "
# Serbian, Macedonian and the Sami languages draw some letters in their own way.
_WITH_OWN_LETTERS = ("sr", "mk", "se", "sma", "smj", "smn", "sms")


class Layout:
    """For pages with one letterhead. Raises `NotPlain` at whatever it leaves to Typst."""

    def __init__(self, head: Letterhead, logo: Stationery | None) -> None:
        if head.direction != "ltr" or head.language in _WITH_OWN_LETTERS:
            raise NotPlain
        self._head = head
        self._paper = _PAPERS[head.paper]
        self._width = self._paper[0] - 2 * _SIDE
        self._accent = colour_of(head.colour)
        self._masthead = self._scheme_and_logo(logo)

    def document(self, page: Page) -> Document:
        width, height = self._paper
        sheets = paginated(self._blocks(page), _SIDE, _TOP, height - _FOOT)
        for number, marks in enumerate(sheets, 1):
            footer = self._footer(page, f"{number} / {len(sheets)}").at(_SIDE, height - 0.7 * _FOOT)
            marks += [(x, y, mark._replace(role="decoration")) for x, y, mark in footer]
        date = dt.date(*self._head.date)
        return Document(page.title, self._head.language, date, width, height, sheets)

    def _blocks(self, page: Page) -> Iterator[Block]:
        width, note = self._width, note_among(BODY)
        yield self._masthead
        yield apart(cell(page.title, type_of(19, self._accent, True), width), 7, 3.5)
        yield from paragraph(page.period, type_of(8.8, SOFT), width)
        yield from self._who(page)
        for alert in page.alerts:
            box = self._boxed(alert)
            edge = rectangle(0, 0, width, box.height, None, pen(1.2, ALERT))
            yield box._replace(marks=[edge, *box.marks])
        if page.tiles:
            yield self._tiles(page.tiles)
        if page.lead:
            yield from self._paragraphs(page.lead)
        if page.outlook:
            yield from self._outlook(page.outlook)
        if page.facts:
            yield from figure_rows(page.facts, BODY, width, bold_figures=True)
            for text in page.fact_notes:
                yield from paragraph(text, note, width)
        if page.warning:
            box = self._boxed(page.warning)
            fill = rectangle(0, 0, width, box.height, WARNING_FILL)
            yield box._replace(marks=[fill, rectangle(-1.5, 0, 3, box.height, WARNING), *box.marks])
        if page.why:
            yield from self._paragraphs(page.why)
        if page.accounts:
            yield self._accounts(page.accounts)
        for table in page.tables:
            yield from self._table(table)
        yield self._small_print(page.blocks)

    def _scheme_and_logo(self, logo: Stationery | None) -> Block:
        logo_width, logo_height = (logo.logo_width, logo.logo_height) if logo else (0, 0)
        style = type_of(10.5, self._accent, True)
        name = cell(self._head.scheme, style, self._width - logo_width - 5 * MM)
        height = max(name.height, logo_height)
        marks = [*name.centred(0, height), rule(height + 3 * MM, self._width, 2, self._accent)]
        if logo:
            corner = (self._width - logo_width, (height + logo_height) / 2)
            marks.append((*corner, LOGO._replace(text=self._head.scheme)))
        return Block(height + 3 * MM, marks, below=USUAL_GAP)

    def _footer(self, page: Page, number: str) -> Block:
        parts = (" ".join(page.details[0]), page.period)
        whose = _DOT.join(part[:_LONGEST_IN_THE_FOOTER] for part in parts)
        style = type_of(7.6, SOFT)
        lines = paragraph(whose, style, self._width - style.width_of(number))
        if len(lines) != 1:
            raise NotPlain
        return side_by_side([(0, lines[0]), (0, ending_at(self._width, number, style))])

    def _who(self, page: Page) -> Iterator[Block]:
        yield apart(cell(page.name, type_of(11, is_bold=True), self._width), 5.5, 2.6)
        if page.address:
            address = cell("\n".join(page.address), BODY, self._width)
            yield address._replace(below=firm(BODY.leading))
        details = _DOT.join(" ".join(pair).strip() for pair in page.details)
        yield from paragraph(details, type_of(8.8, SOFT), self._width)

    def _boxed(self, content: Labelled) -> Block:
        inset, width = 3 * MM, self._width - 6 * MM
        label = cell(content.label, STRONG, width)._replace(below=firm(BODY.leading))
        inside = stacked([label, cell(content.text, BODY, width)]) if content.text else label
        return Block(inside.height + 2 * inset, inside.at(inset, inset), firm(4.5 * MM), USUAL_GAP)

    def _tiles(self, groups: list[TileGroup]) -> Block:
        tiles = [tile for group in groups for tile in group.tiles]
        gutter, inset, edge = 3 * MM, 3.5 * MM, pen(1, self._accent)
        step = (self._width + gutter) / len(tiles)
        width, longest = step - gutter, _LONGEST_FIGURE[min(len(tiles), 4)]
        captions, first = [], 0
        for group in groups:
            span = len(group.tiles) * step - gutter
            captions.append(
                (first * step, cell(group.caption, type_of(8, self._accent, True), span))
            )
            first += len(group.tiles)
        above = side_by_side(captions)

        cells = []
        for tile in tiles:
            colour = WHITE if tile.is_yearly else INK
            large = type_of(10.5 if len(tile.figure) > longest else 14, colour, True)
            parts = zip(tile[:3], (type_of(8, colour), large, type_of(8, colour)), strict=True)
            cells.append([cell(text, style, width - 2 * inset) for text, style in parts])
        label, figure, note = (max(one.height for one in row) for row in zip(*cells, strict=True))
        top, height = above.height + 2 * MM, label + figure + note + 11.2 * MM
        rows = (top + 3.2 * MM, top + label + 5.6 * MM, top + label + figure + 8 * MM)
        marks = list(above.marks)
        for place, (tile, own) in enumerate(zip(tiles, cells, strict=True)):
            fill = self._accent if tile.is_yearly else None
            marks.append(rectangle(place * step, top, width, height, fill, edge))
            for y, one in zip(rows, own, strict=True):
                marks += one.at(place * step + inset, y)
        return Block(top + height, marks, firm(5.5 * MM), USUAL_GAP)

    def _heading(self, title: str, width: float, is_small: bool = False) -> Block:
        size, above, below = (10, 4.5, 2.2) if is_small else (11, 6, 2.8)
        style = Style(size, self._accent, 0.62 * size, 0, is_bold=True, role="H1")
        text = cell(title, style, width)
        return Block(text.height, text.marks, firm(above * MM), firm(below * MM), True)

    def _paragraphs(self, part: Paragraphs) -> Iterator[Block]:
        yield self._heading(part.title, self._width)
        for text in part.texts:
            yield from paragraph(text, BODY, self._width)

    def _outlook(self, outlook: OutlookPanel) -> Iterator[Block]:
        yield from self._paragraphs(Paragraphs(outlook.title, [outlook.lead]))
        width = (self._width - _GUTTER) / 2
        cases = [self._bars(case, width) for case in outlook.cases]
        yield apart(side_by_side(zip((0, width + _GUTTER), cases, strict=False)), 4, 4)
        yield from paragraph(outlook.note, note_among(BODY), self._width)

    def _bars(self, case: Case, width: float) -> Block:
        gutter, thickness = 2 * MM, 3.2 * MM
        bars = [(bar, STRONG if place == 1 else BODY) for place, bar in enumerate(case.bars)]
        start = max(style.width_of(bar.label) for bar, style in bars) + gutter
        longest = width - start - gutter - max(style.width_of(bar.figure) for bar, style in bars)
        if longest <= 0:
            raise NotPlain
        red, green, blue = (part + 0.62 * (1 - part) for part in self._accent)
        rows = [cell(case.label, STRONG, width)]
        for bar, style in bars:
            fill = self._accent if style.is_bold else (red, green, blue)
            marks = [
                *cell(bar.label, style, start).centred(0, thickness),
                rectangle(start, 0, longest * bar.length / 100, thickness, fill),
                *ending_at(width, bar.figure, style).centred(0, thickness),
            ]
            rows.append(Block(thickness, marks, firm(gutter)))
        return stacked(rows)

    def _accounts(self, accounts: list[AccountPanel]) -> Block:
        style, columns = BODY, [(0.0, self._width)]
        if len(accounts) > 1:
            fifth = (self._width - _GUTTER) / 5
            style, columns = type_of(8), [(0.0, 2 * fifth), (2 * fifth + _GUTTER, 3 * fifth)]
        panels = []
        for account, (x, width) in zip(accounts, columns, strict=True):
            totals = (0, *account.totals, len(account.rows) - 1)
            blocks = [self._heading(account.title, width)]
            blocks += figure_rows(account.rows, style, width, totals)
            blocks += [cell(text, note_among(style), width) for text in account.notes]
            panels.append((x, stacked(blocks)))
        return side_by_side(panels)._replace(above=firm(6 * MM), below=Gap(False, style.spacing))

    def _table(self, table: TablePanel) -> Iterator[Block]:
        """Its rows run down five columns."""
        yield self._heading(table.title, self._width)
        yield from paragraph(table.note, note_among(BODY), self._width)
        style, step = type_of(7.4), (self._width + 5 * MM) / 5
        count, leading = math.ceil(len(table.rows) / 5), firm(0.45 * 7.4)
        for line in range(count):
            cells = []
            for column, (label, figure, *_) in enumerate(table.rows[line::count]):
                room = step - 5 * MM - style.width_of(figure)
                if style.width_of(label) > room:
                    raise NotPlain
                cells.append((column * step, cell(label, style, step)))
                cells.append((column * step, ending_at(step - 5 * MM, figure, style)))
            stays = line < count - 1 and line in (0, count - 2)
            above = leading if line else Gap(False, style.spacing)
            yield side_by_side(cells)._replace(above=above, stays_with_next=stays)

    def _small_print(self, parts: list[Paragraphs]) -> Block:
        """In two columns of about the same length."""
        lengths = [sum(len(text.encode()) + 35 for text in part.texts) + 110 for part in parts]
        if sum(lengths) > _MOST_SMALL_PRINT:
            raise NotPlain
        counts = range(1, len(parts) + 1)
        first = min(counts, key=lambda count: max(sum(lengths[:count]), sum(lengths[count:])))
        width = (self._width - _GUTTER) / 2 if parts[first:] else self._width
        columns = []
        for x, some in ((0, parts[:first]), (width + _GUTTER, parts[first:])):
            blocks = []
            for part in some:
                blocks.append(self._heading(part.title, width, is_small=True))
                blocks += [cell(text, SMALL_PRINT, width) for text in part.texts]
            columns.append((x, stacked(blocks)))
        return side_by_side(columns)._replace(above=firm(6 * MM))
