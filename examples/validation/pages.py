"""Lays out the summary, and a page for each paper, from the figures themselves."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from validation.figures import (
    STANDARD_ERRORS,
    Cell,
    Code,
    Comparison,
    Figure,
    Note,
    Number,
    Outcome,
    Paper,
    Uncounted,
    Verdict,
    outcome,
)

_RULE = f"""## The rule

One rule judges every figure. No margin is chosen by looking at how far out we are.

- **A number agrees** if ours is within half a unit of the last digit that its table prints, plus
  {STANDARD_ERRORS} standard errors of the difference where both come from simulation. The result of
  a search gets no allowance for chance.
- **Where a separate calculation had reproduced a table**, the margin that it reached stands
  instead. It was written apart from this code, but its margins were set after seeing its own
  results, and some are wide. So a number that agrees only by one of them is marked †.
- **A verdict** is a finding in words, or a bound. It agrees if it holds in every case that it
  covers, and counts once.
- **A reason is stated** only if the run tests it and it holds. A likely cause without such a test
  is a remark, and its figure counts as unexplained.

Only what a paper prints is counted. No figure is read from a chart: one that is cited with a chart
is a number in the paper's text. The value of a formula is shown as that, and not counted."""
_RECOMPUTING = """## Recomputing

```sh
make validation HISTORY=germany.csv
```

That rewrites these pages through `import cdc`, in about 20 minutes of processor time. The seed
is 0 unless a table says otherwise. The [history](files.md) is not in the repository: without it,
Goecke (2016) is not run. The books are also checked against worked cases: see
[guarantees](guarantees.md)."""
_KEY = """A cell is *published / ours (margin)*, or *published / ours* for a verdict. One that
differs is bold, and names its note: R for a stated reason, U for unexplained. † marks a number that
agrees only by the margin of the separate calculation. A cell without a slash is not counted."""
_NO_NOTE = Note("No cause is known.")


class Chapter(NamedTuple):
    """A paper, with its comparisons computed."""

    paper: Paper
    comparisons: list[Comparison]

    @property
    def figures(self) -> list[Figure]:
        return [figure for comparison in self.comparisons for figure in comparison.figures]


def summary_page(chapters: Sequence[Chapter], folder: str) -> str:
    """The counts first. `folder` holds the papers' pages."""
    links = [f"[{paper.short_name}]({folder}/{paper.page}.md)" for paper, _ in chapters]
    figures = [figure for chapter in chapters for figure in chapter.figures]
    rows = [
        [link, *_counts(chapter.figures), _code_of(chapter.comparisons)]
        for link, chapter in zip(links, chapters, strict=True)
    ]
    rows.append(["All", *_counts(figures), ""])
    head = ["Paper", "Published figures", *(kind.value for kind in Outcome), "Run through"]
    verdicts = sum(isinstance(figure, Verdict) and figure.agrees for figure in figures)
    findings = [
        _wrapped(f"- **{paper.short_name}.** {paper.finding}", indent="  ") for paper, _ in chapters
    ]
    return _page(
        "# Validation against the papers",
        _table(head, rows, right=range(1, 5)),
        _wrapped(
            f"Of those that agree, {verdicts} are verdicts and not numbers, and "
            f"{sum(map(_agrees_loosely, figures))} are further out than rounding and known Monte "
            "Carlo error, but within the margin of a separate calculation. Each paper's page also "
            "says which of its figures are not compared at all."
        ),
        "\n".join(findings),
        _RULE,
        _RECOMPUTING,
    )


def paper_page(chapter: Chapter, summary: str) -> str:
    """The conventions, the differences and the tables. `summary` is the path to that page."""
    paper = chapter.paper
    total, agreeing, explained, unexplained = _counts(chapter.figures)
    marks = _marks(chapter.figures)
    return _page(
        f"# {paper.short_name}",
        _wrapped(f"*{paper.title}*"),
        _wrapped(
            f"Of {total} published figures, {agreeing} agree, {explained} differ for a stated "
            f"reason and {unexplained} differ unexplained, by the [rule]({summary}#the-rule)."
        ),
        "## Conventions",
        paper.conventions,
        _wrapped(f"**Not compared:** {paper.not_compared}"),
        "## Differences",
        "\n".join(_difference(chapter, note, mark) for note, mark in marks.items()) or "None.",
        "## Tables",
        _KEY,
        *(part for comparison in chapter.comparisons for part in _section(comparison, marks)),
    )


