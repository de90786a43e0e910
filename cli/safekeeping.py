"""Commands that check, copy and upgrade the books."""

import click

import cdc
from cli import options
from cli.output import progress, show


@click.command()
@click.option(
    "--hash", "known_hash", help="The hash of an earlier batch, which the books must still hold."
)
@options.books
def verify(db: str, as_json: bool, known_hash: str | None) -> None:
    """Recheck hashes and balances, and recompute valuations.

    Exits with 1 if the books are not intact, or if anything else is wrong, such as a valuation
    that comes out otherwise by more than rounding.

    \b
    Example:
      cdc verify
    """
    with progress("Verifying") as report:
        found = cdc.verify(db, known_hash=known_hash, progress=report)
    show(found, as_json)
    if not found.ok:
        raise click.ClickException("\n".join(found.problems))


@click.command()
@click.argument("out", metavar="[FILE]", required=False)
@click.option(
    "--incremental",
    is_flag=True,
    help="Start from the last such backup in the folder, and read only the batches since. The new "
    "file is still whole.",
)
@options.books
def backup(db: str, as_json: bool, out: str | None, incremental: bool) -> None:
    """Make a verified copy, even while the books are in use.

    FILE is a new SQLite file, or a folder. Else the copy goes beside the books.

    \b
    Example:
      cdc backup backups/scheme-2025-03.db
    """
    with progress("Backing up") as report:
        show(cdc.backup(db, out, incremental=incremental, progress=report), as_json)


@click.command()
@click.argument("target", metavar="PATH_OR_URL")
@options.books
def copy(db: str, as_json: bool, target: str) -> None:
    """Copy the books between SQLite and PostgreSQL, or restore.

    The target is a new file or an empty database. The copy is in this version's format, and is
    kept if it is intact.

    \b
    Example:
      cdc copy postgresql://ledger@localhost/pensions --db scheme.db
    """
    with progress("Copying") as report:
        show(cdc.copy_books(db, target, progress=report), as_json)


@click.command()
@click.option(
    "--backup-to", metavar="FILE", help="For the copy that is made first. Else beside the books."
)
@options.books
def upgrade(db: str, as_json: bool, backup_to: str | None) -> None:
    """Back the books up, and bring them to this version's format.

    \b
    Example:
      cdc upgrade
    """
    show(cdc.upgrade(db, backup_to=backup_to), as_json)


COMMANDS = [verify, backup, copy, upgrade]
