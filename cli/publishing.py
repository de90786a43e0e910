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
    show(made, as_json)
    for member, cause in made.failed.items():
        say(f"Error: no statement for member {member}: {cause}")
    click.get_current_context().exit(bool(made.failed))


@click.command()
@click.argument("year", type=int)
@click.option(
    "--out",
    metavar="FILE",
    help="An .html page or an .xlsx of the workings. Else report-YEAR.html.",
)
@options.books
def report(db: str, as_json: bool, year: int, out: str | None) -> None:
    """Write the valuation report of a year.

    \b
    Example:
      cdc report 2024 --out report-2024.xlsx
    """
    path = cdc.write_report(db, year, out or f"report-{year}.html")
    if as_json:
        show(cdc.valuation(db, year), as_json)
    else:
        show(f"Wrote {path}.", as_json)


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


COMMANDS = [statements, report, export]
