"""Commands that keep the books."""

import os
from dataclasses import replace
from typing import Any

import click

import cdc
from cli import file_options, options
from cli.output import progress, show

_CURVE_COLUMNS = ("maturity", "rate", "date")


@click.command()
@click.argument("folder", metavar="[DIR]", required=False)
@click.option(
    "--policy",
    default="reserve-ratio",
    show_default=True,
    metavar="KIND",
    help="The adjustment rule.",
)
@options.as_json
def demo(folder: str | None, policy: str, as_json: bool) -> None:
    """Run a sample scheme for ten years, in a new folder.

    \b
    Example:
      cdc demo --policy fair-horizon
    """
    with progress("Running the sample scheme") as report:
        made = cdc.demo(folder, policy=policy, progress=report)
    show(made, as_json)


@click.command()
@click.argument("scheme", metavar="SCHEME.toml")
@options.by
@options.books
def init(db: str, as_json: bool, **arguments: Any) -> None:
    """Create the books from a scheme file.

    The file and the tables that it names are stored in the books.

    \b
    Example:
      cdc init scheme.toml
    """
    show(cdc.init(db, **arguments), as_json)


@click.command("import")
@click.argument(
    "kind",
    type=click.Choice(
        [
            "members",
            "contributions",
            "events",
            "cash",
            "payroll",
            "transfers",
            "dependants",
            "payees",
        ]
    ),
)
@click.argument("file")
@click.option("--update", is_flag=True, help="Also correct known members' details.")
@click.option("--clear-empty", is_flag=True, help="With --update: an empty cell erases a detail.")
@click.option(
    "--from",
    "from_date",
    metavar="DATE",
    help="With --update: when new salaries and employers start.",
)
@click.option("--employer", metavar="NAME", help="Whose file it is, if no column says so.")
@click.option("--again", is_flag=True, help="Also book rows that were reversed earlier.")
@click.option(
    "--accept-voluntary",
    is_flag=True,
    help="Book voluntary contributions, though only pay earns a pension.",
)
@click.option("--layout", metavar="NAME", help="Read the file as this saved layout says.")
@click.option("--save-layout", metavar="NAME", help="Keep these options and the employer.")
@options.dry_run
@file_options.gathered(
    *file_options.TABLE, *file_options.ROWS, *file_options.PAYROLL, *file_options.DATES, "date"
)
@options.correction
def import_file(db: str, as_json: bool, **arguments: Any) -> None:
    """Book a file, whole or not at all.

    Rows that are booked already are passed over, so importing a file twice does no harm. A row
    of contributions that differs only in its pay corrects that pay. A payroll file holds joiners,
    pay, contributions and leavers together. Transfers are those into the scheme, and dependants
    are members' partners. Payees are the accounts that members' money goes to.

    \b
    Example:
      cdc import contributions payroll-march.xlsx --dry-run
      cdc import payroll march.csv --employer "Sample Shop" --save-layout shop
      cdc import payroll april.csv --layout shop
    """
    show(cdc.import_file(db, **arguments), as_json)


_curve = click.option(
    "--curve", metavar="FILE", help="The zero curve at the year's end, if the rule needs one."
)
_options_for_a_curve = file_options.gathered(
    *file_options.TABLE, *file_options.DATES, *file_options.CURVE
)


@click.command("open")
@click.argument("balances", required=False)
@click.option("--assets", required=True, metavar="AMOUNT", help="On the day before the first year.")
@_curve
@click.option("--curve-sheet", metavar="NAME", help="The sheet of the curve's workbook.")
@options.assumptions
@options.dry_run
@file_options.gathered(*file_options.ROWS, *file_options.TABLE, *file_options.CURVE)
@options.by
@options.books
def open_scheme(db: str, as_json: bool, curve_sheet: str | None, **arguments: Any) -> None:
    """Take on an existing scheme, at its opening balances.

    This is the valuation of the year before the first. A new scheme skips it.

    \b
    Example:
      cdc open opening.csv --assets 5791879.39
    """
    for_balances, for_curve = _options_of_each_file(arguments.pop("options"), curve_sheet)
    opened = cdc.open_scheme(db, options=for_balances, curve_options=for_curve, **arguments)
    show(opened, as_json)


def _options_of_each_file(
    given: "cdc.FileOptions", curve_sheet: str | None
) -> "tuple[cdc.FileOptions, cdc.FileOptions]":
    """For the balances and for the curve. They share the encoding and the decimal mark."""
    of_balances = dict(given.columns)
    of_curve = {name: of_balances.pop(name) for name in given.columns if name in _CURVE_COLUMNS}
    unset: dict[str, Any] = dict.fromkeys((*file_options.DATES, *file_options.CURVE))
    for_balances = replace(given, columns=of_balances, **unset)
    given = replace(given, ignore=(), no_header=False, hidden_rows=None)
    return for_balances, replace(given, sheet=curve_sheet, columns=of_curve)


@click.command()
@click.argument("year", type=int)
@click.option(
    "--assets", metavar="AMOUNT", help="At the year's end, after all that fell due in it."
)
@click.option(
    "--return",
    "fund_return",
    type=float,
    metavar="RATE",
    help="Or the fund's return after expenses: 0.05 for 5%.",
)
@click.option(
    "--accept-return",
    is_flag=True,
    help="The assets are right, though they imply a gain or loss over 50%.",
)
@_curve
@options.assumptions
@options.dry_run
@_options_for_a_curve
@options.by
@options.books
def value(db: str, as_json: bool, **arguments: Any) -> None:
    """Value a year under the scheme's rule, and close it.

    \b
    Example:
      cdc value 2024 --assets 5063917.25 --dry-run
    """
    # numpy reads this when it is imported. A valuation goes through many large arrays, and on a
    # virtual machine each fresh huge page costs more time than it saves.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    for_curve = arguments.pop("options")
    show(cdc.value(db, curve_options=for_curve, **arguments), as_json)


@click.command()
@click.option(
    "--employee-rate",
    type=float,
    metavar="RATE",
    help="Members' share of pay, with any salary sacrifice. Else population.employee_rate.",
)
@click.option(
    "--employer-rate",
    type=float,
    metavar="RATE",
    help="What employers add. Else population.employer_rate.",
)
@options.pairs("--assume", "assumptions", metavar="KEY=VALUE", help="A central estimate.")
@click.option("--out", metavar="FILE", help="A .csv or .xlsx file for each member's figures.")
@options.books
def gateway(db: str, as_json: bool, **arguments: Any) -> None:
    """Make the tests for a new scheme's authorisation.

    They go by the register and the scheme's terms, and book nothing.

    \b
    Example:
      cdc gateway --employee-rate 0.06 --employer-rate 0.136
    """
    show(cdc.gateway(db, **arguments), as_json)


COMMANDS = [demo, init, import_file, gateway, open_scheme, value]
