"""Commands that correct the books."""

from typing import Any

import click

import cdc
from cli import options
from cli.output import show

_member = click.argument("member", metavar="ID")


@click.command()
@click.argument("batch", type=int)
@click.option("--member", metavar="ID", help="Only this member's rows.")
@options.correction
def reverse(db: str, as_json: bool, **arguments: Any) -> None:
    """Undo an import, refund, recovery or adjustment with new entries.

    \b
    Example:
      cdc reverse 12 --member 00042 --reason "Paid for the wrong person"
    """
    show(cdc.reverse(db, **arguments), as_json)


@click.command()
@click.argument("year", type=int)
@options.correction
def reopen(db: str, as_json: bool, **arguments: Any) -> None:
    """Supersede the latest valuation.

    It stays on record, and cash that was sent stays sent. News that came too late for the year
    counts in its new valuation.

    \b
    Example:
      cdc reopen 2024 --reason "The custodian restated the assets"
    """
    show(cdc.reopen(db, **arguments), as_json)


@click.command()
@click.argument("scheme", metavar="SCHEME.toml")
@click.option(
    "--from",
    "from_year",
    type=options.YEAR,
    required=True,
    metavar="YEAR",
    help="The first valuation that uses it.",
)
@options.correction
def amend(db: str, as_json: bool, **arguments: Any) -> None:
    """Change parameters or tables from a year on.

    \b
    Example:
      cdc amend scheme.toml --from 2025 --reason "New mortality table"
    """
    show(cdc.amend(db, **arguments), as_json)


@click.command()
@_member
@click.option("--name", help="The full name.")
@click.option("--birth-date", metavar="DATE", help="Like 1960-02-01.")
@click.option("--join-date", metavar="DATE", help="Like 2005-09-01.")
@click.option("--sex", help="male, female or unknown.")
@click.option("--address", help="On one line. An empty one erases it, as for the next two.")
@click.option("--postcode", help="Of that address.")
@click.option("--identity-number", help="Such as a National Insurance number.")
@click.option("--salary", metavar="AMOUNT", help="For a year.")
@click.option("--employer", help="Move the member to this employer.")
@click.option(
    "--add-employer", metavar="NAME", help="A second employer, or the job that --salary is for."
)
@click.option("--payroll-number", help="The member's number at that employer.")
@click.option("--retirement-age", type=int, help="0 for the scheme's own.")
@click.option("--from", "from_date", metavar="DATE", help="When the salary or employer starts.")
@options.dry_run
@options.correction
def correct(db: str, as_json: bool, **arguments: Any) -> None:
    """Correct one member's or dependant's details in the register.

    For many at once, see `cdc import members --update`.

    \b
    Example:
      cdc correct 00042 --birth-date 1961-04-23 --reason "Birth certificate seen"
    """
    show(cdc.correct(db, **arguments), as_json)


@click.command()
@_member
@click.option("--date", required=True, metavar="DATE", help="When the money leaves the fund.")
@click.option(
    "--employee",
    default="0",
    metavar="AMOUNT",
    help="Goes to the member with the next payment run.",
)
@click.option(
    "--employer", default="0", metavar="AMOUNT", help="For you to return to the employer."
)
@options.dry_run
@options.correction
def refund(db: str, as_json: bool, **arguments: Any) -> None:
    """Refund contributions, and take back what they bought.

    \b
    Example:
      cdc refund 00042 --date 2025-03-31 --employee 240 --employer 480 --reason "Opted out"
    """
    show(cdc.refund(db, **arguments), as_json)


@click.command()
@_member
@click.option(
    "--capital", default="0", metavar="AMOUNT", help="To add, or with a minus to take off."
)
@click.option(
    "--pension", default="0", metavar="AMOUNT", help="Or the same for the yearly pension."
)
@options.dry_run
@options.correction
def adjust(db: str, as_json: bool, **arguments: Any) -> None:
    """Raise or lower one member's capital or pension.

    It counts from the first day of the open year, and the scheme bears it. It needs a reason.

    \b
    Example:
      cdc adjust 00042 --pension 120 --reason "Ombudsman's ruling of 3 May"
    """
    show(cdc.adjust(db, **arguments), as_json)


@click.command()
@_member
@click.option("--amount", help="Else all that is overpaid.")
@click.option("--write-off", is_flag=True, help="The money will not come back.")
@options.correction
def recover(db: str, as_json: bool, **arguments: Any) -> None:
    """Book an overpayment as paid back, or write it off.

    \b
    Example:
      cdc recover 00058 --amount 409.76 --reason "Returned by the estate"
    """
    show(cdc.recover(db, **arguments), as_json)


@click.command()
@_member
@click.option("--nominee", metavar="NAME", help="Only this former nominee, of any member.")
@click.option("--old-payees", is_flag=True, help="Only the payees that no longer count, likewise.")
@options.correction
def forget(db: str, as_json: bool, **arguments: Any) -> None:
    """Erase the personal details and payees of someone owed nothing.

    \b
    Example:
      cdc forget 00017 --reason "Asked for erasure"
    """
    show(cdc.forget(db, **arguments), as_json)


COMMANDS = [reverse, reopen, amend, correct, refund, adjust, recover, forget]