def _counts(figures: Sequence[Figure]) -> list[str]:
    """All of them, and then those of each outcome."""
    outcomes = [outcome(figure) for figure in figures]
    return [str(len(figures)), *(str(outcomes.count(kind)) for kind in Outcome)]


def _agrees_loosely(figure: Figure) -> bool:
    return isinstance(figure, Number) and figure.agrees and not figure.is_close


def _code_of(comparisons: Sequence[Comparison]) -> str:
    used = {code for comparison in comparisons for code in comparison.code}
    names = [code.value for code in Code if code in used]
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def _note_of(figure: Figure) -> Note | None:
    return None if figure.agrees else figure.note or _NO_NOTE


def _marks(figures: Sequence[Figure]) -> dict[Note, str]:
    """R1, R2, ... for the reasons, and then U1, U2, ... for the other notes."""
    notes = [note for note in dict.fromkeys(map(_note_of, figures)) if note]
    reasons = [note for note in notes if note.borne_out]
    remarks = [note for note in notes if not note.borne_out]
    marks = {note: f"R{number}" for number, note in enumerate(reasons, 1)}
    return marks | {note: f"U{number}" for number, note in enumerate(remarks, 1)}


def _difference(chapter: Chapter, note: Note, mark: str) -> str:
    places = [
        comparison.title.partition(":")[0]
        for comparison in chapter.comparisons
        for figure in comparison.figures
        if _note_of(figure) == note
    ]
    count = "1 figure" if len(places) == 1 else f"{len(places)} figures"
    where = "; ".join(dict.fromkeys(places))
    return _wrapped(f"- **{mark}** ({count}, {where}). {note.text}", indent="  ")


def _section(comparison: Comparison, marks: dict[Note, str]) -> list[str]:
    texts = {(cell.row, cell.column): _cell(cell, marks) for cell in comparison.cells}
    if len(texts) < len(comparison.cells):
        raise ValueError(f"Two figures of {comparison.title!r} are in one cell.")
    row_names = dict.fromkeys(row for row, _ in texts)
    columns = dict.fromkeys(column for _, column in texts)
    rows = [[row, *(texts.get((row, column), "") for column in columns)] for row in row_names]
    through = f"Through {_code_of([comparison])}. " if comparison.code else ""
    parts = [f"### {comparison.title}", _wrapped(through + comparison.remark)]
    if rows:
        parts.append(_table(["", *columns], rows, right=range(1, len(columns) + 1)))
    return parts


def _cell(cell: Cell, marks: dict[Note, str]) -> str:
    if isinstance(cell, Uncounted):
        return cell.text
    if isinstance(cell, Verdict):
        pair = f"{cell.published} / {cell.computed}"
    else:
        # One digit more than the paper's shows on which side of its rounding ours falls.
        ours = cell.decimals if isinstance(cell.computed, int) else cell.decimals + 1
        margin = f"{cell.margin:.{cell.decimals + 1}f}".rstrip("0").rstrip(".")
        pair = f"{cell.published:z,.{cell.decimals}f} / {cell.computed:z,.{ours}f} ({margin})"
    if note := _note_of(cell):
        return f"**{pair}** {marks[note]}"
    return f"{pair} †" if _agrees_loosely(cell) else pair


def _table(head: Sequence[str], rows: Iterable[Sequence[str]], right: range) -> str:
    rule = ["--:" if column in right else "---" for column in range(len(head))]
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, rule, *rows])


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 100, subsequent_indent=indent, break_on_hyphens=False)


def _page(*parts: str) -> str:
    return "\n\n".join(parts) + "\n"
