"""Commands for the second person."""

from typing import Any

import click

import cdc
from cli import options
from cli.output import show


@click.command()
@click.argument("batch", type=int, required=False)
@options.books
def proposals(db: str, as_json: bool, batch: int | None) -> None:
    """List what waits for a second person.

    With a proposal's number, it lists all of that one's payees.

    \b
    Example:
      cdc proposals
    """
    show(cdc.proposals(db, batch), as_json)


@click.command()
@click.argument("batch", type=int)
@click.option(
    "--out", metavar="PATH", help="The payment file, or its folder. Else as it was proposed."
)
@options.dry_run
@options.correction
def approve(db: str, as_json: bool, **arguments: Any) -> None:
    """Do what someone else proposed.

    It is refused unless the result is exactly what was proposed. A dry run shows that result.

    \b
    Example:
      cdc approve 42 --by "Sample Trustee" --out payments/
    """
    show(cdc.approve(db, **arguments), as_json)


@click.command()
@click.argument("batch", type=int)
@options.dry_run
@options.correction
def reject(db: str, as_json: bool, **arguments: Any) -> None:
    """End a proposal without doing it.

    \b
    Example:
      cdc reject 42 --reason "Wrong month"
    """
    show(cdc.reject(db, **arguments), as_json)


COMMANDS = [proposals, approve, reject]
