"""Commands that read the books, or a file."""

from typing import Any

import click

import cdc
from cli import file_options, options
from cli.output import show

_JOURNAL_LINES = 200
_MATCHES = 20
_KINDS_OF_FILE = [
    "members",
    "contributions",
    "events",
    "payroll",
    "cash",
    "transfers",
    "dependants",
    "payees",
    "balances",
    "mortality",
    "improvement",
    "curve",
    "history",
]


@click.command()
@options.as_of
@options.books
def status(db: str, as_json: bool, year: int | None) -> None:
    """Show where the books stand.

    \b
    Example:
      cdc status
    """
    show(cdc.status(db, year=year), as_json)


@click.command()
@options.as_of
@click.option("--members", is_flag=True, help="Each member's accounts, rather than the scheme's.")
@options.books
def balances(db: str, as_json: bool, year: int | None, members: bool) -> None:
    """Show the balances of the accounts.

    Between valuations the assets are at book value: the last valuation plus the flows since.

    \b
    Example:
      cdc balances --year 2024
    """
    # Importing pandas would take longer than all the rest.
    show(cdc.balances(db, year=year, members=members, frame=False), as_json)


@click.command()
@options.year("Entries that take effect in this year.")
@click.option("--member", metavar="ID", help="One member's entries.")
@click.option("--batch", type=int, help="One batch's entries.")
@click.option(
    "--limit",
    type=click.IntRange(1),
    metavar="N",
    help=f"Only the last N. Without any other option, {_JOURNAL_LINES}.",
)
@options.books
def journal(db: str, as_json: bool, limit: int | None, **filters: Any) -> None:
    """List journal entries.

    \b
    Example:
      cdc journal --member 00042 --year 2024
    """
    is_filtered = any(value is not None for value in filters.values())
    if limit is None and not is_filtered and not as_json:
        limit = _JOURNAL_LINES
    entries = cdc.journal(db, limit=limit, **filters)
    if len(entries) == limit:
        note = f"These are the last {limit}. `cdc export journal` has all."
        show(entries, as_json, text_of=[entries, note])
    else:
        show(entries, as_json)


@click.command()
@options.books
def batches(db: str, as_json: bool) -> None:
    """List the batches: who wrote what, from which login, when and why.

    \b
    Example:
      cdc batches
    """
    found = cdc.batches(db)
    unused = [name for name in ("database_user", "proposed_by") if set(found[name]) == {""}]
    show(found, as_json, text_of=[found.drop(columns=["hash", *unused])])


@click.command()
@options.books
def check(db: str, as_json: bool) -> None:
    """List what needs a person before the next run or valuation.

    It changes nothing, and exits with 0 whatever it finds.

    \b
    Example:
      cdc check
    """
    show(cdc.check(db), as_json)


@click.command()
@click.argument("words", metavar="TEXT", nargs=-1, required=True)
@click.option(
    "--limit",
    type=click.IntRange(1),
    default=_MATCHES,
    show_default=True,
    metavar="N",
    help="Only the best N.",
)
@options.books
def find(db: str, as_json: bool, words: tuple[str, ...], limit: int) -> None:
    """Find members by part of a name, ID or payroll number.

    Case, accents and the order of the words make no difference.

    \b
    Example:
      cdc find muller anna
    """
    show(cdc.find(db, " ".join(words), limit=limit), as_json)


@click.command()
@click.argument("member_id", metavar="ID")
@options.as_of
@click.option("--export", metavar="FILE", help="Write all that is held on them, unmasked, as JSON.")
@options.books
def member(db: str, as_json: bool, member_id: str, year: int | None, export: str | None) -> None:
    """Show where a member stands, and how their value came about.

    \b
    Example:
      cdc member 00042
    """
    if export is None:
        show(cdc.member(db, member_id, year=year), as_json)
    elif year is None:
        show(cdc.export_member(db, member_id, export), as_json)
    else:
        raise click.UsageError("--export holds every year, so it goes without --year.")


@click.command()
@options.books
def overpayments(db: str, as_json: bool) -> None:
    """List members who were sent more than was due.

    \b
    Example:
      cdc overpayments
    """
    show(cdc.overpayments(db), as_json)


@click.command()
@click.option("--from", "first", required=True, metavar="DATE", help="The period's first day.")
@click.option("--through", "last", required=True, metavar="DATE", help="Its last day.")
@click.option(
    "--control",
    metavar="AMOUNT",
    help="The period's contributions, as payroll or the bank has them.",
)
@click.option(
    "--control-file",
    metavar="FILE",
    help="The same by employer, with the columns employer and amount.",
)
@file_options.gathered(*file_options.TABLE, *file_options.ROWS)
@options.books
def reconcile(db: str, as_json: bool, **arguments: Any) -> None:
    """Check a period's contributions and payments.

    Exits with 1 if a control total disagrees.

    \b
    Example:
      cdc reconcile --from 2025-03-01 --through 2025-03-31 --control 184220.50
    """
    found = cdc.reconcile(db, **arguments)
    show(found, as_json)
    click.get_current_context().exit(not found.agrees)


@click.command()
@click.argument("kind", type=click.Choice(_KINDS_OF_FILE), metavar="KIND")
@click.argument("file", nargs=-1, required=True)
@click.option("--currency", default="EUR", show_default=True, help="Of the amounts in the file.")
@click.option("--decimals", type=int, help="As the books have them. Else the currency's usual.")
@click.option(
    "--interest", type=float, metavar="RATE", help="Show a life table's annuities at this rate."
)
@click.option(
    "--all", "everything", is_flag=True, help="Every row, rather than the first and last."
)
@click.option("--layout", metavar="NAME", help="Read it as this layout in the books says.")
@file_options.gathered(*file_options.ALL)
@options.db
@options.as_json
def preview(as_json: bool, everything: bool, **arguments: Any) -> None:
    """Show what is read from a file, without any books.

    KIND is members, contributions, events, payroll, cash, transfers, dependants, payees, balances,
    mortality, improvement, curve or history.

    \b
    Example:
      cdc preview mortality nationallifetables.xlsx --sheet 2017-2019 --sex female
    """
    found = cdc.preview(**arguments)
    if everything:
        show(found, as_json, text_of=[f"{found.description}.", "", found.rows])
    else:
        show(found, as_json)


@click.command()
@options.books
def layouts(db: str, as_json: bool) -> None:
    """List the saved layouts of employers' files.

    `cdc import --save-layout NAME` saves one, or replaces the one of that name.

    \b
    Example:
      cdc layouts
    """
    show(cdc.layouts(db), as_json)


COMMANDS = [
    status,
    check,
    find,
    member,
    balances,
    journal,
    batches,
    overpayments,
    reconcile,
    preview,
    layouts,
]
