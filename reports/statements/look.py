"""The type and colours of a page in a PDF, and its tables of figures. See `layout`."""

from collections.abc import Collection, Iterator, Sequence

from reports.rendering.pdf.blocks import (
    MM,
    Block,
    Colour,
    Gap,
    Style,
    cell,
    colour_of,
    ending_at,
    firm,
    rule,
)
from reports.statements.page import Labelled

INK, SOFT, _HAIRLINE, WHITE = map(colour_of, ("#1d2a33", "#55626d", "#dde3e7", "#ffffff"))
ALERT, WARNING, WARNING_FILL = map(colour_of, ("#a5402d", "#d9822b", "#fdf5ec"))


def type_of(size: float, colour: Colour = INK, is_bold: bool = False) -> Style:
    return Style(size, colour, leading=0.62 * size, spacing=0.95 * size, is_bold=is_bold)


def _bold(style: Style) -> Style:
    return style._replace(is_bold=True)


def note_among(among: Style) -> Style:
    return among._replace(size=7.6, colour=SOFT)


BODY, STRONG, SMALL_PRINT = type_of(8.8), type_of(8.8, is_bold=True), type_of(8.3)
USUAL_GAP = Gap(False, BODY.spacing)


def apart(block: Block, above_mm: float, below_mm: float) -> Block:
    return Block(block.height, block.marks, firm(above_mm * MM), firm(below_mm * MM))


def figure_rows(
    rows: Sequence[Labelled],
    style: Style,
    width: float,
    totals: Collection[int] = (),
    bold_figures: bool = False,
) -> Iterator[Block]:
    """A table of labels and figures, with a block for each row."""
    bold, inset, around = _bold(style), 1.3 * MM, Gap(False, style.spacing)
    styles = [bold if place in totals else style for place in range(len(rows))]
    figure_styles = [bold] * len(rows) if bold_figures else styles
    widest = max(one.width_of(row.text) for row, one in zip(rows, figure_styles, strict=True))
    for place, row in enumerate(rows):
        label = cell(row.label, styles[place], width - widest - 2 * MM)
        figure = ending_at(width, row.text, figure_styles[place])
        height = max(label.height, figure.height) + 2 * inset
        line = rule(height, width, 0.5, _HAIRLINE)
        marks = [*label.at(0, inset), *figure.at(0, inset), line]
        yield Block(height, marks, firm(0) if place else around, around)
