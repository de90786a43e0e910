"""The demo's statements and reports, and the page that links them."""

from pathlib import Path
from typing import NamedTuple

from ledger.files import write_file
from projection.studies.compare import compare
from projection.studies.project import project
from reports.rendering.pages import templates
from reports.statements.figures import Statement
from reports.statements.writing import file_name, statements, write_statements
from reports.studies.writing import write_study
from reports.valuation.report import write_report
from valuation.summary import Valuation

_STATEMENTS_FOLDER = "statements"
_STATUSES_SHOWN = ("active", "deferred", "retired", "survivor", "left", "transferred", "dead")


class _Link(NamedTuple):
    label: str
    file: str  # from the demo's folder


def publish(db: Path, folder: Path, last: Valuation, commands: list[str]) -> Path:
    """Write the last year's statements and reports. Returns the page that links them."""
    write_statements(db, last.year, folder / _STATEMENTS_FOLDER)
    everyone = list(statements(db, last.year))
    examples = _examples(everyone)
    as_pdf = examples[0]
    write_statements(
        db, last.year, folder / _STATEMENTS_FOLDER, format="pdf", member=as_pdf.member_id
    )
    for_members = [_Link(f"Statement: {one.status}", _file_of(one, "html")) for one in examples]
    members = (one for one in everyone if not one.survivor)
    if new := next((one for one in members if one.pension and one.settlements), None):
        for_members.append(_Link("Statement: retired this year", _file_of(new, "html")))
    for_members.append(_Link("A statement as PDF", _file_of(as_pdf, "pdf")))
    for_trustees = _write_reports(db, folder, last.year)
    template = templates().get_template("index.html")
    page = template.render(
        scheme=last.scheme,
        rule=last.rule,
        groups={"For trustees": for_trustees, "For members": for_members},
        statements=[_Link(one.member_id, _file_of(one, "html")) for one in everyone],
        commands=commands,
    )
    return write_file(folder / "index.html", page)


def _examples(everyone: list[Statement]) -> list[Statement]:
    """Of each status, the member with the middle value."""
    examples = []
    for status in _STATUSES_SHOWN:
        with_status = [one for one in everyone if one.status == status]
        with_status.sort(key=lambda one: one.closing_value + one.lump_sum)
        if with_status:
            examples.append(with_status[len(with_status) // 2])
    return examples


def _file_of(statement: Statement, ending: str) -> str:
    return f"{_STATEMENTS_FOLDER}/{file_name(statement.year, statement.member_id, ending)}"


def _write_reports(db: Path, folder: Path, year: int) -> list[_Link]:
    report = write_report(db, year, folder / f"report-{year}.html")
    workings = write_report(db, year, folder / f"report-{year}.xlsx")
    projection = write_study(project(db, scenarios=1000), folder / "projection.html")
    comparison = write_study(compare(db, scenarios=256), folder / "comparison.html")
    return [
        _Link("Valuation report", report.name),
        _Link("Its workings, for a spreadsheet", workings.name),
        _Link("Projection report", projection.name),
        _Link("The scheme against individual accounts", comparison.name),
    ]
