"""Members' statements: everyone's in both formats, and one among many."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pypdf import PdfReader

from benchmarks.release import first_release
from benchmarks.schemes import FIRST_YEAR, SampleScheme
from benchmarks.timing import Line, NewDatabase, Run, require

# Numbers of members.
AS_HTML = 10_000
AS_PDF = 2000

_USUAL_RULE = "reserve-ratio"
_WITH_MOST_TO_SAY = "fair-horizon"  # its statements have a table of pensions by year
_READ_BACK = 50  # of the PDFs, every so many


class _Printed(NamedTuple):
    """A run of PDFs."""

    run: Run
    pages: int
    values: pd.Series  # each member's, as the figures give it

    @property
    def pace(self) -> float:
        return self.pages / self.run.seconds

    def __str__(self) -> str:
        return f"{self.pages:,} pages in {self.run.seconds:.1f} s, {self.pace:,.0f} a second"


def statements(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """Everyone's, as whole commands."""
    for kind in (_USUAL_RULE, _WITH_MOST_TO_SAY):
        ours = _as_pdf(_valued(folder / "pdf", kind, AS_PDF, db=new_db()))
        theirs = _as_pdf(_valued(folder / "pdf", kind, AS_PDF, source=first_release(folder)))
        # Formulas that were corrected since move a value a little.
        difference = (ours.values - theirs.values).abs().sum()
        require(ours.values.index.equals(theirs.values.index), "who gets a statement")
        require(difference <= 0.001 * theirs.values.sum(), "the values on statements")
        yield Line(
            f"{AS_PDF:,} statements as PDF: {kind}",
            f"{ours}: {ours.pace / theirs.pace:.1f} times; {ours.run.megabytes:,.0f} MB",
            peer=f"the release: {theirs}",
            target="2 times, page for page",
            met=ours.pace >= 2 * theirs.pace,
        )

    small = _as_html(_valued(folder / "html", _USUAL_RULE, AS_HTML, db=new_db()))
    yield Line(
        f"{AS_HTML:,} statements as HTML",
        f"{small.seconds:.1f} s; {small.megabytes:,.0f} MB",
        target="15 s",
        met=small.seconds <= 15,
    )
    large = _as_html(_valued(folder / "html", _USUAL_RULE, 10 * AS_HTML, db=new_db()))
    yield Line(
        f"{10 * AS_HTML:,} statements as HTML",
        f"{large.seconds:.1f} s: {large.seconds / small.seconds:.1f} times; "
        f"{large.megabytes:,.0f} MB",
        peer=f"{AS_HTML:,}: {small.seconds:.1f} s",
        target="At most 12 times",
        met=large.seconds <= 12 * small.seconds,
    )


def one_statement(scheme: SampleScheme, kind: str) -> Line:
    """In books that are valued. Only the compiled rule is kept from one run to the next."""
    run = _the_youngests(scheme, repeats=5)
    # The release takes about as long in small books, which are much quicker to make.
    source = first_release(scheme.folder.parent)
    theirs = _the_youngests(_valued(scheme.folder / "few", kind, AS_PDF, source=source), repeats=5)
    return Line(
        "One statement among them, for the youngest",
        f"{run.seconds:.2f} s",
        peer=f"the release, among {AS_PDF:,} and with a quarter of the scenarios: "
        f"{theirs.seconds:.2f} s",
        target="Under 2 s",
        met=run.seconds < 2,
    )


def _the_youngests(scheme: SampleScheme, repeats: int) -> Run:
    """Their outlook is the longest."""
    youngest = scheme.ids[scheme.untouched][scheme.age[scheme.untouched].argmin()]
    options = ("--member", youngest, "--out", scheme.folder / "one")
    return scheme.cdc("statements", FIRST_YEAR, *options, repeats=repeats)


def _valued(
    folder: Path, kind: str, members: int, db: str | None = None, source: Path | None = None
) -> SampleScheme:
    scheme = SampleScheme(folder, kind, members, db=db, source=source)
    scheme.open()
    scheme.run_year(FIRST_YEAR)
    _the_youngests(scheme, repeats=1)  # compiles the rule, once for good
    return scheme


def _everyones(scheme: SampleScheme, format: str) -> tuple[Run, list[Path]]:
    out = scheme.folder / format
    run = scheme.cdc("statements", FIRST_YEAR, "--format", format, "--out", out)
    return run, sorted(out.iterdir())


def _as_html(scheme: SampleScheme) -> Run:
    run, files = _everyones(scheme, "html")
    require(len(files) == len(scheme.ids), "the number of statements")
    shutil.rmtree(scheme.folder)
    return run


def _as_pdf(scheme: SampleScheme) -> _Printed:
    run, files = _everyones(scheme, "pdf")
    _, (figures,) = _everyones(scheme, "csv")
    values = pd.read_csv(figures, dtype={"member_id": str}).set_index("member_id").closing_value
    require(len(files) == len(values) == len(scheme.ids), "the number of statements")
    for file, value in list(zip(files, values.sort_index(), strict=True))[::_READ_BACK]:
        text = "".join(page.extract_text() for page in PdfReader(file).pages)
        require(f"€{value:,.2f}" in text, f"the value in {file.name}")
    pages = sum(len(PdfReader(file).pages) for file in files)
    shutil.rmtree(scheme.folder)
    return _Printed(run, pages, values)
