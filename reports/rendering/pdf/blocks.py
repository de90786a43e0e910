"""Laying out text and boxes, with the spacing and page breaks that Typst would give them.

Lengths are in points, and y runs down from the top.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from reports.rendering.pdf.fonts import Font, NotPlain, dejavu

MM = 72 / 25.4

Colour = tuple[float, float, float]
# What a reader of the PDF's tags is told. "more" goes on with the text before it.
Role = Literal["H1", "P", "Figure", "more", "decoration"]

_BETWEEN_WORDS = re.compile(r" (?![ !?,.:;/)\]}])")
_WITHIN_A_WORD = re.compile(r"(?<=\S[-/])(?=[^\W\d])|(?<=\S[‐–—])(?=\w)")
_PARAGRAPHS_KEPT = 2000  # most are the same on everyone's page
_SLACK = 1e-4  # so that rounding cannot wrap a text in a column that was measured for it


class Style(NamedTuple):
    """How text is set. Its lines reach from the font's ascent to their baseline."""

    size: float
    colour: Colour
    leading: float  # between lines
    spacing: float  # between paragraphs
    is_bold: bool = False
    role: Role = "P"

    def width_of(self, text: str) -> float:
        return dejavu(self.is_bold).word(text).width * self.size


class Mark(NamedTuple):
    """A line of text, a shape or a picture, as a PDF's operators draw it from their origin."""

    operators: str
    role: Role
    text: str = ""  # for a picture, what stands in for it


Placed = tuple[float, float, Mark]  # with the x and y of its origin


class Gap(NamedTuple):
    """Where two meet, the greater counts. So one that is firm overrides a paragraph's."""

    is_firm: bool
    size: float


NO_GAP = Gap(False, 0.0)


class Block(NamedTuple):
    """Something that no page break divides."""

    height: float
    marks: Sequence[Placed]
    above: Gap = NO_GAP
    below: Gap = NO_GAP
    stays_with_next: bool = False

    def at(self, x: float, y: float) -> list[Placed]:
        return [(x + own_x, y + own_y, mark) for own_x, own_y, mark in self.marks]

    def centred(self, x: float, height: float) -> list[Placed]:
        """Halfway down a row of that height."""
        return self.at(x, (height - self.height) / 2)


def firm(size: float) -> Gap:
    return Gap(True, size)


@lru_cache(_PARAGRAPHS_KEPT)
def paragraph(text: str, style: Style, width: float) -> tuple[Block, ...]:
    """A block for each line. A page break leaves none of them alone."""
    font = dejavu(style.is_bold)
    height = font.ascent * style.size
    space = font.word(" ").glyphs
    lines = [line for part in text.split("\n") for line in _lines(part, font, width / style.size)]
    within, around, last = firm(style.leading), Gap(False, style.spacing), len(lines) - 1
    blocks = []
    for number, words in enumerate(lines):
        glyphs = space.join([font.word(word).glyphs for word in words]).replace("><", "")
        mark = Mark(_shown(glyphs, style), "more" if number else style.role, " ".join(words))
        above, below = within if number else around, within if number < last else around
        stays = number < last and number in (0, last - 1)
        blocks.append(Block(height, [(0.0, height, mark)] if text else [], above, below, stays))
    return tuple(blocks)


def _lines(text: str, font: Font, ems: float) -> Iterator[list[str]]:
    """The words of each line, which takes as many as fit. An empty last word ends it in a space."""
    space = font.word(" ").width
    line: list[str] = []
    room = ems + _SLACK
    for word in _BETWEEN_WORDS.split(text):
        while (width := font.word(word).width) > room:
            start = _start_within(word, font, room)
            if not start and not line:
                raise NotPlain
            yield [*line, start]
            line, room, word = [], ems + _SLACK, word[len(start) :]
        line.append(word)
        room -= width + space
    yield line


def _start_within(word: str, font: Font, ems: float) -> str:
    """As much of a word as fits, up to a dash or a slash."""
    starts = [word[: found.start()] for found in _WITHIN_A_WORD.finditer(word)]
    return next((start for start in reversed(starts) if font.word(start).width <= ems), "")


@lru_cache(_PARAGRAPHS_KEPT)
def cell(text: str, style: Style, width: float) -> Block:
    """A paragraph in one piece."""
    return stacked(paragraph(text, style, width))


def ending_at(right: float, text: str, style: Style) -> Block:
    """One line, as figures stand in a column."""
    font = dejavu(style.is_bold)
    word, height = font.word(text), font.ascent * style.size
    mark = Mark(_shown(word.glyphs, style), style.role, text)
    return Block(height, [(right - word.width * style.size, height, mark)])


def _shown(glyphs: str, style: Style) -> str:
    return f"{_start_of_text(style)}[{glyphs}]TJ ET"


@lru_cache
def _start_of_text(style: Style) -> str:
    return f"{_numbers(style.colour)} rg BT/{dejavu(style.is_bold).name} {style.size} Tf"


def rectangle(
    x: float, y: float, width: float, height: float, fill: Colour | None, edge: str = ""
) -> Placed:
    """`edge` comes from `pen`."""
    shape = f"0 0 {width:.2f} {-height:.2f} re"
    if fill is None:
        return x, y, Mark(f"{edge} {shape} S", "decoration")
    return x, y, Mark(f"{_numbers(fill)} rg {edge} {shape} {'B' if edge else 'f'}", "decoration")


def rule(y: float, width: float, thickness: float, colour: Colour) -> Placed:
    """A level line."""
    return rectangle(0, y - thickness / 2, width, thickness, colour)


def pen(thickness: float, colour: Colour) -> str:
    return f"{_numbers(colour)} RG {thickness} w"


def colour_of(code: str) -> Colour:
    """From #rrggbb."""
    red, green, blue = bytes.fromhex(code[1:])
    return red / 255, green / 255, blue / 255


@lru_cache
def _numbers(colour: Colour) -> str:
    return " ".join(f"{part:.4f}" for part in colour)


def stacked(blocks: Sequence[Block]) -> Block:
    """One under the other, with the gaps of the first and the last around them."""
    if len(blocks) < 2:
        return blocks[0] if blocks else Block(0.0, [])
    marks, y = list(blocks[0].marks), blocks[0].height
    for upper, lower in pairwise(blocks):
        y += max(upper.below, lower.above).size
        marks += lower.at(0, y)
        y += lower.height
    return Block(y, marks, blocks[0].above, blocks[-1].below)


def side_by_side(blocks: Iterable[tuple[float, Block]]) -> Block:
    """Each at its x, and level at the top."""
    height, marks = 0.0, []
    for x, block in blocks:
        height = max(height, block.height)
        marks += block.at(x, 0)
    return Block(height, marks)


def paginated(blocks: Iterable[Block], x: float, top: float, bottom: float) -> list[list[Placed]]:
    """The marks of each sheet."""
    sheets: list[list[Placed]] = []
    y, below = bottom, NO_GAP
    for block in _kept_together(blocks):
        y += max(below, block.above).size
        if not sheets or y + block.height > bottom:
            sheets.append([])
            y = top
        if y + block.height > bottom:
            raise NotPlain
        sheets[-1] += block.at(x, y)
        y, below = y + block.height, block.below
    return sheets


def _kept_together(blocks: Iterable[Block]) -> Iterator[Block]:
    together = []
    for block in blocks:
        together.append(block)
        if not block.stays_with_next:
            yield stacked(together)
            together = []
    if together:
        yield stacked(together)
