"""What a report says, apart from whether it is printed, a web page or a workbook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, NamedTuple

from reports.rendering.notation import Notation, amount_decimals, formatted


class Cell(NamedTuple):
    """A value with its notation. In a row, it overrides the notation of its column."""

    value: Any
    notation: Notation


@dataclass(frozen=True)
class ReportTable:
    """Rows of values under headers.

    The headers are the keys of `columns`, so one that repeats an earlier one takes a trailing
    space, which readers do not see. If all are blank, the table has no row of headers.
    """

    title: str
    columns: Mapping[str, Notation]
    rows: Sequence[Sequence[Any]]
    _: KW_ONLY
    note: str = ""
    totals: Sequence[int] = ()  # the rows that stand out
    on_terminal: Sequence[int] | None = None  # the rows that a terminal shows, if not all, or ()
    folded: bool = False  # long detail: closed on a page, and left out on a terminal
    wraps: bool = False  # whether a terminal breaks long texts, to keep the table on the screen
    # What a workbook has in its place, where programs look for keys or for fixed headers.
    as_sheet: "ReportTable | None" = None

    def cells(self, row: Sequence[Any]) -> list[Cell]:
        """Each value of a row, with its own notation or else its column's."""
        return [
            value if isinstance(value, Cell) else Cell(value, notation)
            for value, notation in zip(row, self.columns.values(), strict=True)
        ]

    def texts(self) -> list[list[str]]:
        """Each row as it is read. A column's amounts all have the decimals of its largest."""
        rows = [self.cells(row) for row in self.rows]
        decimals = [_decimals(column) for column in zip(*rows, strict=True)]
        return [
            [formatted(*cell, decimals=places) for cell, places in zip(row, decimals, strict=True)]
            for row in rows
        ]

    def reworded(self, words: Mapping[str, str]) -> "ReportTable":
        """With other words for some headers and labels of rows, except in a workbook."""
        headers = distinct(words.get(header.strip(), header) for header in self.columns)
        return replace(
            self,
            columns=dict(zip(headers, self.columns.values(), strict=True)),
            rows=[(words.get(first, first), *rest) for first, *rest in self.rows],
            as_sheet=self.as_sheet or self,
        )


def _decimals(column: Sequence[Cell]) -> int:
    amounts = [value for value, notation in column if notation is Notation.AMOUNT]
    return amount_decimals(max((abs(one) for one in amounts if one), default=0))


def distinct(headers: Iterable[str]) -> list[str]:
    """Headers that can be the keys of a table's columns, though some of them read the same."""
    found: list[str] = []
    for header in headers:
        while header in found:
            header += " "
        found.append(header)
    return found


def labelled(notation: Notation) -> dict[str, Notation]:
    """The columns of a table without headers, whose rows each hold a label and a value."""
    return {"": Notation.TEXT, " ": notation}


@dataclass(frozen=True)
class Chart:
    """Series of values over `x`, by their labels. A chart without any `x` is left out.

    A fan takes five series, from the 5th percentile to the 95th. Bars take one.
    """

    title: str
    kind: Literal["fan", "lines", "bars", "points"]
    x: Sequence[float]
    series: Mapping[str, Sequence[float | None]]
    notation: Notation
    _: KW_ONLY
    x_label: str = ""
    level: float | None = None  # a line to read the rest against
    log_scale: bool = False
    # All the labels that a report's charts share, so that each keeps its colour in every one.
    shared_labels: Sequence[str] = ()


@dataclass(frozen=True)
class Passage:
    """Paragraphs under a title. A terminal leaves them out."""

    title: str
    paragraphs: Sequence[str]
    _: KW_ONLY
    note: str = ""
    is_missing: bool = False  # the paragraphs only say what should stand here


Part = ReportTable | Chart | Passage


@dataclass(frozen=True)
class ReportSection:
    """Parts under a heading. A section with nothing to show is left out."""

    title: str
    parts: Sequence[Part]
    _: KW_ONLY
    introduction: str = ""

    @property
    def charts(self) -> list[Chart]:
        """A page has them first, side by side."""
        return [part for part in self.parts if isinstance(part, Chart) and len(part.x)]

    @property
    def tables_and_passages(self) -> list[ReportTable | Passage]:
        """Those that are not empty."""
        return [
            part
            for part in self.parts
            if (isinstance(part, ReportTable) and part.rows)
            or (isinstance(part, Passage) and part.paragraphs)
        ]


class Headline(NamedTuple):
    """A figure in large type at the top of a page."""

    label: str
    text: str


@dataclass(frozen=True)
class Document:
    """A whole report. Its findings are the sentences that come first."""

    title: str
    subtitle: str
    findings: Sequence[str]
    sections: Sequence[ReportSection]
    _: KW_ONLY
    headlines: Sequence[Headline] = ()
    warnings: Sequence[str] = ()
    footer: Mapping[str, str] = field(default_factory=dict)
    in_paragraphs: bool = False  # whether a terminal parts the findings with empty lines

    @property
    def tables(self) -> list[ReportTable]:
        """Those of all sections, for a terminal or a workbook, which show no charts."""
        parts = [part for section in self.sections for part in section.parts]
        return [part for part in parts if isinstance(part, ReportTable)]

    @property
    def passages(self) -> list[Passage]:
        parts = [part for section in self.sections for part in section.parts]
        return [part for part in parts if isinstance(part, Passage)]

    @property
    def footer_lines(self) -> list[str]:
        return [f"{label}: {text}" for label, text in self.footer.items()]


def thinned(count: int, most: int = 12) -> list[int]:
    """Which of `count` rows to show: the first, the last, and about `most` at round steps."""
    if count == 0:
        return []
    steps = (1, 2, 5, 10, 20, 25, 50, 100, count + 1)
    step = next(step for step in steps if count <= step * most)
    return sorted({0, *range(step - 1, count, step), count - 1})
