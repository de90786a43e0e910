"""The demo's statements and reports, and the page that links them."""

from pathlib import Path
from typing import NamedTuple

from administration.lookups.exports import export
from ledger.files import write_file
from projection.studies.compare import compare
from projection.studies.project import project
from reports.letters.writing import LetterKind, write_letters
from reports.rendering.pages import templates
from reports.statements.writing import file_name, write_statements
from reports.studies.writing import write_study
from reports.valuation.report import write_report
from valuation.summary import Valuation

_STATEMENTS_FOLDER = "statements"
_LETTERS_FOLDER = "letters"
_LETTERS: dict[LetterKind, str] = {
    "adjustment": "active",
    "retirement": "retired this year",
    "transfer": "transferred",
    "death": "dead",
}
_STAYING = ("active", "deferred", "retired", "survivor")
_NEWS_OF_THE_YEAR = {
    "retired": "retired this year",
    "left": "left",
    "transferred": "transferred",
    "dead": "dead",
}
_BANK_FILES = {"payments-*.xml": "A SEPA file for the bank", "payroll-*.csv": "A file for payroll"}


class _Link(NamedTuple):
    label: str
    file: str  # from the demo's folder


class Prepared(NamedTuple):
    """All of the publishing that needs no projection."""

    last: Valuation
    reports: list[_Link]
    member_ids: list[str]  # of everyone who has ever been in the scheme
    examples: dict[str, str]  # an ID for each state in which someone ended the year


def prepare(db: Path, folder: Path, last: Valuation) -> Prepared:
    """Write the valuation's reports, and choose the members to show."""
    year = last.year
    report = write_report(db, year, folder / f"report-{year}.html")
    workings = write_report(db, year, folder / f"report-{year}.xlsx")
    reports = [
        _Link("Valuation report", report.name),
        _Link("Its workings, for a spreadsheet", workings.name),
    ]
    return Prepared(last, reports, *_members(db, year))


def publish(db: Path, folder: Path, prepared: Prepared, commands: list[str]) -> Path:
    """Write the last year's statements and the studies. Returns the page that links everything."""
    year = prepared.last.year
    groups = {
        "For trustees": prepared.reports + _write_studies(db, folder),
        "For members": _write_for_members(db, folder, year, prepared.examples)
        + _write_letters(db, folder, prepared.examples),
        "For administrators": _payment_files(folder),
    }
    everyone = [_Link(id, _statement(year, id, "html")) for id in prepared.member_ids]
    template = templates().get_template("index.html")
    page = template.render(
        scheme=prepared.last.scheme,
        rule=prepared.last.rule,
        groups={title: links for title, links in groups.items() if links},
        statements=[link for link in everyone if (folder / link.file).is_file()],
        commands=commands,
    )
    return write_file(folder / "index.html", page)


def _members(db: Path, year: int) -> tuple[list[str], dict[str, str]]:
    """Everyone's ID, and in each state the member with the middle value.

    The statements could say this too, but only by projecting the scheme a second time.
    """
    members = export(db, "members", year=year).set_index("member_id")
    status_before = export(db, "members", year=year - 1).set_index("member_id").status
    by_value = members.loc[(members.value + members.lump_sum).sort_values(kind="stable").index]
    has_changed = by_value.status != status_before.reindex(by_value.index)
    # Under a rule that pays no pensions, those who retired in earlier years have gone.
    is_still_there = by_value.value > 0
    states = {status: is_still_there & (by_value.status == status) for status in _STAYING}
    for status, state in _NEWS_OF_THE_YEAR.items():
        states[state] = has_changed & (by_value.status == status)
    ids = {state: by_value.index[is_in].tolist() for state, is_in in states.items()}
    examples = {state: found[len(found) // 2] for state, found in ids.items() if found}
    return members.index.tolist(), examples


def _write_for_members(db: Path, folder: Path, year: int, examples: dict[str, str]) -> list[_Link]:
    out = folder / _STATEMENTS_FOLDER
    write_statements(db, year, out)
    links = [
        _Link(f"Statement: {state}", _statement(year, id, "html")) for state, id in examples.items()
    ]
    write_statements(db, year, out, format="pdf", member=examples["active"])
    return [*links, _Link("A statement as PDF", _statement(year, examples["active"], "pdf"))]


def _write_letters(db: Path, folder: Path, examples: dict[str, str]) -> list[_Link]:
    """One of each kind for which the last year has a member."""
    out = folder / _LETTERS_FOLDER
    for kind, state in _LETTERS.items():
        if state in examples:
            write_letters(db, kind, out, member=examples[state])
    return [
        _Link(f"Letter: {file.name.partition('-')[0]}", f"{_LETTERS_FOLDER}/{file.name}")
        for file in sorted(out.iterdir())
    ]


def _statement(year: int, member_id: str, ending: str) -> str:
    return f"{_STATEMENTS_FOLDER}/{file_name(year, member_id, ending)}"


def _write_studies(db: Path, folder: Path) -> list[_Link]:
    projection = write_study(project(db, scenarios=1000), folder / "projection.html")
    comparison = write_study(compare(db, scenarios=256), folder / "comparison.html")
    return [
        _Link("Projection report", projection.name),
        _Link("The scheme against individual accounts", comparison.name),
    ]


def _payment_files(folder: Path) -> list[_Link]:
    """The latest in each format but the default."""
    links = []
    for pattern, label in _BANK_FILES.items():
        if latest := max((folder / "payments").glob(pattern), default=None):
            links.append(_Link(label, latest.relative_to(folder).as_posix()))
    return links
