"""The entry point. It imports little, so that `cdc --help` is quick."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

import cdc
from cli import (
    books,
    controls,
    corrections,
    lookups,
    options,
    payments,
    publishing,
    safekeeping,
    settlements,
    studies,
)
from cli.output import say

_INTERRUPTED = 130  # the exit code that shells give for Ctrl-C

# The commands under the headings of `cdc --help`.
GROUPS = {
    "Keep the books": books.COMMANDS,
    "Pay": payments.COMMANDS,
    "Countersign": controls.COMMANDS,
    "Correct them": corrections.COMMANDS,
    "Settle on the day": settlements.COMMANDS,
    "Look things up": lookups.COMMANDS,
    "Publish": publishing.COMMANDS,
    "Study": studies.COMMANDS,
    "Keep them safe": safekeeping.COMMANDS,
}


@contextmanager
def _quoting_safely() -> Iterator[None]:
    """Spell out control characters in click's own messages, which quote arguments as they came."""
    try:
        yield
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        # Some releases of click mark the message as final.
        setattr(error, "message", cdc.as_text(error.message))  # noqa: B010
        raise


class _Cdc(click.Group):
    """Lists the commands under headings, and ends a failed one with a message and no traceback."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in GROUPS.items():
            rows = [(f"{one.name:<12}", one.get_short_help_str(64)) for one in commands]
            with formatter.section(title):
                formatter.write_dl(rows)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _quoting_safely():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _quoting_safely():
                return super().invoke(ctx)
        except cdc.Refusal as refusal:
            raise click.ClickException(refusal.message) from None
        except MemoryError:
            raise click.ClickException(
                "The machine ran out of memory. Nothing was half written."
            ) from None
        except KeyboardInterrupt:
            click.echo("\nStopped. Nothing was half written.", err=True)
            ctx.exit(_INTERRUPTED)


@click.group(
    cls=_Cdc,
    commands=[one for group in GROUPS.values() for one in group],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@options.db_before_the_command
@click.version_option(cdc.__version__, prog_name="cdc-ledger")
def command(db: str | None) -> None:
    """Keep, value and project a collective defined contribution pension scheme.

    \b
    Example:
      cdc demo
    """


def main() -> None:
    """Run the command line as a process of its own, as the installed `cdc` does."""
    # BLAS would start a thread for each core, at a cost to every command and of use to none.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _set_output_encoding()
    # Most objects here come from imports and live to the end, so looking for garbage is rarely
    # worth it.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    _stop_tidily_on_signals()
    try:
        # On Windows, click would expand *, ~, $ and % in names, reasons and passwords.
        command(windows_expand_args=False)
    except OSError as error:
        say(f"Error: {error}")
        sys.exit(1)
    finally:
        _drop_unwritten_output()


def _set_output_encoding() -> None:
    """A terminal keeps its own encoding. Files and pipes get UTF-8, whatever the system's is."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def _stop_tidily_on_signals() -> None:
    """Stop as on Ctrl-C, so that no scratch file with personal details is left behind."""
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:  # not under nohup
            signal.signal(number, signal.default_int_handler)


def _drop_unwritten_output() -> None:
    """Discard output that could not be written, as on a full disk.

    That failure has been reported. Python would try again on exit, and end in a traceback.
    """
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
