"""The options that say how to read a file. A command gets them as one `cdc.FileOptions`."""

import functools
from collections.abc import Callable
from typing import Any

import click

import cdc
from cli.options import Decorator, pairs, together

# By the field of `cdc.FileOptions` that each one sets.
_OPTIONS = {
    "sheet": click.option("--sheet", help="The sheet of a workbook."),
    "columns": pairs(
        "--column",
        "columns",
        metavar="NAME=HEADER",
        parse=str,
        help="The header, letter or number of one of our columns.",
    ),
    "ignore": click.option(
        "--ignore", multiple=True, metavar="HEADER", help="A column that changes nothing."
    ),
    "no_header": click.option(
        "--no-header", is_flag=True, help="The first row is data. Give --column NAME=LETTER."
    ),
    "hidden_rows": click.option(
        "--hidden-rows",
        type=click.Choice(["read", "skip"]),
        help="What to do with a workbook's hidden or filtered rows.",
    ),
    "amounts_in": click.option(
        "--amounts-in",
        type=click.Choice(["units", "cents"]),
        help="Whether 12500 is 12,500.00 or 125.00.",
    ),
    "voluntary": click.option(
        "--voluntary",
        type=click.Choice(["separate", "in-employee"]),
        help="Whether the employee's amount includes the voluntary one.",
    ),
    "sacrifice": click.option(
        "--sacrifice",
        type=click.Choice(["separate", "in-employee", "in-employer"]),
        help="Which amount includes the salary sacrifice.",
    ),
    "leaving_reasons": pairs(
        "--leaving-reason",
        "leaving_reasons",
        metavar="TEXT=EVENT",
        parse=str,
        help="What a reason means: leave, retire, transfer, die, defer or none.",
    ),
    "encoding": click.option("--encoding", help="The code page, such as cp1250, if not Unicode."),
    "decimal": click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."
    ),
    "date_order": click.option(
        "--date-order",
        type=click.Choice(["day-first", "month-first"]),
        help="How to read 01/02/1960.",
    ),
    "date_digits": click.option(
        "--date-digits",
        type=click.Choice(["ddmmyy", "mmddyy", "yymmdd", "yyyymm", "day-number"]),
        help="How to read a date such as 10380 or 250331.",
    ),
    "two_digit_years_from": click.option(
        "--two-digit-years-from",
        type=click.IntRange(1800, 2300),
        metavar="YEAR",
        help="The first of the hundred years that two digits can mean.",
    ),
    "rates": click.option(
        "--rates",
        type=click.Choice(["decimal", "percent", "per-mille", "per-10000", "per-100000"]),
        help="Whether 3.5% is written 0.035 or 3.5.",
    ),
    "compounding": click.option(
        "--compounding",
        type=click.Choice(["yearly", "half-yearly", "continuous"]),
        help="Of a curve or a scale that does not say. Yearly unless given.",
    ),
    "maturities": click.option(
        "--maturities", type=click.Choice(["years", "months"]), help="Of a curve that does not say."
    ),
    "quotes": click.option(
        "--quotes",
        type=click.Choice(["spot", "par"]),
        help="What a curve's rates are. Par yields are converted to zero rates.",
    ),
    "accept_curve_date": click.option(
        "--accept-curve-date",
        is_flag=True,
        default=None,
        help="The curve is meant, though it is not of the year's end.",
    ),
    "series": click.option(
        "--series",
        type=click.Choice(["levels", "returns"]),
        help="What a history holds for equity and bonds.",
    ),
    "projected": click.option(
        "--projected",
        type=click.Choice(["calendar-year", "birth-year"]),
        help="Use all years of a life table, which are of this kind.",
    ),
    "fall": click.option(
        "--fall",
        type=click.Choice(["positive", "negative", "factor"]),
        help="How an improvement scale writes a fall in q.",
    ),
    "country": click.option("--country", help="One of a file's countries, by its name or code."),
    "date": click.option("--date", help="The date of a curve, or of rows that have none."),
    "table": click.option("--table", help="One of a file's tables or curves, by number or name."),
    "select_age": click.option(
        "--select-age", type=int, help="Use the select rates from this age."
    ),
    "closing": click.option(
        "--closing",
        type=click.Choice(["next-age", "extend"]),
        help="If q ends below 1: make it 1 at the next age, or let it rise on.",
    ),
    "year": click.option("--year", type=int, help="The year of a life table."),
    "sex": click.option("--sex", help="male or female, in a life table."),
}

TABLE = ("sheet", "columns", "encoding", "decimal")  # for any file of rows and columns
ROWS = ("ignore", "no_header", "hidden_rows", "amounts_in")  # for an administrator's file
PAYROLL = ("voluntary", "sacrifice", "leaving_reasons")
DATES = ("date_order", "date_digits", "two_digit_years_from")
CURVE = (
    "rates",
    "compounding",
    "maturities",
    "quotes",
    "country",
    "table",
    "date",
    "accept_curve_date",
)
HISTORY = ("rates", "series", "country")
ALL = tuple(name for name in _OPTIONS if name != "accept_curve_date")  # which takes a valuation


def gathered(*names: str) -> Decorator:
    """Adds these options to a command, which gets them as its one argument `options`."""

    def decorate(function: Callable[..., None]) -> Any:
        @functools.wraps(function)
        def command(**arguments: Any) -> None:
            options = cdc.FileOptions(**{name: arguments.pop(name) for name in names})
            function(options=options, **arguments)

        return together(*(_OPTIONS[name] for name in names))(command)

    return decorate
