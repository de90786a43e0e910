"""Results go to standard output; warnings and progress go to standard error.

All text passes through `cdc.as_text`, so that no control character reaches a terminal.
"""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

import click

import cdc

_SECONDS_BETWEEN_LINES = 5

Progress = Callable[[int, int], None]  # steps done, and steps in all


def say(line: str) -> None:
    """Write a line to standard error."""
    click.echo(cdc.as_text(line), err=True)


def show(result: Any, as_json: bool, *, text_of: Sequence[Any] = ()) -> None:
    """Print a result as JSON or as text, and then its warnings.

    With `text_of`, the text is not the result's own but that of these tables and lines.
    """
    if as_json:
        _print(_json_text(cdc.as_dict(result)))
    else:
        _print("\n".join(cdc.as_text(part) for part in text_of or [result]))
    for warning in getattr(result, "warnings", ()):
        say(f"Warning: {warning}")


def _json_text(data: Any) -> str:
    """JSON that is indented by two spaces."""
    import json  # `cdc --help` need not wait for it

    if not _is_table(data):
        return json.dumps(data, indent=2, allow_nan=False)
    # Asked to indent, `json` gives up its quick encoder. A table's lines can be had from the
    # separators instead, and no text in it can be mistaken for one: line ends there are escaped.
    text = json.dumps(data, separators=(",\n    ", ": "), allow_nan=False)
    rows = text[len("[{") : -len("}]")].replace("},\n    {", "\n  },\n  {\n    ")
    return f"[\n  {{\n    {rows}\n  }}\n]"


def _is_table(data: Any) -> bool:
    """Whether it is a list of rows, which each have some cells and nothing nested."""
    if not isinstance(data, list) or set(map(type, data)) != {dict} or not all(data):
        return False
    cells = chain.from_iterable(map(dict.values, data))
    return set(map(type, cells)) <= {str, int, float, bool, type(None)}


def _print(text: str) -> None:
    try:
        click.echo(text)
    except BrokenPipeError:
        raise  # the reader has seen enough, as `head` does
    except OSError as error:
        raise click.ClickException(
            f"The command did its work, but its result cannot be printed: {error.strerror}. "
            "`cdc batches` shows what was booked."
        ) from None


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    """Show how far a long job has come: as a bar on a terminal, elsewhere a line now and then."""
    if sys.stderr.isatty():
        with _progress_bar(label) as report:
            yield report
    else:
        yield _progress_lines(label)


@contextmanager
def _progress_bar(label: str) -> Iterator[Progress]:
    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    with rich.progress.Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _progress_lines(label: str) -> Progress:
    last_line_at = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last_line_at
        if time.monotonic() - last_line_at > _SECONDS_BETWEEN_LINES:
            last_line_at = time.monotonic()
            click.echo(f"{label}: {done:,} of {total:,}", err=True)

    return report
