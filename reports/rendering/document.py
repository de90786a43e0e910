"""What a report says, apart from whether it is printed, a web page or a workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple

from reports.rendering.notation import Notation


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
    on_terminal: Sequence[int] | None = None  # the rows that a terminal shows, if not all
    folded: bool = False  # long detail: closed on a page, and left out on a terminal

    def cells(self, row: Sequence[Any]) -> list[Cell]:
        """Each value of a row, with its own notation or else its column's."""
        return [
            value if isinstance(value, Cell) else Cell(value, notation)
            for value, notation in zip(row, self.columns.values(), strict=True)
        ]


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
class ReportSection:
    """Tables and charts under a heading. A section without any is left out."""

    title: str
    parts: Sequence[ReportTable | Chart]
    _: KW_ONLY
    introduction: str = ""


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
    def footer_lines(self) -> list[str]:
        return [f"{label}: {text}" for label, text in self.footer.items()]


def thinned(count: int, most: int = 12) -> list[int]:
    """Which of `count` rows to show: the first, the last, and about `most` at round steps."""
    if count == 0:
        return []
    steps = (1, 2, 5, 10, 20, 25, 50, 100, count + 1)
    step = next(step for step in steps if count <= step * most)
    return sorted({0, *range(step - 1, count, step), count - 1})
