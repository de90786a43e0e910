"""Giving and writing member statements."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from ledger.books import open_books
from ledger.errors import Refusal
from ledger.files import FilePath, private_folder, write_file
from ledger.locations import Database
from projection.engine import Progress, Threads
from projection.source import Changes
from reports.rendering.pages import templates
from reports.statements.composing import PageComposer
from reports.statements.data_files import write_csv, write_json
from reports.statements.figures import Statement
from reports.statements.page import Page
from reports.statements.parts import logo_of, safe_id
from reports.statements.run import StatementRun, statement_run
from valuation.scheme.wording import require_wording

StatementFormat = Literal["html", "pdf", "csv", "json"]

_STATEMENTS_BETWEEN_REPORTS = 32  # of progress


@dataclass(frozen=True)
class StatementFiles:
    """What was written. `failed` gives the cause for each member who got no statement."""

    folder: Path
    written: int
    failed: dict[str, str]
    warnings: list[str] = field(default_factory=list)


def statements(
    db: Database, year: int, *, member: str | None = None, changes: Changes | None = None
) -> Iterator[Statement]:
    """The figures of a year's statements: for its members, and for those who left in it."""
    with open_books(db) as books:
        yield from statement_run(books, year, member, changes).statements()


def write_statements(
    db: Database,
    year: int,
    out: FilePath,
    *,
    format: StatementFormat = "html",
    member: str | None = None,
    fonts: Sequence[FilePath] = (),
    changes: Changes | None = None,
    progress: Progress | None = None,
) -> StatementFiles:
    """Write a file for each member, or for `csv` and `json` one with everybody's figures."""
    if format not in get_args(StatementFormat):
        raise Refusal("bad-argument", "The format must be html, pdf, csv or json.")
    folder = Path(out)
    with open_books(db) as books:
        run = statement_run(books, year, member, changes)
        require_wording(run.scheme)
        private_folder(folder)
        each = _with_progress(run, progress)
        if format == "html":
            return _write_web_pages(run, each, folder)
        if format == "pdf":
            return _write_pdfs(run, each, folder, fonts)
        name = f"statements-{year}.{format}" if member is None else file_name(year, member, format)
        if format == "csv":
            written = write_csv(each, folder / name, run.closing)
        else:
            written = write_json(each, folder / name)
        return StatementFiles(folder, written, {}, run.warnings)


def file_name(year: int, member_id: str, ending: str) -> str:
    """The name of a member's file, which is safe on any system."""
    return f"statement-{year}-{safe_id(member_id)}.{ending}"


def _with_progress(run: StatementRun, progress: Progress | None) -> Iterator[Statement]:
    for done, statement in enumerate(run.statements(), 1):
        yield statement
        if progress and done % _STATEMENTS_BETWEEN_REPORTS == 0:
            # Those who left in the year get a statement too, and are not among its members.
            counts = run.closing.facts.members
            progress(done, max(counts.total + (counts.survivors or 0), done))


def _write_web_pages(run: StatementRun, each: Iterable[Statement], folder: Path) -> StatementFiles:
    composer = PageComposer(run)
    template = templates().get_template("statement.html")
    logo = logo_of(run.scheme)
    logo_address = logo.address if logo else ""
    written = 0
    for statement in each:
        html = template.render(vars(composer.page(statement)), logo=logo_address)
        write_file(folder / file_name(statement.year, statement.member_id, "html"), html)
        written += 1
    return StatementFiles(folder, written, {}, run.warnings)


def _write_pdfs(
    run: StatementRun, each: Iterable[Statement], folder: Path, fonts: Sequence[FilePath]
) -> StatementFiles:
    """A character that no font has costs one member's statement, and the others go on."""
    # Only PDFs wait for typst to load.
    from reports.statements.pdf import MissingGlyph, Typesetter, template_folder

    composer = PageComposer(run)
    logo = logo_of(run.scheme)
    written = 0
    failed = {}
    with template_folder({logo.name: logo.content} if logo else {}) as template:
        typesetter = Typesetter(template, logo.name if logo else "", fonts)

        def typeset(member_id: str, page: Page) -> tuple[str, bytes | MissingGlyph]:
            try:
                return member_id, typesetter.pdf(page)
            except MissingGlyph as missing:
                return member_id, missing

        pages = ((statement.member_id, composer.page(statement)) for statement in each)
        # Only this thread writes, so that no file is still being written after a refusal.
        for member_id, pdf in Threads().map(typeset, pages):
            if isinstance(pdf, MissingGlyph):
                advice = "Put a font that has it in a folder, and give that with --fonts."
                failed[member_id] = f"{pdf}. {advice}"
            else:
                write_file(folder / file_name(run.closing.year, member_id, "pdf"), pdf)
                written += 1
    return StatementFiles(folder, written, dict(sorted(failed.items())), run.warnings)
