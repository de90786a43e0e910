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


COMMANDS = [mark, settle]
