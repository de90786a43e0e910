"""Commands of a scheme that settles on the day."""

from typing import Any

import click

import cdc
from cli import options
from cli.output import show


@click.command()
@click.argument("date", metavar="DATE")
@click.option("--assets", metavar="AMOUNT", help="At the end of that day, after all that fell due.")
@click.option(
    "--return", "fund_return", type=float, metavar="RATE", help="Since the scheme year began: 0.03."
)
@click.option("--accept-return", is_flag=True, help="Accept a gain or loss of over 50%.")
@options.dry_run
@options.correction
def mark(db: str, as_json: bool, **arguments: Any) -> None:
    """Record the fund's return up to a day.

    \b
    Example:
      cdc mark 2025-06-30 --assets 5211406.80
    """
    show(cdc.mark(db, **arguments), as_json)


@click.command()
@click.option("--through", required=True, metavar="DATE", help="The last day to settle.")
@options.dry_run
@options.correction
def settle(db: str, as_json: bool, **arguments: Any) -> None:
    """Settle the retirements, transfers and deaths up to a day.

    Each is settled on its own day, and the next `cdc pay` sends the money.

    \b
    Example:
      cdc settle --through 2025-06-30
    """
    show(cdc.settle(db, **arguments), as_json)


@click.command()
@click.argument("member_id", metavar="ID")
@click.option("--retire", metavar="DATE", help="The day on which they would retire.")
@click.option("--cash", type=float, metavar="SHARE", help="Of the pension, as a lump sum: 0.25.")
@click.option(
    "--cover", type=click.Choice(["yes", "no"]), help="For a partner. Else as on record, or yes."
)
@click.option("--transfer", metavar="DATE", help="The day on which they would transfer out.")
@click.option("--die", metavar="DATE", help="The day of a death.")
@click.option("--out", metavar="PATH", help="Write a letter: an .html or .pdf file, or a folder.")
@click.option("--format", type=click.Choice(["html", "pdf"]), help="In a folder. Else html.")
@click.option("--fonts", multiple=True, metavar="DIR", help="A folder of more fonts, for PDF.")
@options.books
def quote(db: str, as_json: bool, **arguments: Any) -> None:
    """Show what a member would get on a day, and book nothing.

    A day that could be settled today gets that very figure. Any other gets a projection.

    \b
    Example:
      cdc quote 0042 --retire 2025-09-30 --cash 0.25 --out letter.pdf
    """
    show(cdc.quote(db, **arguments), as_json)


COMMANDS = [mark, settle, quote]
