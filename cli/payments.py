"""Commands that send money, and that deal with what goes wrong on its way."""

from typing import Any

import click

import cdc
from cli import options
from cli.output import show

_member = click.argument("member", metavar="ID")


@click.command()
@click.option("--through", metavar="DATE", help="Pay all that is due up to and on this day.")
@click.option("--run", type=int, metavar="BATCH", help="Or make a past run's file again.")
@click.option("--out", default=".", metavar="PATH", help="The payment file, or its folder.")
@click.option(
    "--format",
    type=click.Choice(["csv", "sepa", "payroll"]),
    help="Of the file: csv unless given.",
)
@click.option("--sepa-version", metavar="09|03", help="Of pain.001.001: 09 unless given.")
@options.dry_run
@options.by
@options.books
def pay(
    db: str,
    as_json: bool,
    through: str | None,
    run: int | None,
    out: str,
    format: str | None,
    **arguments: Any,
) -> None:
    """Book the payments due, and write the payment file.

    If it is interrupted, run it again: nothing is sent twice or skipped.

    \b
    Example:
      cdc pay --through 2025-01-31 --out payments/
      cdc pay --through 2025-01-31 --format sepa --dry-run
    """
    if through is not None and run is None:
        done = cdc.pay(db, through, out=out, format=format or "csv", **arguments)
    elif run is not None and through is None and not arguments["dry_run"]:
        done = cdc.payment_file(
            db, run, out=out, format=format, sepa_version=arguments["sepa_version"]
        )
    else:
        raise click.UsageError("Give either --through DATE, or --run BATCH without --dry-run.")
    show(done, as_json)


@click.command()
@click.argument("run", type=int)
@options.dry_run
@options.correction
def cancel(db: str, as_json: bool, **arguments: Any) -> None:
    """Take back a run that never went to the bank.

    \b
    Example:
      cdc cancel 42 --reason "Mistyped date"
    """
    show(cdc.cancel(db, **arguments), as_json)


@click.command()
@click.argument("payment", metavar="PAYMENT_ID_OR_FILE...", nargs=-1, required=True)
@options.dry_run
@options.correction
def returned(db: str, as_json: bool, **arguments: Any) -> None:
    """Make payments that came back owed again.

    Give their IDs, or the bank's pain.002 or camt.054. Each payment counts once, however often it
    is reported.

    \b
    Example:
      cdc returned P20250131-1-58 --reason "Account closed"
      cdc returned camt054.xml --dry-run
    """
    show(cdc.returned(db, **arguments), as_json)


@click.command()
@_member
@options.dry_run
@options.correction
def suspend(db: str, as_json: bool, **arguments: Any) -> None:
    """Hold a member's payments. They stay owed.

    \b
    Example:
      cdc suspend 00058 --reason "Post came back"
    """
    show(cdc.suspend(db, **arguments), as_json)


@click.command()
@_member
@options.dry_run
@options.correction
def resume(db: str, as_json: bool, **arguments: Any) -> None:
    """Release a member's payments, with the arrears.

    \b
    Example:
      cdc resume 00058 --reason "New address confirmed"
    """
    show(cdc.resume(db, **arguments), as_json)


COMMANDS = [pay, cancel, returned, suspend, resume]
