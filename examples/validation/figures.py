"""A published figure beside ours, and the one rule by which the two agree or differ."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

PAPERS = Path(__file__).resolve().parent.parent / "papers"
STANDARD_ERRORS = 3  # of the difference between two simulations, within which they agree


class Outcome(Enum):
    """What a published figure counts as."""

    AGREES = "Agree"
    EXPLAINED = "Differ for a stated reason"
    UNEXPLAINED = "Differ unexplained"


class Code(Enum):
    """The part of the product that a comparison exercises."""

    ENGINE = "the engine"
    STEADY_STATE = "the steady-state study"
    BACKTEST = "the back-test"
    BOOKS = "the books"


@dataclass(frozen=True)
class Note:
    """What is known of a difference. It is a reason only if the run has borne it out."""

    text: str
    borne_out: bool = False


def reason(text: str, evidence: bool) -> Note:
    """A cause, with the result of the calculation that tests it."""
    if evidence:
        return Note(text, borne_out=True)
    return Note(f"This was tried as a reason, and the run does not bear it out: {text}")


@dataclass(frozen=True)
class Number:
    """A number that a paper prints, and ours."""

    row: str
    column: str
    published: float
    computed: float
    decimals: int  # to which the paper prints it
    error: float = 0.0  # the standard error of the difference
    reproduced_within: float | None = None  # by a calculation written apart from the product
    note: Note | None = None

    @property
    def close_margin(self) -> float:
        """The paper's rounding, and what chance can add."""
        return 0.5 * 10**-self.decimals + STANDARD_ERRORS * self.error

    @property
    def margin(self) -> float:
        return self.close_margin if self.reproduced_within is None else self.reproduced_within

    @property
    def agrees(self) -> bool:
        return self.is_met_by(self.computed)

    @property
    def is_close(self) -> bool:
        return abs(self.computed - self.published) <= self.close_margin

    def is_met_by(self, value: float) -> bool:
        return abs(value - self.published) <= self.margin


@dataclass(frozen=True)
class Verdict:
    """A finding that a paper gives in words or as a bound, and ours."""

    row: str
    column: str
    published: str
    computed: str
    agrees: bool
    note: Note | None = None


@dataclass(frozen=True)
class Uncounted:
    """A cell that is there for information: no paper prints it, or another table counts it."""

    row: str
    column: str
    text: str


Figure = Number | Verdict
Cell = Figure | Uncounted


def outcome(figure: Figure) -> Outcome:
    if figure.agrees:
        return Outcome.AGREES
    return Outcome.EXPLAINED if figure.note and figure.note.borne_out else Outcome.UNEXPLAINED


def error_of_difference(ours: float, our_scenarios: int, their_scenarios: int) -> float:
    """From our standard error. The paper's simulation has the same, scaled to its size."""
    return ours * math.sqrt(1 + our_scenarios / their_scenarios)


@dataclass(frozen=True)
class Comparison:
    """One table of a page."""

    title: str
    code: Sequence[Code]
    cells: Sequence[Cell]
    remark: str = ""

    @property
    def figures(self) -> list[Figure]:
        """Those that count."""
        return [cell for cell in self.cells if not isinstance(cell, Uncounted)]


@dataclass(frozen=True)
class Paper:
    """What a paper's page is made from."""

    page: str  # its file's name, without the suffix
    short_name: str
    title: str
    finding: str  # for the summary
    conventions: str  # how the paper is read where it is silent
    not_compared: str  # what it prints that the page leaves out
    comparisons: Sequence[Callable[[], Comparison]]  # each computes one, which can take minutes
