"""Options that several commands share."""

import functools
import os
from collections.abc import Callable
from typing import Any

import click

import cdc

Decorator = Callable[[Any], Any]


def _books(ctx: click.Context, parameter: click.Parameter, given: str | None) -> str:
    return given or ctx.find_root().params.get("db") or os.environ.get("CDC_DB") or "scheme.db"


def together(*decorators: Decorator) -> Decorator:
    return lambda function: functools.reduce(
        lambda f, decorate: decorate(f), reversed(decorators), function
    )


db = click.option(
    "--db",
    metavar="PATH_OR_URL",
    callback=_books,
    help="The books. Else CDC_DB, else scheme.db here.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
books = together(db, as_json)
by = click.option(
    "--by", metavar="NAME", help="Who is recorded. Else CDC_USER, else the login name."
)
reason = click.option("--reason", default="", help="Why, for the record.")
correction = together(reason, by, books)
dry_run = click.option("--dry-run", is_flag=True, help="Show the result, and book nothing.")
as_of = click.option(
    "--year",
    type=click.IntRange(1, 3000),
    metavar="YEAR",
    help="As of the end of this scheme year.",
)


def value_of(text: str) -> Any:
    """A TOML value, a list with commas, or else the text as it is."""
    import tomllib

    for spelling in (text, f"[{text}]"):
        try:
            return tomllib.loads(f"value = {spelling}")["value"] if text else text
        except tomllib.TOMLDecodeError:
            continue
    return text


def pairs(
    *flags: str, metavar: str, help: str, parse: Callable[[str], Any] = value_of
) -> Decorator:
    """A repeatable KEY=VALUE option, which arrives as a dict."""

    def collect(
        ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]
    ) -> dict[str, Any]:
        try:
            return {
                key.strip(): parse(text.strip())
                for key, text in (pair.split("=", 1) for pair in given)
            }
        except ValueError:
            raise click.BadParameter(f"write it as {metavar}") from None

    return click.option(*flags, multiple=True, metavar=metavar, callback=collect, help=help)


changes = pairs(
    "--set", "changes", metavar="SECTION.KEY=VALUE", help="Change a setting for this run."
)

_FILE_OPTIONS = {
    "sheet": click.option("--sheet", help="The sheet of a workbook."),
    "columns": pairs(
        "--column",
        "columns",
        metavar="NAME=HEADER",
        parse=str,
        help="The header of one of our columns.",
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
    "two_digit_years_from": click.option(
        "--two-digit-years-from",
        type=click.IntRange(1800, 2300),
        metavar="YEAR",
        help="The first of the hundred years that two digits can mean.",
    ),
    "rates": click.option(
        "--rates",
        type=click.Choice(["decimal", "percent"]),
        help="Whether 3.5% is written 0.035 or 3.5.",
    ),
    "compounding": click.option(
        "--compounding",
        type=click.Choice(["yearly", "continuous"]),
        help="Of a plain curve. Yearly unless given.",
    ),
    "country": click.option("--country", help="The country in EIOPA's workbook."),
    "date": click.option("--date", help="The date in the Bank of England's workbook."),
    "table": click.option("--table", help="The table of an XTbML file, by number or name."),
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
SPELLING = ("sheet", "columns", "encoding", "decimal", "date_order", "two_digit_years_from")
CURVE = ("rates", "compounding", "country", "date")


def file_options(*names: str) -> Decorator:
    """These options, or all, gathered into one argument `options`."""
    names = names or tuple(_FILE_OPTIONS)

    def decorate(function: Callable[..., None]) -> Any:
        @functools.wraps(function)
        def gathered(**arguments: Any) -> None:
            options = cdc.FileOptions(**{name: arguments.pop(name) for name in names})
            function(options=options, **arguments)

        return together(*(_FILE_OPTIONS[name] for name in names))(gathered)

    return decorate


_ASSUMPTIONS = {
    "expected_contributions": ("AMOUNT", "In the coming year, in place of last year's."),
    "risk_free_rate": ("RATE", "For the coming year, in place of the scheme's."),
    "price_index": ("LEVEL", "At the year's end, for index-linked benefits."),
}


def assumptions(function: Callable[..., None]) -> Any:
    """What a rule may be told at a valuation, gathered into one argument."""

    @functools.wraps(function)
    def gathered(assume: dict[str, Any], **arguments: Any) -> None:
        named = {
            name: value_of(text)
            for name in _ASSUMPTIONS
            if (text := arguments.pop(name)) is not None
        }
        function(assumptions=assume | named, **arguments)

    flags = [
        click.option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
        for name, (metavar, text) in _ASSUMPTIONS.items()
    ]
    return together(
        *flags, pairs("--assume", metavar="KEY=VALUE", help="Any assumption that the rule takes.")
    )(gathered)
