"""Commands that write statements, reports and exports."""

from typing import Any

import click

import cdc
from cli import options
from cli.output import progress, say, show

_EXPORTS = [
    *("members", "cohorts", "benefits", "dependants", "payees", "viability"),
    *("reserve", "journal", "settlements", "marks", "transfers"),
]
_REPORTS = ["valuation", "summary", "design", "model", "misapplied-notice", "misapplied-report"]


@click.command()
@click.argument("year", type=int)
@click.option(
    "--out", default="statements", show_default=True, metavar="DIR", help="The folder to write to."
)
@click.option(
    "--format",
    type=click.Choice(["html", "pdf", "csv", "json"]),
    default="html",
    show_default=True,
    help="csv and json hold the figures, in one file.",
)
@click.option("--member", metavar="ID", help="One member's only.")
@click.option("--fonts", multiple=True, metavar="DIR", help="A folder of more fonts, for PDF.")
@options.changes
@options.books
def statements(db: str, as_json: bool, **arguments: Any) -> None:
    """Write the member statements of a year.

    Exits with 1 if any could not be made; the others are written all the same.

    \b
    Example:
      cdc statements 2024 --out statements --format pdf
    """
    with progress("Writing statements") as report:
        made = cdc.write_statements(db, progress=report, **arguments)
    _show_files(made, "statement", as_json)


@click.command()
@click.argument(
    "kind", type=click.Choice(["adjustment", "retirement", "transfer", "death"]), metavar="KIND"
)
@options.year("The scheme year. Else the latest valued, and for events all since it began.")
@click.option("--after", type=int, metavar="BATCH", help="Only events booked or settled since.")
@click.option("--member", metavar="ID", help="One member's only, of any year.")
@click.option(
    "--out", default="letters", show_default=True, metavar="DIR", help="The folder to write to."
)
@click.option("--format", type=click.Choice(["html", "pdf"]), default="html", show_default=True)
@click.option("--fonts", multiple=True, metavar="DIR", help="A folder of more fonts, for PDF.")
@options.changes
@options.books
def letters(db: str, as_json: bool, **arguments: Any) -> None:
    """Write letters to members, estates and survivors.

    KIND is adjustment, for the notice of a valuation's adjustment to everyone in the scheme, or
    retirement, transfer or death. A death gives a letter to the estate, and one to any survivor.

    Exits with 1 if any could not be made; the others are written all the same.

    \b
    Examples:
      cdc letters adjustment --year 2024 --format pdf
      cdc letters retirement --after 212
    """
    with progress("Writing letters") as report:
        made = cdc.write_letters(db, progress=report, **arguments)
    _show_files(made, "letter", as_json)


def _show_files(made: "cdc.StatementFiles | cdc.LetterFiles", what: str, as_json: bool) -> None:
    show(made, as_json)
    for member, cause in made.failed.items():
        say(f"Error: no {what} for member {member}: {cause}")
    click.get_current_context().exit(bool(made.failed))


@click.command()
@click.argument("year", type=int)
@click.argument("file", required=False, metavar="[FILE]")
@options.pairs(
    "--text", "texts", metavar="TOPIC=TEXT", parse=str, help="Words on one topic, without a file."
)
@options.dry_run
@options.correction
def annotate(db: str, as_json: bool, **arguments: Any) -> None:
    """Add the scheme's own words to a year's reports.

    FILE is TOML, with a text for each topic, such as certificate, derivation and changes.
    docs/reports.md lists them all. The words are sealed for good, so name no member in them.

    \b
    Example:
      cdc annotate 2024 words-2024.toml --by "Sample Actuary"
    """
    show(cdc.annotate(db, **arguments), as_json)


@click.command()
@click.argument("year", type=int)
@click.option(
    "--out",
    metavar="FILE",
    help="An .html page or an .xlsx of the workings. Else report-YEAR.html, or KIND-YEAR.html.",
)
@click.option(
    "--kind",
    type=click.Choice(_REPORTS),
    default="valuation",
    metavar="KIND",
    help=f"Another document than the valuation report: {', '.join(_REPORTS[1:])}.",
)
@options.books
def report(db: str, as_json: bool, year: int, out: str | None, kind: Any) -> None:
    """Write the valuation report of a year.

    \b
    Example:
      cdc report 2024 --out report-2024.xlsx
      cdc report 2024 --kind summary
    """
    name = "report" if kind == "valuation" else kind
    path = cdc.write_report(db, year, out or f"{name}-{year}.html", kind=kind)
    if not as_json:
        show(f"Wrote {path}.", as_json)
    elif kind == "valuation":
        show(cdc.valuation(db, year), as_json)
    else:
        show({"file": path}, as_json)


@click.command()
@click.argument("what", type=click.Choice(_EXPORTS), metavar="WHAT")
@options.year("After this year's valuation, or within it. Else the latest, or all years.")
@click.option(
    "--out", metavar="FILE", help="A .csv, .xlsx or .beancount file. Else standard output."
)
@click.option(
    "--format",
    type=click.Choice(["csv", "beancount"]),
    default="csv",
    help="beancount is for the journal.",
)
@options.books
def export(
    db: str, as_json: bool, what: Any, year: int | None, out: str | None, format: str
) -> None:
    """Export a table of the books.

    WHAT is members, cohorts, benefits, dependants or viability, which stand at a valuation, or
    reserve, journal, settlements, marks or transfers, which list what happened.

    \b
    Example:
      cdc export members --year 2024 --out members.xlsx
    """
    if as_json and (out or format != "csv"):
        raise click.UsageError("--json goes with neither --out nor --format.")
    if as_json:
        show(cdc.export(db, what, year=year), as_json)
    else:
        cdc.write_export(db, what, out, year=year, beancount=format == "beancount")


COMMANDS = [statements, letters, annotate, report, export]
