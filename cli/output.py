"""Results go to standard output; warnings and progress go to standard error."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

import cdc

if TYPE_CHECKING:
    from reports.document import Document

_SECONDS_BETWEEN_LINES = 5


def show(result: Any, as_json: bool, text: "Callable[[], str | Document] | None" = None) -> None:
    """As JSON, or as `text` has it, or else the result's own summary."""
    if as_json:
        import json

        click.echo(json.dumps(cdc.as_dict(result), indent=2, allow_nan=False))
    else:
        from reports.terminal import document_text

        shown = text() if text else result.summary
        click.echo(shown if isinstance(shown, str) else document_text(shown))
    for warning in getattr(result, "warnings", ()):
        click.echo(f"Warning: {warning}", err=True)


def show_table(columns: Mapping[str, Sequence[Any]], as_json: bool, note: str = "") -> None:
    show(
        [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        if as_json
        else None,
        as_json,
        lambda: table_text(columns, note),
    )


def table_text(columns: Mapping[str, Sequence[Any]], note: str = "") -> str:
    from decimal import Decimal

    from reports import terminal
    from reports.document import Table

    def unit(cells: Sequence[Any]) -> str:
        first = cells[0] if len(cells) else ""
        return (
            "text"
            if isinstance(first, str)
            else "money"
            if isinstance(first, float | Decimal)
            else "year"
        )

    table = Table(
        "",
        {name: unit(cells) for name, cells in columns.items()},
        list(zip(*columns.values(), strict=True)),
        note,
    )
    return terminal.table_text(table) if table.rows else "None."


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal; elsewhere a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(label, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return
    last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            click.echo(f"{label}: {done:,} of {total:,}", err=True)

    yield report
