"""Giving and writing member statements."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from ledger.books import open_books
from ledger.errors import Refusal
from ledger.files import FilePath, private_folder
from ledger.locations import Database
from projection.engine import Progress
from projection.source import Changes
from reports.statements.composing import statement_page
from reports.statements.data_files import write_csv, write_json
from reports.statements.parts import safe_id
from reports.statements.press import Addressed
from reports.statements.printing import print_pages
from reports.statements.run import StatementRun, statement_run
from reports.statements.statement import Statement
from reports.statements.telling import RunWords
from reports.statements.withholding import UNDONE, Exceptions, language_warnings
from valuation.scheme.wording import require_wording

StatementFormat = Literal["html", "pdf", "csv", "json"]

_STATEMENTS_BETWEEN_REPORTS = 32  # of progress
_DIED_SINCE = (
    "A death is on record that the valuation did not count. These members' pages are for their "
    "estates, and have no outlook"
)
_DEATH_REVERSED = "The valuation counted a death that has been reversed, so no page is written for"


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
        exceptions = Exceptions()
        each = _noting(with_progress(run, progress), exceptions)
        if format in ("html", "pdf"):
            printed = print_pages(_pages(run, each, folder, format), run.scheme, format, fonts)
            warnings = [*run.warnings, *language_warnings(run.scheme), *exceptions.warnings()]
            return StatementFiles(folder, printed.written, printed.failed, warnings)
        name = f"statements-{year}.{format}" if member is None else file_name(year, member, format)
        if format == "csv":
            written = write_csv(each, folder / name, run.closing)
        else:
            written = write_json(each, folder / name)
        return StatementFiles(folder, written, {}, [*run.warnings, *exceptions.warnings()])


def file_name(year: int, member_id: str, ending: str) -> str:
    """The name of a member's file, which is safe on any system."""
    return f"statement-{year}-{safe_id(member_id)}.{ending}"


def with_progress(run: StatementRun, progress: Progress | None) -> Iterator[Statement]:
    for done, statement in enumerate(run.statements(), 1):
        yield statement
        if progress and done % _STATEMENTS_BETWEEN_REPORTS == 0:
            # Those who left in the year get a statement too, and are not among its members.
            counts = run.closing.facts.members
            progress(done, max(counts.total + (counts.survivors or 0), done))


def _noting(each: Iterable[Statement], exceptions: Exceptions) -> Iterator[Statement]:
    for one in each:
        if one.later.death_reversed:
            exceptions.add(_DEATH_REVERSED, one.member_id)
        elif one.later.undone:
            exceptions.add(UNDONE, one.member_id)
        elif one.later.event == "die":
            exceptions.add(_DIED_SINCE, one.member_id)
        yield one


def _pages(
    run: StatementRun, each: Iterable[Statement], folder: Path, ending: str
) -> Iterator[Addressed]:
    words = RunWords(run)
    for one in each:
        if not one.later.undone:
            file = folder / file_name(one.year, one.member_id, ending)
            yield Addressed(one.member_id, file, statement_page(words, one))
